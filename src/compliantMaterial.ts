import { checkRange, refuse, show } from './checks.js';
import type { SolidMaterial } from './materials.js';

/** All that the compliant stepper honours. It has its own law of strain, and only damping in proportion to stiffness. */
const FIELDS = ['youngModulus', 'poissonRatio', 'density', 'damping', 'integrator', 'tensileStrength'];

export function checkCompliant(call: string, material: SolidMaterial): void {
  const { poissonRatio = 0.3, damping = 0 } = material;
  checkRange(call, 'poissonRatio', poissonRatio, 0, 0.5, 'At 0.5 a solid is incompressible.');
  for (const [field, value] of Object.entries(material)) {
    if (value === undefined || FIELDS.includes(field)) continue;
    refuse(call, `a compliant material cannot have ${field}`, show(value), `Leave out ${field}, or integrator.`);
  }
  if (typeof damping !== 'number') {
    refuse(call, 'the damping of a compliant material must be a number', show(damping), 'It is in seconds: try 0.02.');
  }
}

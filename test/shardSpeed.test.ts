import { addBreakable, addSolid, applyBlast, brittleMaterials } from 'pliant';
import { expect, test } from 'vitest';
import { piecesOf, untilFracture } from './fractureSupport.js';
import { boxMesh, distance, inSpace, makeWorld, v } from './support.js';

const { ice } = brittleMaterials;

const topSpeed = (physics) => Math.max(...piecesOf(physics).map(({ body }) => distance(body.linvel())));

test.each([0, 0.03, 0.06])(
  'a chip that a heavy soft body crushes on the floor leaves not much faster than it came (%f)',
  async (x) => {
    const { physics } = await makeWorld();
    const speed = 6;
    addBreakable(physics, {
      mesh: boxMesh(v(0.1, 0.03, 0.06)),
      material: { ...ice, tensileStrength: 1e5 },
      position: v(x, 0.015, 0),
    });
    addSolid(physics, {
      mesh: boxMesh(v(0.25, 0.2, 0.25)),
      targetTets: 100,
      material: { youngModulus: 5e4, density: 1500 },
      position: v(0, 0.3, 0),
      velocity: v(0, -speed, 0),
    });
    expect(untilFracture(physics, 20).fragments.length).toBeGreaterThan(1);
    expect(topSpeed(physics)).toBeLessThan(1.5 * speed);
  },
);

test.each([v(0, 0.05, 0), v(0.12, 0.04, 0.08)])(
  'a blast gives no chip more than its area can catch (%o)',
  async (center) => {
    const { physics } = await inSpace();
    const impulse = 10_000;
    addBreakable(physics, { mesh: boxMesh(v(0.4, 0.04, 0.3)), material: ice, maxPieces: 80 });
    applyBlast(physics, { center, radius: 0.1, impulse });
    expect(untilFracture(physics, 1).fragments.length).toBeGreaterThan(20);
    // The whole slab would reach half of this under the blast's full strength. A wedge is half as thick.
    expect(topSpeed(physics)).toBeLessThan((2 * impulse) / (ice.density * 0.04));
  },
);

// Notes where contacts push. They are read as each solve ends, while all the bodies that they name still exist.
import { BodyLayout as Body, ConstraintLayout as Constraint, SideLayout as Side } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Participant } from '../contact/types.js';

/** The kernels' `Kind.Contact`. */
const CONTACT = 0;

export class ContactLog implements Participant {
  readonly isGuest = true;
  count = 0;
  /** For each contact of a soft body in the last step: x, y and z, then its force along the normal, N. */
  readonly values: number[] = [];

  constructor(private readonly layer: ContactLayer) {
    layer.participants.push(this);
  }

  stop(): void {
    const index = this.layer.participants.indexOf(this);
    if (index >= 0) this.layer.participants.splice(index, 1);
  }

  solved(): void {
    const { kernels, heap, timestep } = this.layer.context;
    const { f32, f64, i32 } = heap;
    this.count = 0;
    for (let i = 0, total = kernels.constraintCount(); i < total; i++) {
      const at = kernels.constraintAt(i);
      let side = at + Constraint.sides;
      if (i32[(side + Side.pointCount) >> 2] === 0) side += Side.byteLength;
      if (i32[(at + Constraint.kind) >> 2] !== CONTACT || i32[(side + Side.pointCount) >> 2] === 0) continue;
      const body = i32[(side + Side.body) >> 2];
      let push = 0;
      for (let k = 0; k < 3; k++) {
        push += f32[((at + Constraint.impulse) >> 2) + k] * f32[((at + Constraint.axis) >> 2) + k];
        this.values[4 * this.count + k] =
          f64[((body + Body.originX) >> 3) + k] +
          f32[((body + Body.travel) >> 2) + k] +
          f32[((side + Side.lever) >> 2) + k];
      }
      // The solver's impulses are in kg·m: it works in positions.
      if (push > 0) this.values[4 * this.count++ + 3] = push / (timestep * timestep);
    }
  }
}

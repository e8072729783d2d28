// We cannot read a joint's motor or spring, nor mirror a limit, a rope or a multibody link. So a body on such a joint
// goes into Rapier's step already bearing what our solve last put on it, and the solve then adds only the difference.
// A steady load is thus carried exactly.
import { scale, vector } from '../../geometry/vectors.js';
import { BodyLayout as Body } from '../../kernels/generated.js';
import type { Context } from '../context.js';
import { Roster } from '../roster.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import type { BodyMirror } from './bodyMirrors.js';
import { BorneLoad } from './borneLoad.js';
import { findBody } from './handles.js';

export class JointLoad extends BorneLoad {
  /** The step in which Rapier is to apply it. */
  step = -1;
}

const scratch = vector();

export class JointLoads {
  private readonly loaded = new Roster<BodyMirror>();

  constructor(private readonly context: Context) {
    context.schedule.add('beforeRigid', 'joint loads', bound(this, this.apply), GAME_ORDER + 1);
    context.schedule.add('solve', 'joint loads', bound(this, this.withdraw), -1);
  }

  /** After the solve. */
  keep(mirror: BodyMirror): void {
    const { heap, timestep, clock } = this.context;
    const load = (mirror.jointLoad ??= new JointLoad(this.context));
    load.step = clock.step + 1;
    scale(heap.getVector(mirror.address + Body.impulse, scratch), 1 / (timestep * timestep), load.force);
    scale(heap.getVector(mirror.address + Body.angularImpulse, scratch), 1 / (timestep * timestep), load.torque);
    this.loaded.add(mirror);
  }

  private apply(): void {
    for (let i = 0; i < this.loaded.count; i++) {
      const { jointLoad, handle } = this.loaded.items[i];
      jointLoad!.apply(findBody(this.context.rigid, handle));
    }
  }

  private withdraw(): void {
    for (let i = 0; i < this.loaded.count; i++) {
      const load = this.loaded.items[i].jointLoad!;
      const body = findBody(this.context.rigid, this.loaded.items[i].handle);
      if (body?.isSleeping()) load.step = -1;
      load.withdraw(body);
    }
    this.loaded.count = 0;
  }
}

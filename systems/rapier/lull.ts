// Puts Rapier's bodies to sleep on soft ones.
//
// Rapier wakes touching bodies on the step after their poses were set, and ours just were. They would then fall onto
// the sleeping soft body and wake it. So they spend that one step weightless, and are put to sleep again after it.
import type { Context } from '../context.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import { isBodyQuiet } from './bodyMirrors.js';
import { findBody } from './handles.js';
import type { Poses } from './poses.js';

export class Lull {
  private sleepers: { handle: number; gravityScale: number }[] = [];

  constructor(
    private readonly context: Context,
    private readonly poses: Poses,
  ) {
    context.schedule.add('beforeRigid', 'sleep', bound(this, this.suspendGravity), GAME_ORDER + 1);
    context.schedule.add('solve', 'sleep', bound(this, this.restoreGravity), -1);
  }

  putToSleep(handle: number): void {
    findBody(this.context.rigid, handle)?.sleep();
    this.sleepers.push({ handle, gravityScale: NaN });
  }

  private suspendGravity(): void {
    if (this.sleepers.length === 0) return;
    this.sleepers = this.sleepers.filter((sleeper) => {
      const body = findBody(this.context.rigid, sleeper.handle);
      if (!body?.isSleeping()) return false;
      sleeper.gravityScale = body.gravityScale();
      body.setGravityScale(0, false);
      return true;
    });
  }

  private restoreGravity(): void {
    if (this.sleepers.length === 0) return;
    for (const { handle, gravityScale } of this.sleepers.splice(0)) {
      const body = findBody(this.context.rigid, handle);
      body?.setGravityScale(gravityScale, false);
      if (body && isBodyQuiet(body, this.poses)) body.sleep();
    }
  }
}

// The player's body. It is a dynamic capsule, so she weighs on the bridge, floats in the river and shoves what is soft.
import { type Physics, type Vector, applyBlast, castRay } from 'pliant';
import { type Rapier, type RigidBody, addBody, putBody } from '../world.js';
import { GROUPS } from './groups.js';
import { START } from './land.js';

/** What the player, or the autopilot, asks for in a step. */
export interface Intent {
  /** Where to go, as a share of her top speed along each axis. */
  x: number;
  z: number;
  jump: boolean;
  smash: boolean;
  /** Where to throw a cannonball. */
  target?: Vector;
  /** Back to the last checkpoint. */
  respawn?: boolean;
}

/** m/s. */
export const TOP_SPEED = 4;
const [JUMP_SPEED, BOUNCE_SPEED, THROW_SPEED] = [4.8, 6.5, 17];
/** m/s², on the ground and in the air. */
const [GRIP, STEERING] = [28, 8];
const [RADIUS, HEIGHT, MASS] = [0.24, 1.72, 55];
export const BALL_RADIUS = 0.15;
/** A blow takes this long, and lands half way through, s. */
export const BLOW_SECONDS = 0.5;
const DOWN = { x: 0, y: -1, z: 0 };

export class Hero {
  /** Its origin is at her feet. */
  readonly body: RigidBody;
  readonly balls: RigidBody[];
  /** Her turn about y, rad. */
  heading = Math.PI / 2;
  /** Since she last stood on something, s. */
  airTime = 0;
  blow: { seconds: number; target?: Vector } | undefined;
  private thrown = 0;

  constructor(
    private readonly RAPIER: Rapier,
    private readonly physics: Physics,
    private readonly isSpringy: (entity: number) => boolean,
  ) {
    const { CoefficientCombineRule, ColliderDesc, RigidBodyDesc } = RAPIER;
    const capsule = ColliderDesc.capsule(HEIGHT / 2 - RADIUS, RADIUS).setTranslation(0, HEIGHT / 2, 0);
    capsule.setMass(MASS).setFriction(0).setFrictionCombineRule(CoefficientCombineRule.Min);
    this.body = addBody(physics, RigidBodyDesc.dynamic().setTranslation(START.x, START.y, START.z).lockRotations(), [
      capsule.setCollisionGroups(GROUPS.hero),
    ]);
    this.balls = Array.from({ length: 4 }, () =>
      addBody(physics, RigidBodyDesc.dynamic().setEnabled(false).setCcdEnabled(true).setAngularDamping(3), [
        ColliderDesc.ball(BALL_RADIUS).setMass(40).setCollisionGroups(GROUPS.loose),
      ]),
    );
  }

  /** `ease` is the share of her speed that what she wades in leaves her. */
  act(intent: Intent, ease: number): void {
    const { body } = this;
    const seconds = this.physics.rigid.timestep;
    const velocity = body.linvel();
    const footing = velocity.y > 3 ? undefined : this.footing();
    this.airTime = footing ? 0 : this.airTime + seconds;
    if (footing === 'springy') velocity.y = velocity.y > -0.5 ? BOUNCE_SPEED : velocity.y;
    else if (footing && intent.jump) velocity.y = JUMP_SPEED;

    const pace = (ease * TOP_SPEED) / Math.max(Math.hypot(intent.x, intent.z), 1);
    const [x, z] = [pace * intent.x - velocity.x, pace * intent.z - velocity.z];
    const share = Math.min(((footing ? GRIP : STEERING) * seconds) / (Math.hypot(x, z) || 1), 1);
    body.setLinvel({ x: velocity.x + share * x, y: velocity.y, z: velocity.z + share * z }, true);

    if (!this.blow && (intent.smash || intent.target)) this.blow = { seconds: 0, target: intent.target };
    const [feet, target] = [body.translation(), this.blow?.target];
    const facing = target ? { x: target.x - feet.x, z: target.z - feet.z } : intent;
    if (facing.x || facing.z) {
      const turn = Math.atan2(facing.x, facing.z) - this.heading;
      this.heading += 10 * seconds * Math.atan2(Math.sin(turn), Math.cos(turn));
    }
    if (!this.blow) return;
    const wasWindingUp = this.blow.seconds < BLOW_SECONDS / 2;
    this.blow.seconds += seconds;
    if (wasWindingUp && this.blow.seconds >= BLOW_SECONDS / 2) this.strike(target);
    if (this.blow.seconds >= BLOW_SECONDS) this.blow = undefined;
  }

  /** A point so far in front of her, and so high above her feet. */
  ahead(distance: number, height: number): Vector {
    const { x, y, z } = this.body.translation();
    return { x: x + distance * Math.sin(this.heading), y: y + height, z: z + distance * Math.cos(this.heading) };
  }

  private footing(): 'firm' | 'springy' | undefined {
    const { physics, RAPIER } = this;
    const reach = { maxDistance: RADIUS + 0.16, collisionGroups: GROUPS.footing };
    // Three rays, as one may slip between two planks.
    const isFirm = [0, 0.12, -0.12].some((distance) => {
      const ray = new RAPIER.Ray(this.ahead(distance, RADIUS), DOWN);
      return physics.rigid.castRay(ray, reach.maxDistance, true, undefined, GROUPS.footing);
    });
    if (isFirm) return 'firm';
    const soft = castRay(physics, this.ahead(0, RADIUS), DOWN, reach);
    return soft && (this.isSpringy(soft.entity) ? 'springy' : 'firm');
  }

  private strike(target: Vector | undefined): void {
    if (!target) return applyBlast(this.physics, { center: this.ahead(0.4, 0.8), radius: 1.8, impulse: 1500 });
    const from = this.ahead(0.45, 1.4);
    const path = { x: target.x - from.x, y: target.y - from.y, z: target.z - from.z };
    const seconds = Math.max(Math.hypot(path.x, path.y, path.z), 0.1) / THROW_SPEED;
    const ball = this.balls[this.thrown++ % this.balls.length];
    ball.setEnabled(true);
    putBody(ball, from, { x: path.x / seconds, y: path.y / seconds + 4.9 * seconds, z: path.z / seconds });
  }
}

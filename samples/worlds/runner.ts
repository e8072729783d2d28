// A figure's bones and its gait. It faces along z, stands on y = 0, and is 1.75 m tall.
import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';

export interface Joint {
  name: string;
  parent: number;
  /** Where it is when the figure stands at the origin, m. */
  at: Vector3;
}

export const JOINTS: Joint[] = [];
export const boneOf = (name: string): number => JOINTS.findIndex((joint) => joint.name === name);
const addJoint = (name: string, parent: string, x: number, y: number, z: number): number =>
  JOINTS.push({ name, parent: boneOf(parent), at: new Vector3(x, y, z) });

export const SIDES = [
  ['left', 1],
  ['right', -1],
] as const;

addJoint('hips', '', 0, 0.96, 0);
addJoint('chest', 'hips', 0, 1.13, 0);
addJoint('head', 'chest', 0, 1.5, 0);
for (const [side, x] of SIDES) {
  addJoint(`${side} thigh`, 'hips', 0.078 * x, 0.9, 0);
  addJoint(`${side} shin`, `${side} thigh`, 0.078 * x, 0.5, 0);
  addJoint(`${side} foot`, `${side} shin`, 0.078 * x, 0.08, 0);
  addJoint(`${side} arm`, 'chest', 0.185 * x, 1.39, 0);
  addJoint(`${side} forearm`, `${side} arm`, 0.25 * x, 1.13, 0);
}

// These are reused, as Babylon keeps every matrix that is made before its first engine: in Node, for ever.
const [skinning, poses] = [new Matrix(), JOINTS.map(() => new Matrix())];

/** The pose of a figure that walks or runs. */
export class Gait {
  /** Each joint's pose within its parent. */
  readonly positions = JOINTS.map(({ at, parent }) => at.subtract(JOINTS[parent]?.at ?? Vector3.Zero()));
  readonly rotations = JOINTS.map(() => new Quaternion());
  /** Its turn about y, rad. */
  heading = 0;
  private phase = 0;

  /** Moves the limbs on at a speed in m/s, and sets the hips' height above the feet. `lean` is sideways, rad. */
  stride(seconds: number, speed: number, lean = 0): void {
    this.phase += 2 * Math.PI * (0.75 + 0.14 * speed) * seconds;
    // The first is 0 at a standstill, and the second at a walk. Both are 1 at 4 m/s.
    const stride = Math.tanh(speed / 2.5) / Math.tanh(1.6);
    const run = Math.min(Math.max((speed - 1) / 3, 0), 1.2);
    const turn = (name: string, yaw: number, pitch: number, roll = 0): Quaternion =>
      Quaternion.RotationYawPitchRollToRef(yaw, pitch, roll, this.rotations[boneOf(name)]);

    const swing = stride * Math.sin(this.phase);
    const dip = 0.03 + 0.03 * (2 * Math.min(run, 1) - 1) * Math.cos(2 * this.phase);
    this.positions[0].y = JOINTS[0].at.y - stride * dip;
    turn('hips', this.heading - 0.12 * swing, 0.1 * run, lean);
    turn('chest', 0.3 * swing, 0.1 * run);
    turn('head', -0.18 * swing, -0.14 * run);
    for (const [side, x] of SIDES) {
      const phase = this.phase + (x > 0 ? 0 : Math.PI);
      const lift = ((1 + Math.cos(phase + 0.45)) / 2) ** 2;
      turn(`${side} thigh`, 0, -0.3 * run - 0.1 * stride - (0.5 + 0.18 * run) * x * swing);
      turn(`${side} shin`, 0, stride * (0.15 + 0.2 * run + (0.9 + 0.6 * run) * lift));
      turn(`${side} foot`, 0, stride * (0.05 - 0.3 * Math.sin(phase + 0.3)));
      turn(`${side} arm`, 0, (0.35 + 0.2 * run) * x * swing);
      turn(`${side} forearm`, -0.35 * x * run, -0.25 - 1.15 * run + 0.2 * x * swing);
    }
  }

  /** For `setBones`. */
  matrices(): number[] {
    const matrices: number[] = [];
    JOINTS.forEach(({ at, parent }, i) => {
      Matrix.ComposeToRef(Vector3.OneReadOnly, this.rotations[i], this.positions[i], poses[i]);
      if (parent >= 0) poses[i].multiplyToRef(poses[parent], poses[i]);
      Matrix.TranslationToRef(-at.x, -at.y, -at.z, skinning).multiplyToRef(poses[i], skinning);
      for (const value of skinning.asArray()) matrices.push(value);
    });
    return matrices;
  }
}

/** Runs round a circle, or straight if its radius is infinite. */
export class Runner extends Gait {
  /** m/s. It speeds up and slows down to this. */
  pace = 4;
  private speed = 0;
  private distance = 0;

  constructor(private readonly trackRadius = Infinity) {
    super();
    this.advance(0);
  }

  advance(seconds: number): void {
    const { trackRadius } = this;
    const speed = (this.speed += Math.max(-5 * seconds, Math.min(this.pace - this.speed, 4 * seconds)));
    this.distance += speed * seconds;
    const heading = (this.heading = this.distance / trackRadius);
    if (heading === 0) this.positions[0].set(0, 0, this.distance);
    else this.positions[0].set(trackRadius * (1 - Math.cos(heading)), 0, trackRadius * Math.sin(heading));
    this.stride(seconds, speed, -0.5 * Math.atan((speed * speed) / trackRadius / 9.81));
  }
}

/** What cloth must stay out of. */
export const LIMBS = [
  { bone: 'hips', from: new Vector3(-0.035, 0.93, 0), to: new Vector3(0.035, 0.93, 0), radius: 0.112 },
  { bone: 'chest', from: new Vector3(0, 1.1, 0), to: new Vector3(0, 1.3, 0), radius: 0.11 },
  { bone: 'chest', from: new Vector3(-0.06, 1.31, 0), to: new Vector3(0.06, 1.31, 0), radius: 0.11 },
  ...SIDES.flatMap(([side, x]) => {
    const at = (name: string): Vector3 => JOINTS[boneOf(`${side} ${name}`)].at;
    return [
      { bone: `${side} thigh`, from: at('thigh'), to: at('shin'), radius: 0.072 },
      { bone: `${side} shin`, from: at('shin'), to: at('foot'), radius: 0.056 },
      {
        bone: `${side} foot`,
        from: new Vector3(0.078 * x, 0.045, -0.02),
        to: new Vector3(0.078 * x, 0.045, 0.14),
        radius: 0.05,
      },
      { bone: `${side} arm`, from: at('arm'), to: at('forearm'), radius: 0.05 },
    ];
  }),
];

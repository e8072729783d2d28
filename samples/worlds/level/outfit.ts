// What is seen of the player: bones that follow her capsule, and the cape and the hair that hang on them.
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { type Physics, addBoneCollider, addCloth, addHair, addSkeleton, rodMaterials, setBones } from 'pliant';
import { sheet } from '../lathe.js';
import { Gait, LIMBS, SIDES, boneOf } from '../runner.js';
import { seededRandom, smoothStep } from '../world.js';
import { GROUPS } from './groups.js';
import { BLOW_SECONDS, type Hero } from './hero.js';

const COLLAR = 1.44;
/** It hangs from the whole width of her shoulders, which keeps it spread when she runs. */
export const CAPE = sheet(16, 13, (down, across) => {
  const angle = 1.1 * (2 * across - 1);
  const depth = 0.02 + 0.13 * Math.tanh(5 * down) + (0.07 + 0.12 * down) * Math.cos(angle);
  return { x: (0.21 + 0.3 * down) * Math.sin(angle), y: COLLAR - 0.95 * down, z: -depth };
});
export const DRAWN_HAIR_POINTS = 14;
const [GUIDES, GUIDE_POINTS, DRAWN_HAIRS] = [14, 8, 420];
const HEAD = { bone: 'head', from: new Vector3(0, 1.65, 0), to: undefined, radius: 0.1 };

/** Pitch and roll of the joints that a pose moves, on her left. The right is its mirror image. */
const LEAP = { thigh: [-0.7, 0.1], shin: [1.3, 0], arm: [-0.4, 1], forearm: [-0.7, 0] };
const CHEER = { arm: [-0.3, 2.5], forearm: [-0.3, 0] };

/** A high ponytail. Its strands leave the knot on a spiral, spread, and gather again. */
function ponytail(count: number, size: number): { points: number[]; strandSizes: number } {
  const random = seededRandom();
  const points = Array.from({ length: count }, (_, strand) => {
    const [out, angle] = [Math.sqrt((strand + 0.5) / count), 2.399963 * strand];
    const length = 0.56 - 0.16 * out * random();
    const spine = new Vector3(0, 1.745, -0.1);
    return Array.from({ length: size }, (__, i) => {
      const along = i / (size - 1);
      const droop = -0.6 + 2.1 * smoothStep(-0.15, 0.55, along);
      const girth = out * (0.022 + 0.05 * Math.sin(2.6 * along));
      const [across, up] = [girth * Math.cos(angle), girth * Math.sin(angle)];
      const point = [across, spine.y + up * Math.cos(droop), spine.z - up * Math.sin(droop)];
      const next = -0.6 + 2.1 * smoothStep(-0.15, 0.55, along + 0.5 / (size - 1));
      spine.addInPlace(new Vector3(0, -Math.sin(next), -Math.cos(next)).scale(length / (size - 1)));
      return point;
    });
  });
  return { points: points.flat(2), strandSizes: size };
}

export class Outfit {
  readonly gait = new Gait();
  readonly cape: number;
  readonly hair: number;
  private readonly skeleton: number;
  /** These ease towards what she is doing, so that her pose never jumps. */
  private readonly eased = { speed: 0, leap: 0, cheer: 0 };

  constructor(
    private readonly physics: Physics,
    private readonly hero: Hero,
  ) {
    this.pose(false);
    const skeleton = (this.skeleton = addSkeleton(physics, { matrices: this.gait.matrices() }));
    for (const limb of [HEAD, ...LIMBS.filter(({ bone }) => !bone.endsWith('foot'))])
      addBoneCollider(physics, skeleton, { ...limb, bone: boneOf(limb.bone), collisionGroups: GROUPS.limb });
    const count = CAPE.positions.length / 3;
    this.cape = addCloth(physics, {
      mesh: CAPE,
      material: { areaDensity: 0.5, shear: 60, bending: 1e-3, airDrag: 1, airLift: 0.4 },
      skin: {
        skeleton,
        bones: Array(count).fill(boneOf('chest')),
        weights: Array(count).fill(1),
        maxDistance: ({ y }) => (y > COLLAR - 0.01 ? 0 : 1.2 * (COLLAR - y)),
        backstop: ({ y }) => 0.15 * (COLLAR - y) + 0.01,
      },
      collisionGroups: GROUPS.worn,
    });
    this.hair = addHair(physics, {
      ...ponytail(GUIDES, GUIDE_POINTS),
      drawn: ponytail(DRAWN_HAIRS, DRAWN_HAIR_POINTS),
      material: { ...rodMaterials.hair, bendModulus: 1.5e9, airDrag: 0.3 },
      radius: 2.5e-4,
      skin: { skeleton, bones: boneOf('head') },
      collisionGroups: GROUPS.worn,
    });
  }

  update(isCheering: boolean): void {
    this.pose(isCheering);
    setBones(this.physics, this.skeleton, this.gait.matrices());
  }

  private pose(isCheering: boolean): void {
    const { gait, hero, eased } = this;
    const seconds = this.physics.rigid.timestep;
    const [feet, velocity] = [hero.body.translation(), hero.body.linvel()];
    eased.speed += 10 * seconds * (Math.hypot(velocity.x, velocity.z) - eased.speed);
    eased.leap += 10 * seconds * (Number(hero.airTime > 0.08) - eased.leap);
    eased.cheer += 8 * seconds * (Number(isCheering) - eased.cheer);
    gait.heading = hero.heading;
    gait.stride(seconds, eased.speed);
    gait.positions[0].set(feet.x, feet.y + gait.positions[0].y, feet.z);
    this.blendIn(LEAP, 0.7 * eased.leap);
    this.blendIn(CHEER, eased.cheer);
    if (!hero.blow) return;
    const along = hero.blow.seconds / BLOW_SECONDS;
    const arms = { arm: [-2.9 + 1.9 * smoothStep(0.35, 0.6, along), 0.1], forearm: [-0.3, 0] };
    this.blendIn(arms, smoothStep(0, 0.3, along) * smoothStep(1, 0.7, along));
  }

  private blendIn(pose: Record<string, number[]>, share: number): void {
    if (share < 1e-3) return;
    for (const [side, x] of SIDES) {
      for (const [joint, [pitch, roll]] of Object.entries(pose)) {
        const rotation = this.gait.rotations[boneOf(`${side} ${joint}`)];
        Quaternion.SlerpToRef(rotation, Quaternion.RotationYawPitchRoll(0, pitch, x * roll), share, rotation);
      }
    }
  }
}

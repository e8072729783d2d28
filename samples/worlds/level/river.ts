// Shallow water that pours over the cliff, and barrels that ride it down the gorge.
import { type Physics, addEmitter, addShallowWater } from 'pliant';
import { type Rapier, type RigidBody, addBody, putBody, turnAbout } from '../world.js';
import { GROUPS } from './groups.js';
import { RIVER_LEVEL, bedAt, courseAt, heightAt } from './land.js';

export const RIVER = { min: { x: -6, y: -3, z: -14 }, max: { x: 6, y: 5, z: 18 } };
export const BARREL = { radius: 0.24, height: 0.66 };
/** They stand out of the water. */
export const BOULDERS = [
  { x: -1.5, z: -3.6, radius: 0.6 },
  { x: 1.9, z: 3.2, radius: 0.55 },
  { x: -1.2, z: 6.5, radius: 0.7 },
];
/** m/s. */
const CURRENT = 0.9;

export class River {
  readonly water: number;
  readonly barrels: RigidBody[];

  constructor({ ColliderDesc, RigidBodyDesc }: Rapier, physics: Physics) {
    for (const { x, z, radius } of BOULDERS) {
      const boulder = ColliderDesc.cylinder(0.7, radius).setTranslation(x, RIVER_LEVEL - 0.4, z);
      physics.rigid.createCollider(boulder.setCollisionGroups(GROUPS.ground));
    }
    // The bed is given as `terrain`, so that a wall that breaks does not make the water read its ground again.
    this.water = addShallowWater(physics, {
      bounds: RIVER,
      cellSize: 0.2,
      terrain: (x, z) =>
        BOULDERS.some((boulder) => Math.hypot(x - boulder.x, z - boulder.z) < 0.8 * boulder.radius)
          ? RIVER_LEVEL + 0.2
          : heightAt(x, z),
      level: (_, z) => Math.max(RIVER_LEVEL, bedAt(z) + (z < -9 ? 0.3 : 0.1)),
      velocity: { x: 0, y: 0, z: CURRENT },
      absorbing: ['+z'],
      collisionGroups: GROUPS.water,
    });
    const position = { x: courseAt(-12.5), y: bedAt(-12.5), z: -12.5 };
    addEmitter(physics, this.water, { position, radius: 0.9, rate: 2.2, velocity: { x: 0, y: 0, z: 2 } });

    this.barrels = [-4.5, 0.5, 5].map((z, i) => {
      const place = RigidBodyDesc.dynamic().setTranslation(0.6 * (i - 1), RIVER_LEVEL, z);
      return addBody(physics, place.setRotation(turnAbout(i % 2 ? 'x' : 'z', 1.5)).setAngularDamping(0.5), [
        ColliderDesc.cylinder(BARREL.height / 2, BARREL.radius)
          .setDensity(400)
          .setCollisionGroups(GROUPS.loose),
      ]);
    });
  }

  /** A barrel that has drifted away comes over the falls again. */
  update(): void {
    for (const barrel of this.barrels)
      if (barrel.translation().z > 13) putBody(barrel, { x: courseAt(-11), y: bedAt(-11) + 0.4, z: -11 });
  }
}

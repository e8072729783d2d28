// The lie of the land. The way runs along x at y = 0, and a river falls from a cliff at -z to cross it in a gorge.
import type { Physics } from 'pliant';
import { type Rapier, smoothStep } from '../world.js';
import { GROUPS } from './groups.js';

export const START = { x: -18, y: 0, z: 0 };
export const GOAL = { x: 24, y: 0, z: 0 };
export const PIT = { x: 13.4, z: 0, radius: 1.7, depth: 0.5 };
export const RIVER_LEVEL = -1.55;
/** Of the gorge, where the bridge is, m. */
export const SPAN = 7.2;
/** Where the player may go. */
export const FIELD = { min: { x: -22, z: -7 }, max: { x: 28, z: 9 } };

/** The x of the middle of the river. */
export const courseAt = (z: number): number => 1.2 * Math.sin(0.22 * z) * smoothStep(1, 7, Math.abs(z));
export const bedAt = (z: number): number => -2.4 + 5.1 * smoothStep(-6.2, -9, z) + 0.02 * Math.max(-9 - z, 0);
export const bankAt = (z: number): number => 3.55 - 1.3 * smoothStep(-4, -9, z) + smoothStep(2, 9, z);

function meadowAt(x: number, z: number): number {
  const knolls = Math.sin(0.5 * x + 0.3 * z) * Math.sin(0.45 * z - 0.2 * x + 1) + 0.4 * Math.sin(1.1 * x - 0.7 * z);
  const away = Math.hypot(Math.max(Math.abs(x - 3) - 24, 0), z);
  const foot = z + (0.9 * Math.sin(0.45 * x + 2) + 0.35 * Math.sin(1.3 * x)) * smoothStep(2, 6, Math.abs(x));
  const cliff = 2 * smoothStep(-6.6, -7.6, foot) + 1.6 * smoothStep(-8.3, -9.2, foot);
  const hills = smoothStep(11, 45, away) * (5 + 3 * Math.sin(0.13 * x + 1) * Math.sin(0.1 * z + 0.05 * x));
  const pit = PIT.depth * smoothStep(PIT.radius, 0.35 * PIT.radius, Math.hypot(x - PIT.x, z - PIT.z));
  return 0.22 * (knolls + 0.6) * smoothStep(3.5, 8, away) + cliff + hills - pit;
}

export function heightAt(x: number, z: number): number {
  const crags = 0.25 * Math.sin(1.7 * z + x) * smoothStep(1, 2.5, Math.abs(z));
  const bank = bankAt(z) + crags;
  const out = smoothStep(bank - 1.4, bank, Math.abs(x - courseAt(z)));
  return bedAt(z) + out * (meadowAt(x, z) - bedAt(z));
}

export function addLand({ ColliderDesc }: Rapier, { rigid }: Physics): void {
  const [length, width, middle] = [60, 32, { x: 3, z: 4 }];
  const [columns, rows] = [2 * length, 2 * width];
  const heights = new Float32Array((columns + 1) * (rows + 1)).map((_, i) =>
    heightAt(middle.x + (Math.floor(i / (rows + 1)) - length) / 2, middle.z + ((i % (rows + 1)) - width) / 2),
  );
  const land = ColliderDesc.heightfield(rows, columns, heights, { x: length, y: 1, z: width });
  rigid.createCollider(land.setTranslation(middle.x, 0, middle.z).setFriction(0.8).setCollisionGroups(GROUPS.ground));
}

import type { Kit } from './kit.js';

/** One scene of the gallery. */
export interface Sample {
  title: string;
  blurb: string;
  /** Where the camera starts: how far from its target, and how high that is, m. `tilt` is its angle from overhead, rad. */
  view: { distance: number; height: number; tilt?: number };
  /** Makes it a game, with this line about its controls. It has the keys to itself, and shows the profiler. */
  controls?: string;
  build(kit: Kit): void | Promise<void>;
}

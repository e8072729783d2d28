// The world's wind in a box of smoke. It is sampled every four cells, and the smoke's own flow is a disturbance of it.
import { type Vector, vector } from '../../geometry/vectors.js';
import { GasLayout as Layout, MARGIN } from '../../kernels/smoke/generated.js';
import type { WindProbes } from '../particles/weather.js';
import type { Air } from '../particles/wind.js';
import { withMargins } from './fields.js';
import type { SmokeFluid } from './smokeFluid.js';

/** A quad's length, in cells. */
const SPACING = 4;

export class Draught {
  private readonly probes: WindProbes;
  private wasBlowing = false;

  /** `origin` is where the smoke's grid measures from. */
  constructor(
    private readonly smoke: SmokeFluid,
    private readonly air: Air,
    origin: Vector,
  ) {
    const { arena, fields, settings } = smoke;
    const { cells, cellSize } = settings;
    const padded = withMargins(cells);
    // Kept within the bounds, which may be those of a box of wind too.
    const [xs, ys, zs] = (['x', 'y', 'z'] as const).map((axis) =>
      Array.from(
        { length: Math.ceil(padded[axis] / SPACING) + 1 },
        (_, i) => cellSize * Math.min(Math.max(SPACING * i, MARGIN), MARGIN + cells[axis]),
      ),
    );
    const count = xs.length * ys.length * zs.length;
    const [points, winds] = [arena.allocate(16 * count), arena.allocate(16 * count)];
    let at = points - 16;
    for (const z of zs) for (const y of ys) for (const x of xs) arena.heap.setVector((at += 16), vector(x, y, z));
    this.probes = { origin, points, winds, count, owner: smoke };
    arena.heap.setInts(fields.address, Layout, { winds, cornersX: xs.length, cornersY: ys.length });
  }

  blow(): void {
    const { air, probes, smoke } = this;
    const isBlowing = smoke.settings.openSides !== 0 && air.reaches(probes);
    if (!isBlowing && !this.wasBlowing) return;
    this.wasBlowing = isBlowing;
    air.sample(probes);
    if (smoke.isEnabled) smoke.kernels.spreadWind(smoke.fields.address);
  }
}

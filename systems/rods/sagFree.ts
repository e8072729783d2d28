// Rest shapes with which strands stay as they are given, by algorithm 1 of Takahashi and Batty 2025, "Rest Shape
// Optimization for Sag-Free Discrete Elastic Rods": Gauss-Newton on the kinetic energy of the net forces, within limits.
//
// It departs from the paper in these ways:
// - The regulariser of eq. 29 is centred on the last answer, so it leaves no load unbalanced. It weighs a change by its
//   elastic energy, so a rod that is held in several places shares its load between them as a real one would.
// - The penalty of eq. 38 is scaled to each value's effect on the forces, so that it binds at any stiffness.
// - With D the diagonal of those two, a step is solved through M + J·D⁻¹·Jᵀ, which is smaller than the normal matrix.
import { BALANCED, type SagReport, type Verdict, reportOf } from '../sagReport.js';
import { isStable } from './stability.js';
import { JOINT_WINDOW, type LoadedRods, StrandStatics, WINDOW } from './statics.js';

/** How far a joint's rest shape may be from the one given. */
export interface RestLimits {
  /** Along each of its two axes, as 2·tan(angle / 2). Default √2. */
  curvatureLimit: number;
  /** rad. Default π/8. */
  twistLimit: number;
}

/** Eqs. 35 and 36. */
export const REST_LIMITS: Readonly<RestLimits> = { curvatureLimit: Math.SQRT2, twistLimit: Math.PI / 8 };
/** Eq. 32. */
const [SHORTEST, LONGEST] = [0.1, 1.1];
/** In 1/s², and a pure number. */
const [ALPHA, BETA] = [1e-5, 1e6];
/** The residual at which it stops, and the share by which the objective must change for it to go on. */
const [TOLERANCE, LEAST_PROGRESS] = [1e-6, 1e-5];
/** The first steps are taken whole: a search would stop at each limit in turn. */
const [WHOLE_STEPS, MAX_STEPS, SHORTEST_STEP] = [20, 60, 1e-3];

/** A strand that is stretched this much, and is still not balanced, is left plain. */
const FUTILE_STRETCH = 1.01;

const scaled = new Float64Array(6);

export class RestShapeFit {
  values: Float64Array;
  steps = 0;
  private readonly lows: Float64Array;
  private readonly highs: Float64Array;
  /** β for each value, or 0 for one that is left alone. */
  private readonly penalties: Float64Array;
  private readonly compliances: Float64Array;
  private readonly change: Float64Array;
  private readonly multipliers: Float64Array;

  constructor(
    private readonly statics: StrandStatics,
    { curvatureLimit, twistLimit }: RestLimits,
  ) {
    const { strains, rows, masses, jacobian } = statics;
    statics.restAt((this.values = strains.slice()));
    this.lows = new Float64Array(strains.length);
    this.highs = new Float64Array(strains.length);
    this.penalties = new Float64Array(strains.length);
    this.compliances = new Float64Array(strains.length);
    this.change = new Float64Array(strains.length);
    this.multipliers = new Float64Array(masses.length);
    for (let value = 0; value < strains.length; value++) {
      const [k, window] = [value % 6, 4 * Math.floor(value / 6)];
      const limit = k < 5 ? curvatureLimit : twistLimit;
      this.lows[value] = k ? strains[value] - limit : 1 / LONGEST;
      this.highs[value] = k ? strains[value] + limit : 1 / SHORTEST;
      for (let p = 0; p < JOINT_WINDOW; p++)
        if (rows[window + p] >= 0)
          this.penalties[value] += (BETA * jacobian[WINDOW * value + p] ** 2) / masses[rows[window + p]];
    }
  }

  /** Eq. 37, at its values. */
  objective(): number {
    let sum = this.statics.energyOf(this.statics.forces);
    for (let value = 0; value < this.values.length; value++) sum += this.penalties[value] * this.excess(value) ** 2;
    return sum / 2;
  }

  /** Eq. 39, whose second term has the wrong sign in the paper. */
  penaltySlope(value: number): number {
    return this.penalties[value] * this.excess(value);
  }

  solve(): Verdict {
    const { statics } = this;
    const load = statics.energyOf(statics.weights);
    let objective = this.objective();
    while (2 * objective > TOLERANCE ** 2 * load && this.steps < MAX_STEPS && this.findChange()) {
      const last = objective;
      objective = this.search(++this.steps > WHOLE_STEPS ? last : Infinity);
      if (Math.abs(last - objective) <= LEAST_PROGRESS * last) break;
    }
    const isLimited = this.values.some((_, value) => this.excess(value) !== 0);
    if (isLimited) statics.restAt((this.values = this.values.map((each, value) => each - this.excess(value))));
    const residual = load && Math.sqrt(statics.energyOf(statics.forces) / load);
    // No tension is enough to hold a level line straight, and one that came near would be of no use.
    if (residual > BALANCED && this.values.some((each, value) => value % 6 === 0 && each > FUTILE_STRETCH))
      statics.restAt((this.values = statics.strains.slice()));
    return { residual, isLimited, isUnstable: residual <= BALANCED && !isStable(statics, this.values) };
  }

  private excess(value: number): number {
    const each = this.values[value];
    return Math.max(each - this.highs[value], 0) - Math.max(this.lows[value] - each, 0);
  }

  /** Backtracks until the objective is under a ceiling, and returns it. */
  private search(ceiling: number): number {
    const start = this.values.slice();
    for (let share = 1; ; share = share > SHORTEST_STEP ? share / 2 : 0) {
      for (let value = 0; value < start.length; value++) this.values[value] = start[value] + share * this.change[value];
      this.statics.restAt(this.values);
      const objective = this.objective();
      if (objective < ceiling || share === 0) return objective;
    }
  }

  /** Returns false if rounding has left it no step to take. */
  private findChange(): boolean {
    const { statics, compliances, change, multipliers, penalties } = this;
    const { band, rows, jacobian, stiffnesses, lengths, edgeCount } = statics;
    band.clear();
    multipliers.set(statics.forces);
    for (let i = 0; i < edgeCount; i++) {
      for (let value = 6 * i; value < 6 * i + 6; value++) {
        const slope = this.penaltySlope(value);
        const diagonal = stiffnesses[value] * (value === 6 * i ? lengths[i] : 1) + (slope && penalties[value] / ALPHA);
        compliances[value] = penalties[value] && 1 / diagonal;
        change[value] = (-slope * compliances[value]) / ALPHA;
        for (let p = 0; slope !== 0 && p < WINDOW; p++)
          if (rows[4 * i + p] >= 0) multipliers[rows[4 * i + p]] += jacobian[WINDOW * value + p] * change[value];
      }
      this.addNode(i);
    }
    statics.addMasses(ALPHA);
    if (!band.factor()) return false;
    band.solve(multipliers);
    for (let i = 0; i < edgeCount; i++)
      for (let p = 0; p < WINDOW; p++) {
        const row = rows[4 * i + p];
        for (let value = 6 * i; row >= 0 && value < 6 * i + 6; value++)
          change[value] -= compliances[value] * jacobian[WINDOW * value + p] * multipliers[row];
      }
    return true;
  }

  /** Its part of α·J·D⁻¹·Jᵀ. */
  private addNode(i: number): void {
    const { statics, compliances } = this;
    const { jacobian } = statics;
    const at = 6 * WINDOW * i;
    for (let p = 0; p < WINDOW; p++) {
      if (statics.rows[4 * i + p] < 0) continue;
      for (let k = 0; k < 6; k++) scaled[k] = compliances[6 * i + k] * jacobian[at + WINDOW * k + p];
      for (let q = 0, from = at; q <= p; q++, from++) {
        const ofJoint =
          scaled[1] * jacobian[from + WINDOW] +
          scaled[2] * jacobian[from + 2 * WINDOW] +
          scaled[3] * jacobian[from + 3 * WINDOW] +
          scaled[4] * jacobian[from + 4 * WINDOW] +
          scaled[5] * jacobian[from + 5 * WINDOW];
        statics.addEntry(i, p, q, scaled[0] * jacobian[from] + ofJoint);
      }
    }
  }
}

/** Changes the rest lengths, curvatures and twists of rods that are at rest as they are given. */
export const fitRestShapes = (loaded: LoadedRods, limits: RestLimits): SagReport =>
  reportOf(loaded.rods.strands.map((strand) => new RestShapeFit(new StrandStatics(loaded, strand), limits).solve()));

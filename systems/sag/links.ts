// The contacts, attachments and joints of the global stage. Each is a stiff spring whose force is then projected onto
// those that it can make, so a contact never pulls or leaves its cone.
import { type Vector, addScaled, copy, dot, length, scale, set, vector } from '../../geometry/vectors.js';

/** A node's part in a link: the columns of the matrix from its move to the link's. */
export interface Term {
  node: number;
  columns: Vector[];
}

const across = vector();

export class Link {
  /** N/m. */
  stiffness = 0;
  /** The force of the spring, how a step changes that, and the force that the link makes. */
  readonly trial = vector();
  readonly change = vector();
  readonly force = vector();

  /** `key` names its constraint. It has `friction` if it is a contact, and otherwise is free only along `axis`, if that is not zero. */
  constructor(
    readonly key: string,
    readonly terms: Term[],
    private readonly axis: Vector,
    private readonly friction: number | undefined,
  ) {}

  /** The nearest force that it can make. `out` may be `trial`. */
  project(trial: Vector, out: Vector): Vector {
    const { axis, friction } = this;
    const normal = dot(trial, axis);
    const sideways = length(addScaled(trial, axis, -normal, across));
    if (friction === undefined) return copy(across, out);
    if (normal >= 0 && sideways <= friction * normal) return copy(trial, out);
    const pressure = (normal + friction * sideways) / (1 + friction * friction);
    if (pressure <= 0) return set(out, 0, 0, 0);
    return addScaled(scale(axis, pressure, out), across, (friction * pressure) / sideways, out);
  }

  /** Whether `project` is linear about `trial`, and how: 0 if the link is open, and 1 if it holds. NaN if it is sliding. */
  regime(): number {
    const { axis, friction, trial } = this;
    const normal = dot(trial, axis);
    const sideways = length(addScaled(trial, axis, -normal, across));
    if (friction === undefined || (normal >= 0 && sideways <= friction * normal)) return 1;
    return normal + friction * sideways <= 0 ? 0 : NaN;
  }

  /** How the force answers a change of `trial`. A link that `sticks` does not slide while it is pressed. */
  answer(change: Vector, sticks: boolean, out: Vector): Vector {
    const { axis, friction, trial } = this;
    const regime = this.regime();
    const along = dot(change, axis);
    if (friction === undefined) return addScaled(change, axis, -along, out);
    if (regime === 0) return set(out, 0, 0, 0);
    if (friction === 0) return scale(axis, along, out);
    if (regime === 1 || sticks) return copy(change, out);
    const sideways = length(across);
    const slide = dot(change, scale(across, 1 / sideways, across));
    const pressure = (along + friction * slide) / (1 + friction * friction);
    const turning = (friction * (dot(trial, axis) + friction * sideways)) / ((1 + friction * friction) * sideways);
    scale(change, turning, out);
    addScaled(out, axis, pressure - turning * along, out);
    return addScaled(out, across, friction * pressure - turning * slide, out);
  }
}

import { vector } from '../../geometry/vectors.js';

/** The fields of a `Part` that start alike in every material. */
export abstract class BasePart {
  readonly surfaceOrigin = vector();
  /** Whether its last step left it still enough to sleep. */
  isQuiet = false;
  isSurprised = false;
  isIdle = false;
  boxOffset = -1;
  surroundings: object | undefined = undefined;
  needsDetail = false;
  startedStep = -1;
}

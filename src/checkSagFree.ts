import { MAX_SAG_FREE_NODES } from '../systems/sag/sagFreeStart.js';
import { checkFlag, refuse } from './checks.js';

/** The `sagFree` option of a solid, a cloth or springs. */
export function checkSagFree(call: string, sagFree = false, nodeCount = 0): boolean {
  if (checkFlag(call, 'sagFree', sagFree) && nodeCount > MAX_SAG_FREE_NODES)
    refuse(call, `a sagFree body must have at most ${MAX_SAG_FREE_NODES} points`, String(nodeCount), 'Use fewer.');
  return sagFree;
}

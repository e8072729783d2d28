// The stress analysis of a brittle body.
export { staticEnd } from '../host.as';
export { eliminateNodes, listPattern } from './ordering.as';
export { SHAPE_DOUBLES, advance, assemble, averageStress, factorRange, findTensions, measureCells } from './stress.as';
export { findHotSpots } from './spots.as';

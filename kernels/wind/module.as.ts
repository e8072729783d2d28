// Every call that TypeScript can make to the wind's kernels.
export { staticEnd } from '../host.as';
export { runItem } from '../threads.as';

export { holdBorder, listBorder } from './border.as';
export { collideAndStream } from './collide.as';
export { WATCH_STRIDE, fillLattice, incomingAddress, measureChange, prepareLattice } from './lattice.as';
export { sumLoads } from './loads.as';
export { describeAt, overlayWind, reachesAny } from './sampling.as';
export { bounceBack, holdMovingCells, markFixed, markMoving, releaseLists, roughen, startExchange } from './solids.as';

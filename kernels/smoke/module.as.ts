// Every call that TypeScript can make to the smoke's kernels.
export { staticEnd } from '../host.as';
export { runItem } from '../threads.as';

export { MARGIN } from '../grid/grid.as';
export { STORE_COUNT } from '../grid/store.as';
export { advect } from './advection.as';
export { confine } from './confinement.as';
export { cutGas, startGas } from './obstacles.as';
export { paint } from './painting.as';
export { accelerate, project, spreadWind } from './projection.as';
export { sampleGas } from './sampling.as';
export { applySource } from './sources.as';

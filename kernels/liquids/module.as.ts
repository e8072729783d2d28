// Every call that TypeScript can make to the liquids' kernels.
export { staticEnd } from '../host.as';
export { messageAddress } from '../message.as';
export { runItem } from '../threads.as';

export { MARGIN } from '../grid/grid.as';
export { moveObstacles } from '../grid/rewind.as';
export { STORE_COUNT } from '../grid/store.as';
export { loseBuried } from './collide.as';
export { MOST_KINDS, PARTICLES_PER_CELL, startLiquid } from './liquid.as';
export { drainParticles, sortParticles } from './particles.as';
export { calmLiquid } from './recovery.as';
export { sampleLiquid } from './sample.as';
export { holdSwimmer, isDipping, isInReach, loadSwimmers, placeSwimmers, startSwimming, stopSwimming } from './soft/coupling.as';
export { LOCKER_COUNT, SHELF_COUNT } from './soft/swimmer.as';
export { setSpecksAside } from './specks.as';
export { advect, preview, rasterise, setStepLength, solveFlow } from './step.as';
export { evolveStrain } from './strain.as';

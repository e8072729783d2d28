// What TypeScript calls of shallow water.
export { staticEnd } from '../host.as';

export { resetGhosts } from './borders.as';
export { drawFlows, drawSurface } from './drawing.as';
export { advance, rememberSurface, survey } from './flow.as';
export { HEADROOM, findGround } from './ground.as';
export { clearLift, finishLift, placeHull, pressHull, reachesWater, settleHull, shapeHull, softReachesWater } from './hull.as';
export { loadHull, solveLoad, startLoad } from './load.as';
export { loadParticles, placeParticles } from './particles.as';
export { calmWater, isWaterSound } from './recovery.as';
export { clearSeals, findSeals } from './seals.as';
export { bendSolid, loadSolid, measureSolid, placeSolid, shapeSolid } from './solids.as';
export { drain, fill, pour } from './sources.as';
export { sampleWater, spotAddress } from './spot.as';
export { MARGIN_ROWS, WALL, measureVolume } from './water.as';

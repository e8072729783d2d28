// Every call that TypeScript can make to the kernels of bonded grains.
export { staticEnd } from '../host.as';

export { PAIRS_PER_GRAIN, addBarrierGradient } from './barrier.as';
export { addBondGradient, rateBonds } from './bonds.as';
export { carryGrains, skinVertices } from './drawing.as';
export { assembleBonds, factorColumns } from './factoring.as';
export { islandOf, measureImpact, refundFor, refundImpulses } from './impacts.as';
export { HISTORY, minimise } from './minimise.as';
export { advance } from './piece.as';
export { dropBond, releaseBond, relieve, startRelief } from './relief.as';
export { characterisePiece, fillNodeColumn } from './response.as';
export { finishPiece, followLoads, holdPiece, placeNodes, predictPiece, readMotion, relaxPiece, rollBackPiece, stopPiece, writeMotion } from './stepping.as';

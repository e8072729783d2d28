// Cuts meshes and fits hulls to them. It runs on a memory of its own, not on a world's heap: see workshop.ts.
export { staticEnd } from '../host.as';
export { clearScratch, takeScratch } from './scratch.as';
export { findFarthest, finishPart, firstPart, halvePart, hullPlaces, placePoints } from './hulls.as';
export { measurePoints, splitTriangles, startCut } from './splitting.as';
export { chainLoops, distanceToLoop, encloses, placesOfLoop, surrounds } from './loops.as';
export { addCap, clipEars, flipEdges, splitLongEdges, startCap } from './cap.as';
export { countMembers, gatherPoints, gatherTriangles, healLoop, islandOf, joinCorners, joinPoints, labelBySide, labelIslands, rootOf, shutLoop } from './islands.as';
export { addMoments } from './moments.as';

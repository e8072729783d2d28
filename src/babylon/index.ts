export { type ClothMeshOptions, addClothMesh } from './addClothMesh.js';
export { type PropMeshOptions, addPropMesh } from './addPropMesh.js';
export { type SoftMeshOptions, addSoftMesh } from './addSoftMesh.js';
export { type StrandOptions, drawSprings } from './drawSprings.js';
export { type DebugView, showDebugView } from './showDebugView.js';

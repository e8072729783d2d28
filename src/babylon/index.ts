export { type ClothMeshOptions, addClothMesh } from './addClothMesh.js';
export { type SoftMeshOptions, addSoftMesh } from './addSoftMesh.js';
export { type DebugView, showDebugView } from './showDebugView.js';

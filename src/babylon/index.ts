export { type MeshBoneCollider, addBoneColliders } from './addBoneColliders.js';
export { type ClothMeshOptions, addClothMesh } from './addClothMesh.js';
export { type PropMeshOptions, addPropMesh } from './addPropMesh.js';
export { type SoftMeshOptions, addSoftMesh } from './addSoftMesh.js';
export { type StrandOptions, drawSprings } from './drawSprings.js';
export { type DebugView, showDebugView } from './showDebugView.js';
export type { MeshSkin, PaintedMap } from './wear.js';

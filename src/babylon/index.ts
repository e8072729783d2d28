export { type SoftMeshOptions, addSoftMesh } from './addSoftMesh.js';

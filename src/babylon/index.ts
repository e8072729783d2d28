export {
  type BreakableMeshOptions,
  type ClothMeshOptions,
  type GrainsMeshOptions,
  type SoftMeshOptions,
  addBreakableMesh,
  addClothMesh,
  addGrainsMesh,
  addPropMesh,
  addSoftMesh,
} from './addMeshes.js';
export {
  type MeshBoneCollider,
  type MeshSkin,
  type NodeHairOptions,
  addBoneColliders,
  addHairTo,
} from './characters.js';
export { type SmokeLookOptions, drawSmoke } from './drawSmoke.js';
export { drawHair, drawRod, drawSprings } from './drawStrands.js';
export { drawLiquid, drawShallowWater } from './drawWater.js';
export { type DebugView, showDebugView } from './showDebugView.js';

export type { PropMeshOptions } from '../binding/addMeshes.js';
export type { LiquidLookOptions } from '../binding/liquid.js';
export type { WaterLookOptions } from '../binding/shallowWater.js';
export type { RibbonOptions, SpringLookOptions, TubeOptions } from '../binding/strands.js';
export type { PaintedMap } from '../binding/wear.js';

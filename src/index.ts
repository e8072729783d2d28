export { type Adaptive, getRegions, getStrains, setAdaptive, setRigidity } from './adaptive.js';
export { type BreakableOptions, addBreakable } from './addBreakable.js';
export { type BlastOptions, applyBlast } from './applyBlast.js';
export { type ClothOptions, addCloth } from './addCloth.js';
export { type GrainsOptions, addGrains } from './addGrains.js';
export { type HairOptions, type HairStrands, addHair } from './addHair.js';
export { type LiquidOptions, addLiquid, fillLiquid, setColliderTemperature } from './addLiquid.js';
export { type PropOptions, addProp } from './addProp.js';
export { type RodOptions, addRod } from './addRod.js';
export { type SmokeOptions, addSmoke } from './addSmoke.js';
export { type Heights, type ShallowWaterOptions, addShallowWater } from './addShallowWater.js';
export { type SolidOptions, addSolid } from './addSolid.js';
export { type GustyWind, type Wind, type WindField, setWind } from './air.js';
export { setPressure } from './pressure.js';
export { type SpringsOptions, addSprings } from './addSprings.js';
export { type WindOptions, addWind } from './addWind.js';
export { type AttachOptions, attach, grab, moveAttachment } from './attach.js';
export { type BrittleMaterial, brittleMaterials } from './brittleMaterials.js';
export { type BudgetedSystem, addBudgetedSystem, setBudget, setViewer } from './budget.js';
export { type ClothMaterial, fabrics } from './clothMaterials.js';
export type { ClothSkin, WeightMap } from './clothSkin.js';
export { type PhysicsOptions, createPhysics, stopThreads } from './createPhysics.js';
export { cutCloth } from './cutCloth.js';
export { cutSolid, enableTearing } from './cutSolid.js';
export type { Damping } from './damping.js';
export type { Physics } from './engine.js';
export { type FairOptions, type FairedMesh, fairMesh } from './fairMesh.js';
export type { Bounds, Side } from './fluidOptions.js';
export {
  type DrainOptions,
  type EmitterOptions,
  addDrain,
  addEmitter,
  getFluidVolume,
  sampleFluid,
  setEmitter,
} from './fluids.js';
export type { LiquidFill } from './liquidFill.js';
export { type LiquidMaterial, liquids } from './liquidMaterials.js';
export { type Plasticity, type SolidMaterial, materials } from './materials.js';
export { type FragmentInfo, getFragment, setDebrisLimit } from './fragments.js';
export { getSagReport } from './getSagReport.js';
export { type GrainMaterial, grainMaterials } from './grainMaterials.js';
export type { HairSkin } from './hairParent.js';
export {
  type RayHit,
  type RayOptions,
  type Stats,
  castRay,
  getBodyState,
  getEvents,
  getPositions,
  getRigidPose,
  getStats,
  getSurface,
} from './queries.js';
export {
  type PoseOptions,
  type TeleportOptions,
  applyImpulse,
  movePins,
  setForce,
  setMaterial,
  setVelocity,
  teleport,
} from './commands.js';
export type { MeshData } from './meshChecks.js';
export { cutRod, getLength, getTension, setWinch } from './ropes.js';
export { type RodMaterial, rodMaterials } from './rodMaterials.js';
export { type BoneColliderOptions, type SkeletonOptions, addBoneCollider, addSkeleton, setBones } from './skeleton.js';
export { type Checkpoint, restoreCheckpoint, saveCheckpoint } from './snapshot/checkpoint.js';
export { onRestore } from './snapshot/restoring.js';
export { restoreSnapshot, saveSnapshot } from './snapshot/snapshot.js';
export { getStateHash } from './snapshot/stateHash.js';
export type { TetData } from './solidGeometry.js';
export { addSystem, afterRigidStep, beforeRigidStep, step } from './step.js';
export { extendVertexData } from './vertexData.js';

export type { Components } from '../components/index.js';
export type { Quaternion, Vector } from '../kernels/values.js';
export type { BudgetReport } from '../systems/budget/report.js';
export type {
  BreakEvent,
  ContactEvent,
  FaultEvent,
  FluidLimitEvent,
  FractureEvent,
  ImmersionEvent,
  PhysicsEvent,
  RigidityEvent,
  SnapEvent,
  SplitEvent,
  TearEvent,
} from '../systems/events.js';
export type { FluidSample } from '../systems/fluids/fluid.js';
export type { BodyState, Pose, Surface } from '../systems/gameBody.js';
export type { SagReport } from '../systems/sagReport.js';
export type { Phase } from '../systems/schedule.js';

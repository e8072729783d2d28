// All that a snapshot may name. The names are part of the format: when one changes in the source, keep the old one here.
import { BlockMatrix } from '../../geometry/blockMatrix.js';
import { Cracks } from '../../geometry/cracks.js';
import { DisjointSets } from '../../geometry/disjointSets.js';
import { TetNode, Cell } from '../../geometry/refinement.js';
import { RodTube } from '../../geometry/rodTube.js';
import { Facet, SweptSurface } from '../../geometry/slicing/sweptSurface.js';
import { SpatialHash } from '../../geometry/spatialHash.js';
import { Stroke } from '../../geometry/stroke.js';
import { TupleIndex } from '../../geometry/tupleIndex.js';
import { Arena } from '../../kernels/arena.js';
import { KERNELS as fracture } from '../../kernels/fracture/generated.js';
import { KERNELS as grains } from '../../kernels/grains/generated.js';
import { KERNELS as liquidSurface } from '../../kernels/liquidSurface/generated.js';
import { KERNELS as liquids } from '../../kernels/liquids/generated.js';
import type { KernelModule } from '../../kernels/loader.js';
import { KERNELS as particles } from '../../kernels/particles/generated.js';
import { KERNELS as shallow } from '../../kernels/shallow/generated.js';
import { KERNELS as smoke } from '../../kernels/smoke/generated.js';
import { KERNELS as tearing } from '../../kernels/tearing/generated.js';
import { KERNELS as wind } from '../../kernels/wind/generated.js';
import { Births } from '../../systems/births.js';
import { BodyAccount } from '../../systems/budget/bodyAccount.js';
import { CostMeter } from '../../systems/budget/costMeter.js';
import { Ladder } from '../../systems/budget/ladder.js';
import { SystemAccount } from '../../systems/budget/systemAccount.js';
import { BoneCollider } from '../../systems/characters/boneCollider.js';
import { FeltMotion } from '../../systems/characters/feltMotion.js';
import { Garment } from '../../systems/characters/garment.js';
import { Mount, Mounts } from '../../systems/characters/mounts.js';
import { Skeleton } from '../../systems/characters/skeleton.js';
import { Skeletons } from '../../systems/characters/skeletons.js';
import { ClothBody } from '../../systems/cloth/clothBody.js';
import { Inflation } from '../../systems/cloth/inflation.js';
import { prestressCloth } from '../../systems/cloth/prestress.js';
import { Splits } from '../../systems/cloth/splits.js';
import { Tearing as ClothTearing } from '../../systems/cloth/tearing.js';
import { TornThreads } from '../../systems/cloth/tornThreads.js';
import { CompliantPiece } from '../../systems/compliant/compliantPiece.js';
import { Attachments } from '../../systems/contact/attachments.js';
import { Sleep } from '../../systems/contact/sleep.js';
import { Touches } from '../../systems/contact/touches.js';
import { Containment } from '../../systems/containment/containment.js';
import { Strikes } from '../../systems/containment/faults.js';
import { FluidAccount } from '../../systems/fluids/fluidAccount.js';
import { Fluids } from '../../systems/fluids/fluids.js';
import { Bather, Immersed } from '../../systems/fluids/immersed.js';
import { Sighting, Obstacles, isSolid } from '../../systems/fluids/obstacles.js';
import { Analysis } from '../../systems/fracture/analysis.js';
import { Breakables } from '../../systems/fracture/breakables.js';
import { Impacts } from '../../systems/fracture/impacts.js';
import { Passages } from '../../systems/fracture/passage.js';
import { SpareAnalyses } from '../../systems/fracture/spareAnalyses.js';
import { Fragment } from '../../systems/fragments/fragment.js';
import { Fragments } from '../../systems/fragments/fragments.js';
import { Crack } from '../../systems/grains/crack.js';
import { GrainBody } from '../../systems/grains/grainBody.js';
import { GrainDrawing } from '../../systems/grains/grainDrawing.js';
import { grainMaterial } from '../../systems/grains/grainMaterial.js';
import { GrainPiece } from '../../systems/grains/grainPiece.js';
import { Grains } from '../../systems/grains/grains.js';
import { PieceNodes } from '../../systems/grains/pieceNodes.js';
import { Movers } from '../../systems/grid/movers.js';
import { Followers } from '../../systems/hair/followers.js';
import { HairBody } from '../../systems/hair/hairBody.js';
import { LiquidDrawing } from '../../systems/liquids/drawing.js';
import { Liquid } from '../../systems/liquids/liquid.js';
import { Particles } from '../../systems/liquids/particles.js';
import { Pouring } from '../../systems/liquids/pouring.js';
import { Surroundings as LiquidSurroundings } from '../../systems/liquids/surroundings.js';
import { Swimmer } from '../../systems/liquids/swimmer.js';
import { Swimmers } from '../../systems/liquids/swimmers.js';
import { Temperatures } from '../../systems/liquids/temperatures.js';
import { DrawnSurface } from '../../systems/particles/drawnSurface.js';
import { NodeArrays } from '../../systems/particles/nodeArrays.js';
import { Pace } from '../../systems/particles/pace.js';
import { ParticleDrawing } from '../../systems/particles/particleDrawing.js';
import { particleMaterial } from '../../systems/particles/particleMaterial.js';
import { TornSheet } from '../../systems/particles/tornSheet.js';
import { TornVertices } from '../../systems/particles/tornVertices.js';
import { Weather } from '../../systems/particles/weather.js';
import { Air } from '../../systems/particles/wind.js';
import { PropPace, PropBody } from '../../systems/props/propBody.js';
import { PropSkin } from '../../systems/props/propSkin.js';
import { BodyMirror, BodyMirrors } from '../../systems/rapier/bodyMirrors.js';
import { BorneLoad } from '../../systems/rapier/borneLoad.js';
import { Characters } from '../../systems/rapier/characters.js';
import { ColliderMirror, ColliderMirrors } from '../../systems/rapier/colliderMirrors.js';
import { Surroundings, Coupling } from '../../systems/rapier/coupling.js';
import { JointLoad, JointLoads } from '../../systems/rapier/jointLoads.js';
import { Lull } from '../../systems/rapier/lull.js';
import { Track, Poses } from '../../systems/rapier/poses.js';
import { Supports } from '../../systems/rapier/supports.js';
import { RodBody } from '../../systems/rods/rodBody.js';
import { RopeBody } from '../../systems/rods/ropeBody.js';
import { Winch } from '../../systems/rods/winch.js';
import { Roster } from '../../systems/roster.js';
import { SagFreeStart } from '../../systems/sag/sagFreeStart.js';
import { Afloat } from '../../systems/shallow/afloat.js';
import { WaterDrawing } from '../../systems/shallow/drawing.js';
import { KeptRecord, Records } from '../../systems/shallow/records.js';
import { RigidFloats } from '../../systems/shallow/rigidFloats.js';
import { ShallowWater } from '../../systems/shallow/shallowWater.js';
import { SoftFloats } from '../../systems/shallow/softFloats.js';
import { Cuts } from '../../systems/slicing/cuts.js';
import { Tearing as SolidTearing } from '../../systems/slicing/tearing.js';
import { Draught } from '../../systems/smoke/draught.js';
import { Fields } from '../../systems/smoke/fields.js';
import { SmokeFluid } from '../../systems/smoke/smokeFluid.js';
import { Crushing } from '../../systems/solids/crushing.js';
import { Skinner } from '../../systems/solids/drawing.js';
import { prestressSolid, skipStages } from '../../systems/solids/prestress.js';
import { Rigidity } from '../../systems/solids/rigidity.js';
import { Shared } from '../../systems/solids/sharing.js';
import { SolidPart, SolidBody } from '../../systems/solids/solidBody.js';
import { SolidMaterial } from '../../systems/solids/solidMaterial.js';
import { Solids } from '../../systems/solids/solids.js';
import { PieceModel, StoredMaterial } from '../../systems/solids/storedMaterial.js';
import { StoredShape } from '../../systems/solids/storedShape.js';
import { NetworkPace, NetworkBody } from '../../systems/springs/networkBody.js';
import { prestressNetwork } from '../../systems/springs/prestress.js';
import { Lattice } from '../../systems/wind/lattice.js';
import { Pace as WindPace } from '../../systems/wind/pace.js';
import { WindFluid } from '../../systems/wind/windFluid.js';
import { WindLoads } from '../../systems/wind/windLoads.js';
import { admitMaterial } from '../addLiquid.js';
import { BreakableShapes } from '../breakableShape.js';
import { stillAir } from './windFunctions.js';

// prettier-ignore
export const CLASSES = {
  Afloat, Air, Analysis, Arena, Attachments, Bather, Births, BlockMatrix, BodyAccount, BodyMirror, BodyMirrors,
  BoneCollider, BorneLoad, BreakableShapes, Breakables, Cell, Characters, ClothBody, ClothTearing, ColliderMirror,
  ColliderMirrors, CompliantPiece, Containment, CostMeter, Coupling, Crack, Cracks, Crushing, Cuts, DisjointSets, Draught, DrawnSurface,
  Facet, FeltMotion, Fields, FluidAccount, Fluids, Followers, Fragment, Fragments, Garment, GrainBody, GrainDrawing,
  GrainPiece, Grains, HairBody, Immersed, Impacts, Inflation, JointLoad, JointLoads, KeptRecord, Ladder, Lattice,
  Liquid, LiquidDrawing, LiquidSurroundings, Lull, Mount, Mounts, Movers, NetworkBody, NetworkPace, NodeArrays,
  Obstacles, Pace, ParticleDrawing, Particles, Passages, PieceModel, PieceNodes, Poses, Pouring, PropBody, PropPace,
  PropSkin, Records, RigidFloats, Rigidity, RodBody, RodTube, RopeBody, Roster, SagFreeStart, ShallowWater, Shared,
  Sighting, Skeleton, Skeletons, Skinner, Sleep, SmokeFluid, SoftFloats, SolidBody, SolidMaterial, SolidPart,
  SolidTearing, Solids, SpareAnalyses, SpatialHash, Splits, StoredMaterial, StoredShape, Strikes, Stroke, Supports,
  Surroundings, SweptSurface, Swimmer, Swimmers, SystemAccount, Temperatures, TetNode, TornSheet, TornThreads,
  TornVertices, Touches, Track, TupleIndex, WaterDrawing, Weather, Winch, WindFluid, WindLoads, WindPace,
};

export const VALUES = {
  prestressSolid,
  particleMaterial,
  grainMaterial,
  skipStages,
  prestressCloth,
  prestressNetwork,
  isSolid,
  admitMaterial,
  stillAir,
};

export const MODULES: Record<string, KernelModule<object>> = {
  fracture,
  grains,
  liquidSurface,
  liquids,
  particles,
  shallow,
  smoke,
  tearing,
  wind,
};

import type { RigidBody } from '@dimforge/rapier3d-compat';
import type { Sliced } from '../../geometry/slices.js';
import { rotate, subtract } from '../../geometry/vectors.js';
import type { KernelInstance } from '../../kernels/loader.js';
import type { Fragment } from '../fragments/fragment.js';
import type { Facet } from '../fragments/shape.js';
import type { Pose } from '../gameBody.js';
import { constant } from '../saving.js';
import { type CellMesh, cellsAround } from './cellMesh.js';
import type { Brittle, Shard } from './shard.js';
import { slowestPeriod } from './trials.js';

/** A body's cells, once they are made. Bodies of one shape share this. */
export interface Meshing {
  lattice: CellMesh | undefined;
  targetTets: number;
}

/** A fragment that a blow can break. */
export interface Breakable {
  fragment: Fragment;
  brittle: Brittle;
  meshing: Meshing;
  /** The cracks that made it. */
  facets: readonly Facet[];
  isPinned: boolean;
  seed: number;
  /** Impacts before this step are ignored. */
  fromStep: number;
}

export function* latticeOf({ meshing, fragment: { shape }, brittle, isPinned }: Breakable): Sliced<CellMesh> {
  return (meshing.lattice ??= constant(
    yield* cellsAround(shape.mesh, shape, meshing.targetTets, isPinned ? brittle.support : undefined),
  ));
}

/** As it is before any crack. */
export function wholeOf({ fragment: { shape }, facets, isPinned, seed }: Breakable, { cells }: CellMesh): Shard {
  return { mesh: shape.mesh, volume: shape.volume, cells, isCoarse: true, facets, isPinned, seed };
}

/** The pose of its mesh's coordinates in the world. */
export function meshPoseOf({ shape }: Fragment, body: RigidBody): Pose {
  const rotation = body.rotation();
  return { position: subtract(body.translation(), rotate(rotation, shape.origin)), rotation };
}

/** Does ahead of time what the first blow would have to. */
export function* prepare(instance: KernelInstance, breakable: Breakable): Sliced {
  yield* slowestPeriod(instance, yield* latticeOf(breakable), breakable.isPinned);
}

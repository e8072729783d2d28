// Copies of the Rapier colliders that soft bodies have come near.
import type { Collider, Shape } from '@dimforge/rapier3d-compat';
import { type Sliced, finish } from '../../geometry/slices.js';
import {
  type Quaternion,
  type Vector,
  add,
  compose,
  copy,
  copyQuaternion,
  isEqual,
  quaternion,
  rotate,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { Arena } from '../../kernels/arena.js';
import { ColliderLayout as Layout, MessageLayout as Message } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { allocateTree, storeTopology } from '../contact/surfaces.js';
import type { Owner } from '../contact/touches.js';
import type { SoftBody } from '../contact/types.js';
import { isFinitePose } from '../containment/rigidFaults.js';
import { constant } from '../saving.js';
import type { BodyMirror, BodyMirrors } from './bodyMirrors.js';
import { findCollider, slotOf } from './handles.js';
import {
  CORES,
  type CoreShape,
  type Dimensions,
  boundingRadius,
  boundsOfCore,
  eachCoreOf,
  readDimensions,
  thicknessOf,
} from './shapes.js';

export interface StoredCore {
  id: number;
  address: number;
  radius: number;
  position: Vector;
  rotation: Quaternion;
  /** Its bounds in its own axes, before rounding. */
  middle: Vector;
  half: Vector;
  thickness: number;
}

export class ColliderMirror {
  cores: StoredCore[] = [];
  /** Whether its sharp edges and corners are less than the whole of its shape. */
  isDetailed = false;
  /** No point of it is further than this from its origin, m. */
  reach = 0;
  /** Only compared, to notice a change of shape. */
  shape: Shape | undefined;
  readonly dimensions: Dimensions = { size: vector(), radius: 0 };
  readonly owner: Owner;
  /** The rest holds for this step. */
  step = -1;
  parent!: BodyMirror;
  isSensor = false;
  collisionGroups = 0;
  solverGroups = 0;
  friction = 0;
  frictionRule = 0;
  /** The sleeping bodies beside it, and its pose when the last of them fell asleep. */
  readonly sleepers = new Set<SoftBody>();
  readonly position = vector();
  readonly rotation = quaternion();

  constructor(
    readonly handle: number,
    readonly arena: Arena,
  ) {
    this.owner = { body: undefined, collider: handle };
  }
}

const dimensions: Dimensions = { size: vector(), radius: 0 };
const position = vector();
const rotation = quaternion();
const scratch = vector();
const scratchRotation = quaternion();

export class ColliderMirrors {
  private readonly all: ColliderMirror[] = [];
  private readonly bySlot: (ColliderMirror | undefined)[] = [];

  constructor(
    private readonly layer: ContactLayer,
    private readonly bodies: BodyMirrors,
  ) {}

  /** The mirror, up to date for this step. */
  of(collider: Collider): ColliderMirror {
    const mirror = this.find(collider);
    if (mirror.step !== this.layer.context.clock.step) this.refresh(mirror, collider);
    return mirror;
  }

  /** The mirror with only its shape up to date, which brings no body into the solve. */
  shapeOf(collider: Collider): ColliderMirror {
    const mirror = this.find(collider);
    if (mirror.sleepers.size > 0 && this.isReshaped(mirror, collider))
      for (const sleeper of mirror.sleepers) this.layer.sleep.wake(sleeper);
    this.refreshShape(mirror, collider);
    return mirror;
  }

  /** As `shapeOf`, a core at a time, for a collider that is not yet enabled. */
  *prepareFor(handle: number): Sliced {
    const { rigid } = this.layer.context;
    const collider = findCollider(rigid, handle);
    const copying = collider && this.copyShape(this.find(collider), collider);
    while (copying && findCollider(rigid, handle) && !copying.next().done) yield;
  }

  private find(collider: Collider): ColliderMirror {
    let mirror = this.bySlot[slotOf(collider)];
    if (mirror?.handle !== collider.handle) {
      mirror = this.bySlot[slotOf(collider)] = new ColliderMirror(
        collider.handle,
        new Arena(this.layer.context.heap, true),
      );
      this.all.push(mirror);
    }
    return mirror;
  }

  watch(mirror: ColliderMirror, sleeper: SoftBody): void {
    const collider = findCollider(this.layer.context.rigid, mirror.handle);
    if (!collider) return;
    mirror.sleepers.add(sleeper);
    collider.translation(mirror.position);
    collider.rotation(mirror.rotation);
  }

  /** Frees the mirrors of removed colliders, and wakes the sleepers beside any that was removed or changed. */
  checkForChanges(): void {
    const { all, layer } = this;
    for (let i = all.length - 1; i >= 0; i--) {
      const mirror = all[i];
      const collider = findCollider(layer.context.rigid, mirror.handle);
      if (mirror.sleepers.size > 0 && (!collider || this.hasChanged(mirror, collider))) {
        for (const sleeper of mirror.sleepers) layer.sleep.wake(sleeper);
      }
      if (collider) continue;
      this.releaseCores(mirror);
      all.splice(i, 1);
      if (this.bySlot[slotOf(mirror)] === mirror) this.bySlot[slotOf(mirror)] = undefined;
    }
  }

  private hasChanged(mirror: ColliderMirror, collider: Collider): boolean {
    if (
      !collider.isEnabled() ||
      collider.isSensor() !== mirror.isSensor ||
      (collider.collisionGroups() | 0) !== mirror.collisionGroups
    )
      return true;
    if (collider.friction() !== mirror.friction || collider.frictionCombineRule() !== mirror.frictionRule) return true;
    if (this.isReshaped(mirror, collider)) return true;
    // A dynamic body that moves wakes sleepers through the broad phase. Here its jitter would.
    const tolerance = mirror.parent.isDynamic ? 1e-3 : 0;
    subtract(collider.translation(position), mirror.position, position);
    subtract(collider.rotation(rotation), mirror.rotation, scratch);
    return (
      Math.max(
        Math.abs(position.x),
        Math.abs(position.y),
        Math.abs(position.z),
        Math.abs(scratch.x),
        Math.abs(scratch.y),
        Math.abs(scratch.z),
      ) > tolerance
    );
  }

  private isReshaped(mirror: ColliderMirror, collider: Collider): boolean {
    const { size, radius } = readDimensions(this.layer.context.RAPIER, collider, dimensions);
    return (
      collider.shape !== mirror.shape || radius !== mirror.dimensions.radius || !isEqual(size, mirror.dimensions.size)
    );
  }

  private refreshShape(mirror: ColliderMirror, collider: Collider): void {
    if (this.isReshaped(mirror, collider)) finish(this.copyShape(mirror, collider));
  }

  private *copyShape(mirror: ColliderMirror, collider: Collider): Sliced {
    const { RAPIER } = this.layer.context;
    this.releaseCores(mirror);
    mirror.shape = collider.shape;
    mirror.isDetailed = false;
    try {
      for (const shape of eachCoreOf(RAPIER, collider.shape, readDimensions(RAPIER, collider, mirror.dimensions))) {
        mirror.cores.push(this.storeCore(mirror, shape));
        mirror.isDetailed ||= shape.core !== CORES.box && shape.core !== CORES.halfSpace;
        yield;
      }
    } catch (error) {
      this.releaseCores(mirror);
      mirror.shape = undefined;
      throw error;
    }
    mirror.reach = boundingRadius(RAPIER, collider);
  }

  private refresh(mirror: ColliderMirror, collider: Collider): void {
    const { heap, kernels, clock } = this.layer.context;
    this.refreshShape(mirror, collider);
    const parent = collider.parent();
    mirror.step = clock.step;
    mirror.parent = this.bodies.of(parent);
    mirror.isSensor = collider.isSensor();
    mirror.collisionGroups = collider.collisionGroups() | 0;
    mirror.solverGroups = collider.solverGroups() | 0;
    mirror.friction = collider.friction();
    mirror.frictionRule = collider.frictionCombineRule();

    subtract(
      parent ? collider.translationWrtParent(position)! : collider.translation(position),
      mirror.parent.localCentre,
      position,
    );
    if (parent) collider.rotationWrtParent(rotation);
    else collider.rotation(rotation);
    if (!isFinitePose(position, rotation)) mirror.solverGroups = 0;
    const message = kernels.messageAddress();
    for (let i = 0; i < mirror.cores.length; i++) {
      const core = mirror.cores[i];
      heap.setQuaternion(message + Message.u, compose(rotation, core.rotation, scratchRotation));
      heap.setVector(message + Message.v, add(position, rotate(rotation, core.position, scratch), scratch));
      heap.setInt(core.address + Layout.body, mirror.parent.address);
      heap.f32[(core.address + Layout.radius) >> 2] = core.radius + collider.contactSkin();
      kernels.placeCollider(core.address);
    }
  }

  private storeCore({ arena, owner }: ColliderMirror, shape: CoreShape): StoredCore {
    const { heap, kernels } = this.layer.context;
    const { core, mesh, edges } = shape;
    const vertices = arena.vectors(mesh.positions);
    const fittedTree = (indices: ArrayLike<number>): number => {
      const tree = allocateTree(arena, finish(storeTopology(arena, mesh.positions, indices)));
      kernels.refitTree(tree, vertices);
      return tree;
    };
    const edgesAsTriangles = Int32Array.from(
      { length: (3 * edges.length) / 4 },
      (_, i) => edges[4 * Math.floor(i / 3) + Math.min(i % 3, 1)],
    );
    const id = this.layer.newId();
    const address = arena.allocate(Layout.byteLength, false);
    heap.setInts(address, Layout, {
      id,
      core,
      vertices,
      vertexStamps: arena.allocate((4 * mesh.positions.length) / 3, false),
      tree: core >= CORES.solidMesh ? fittedTree(mesh.indices) : 0,
      edges: arena.ints(edges),
      outerEdgeCount: shape.outerEdgeCount ?? 0,
      edgeTree: fittedTree(edgesAsTriangles),
    });
    heap.setVector(address + Layout.size, shape.size);
    heap.setFloat(address + Layout.radius, shape.radius);
    this.layer.touches.name(id, owner);
    return constant({
      id,
      address,
      radius: shape.radius,
      position: copy(shape.position),
      rotation: copyQuaternion(shape.rotation),
      ...boundsOfCore(shape),
      thickness: thicknessOf(shape),
    });
  }

  private releaseCores(mirror: ColliderMirror): void {
    for (const { id } of mirror.cores) this.layer.touches.forget(id);
    mirror.cores = [];
    mirror.arena.release();
  }
}

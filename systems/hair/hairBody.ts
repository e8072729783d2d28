// Many strands, each clamped at its root.
import type { RodShape } from '../../geometry/rodShape.js';
import { IDENTITY, compose, copy, copyQuaternion, quaternion, subtract, vector } from '../../geometry/vectors.js';
import { HairLayout as Layout } from '../../kernels/particles/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { MaterialPoint } from '../contact/types.js';
import type { Pose, Surface } from '../gameBody.js';
import { particleKernels } from '../particles/kernels.js';
import type { ParticleShape } from '../particles/particleBody.js';
import { RodBody, type RodKind } from '../rods/rodBody.js';
import type { RodStuff } from '../rods/section.js';
import type { Followers } from './followers.js';
import { sizeGrid } from './grid.js';

const HAIR: RodKind = { name: 'hair', isHair: true, rate: 60, tolerance: 1e-3, swing: 0.25 };

/** Every strand takes the substeps that the worst asks for. A solve that fails is still taken again in more. */
const MOST_SUBSTEPS = 2;

const scratch = vector();

export class HairBody extends RodBody {
  followers: Followers | undefined = undefined;
  /** The pose of the roots as the nodes now have it. `movePins` changes the pins' own pose a step ahead. */
  private readonly seat: Pose = { position: vector(), rotation: quaternion() };

  /** `scale` is what took the bind pose to the shape, if it is to be worn. */
  constructor(layer: ContactLayer, shape: ParticleShape, rods: RodShape, stuff: RodStuff, scale = vector(1, 1, 1)) {
    super(layer, shape, rods, stuff, HAIR, Layout.byteLength);
    const { heap } = layer.context;
    const kernels = particleKernels(layer.context);
    const { cellSize, cellLimit } = sizeGrid(rods);
    const capacities = this.arena.floats(new Float32Array(this.nodeCount).fill(Infinity));
    heap.setInts(this.address, Layout, { cellLimit, capacities, forces: this.allocateVectors() });
    heap.setFloat(this.address + Layout.cellSize, cellSize);
    heap.setVector(this.address + Layout.unscale, vector(1 / scale.x, 1 / scale.y, 1 / scale.z));
    kernels.setHairHooks(this.address);
  }

  override get vertexCount(): number {
    return this.followers?.nodes.length ?? super.vertexCount;
  }

  override substepsForAccuracy(): number {
    return Math.min(super.substepsForAccuracy(), MOST_SUBSTEPS * this.leastSubsteps());
  }

  override prepareStep(): void {
    const { address, layer } = this;
    const { heap } = layer.context;
    const kernels = particleKernels(layer.context);
    if (this.wearer) {
      kernels.turnClampsWithSkin(address);
      kernels.aimClamps(address);
    } else super.prepareStep();
    heap.setInt(address + Layout.isHeld, Number(this.quality.holdsShape));
    heap.setInt(address + Layout.isPressing, 0);
    this.placeGrid();
    if (!this.quality.holdsShape && layer.canCollide(this, this)) kernels.pressStrands(address);
    this.noteSeat();
  }

  /** Hair that the budget holds is still solved if an attachment pulls on it. */
  override guess(): void {
    if (this.quality.holdsShape) particleKernels(this.layer.context).carryStrands(this.address);
    else super.guess();
  }

  override placeAtRest(pose: Pose): void {
    const kernels = particleKernels(this.layer.context);
    super.placeAtRest(this.wearer ? { ...pose, rotation: IDENTITY } : pose);
    if (this.wearer) {
      kernels.turnClampsWithSkin(this.address);
      kernels.seatStrands(this.address);
    }
    this.noteSeat();
    this.placeGrid();
    kernels.measureRestVolume(this.address);
  }

  override moveRigidly(move: (pose: Pose) => Pose): void {
    super.moveRigidly(move);
    const { position, rotation } = move({ position: this.seat.position, rotation: IDENTITY });
    copy(position, this.seat.position);
    copyQuaternion(compose(rotation, this.seat.rotation), this.seat.rotation);
  }

  override pointOf(vertex: number): MaterialPoint {
    if (!this.followers) return super.pointOf(vertex);
    return { part: this, nodes: [this.followers.nodes[vertex], 0, 0, 0], weights: [1, 0, 0, 0] };
  }

  override surface(): Surface {
    return this.followers?.surface() ?? super.surface();
  }

  override strains(): Float32Array {
    const strains = super.strains();
    if (!this.followers) return strains;
    const ofNodes = new Float32Array(this.nodeCount);
    this.shape.vertices.nodes.forEach((node, vertex) => (ofNodes[node] = strains[vertex]));
    return Float32Array.from(this.followers.nodes, (node) => ofNodes[node]);
  }

  private noteSeat(): void {
    copy(this.pinPosition, this.seat.position);
    copyQuaternion(this.pinRotation, this.seat.rotation);
  }

  private placeGrid(): void {
    const { address, seat } = this;
    const { heap } = this.layer.context;
    subtract(seat.position, heap.getPosition(address + Layout.originX, scratch), scratch);
    heap.setVector(address + Layout.gridPosition, scratch);
    heap.setQuaternion(address + Layout.gridRotation, seat.rotation);
  }
}

import { areEqual, determinantOf, transform } from '../../geometry/affine.js';
import { normalize, pointAt, setPoint, vector } from '../../geometry/vectors.js';
import type { Surface } from '../../systems/gameBody.js';
import { refuse } from '../checks.js';
import { fitBounds } from './bounds.js';
import type { Member } from './gather.js';
import { chain, identity, invertMatrix, transformBack } from './matrices.js';
import type { Attribute, SoftCanvas } from './renderer.js';
import { type Extender, tornShapeOf } from './tornMesh.js';

const inverse = identity();
const point = vector();

/**
 * Writes a simulated surface into one mesh. The mesh keeps its place in the hierarchy and gets its vertices in its own
 * frame, so mirrored and scaled parents draw as they did.
 */
export class MeshWriter<Mesh> {
  /** The mesh's own world matrix when it was last read, and the one that it is drawn with while it is carried. */
  private readonly world = identity();
  private readonly carried = identity();
  private isCarried = false;
  private positions!: Float32Array;
  private normals: Float32Array | undefined;
  /** Once it has torn: for each vertex of the mesh, that of the surface. */
  private vertices: number[] | undefined;

  /** `call` is what made the mesh soft, for errors to name. */
  constructor(
    private readonly call: string,
    readonly canvas: SoftCanvas<Mesh>,
    private readonly member: Member<Mesh>,
  ) {
    canvas.shape(this.allocate(member.vertexCount));
  }

  /** Moves the mesh as it was last written, by how a rigid body has moved since: far cheaper than writing it again. */
  carry(move: Float64Array): void {
    this.isCarried = true;
    this.canvas.carry(chain(this.world, move, this.carried));
  }

  /** Gives the mesh back to its own transform. Returns whether that has changed, so that it must be written again. */
  putDown(): boolean {
    const { canvas, isCarried } = this;
    if (isCarried) canvas.putDown();
    this.isCarried = false;
    const world = canvas.world();
    if (!isCarried && areEqual(this.world, world)) return false;
    this.world.set(world);
    return true;
  }

  /** Puts it down where it is drawn, for when there is no body left to write it from. */
  settle(): void {
    const { positions, normals, world, carried } = this;
    if (!this.isCarried) return;
    this.putDown();
    const move = chain(carried, invertMatrix(world));
    const back = invertMatrix(move);
    for (let v = 0; v < positions.length / 3; v++) {
      setPoint(positions, v, transform(move, 0, pointAt(positions, v, point), 1, point));
      if (normals) setPoint(normals, v, normalize(transformBack(back, pointAt(normals, v, point), point), point));
    }
    this.upload();
  }

  /** After the surface has torn, or a restore has mended it. */
  reshape(surface: Surface, extender: Extender): void {
    this.checkVertices();
    const { vertices, attributes, indices } = tornShapeOf(this.canvas, this.member, surface, extender);
    this.vertices = vertices;
    this.canvas.shape([...this.allocate(vertices.length), ...attributes], indices);
  }

  write(surface: Surface): void {
    this.checkVertices();
    const { positions, normals, vertices, world } = this;
    // It is scaled to nothing, so no vertices would put it in place.
    if (determinantOf(world, 0) === 0) return;
    invertMatrix(world, inverse);
    const { positions: points, normals: directions } = surface;
    for (let at = 0, vertex = 0; at < positions.length; at += 3, vertex++) {
      const from = 3 * (vertices ? vertices[vertex] : this.member.firstVertex + vertex);
      const x = points[from] - world[12];
      const y = points[from + 1] - world[13];
      const z = points[from + 2] - world[14];
      for (let k = 0; k < 3; k++) positions[at + k] = x * inverse[k] + y * inverse[4 + k] + z * inverse[8 + k];
      if (!normals) continue;
      const u = directions[from] * world[0] + directions[from + 1] * world[1] + directions[from + 2] * world[2];
      const v = directions[from] * world[4] + directions[from + 1] * world[5] + directions[from + 2] * world[6];
      const w = directions[from] * world[8] + directions[from + 1] * world[9] + directions[from + 2] * world[10];
      const scale = 1 / (Math.sqrt(u * u + v * v + w * w) || 1);
      normals[at] = u * scale;
      normals[at + 1] = v * scale;
      normals[at + 2] = w * scale;
    }
    this.upload();
  }

  private upload(): void {
    const { canvas, positions, normals } = this;
    canvas.update('position', positions);
    if (normals) canvas.update('normal', normals);
    fitBounds(canvas, positions);
  }

  private allocate(count: number): Attribute[] {
    const attributes = [{ name: 'position', size: 3, values: (this.positions = new Float32Array(3 * count)) }];
    // A mesh with no normals is shaded flat, and stays so.
    if (this.canvas.hasNormals)
      attributes.push({ name: 'normal', size: 3, values: (this.normals = new Float32Array(3 * count)) });
    return attributes;
  }

  private checkVertices(): void {
    if (3 * this.canvas.vertexCount !== this.positions.length) {
      const wayOut = 'Reshape it before making it soft, or remove its body first.';
      refuse(this.call, 'a soft mesh must keep its vertices', `a change to "${this.member.name}"`, wayOut);
    }
  }
}

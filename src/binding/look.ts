// Makes the mesh of a piece of a node, with the node's materials and vertex data outside and another material on the crack faces.
import { type TracedSurface, blendVertexData } from '../../geometry/cut/trace.js';
import type { Vector } from '../../geometry/vectors.js';
import { refuse, show } from '../checks.js';
import type { Member } from './gather.js';
import type { Attribute, Imitator, Nodes, Run } from './renderer.js';

export interface FragmentLook<Mesh, Material> {
  /** Of crack faces, which have UVs in metres. Default: the first material of the node. */
  innerMaterial?: Material;
  /** Called with the mesh of each new piece, for instance to have it cast shadows. */
  onFragment?: (mesh: Mesh, entity: number) => void;
}

/** Parts a call's options into the look, which it checks, and the rest. */
export function takeLook<Node, Mesh extends Node, Material, Options>(
  call: string,
  nodes: Nodes<Node, Mesh, Material>,
  options: Options & FragmentLook<Mesh, Material>,
): { look: FragmentLook<Mesh, Material>; rest: Options } {
  const { innerMaterial, onFragment, ...rest } = options ?? {};
  if (innerMaterial !== undefined) nodes.checkMaterial(call, innerMaterial);
  if (onFragment !== undefined && typeof onFragment !== 'function') {
    const wayOut = "It is given each piece's mesh and entity.";
    refuse(call, 'onFragment must be a function', show(onFragment), wayOut, TypeError);
  }
  return { look: { innerMaterial, onFragment }, rest: rest as Options };
}

/** What is kept of the node, which may be disposed of while its pieces last. */
export class Look<Mesh> {
  /** The first triangle of each material but the inner one, in the order of the source. */
  private readonly starts: number[];
  private readonly data = new Map<string, Attribute>();

  constructor(
    readonly imitator: Imitator<Mesh>,
    members: Member<Mesh>[],
  ) {
    this.starts = members.flatMap(({ firstIndex }, i) => imitator.starts[i].map((start) => (firstIndex + start) / 3));
    const total = members.reduce((sum, { vertexCount }) => sum + vertexCount, 0);
    const whole = (name: string): Attribute => {
      const size = name === 'color' ? 4 : 2;
      if (!this.data.has(name))
        this.data.set(name, { name, size, values: new Float32Array(size * total).fill(Number(name === 'color')) });
      return this.data.get(name)!;
    };
    whole('uv');
    members.forEach(({ firstVertex }, i) => {
      for (const { name, size, values } of imitator.attributes[i]) {
        const into = whole(name);
        values.forEach(
          (value, at) => (into.values[into.size * (firstVertex + Math.floor(at / size)) + (at % size)] = value),
        );
      }
    });
  }

  /** `origin` is where the surface's own lies in the unbroken thing. */
  meshOf(surface: TracedSurface, origin: Vector, suffix = 'fragment'): Mesh {
    const { positions, normals, faces, indices, outerIndexCount } = surface;
    // Copies, as a renderer or a game may write to them.
    const attributes: Attribute[] = [
      { name: 'position', size: 3, values: positions.slice() },
      { name: 'normal', size: 3, values: normals.slice() },
    ];
    for (const { name, size, values } of this.data.values()) {
      const blended = blendVertexData(surface, values, size);
      if (name === 'color') blended.fill(1, size * surface.outerVertexCount);
      else projectInnerUvs(surface, origin, blended);
      attributes.push({ name, size, values: blended });
    }
    const { starts } = this;
    const runs: Run[] = [];
    for (let material = 0, t = 0; material < starts.length; material++) {
      const firstIndex = 3 * t;
      while (3 * t < outerIndexCount && faces[t] < (starts[material + 1] ?? Infinity)) t++;
      runs.push({ material, firstIndex, indexCount: 3 * t - firstIndex });
    }
    runs.push({ material: starts.length, firstIndex: outerIndexCount, indexCount: indices.length - outerIndexCount });
    return this.imitator.make(
      suffix,
      attributes,
      indices.slice(),
      runs.filter(({ indexCount }) => indexCount > 0),
    );
  }
}

/** Each vertex is projected along the axis nearest its normal, from where it was in the unbroken thing. */
function projectInnerUvs(
  { positions, normals, outerVertexCount }: TracedSurface,
  origin: Vector,
  uvs: Float32Array,
): void {
  const offset = [origin.x, origin.y, origin.z];
  for (let v = outerVertexCount; v < positions.length / 3; v++) {
    let axis = 0;
    for (let k = 1; k < 3; k++) if (Math.abs(normals[3 * v + k]) > Math.abs(normals[3 * v + axis])) axis = k;
    for (let k = 0; k < 2; k++) uvs[2 * v + k] = positions[3 * v + ((axis + 1 + k) % 3)] + offset[(axis + 1 + k) % 3];
  }
}

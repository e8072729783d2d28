// Carries the drawn vertices along with the tetrahedra that hold them.
import { Embedding } from '../contact/body.as';
import { Buffer } from '../host.as';
import { Ints, Vectors, element } from '../math/arrays.as';
import { allW, allX, allY, allZ, cross, normalized, splat } from '../math/lanes.as';
import { Matrix } from '../math/matrix.as';
import { messageAddress } from '../message.as';
import { Solid } from './model.as';
import { fitGradients } from './rotations.as';

/** The drawn vertices that one piece carries. */
@unmanaged
export class Skin {
  vertexCount: i32;
  /** Each one's index in the caller's mesh. */
  vertices: Ints;
  embeddings: Embedding;
  restNormals: Vectors;
}

const scratch = changetype<Buffer>(memory.data(16, 16));

/** @inline */
function storePacked(packed: usize, index: i32, value: v128): void {
  v128.store64_lane(packed + 12 * index, value, 0);
  v128.store32_lane(packed + 12 * index + 8, value, 2);
}

/** Writes packed world positions and normals. The x of the message's u runs from 0, the last step's start, to 1. */
export function skinSolid(solid: Solid, skin: Skin, positions: usize, normals: usize): void {
  const count = solid.nodeCount, nodes = changetype<Vectors>(scratch.reserve(count << 6));
  const cofactors = changetype<Matrix>(nodes.from(count)), back = splat(1) - allX(messageAddress().u);
  for (let i = 0; i < count; i++) {
    const end = solid.rotation.times(solid.nodes[i]);
    nodes[i] = end + (solid.lastOrigin + solid.startRotation.times(solid.startNodes[i]) - end) * back;
  }
  // Normals go by the cofactors of the deformation gradient. Blending those of the nodes hides the tetrahedra.
  fitGradients(solid.model, nodes, cofactors, 0, count);
  for (let i = 0; i < count; i++) {
    const f = element(cofactors, i);
    f.set(cross(f.y, f.z), cross(f.z, f.x), cross(f.x, f.y));
  }
  const origin = f32x4(<f32>solid.originX, <f32>solid.originY, <f32>solid.originZ, 0);
  for (let v = 0; v < skin.vertexCount; v++) {
    const e = element(skin.embeddings, v), w = e.weights, rest = skin.restNormals[v];
    const normal = element(cofactors, e.node0).times(rest) * allX(w) + element(cofactors, e.node1).times(rest) * allY(w)
      + element(cofactors, e.node2).times(rest) * allZ(w) + element(cofactors, e.node3).times(rest) * allW(w);
    storePacked(positions, skin.vertices[v], origin + e.interpolate(nodes));
    storePacked(normals, skin.vertices[v], normalized(normal));
  }
}

// The drawn vertices of a body of particles.
import { followShownPose } from '../characters/skin.as';
import { Buffer } from '../host.as';
import { Floats, Ints, Vectors } from '../math/arrays.as';
import { allX, cross, normalized, splat } from '../math/lanes.as';
import { messageAddress } from '../message.as';
import { Particles } from './particles.as';

@unmanaged
export class Drawing {
  /** Three nodes a triangle. */
  triangleCount: i32;
  triangles: Ints;
  /** For each drawn vertex: its node, and −1 if its normal is opposite to that node's, or else 1. */
  vertexCount: i32;
  nodes: Ints;
  sides: Floats;
}

const scratch = changetype<Buffer>(memory.data(16, 16));

/** Returns the address of packed positions, followed by one spare float and packed normals. Takes how far through the last step to draw (the x of u). */
export function drawParticles(body: Particles, drawing: Drawing): usize {
  const count = body.nodeCount, blend = allX(messageAddress().u), bytes = 12 * drawing.vertexCount + 4;
  const places = changetype<Vectors>(scratch.reserve((count << 5) + 2 * bytes)), normals = places.from(count), out = changetype<usize>(normals.from(count));
  for (let i = 0; i < count; i++) places[i] = body.startNodes[i] + (body.nodes[i] - body.startNodes[i]) * blend;
  if (body.skin) followShownPose(body, places);
  normals.clear(count);
  for (let t = 0; t < drawing.triangleCount; t++) {
    const corners = drawing.triangles.from(3 * t), a = places[corners[0]];
    const normal = cross(places[corners[1]] - a, places[corners[2]] - a);
    for (let k = 0; k < 3; k++) normals[corners[k]] = normals[corners[k]] + normal;
  }
  const origin = f32x4(<f32>body.originX, <f32>body.originY, <f32>body.originZ, 0);
  for (let v = 0; v < drawing.vertexCount; v++) {
    const node = drawing.nodes[v];
    v128.store(out + 12 * v, places[node] + origin);
    v128.store(out + bytes + 12 * v, normalized(normals[node] + f32x4(0, 1e-18, 0, 0)) * splat(drawing.sides[v]));
  }
  return out;
}

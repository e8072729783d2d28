// The drawn vertices of a body of particles.
import { followShownPose } from '../characters/skin.as';
import { Buffer } from '../host.as';
import { Floats, Ints, Vectors, element } from '../math/arrays.as';
import { allX, allY, allZ, cross, normalized, splat } from '../math/lanes.as';
import { messageAddress } from '../message.as';
import { Particles } from './particles.as';

/** A vertex that is drawn away from its node, at a weighted sum of a triangle's corners. */
@unmanaged
export class Slide {
  weights: v128;
  vertex: i32;
  triangle: i32;
}

@unmanaged
export class Drawing {
  /** Three nodes a triangle. */
  triangleCount: i32;
  triangles: Ints;
  /** For each drawn vertex: its node, and −1 if its normal is opposite to that node's, or else 1. */
  vertexCount: i32;
  nodes: Ints;
  sides: Floats;
  slideCount: i32;
  slides: Slide;
}

const scratch = changetype<Buffer>(memory.data(16, 16));

/** Takes how far through the last step to draw (the x of u). Returns the origin that the places are measured from. */
export function blendNodes(body: Particles, places: Vectors): v128 {
  const blend = allX(messageAddress().u);
  for (let i = 0; i < body.nodeCount; i++) places[i] = body.startNodes[i] + (body.nodes[i] - body.startNodes[i]) * blend;
  if (body.skin) followShownPose(body, places);
  return f32x4(<f32>body.originX, <f32>body.originY, <f32>body.originZ, 0);
}

/** Takes what `blendNodes` does. Returns the address of packed positions, followed by one spare float and packed normals. */
export function drawParticles(body: Particles, drawing: Drawing): usize {
  const count = body.nodeCount, bytes = 12 * drawing.vertexCount + 4;
  const places = changetype<Vectors>(scratch.reserve((count << 5) + 2 * bytes)), normals = places.from(count), out = changetype<usize>(normals.from(count));
  const origin = blendNodes(body, places);
  normals.clear(count);
  for (let t = 0; t < drawing.triangleCount; t++) {
    const corners = drawing.triangles.from(3 * t), a = places[corners[0]];
    const normal = cross(places[corners[1]] - a, places[corners[2]] - a);
    for (let k = 0; k < 3; k++) normals[corners[k]] = normals[corners[k]] + normal;
  }
  for (let v = 0; v < drawing.vertexCount; v++) {
    const node = drawing.nodes[v];
    v128.store(out + 12 * v, places[node] + origin);
    v128.store(out + bytes + 12 * v, normalized(normals[node] + f32x4(0, 1e-18, 0, 0)) * splat(drawing.sides[v]));
  }
  for (let i = 0; i < drawing.slideCount; i++) {
    const slide = element(drawing.slides, i), corners = drawing.triangles.from(3 * slide.triangle), w = slide.weights, at = out + 12 * slide.vertex;
    const place = places[corners[0]] * allX(w) + places[corners[1]] * allY(w) + places[corners[2]] * allZ(w) + origin;
    v128.store64_lane(at, place, 0);
    v128.store32_lane(at + 8, place, 2);
  }
  return out;
}

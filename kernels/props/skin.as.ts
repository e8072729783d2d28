// Draws a fine mesh on a prop: by the quadratic map that fits its points best, plus the dents that this leaves out.
import { Buffer } from '../host.as';
import { Floats, Ints, Vectors } from '../math/arrays.as';
import { allX, allY, allZ, cross, getZ, normalized } from '../math/lanes.as';
import { messageAddress } from '../message.as';
import { Prop, TERMS, fitTerms } from './prop.as';

@unmanaged
export class PropSkin {
  /** For each φ, its factors of 1, x, y, z, x², y², z², xy, yz and zx. Rest places are along the principal axes. */
  polynomials: Floats;
  nodePlaces: Vectors;
  vertexCount: i32;
  places: Vectors;
  normals: Vectors;
  /** The three nodes of the triangle nearest each vertex, and their weights. */
  nodes: Ints;
  weights: Vectors;
}

const MONOMIALS = TERMS + 1;
const scratch = changetype<Buffer>(memory.data(16, 16));
const fit = changetype<Vectors>(memory.data(16 * TERMS, 16));
const map = changetype<Vectors>(memory.data(16 * MONOMIALS, 16));

/** @inline */
function mapped(place: v128): v128 {
  const x = allX(place), y = allY(place), z = allZ(place);
  return map[0] + x * (map[1] + x * map[4] + y * map[7]) + y * (map[2] + y * map[5] + z * map[8]) + z * (map[3] + z * map[6] + x * map[9]);
}

/** Returns the address of packed positions, followed by one spare float and packed normals. Takes how far through the last step to draw (the x of u). */
export function drawProp(prop: Prop, skin: PropSkin): usize {
  const count = prop.nodeCount, blend = allX(messageAddress().u), bytes = 12 * skin.vertexCount + 4;
  const dents = changetype<Vectors>(scratch.reserve((count << 4) + 2 * bytes)), out = changetype<usize>(dents.from(count));
  for (let i = 0; i < count; i++) dents[i] = prop.startNodes[i] + (prop.nodes[i] - prop.startNodes[i]) * blend;
  map.clear(MONOMIALS);
  map[0] = fitTerms(prop, dents, TERMS, fit);
  for (let k = 0; k < TERMS; k++) for (let m = 0; m < MONOMIALS; m++) map[m] = map[m] + fit[k] * skin.polynomials.splat(MONOMIALS * k + m);
  // Flat points say nothing of the third axis.
  if (getZ(prop.extents) == 0) map[3] = normalized(cross(map[1], map[2]));
  for (let i = 0; i < count; i++) dents[i] = dents[i] - mapped(skin.nodePlaces[i]);

  const origin = f32x4(<f32>prop.originX, <f32>prop.originY, <f32>prop.originZ, 0);
  for (let v = 0; v < skin.vertexCount; v++) {
    const place = skin.places[v], nodes = skin.nodes.from(3 * v), w = skin.weights[v], normal = skin.normals[v];
    v128.store(out + 12 * v, mapped(place) + (dents[nodes[0]] * allX(w) + dents[nodes[1]] * allY(w) + dents[nodes[2]] * allZ(w)) + origin);
    const x = allX(place), y = allY(place), z = allZ(place);
    const alongX = map[1] + (x + x) * map[4] + y * map[7] + z * map[9];
    const alongY = map[2] + (y + y) * map[5] + z * map[8] + x * map[7];
    const alongZ = map[3] + (z + z) * map[6] + x * map[9] + y * map[8];
    v128.store(out + bytes + 12 * v, normalized(cross(alongY, alongZ) * allX(normal) + cross(alongZ, alongX) * allY(normal) + cross(alongX, alongY) * allZ(normal)));
  }
  return out;
}

// Skins the drawn surface to the grains.
import { Embedding } from '../contact/body.as';
import { Floats, Vectors, element } from '../math/arrays.as';
import { allW, allX, allY, allZ, dot, getX, getY, getZ, normalized, splat } from '../math/lanes.as';
import { Matrix, compose, rotate } from '../math/matrix.as';
import { GrainPiece } from './piece.as';

/** Takes a point of the mesh to where a grain carries it. */
@unmanaged
export class Carriage extends Matrix {
  rest: v128;
  place: v128;

  @inline carry(point: v128): v128 { return this.place + this.times(point - this.rest); }
}

/** @inline */
function blendTurns(from: v128, to: v128, blend: v128): v128 {
  return normalized(from + ((dot(from, to) < 0 ? -to : to) - from) * blend);
}

/** Sets the carriages of a piece's grains, this far through its last step. Their places are measured from (x, y, z). */
export function carryGrains(piece: GrainPiece, carriages: Carriage, blend: f32, x: f64, y: f64, z: f64): void {
  const share = splat(blend), frame = blendTurns(piece.startOrientation, piece.orientation, share);
  const origin = f32x4(<f32>(piece.originX - x), <f32>(piece.originY - y), <f32>(piece.originZ - z), 0) + piece.lastOrigin * splat(1 - blend);
  for (let i = 0; i < piece.grainCount; i++) {
    const carriage = element(carriages, piece.grains[i]), from = element(piece.startPoses, i), to = element(piece.poses, i);
    carriage.setFromQuaternion(compose(frame, blendTurns(from.orientation, to.orientation, share)));
    carriage.place = origin + rotate(frame, from.place + (to.place - from.place) * share);
  }
}

/** Writes packed positions, with (x, y, z) added, and then packed normals. Each vertex follows up to four grains. */
export function skinVertices(carriages: Carriage, skins: Embedding, rests: Vectors, normals: Vectors, count: i32, out: Floats, x: f64, y: f64, z: f64): void {
  for (let v = 0; v < count; v++) {
    const skin = element(skins, v), w = skin.weights, rest = rests[v], first = element(carriages, skin.node0);
    const place = first.carry(rest) * allX(w) + element(carriages, skin.node1).carry(rest) * allY(w)
      + element(carriages, skin.node2).carry(rest) * allZ(w) + element(carriages, skin.node3).carry(rest) * allW(w);
    out[3 * v] = <f32>(x + getX(place));
    out[3 * v + 1] = <f32>(y + getY(place));
    out[3 * v + 2] = <f32>(z + getZ(place));
    v128.store(changetype<usize>(out) + 12 * (count + v), first.times(normals[v]));
  }
}

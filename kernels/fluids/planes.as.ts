// Remembers a mesh's nearest tangent plane at the middle of each cell round it, for one step. A mesh is dear to probe, and
// where two such planes nearly agree, the cell between them needs no probe at all.
import { Collider, probeCollider } from '../contact/collider.as';
import { probe } from '../contact/probe.as';
import { Vectors } from '../math/arrays.as';
import { allW, boxesOverlap, dot, getX, getY, getZ, normalized, splat, unitAxis, xyz, zero } from '../math/lanes.as';

/** The cosine between two normals that agree, and how far their distances may be from what the normals imply, in cells. */
const AGREEMENT: f32 = 0.9;
const TOLERANCE: f32 = 0.06;

@unmanaged
export class Planes {
  /** The middle of the first cell, in cells along the mesh's axes, and the last cell's place from that. Each count is even. */
  first: v128;
  last: v128;
  strides: v128;
  shape: Collider;
  cellSize: f32;
  /** The distance given to what is further off, in cells. It must reach all that is inside. */
  reach: f32;
  /** A normal, and in lane 3 a signed distance in cells. Its bits are flipped, so that a lane is zero until some thread has written it. */
  values: Vectors;

  /** The place of the cell that holds a point. */
  @inline placeOf(point: v128): v128 { return xyz(f32x4.nearest(point - this.first)); }
  @inline has(place: v128): bool { return boxesOverlap(place, place, zero(), this.last); }

  at(place: v128): v128 {
    const index = <i32>dot(place, this.strides), known = this.values[index];
    if (i32x4.all_true(known)) return v128.not(known);
    const plane = this.find(place);
    this.values[index] = v128.not(plane);
    return plane;
  }

  find(place: v128): v128 {
    const axis = <i32>getZ(place) & 1 ? 2 : <i32>getY(place) & 1 ? 1 : <i32>getX(place) & 1 ? 0 : -1;
    if (axis >= 0) {
      const step = unitAxis(axis), a = this.at(place - step), b = this.at(place + step), rise = getX(allW(b - a)) - dot(a + b, step);
      // A cubic through both distances and both slopes.
      if (dot(xyz(a), b) > AGREEMENT && abs(rise) < TOLERANCE) return f32x4.replace_lane(normalized(xyz(a + b)), 3, getX(allW(a + b)) / 2 + dot(a - b, step) / 4);
    }
    if (!probeCollider(this.shape, (this.first + place) * splat(this.cellSize), this.reach * this.cellSize)) return f32x4(0, 0, 0, this.reach);
    return f32x4.replace_lane(probe.normal, 3, probe.distance / this.cellSize);
  }

  /** Of a point from the plane of the cell at `place`, in cells. A convex mesh is no nearer than this. */
  @inline distanceFrom(place: v128, point: v128): f32 {
    return dot(this.at(place), f32x4.replace_lane(point - this.first - place, 3, 1));
  }
}

// The rim of a cut, chained into loops.
import { Ints, nothing } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { take } from './scratch.as';
import { alongU, alongV, cut, pointAt } from './splitting.as';

@unmanaged
export class RimLoop {
  /** Twice the area. It is negative for a hole. */
  area: f64;
  points: Ints;
  /** Their u and v, packed. */
  places: Doubles;
  count: i32;
  next: RimLoop;
}

/** Returns the first of a list, which is 0 if there are none, or −1 if the mesh is not closed. It spoils the lists of edges. */
export function chainLoops(): RimLoop {
  const rim = cut.rim, edgeCount = cut.rimCount >> 1, nextFrom = take<Ints>(4 * edgeCount);
  // Where the mesh is not a manifold, several edges leave one point.
  for (let at = 0; at < cut.rimCount; at++) pointAt(rim[at]).first = -1;
  for (let edge = 0; edge < edgeCount; edge++) {
    nextFrom[edge] = pointAt(rim[2 * edge]).first;
    pointAt(rim[2 * edge]).first = edge;
  }
  let points = take<Ints>(4 * edgeCount), places = take<Doubles>(16 * edgeCount), first = nothing<RimLoop>(), last = first;
  for (let at = 0; at < cut.rimCount; at += 2) {
    const start = rim[at];
    if (pointAt(start).first < 0) continue;
    let count = 0, index = start;
    do {
      const point = pointAt(index), edge = point.first;
      if (edge < 0) return changetype<RimLoop>(-1);
      points[count] = index;
      places[2 * count] = alongU(point);
      places[2 * count++ + 1] = alongV(point);
      point.first = nextFrom[edge];
      index = rim[2 * edge + 1];
    } while (index != start);
    const loop = take<RimLoop>(offsetof<RimLoop>());
    loop.area = 0;
    for (let i = 0, j = 2 * count - 2; i < 2 * count; j = i, i += 2) loop.area += (places[j] - places[i]) * (places[j + 1] + places[i + 1]);
    loop.points = points;
    loop.places = places;
    loop.count = count;
    loop.next = nothing<RimLoop>();
    if (changetype<usize>(last)) last.next = loop;
    else first = loop;
    last = loop;
    points = points.from(count);
    places = places.from(2 * count);
  }
  return first;
}

export function encloses(loop: RimLoop, u: f64, v: f64): bool {
  const places = loop.places;
  let isInside = false;
  for (let i = 0, j = 2 * loop.count - 2; i < 2 * loop.count; j = i, i += 2) {
    if ((places[i + 1] > v) == (places[j + 1] > v)) continue;
    const share = (v - places[i + 1]) / (places[j + 1] - places[i + 1]);
    if (u < places[i] + share * (places[j] - places[i])) isInside = !isInside;
  }
  return isInside;
}

/** A thin wall's two sides may cross here and there, so several points are tried. */
export function surrounds(outer: RimLoop, hole: RimLoop): bool {
  if (outer.area <= -hole.area) return false;
  for (let k = 0; k < 4; k++) {
    const at = 2 * ((k * hole.count) >> 2);
    if (encloses(outer, hole.places[at], hole.places[at + 1])) return true;
  }
  return false;
}

/** Squared, to its nearest point. */
export function distanceToLoop(loop: RimLoop, u: f64, v: f64): f64 {
  let least = Infinity;
  for (let i = 0; i < loop.count; i++) {
    const du = loop.places[2 * i] - u, dv = loop.places[2 * i + 1] - v;
    least = min(least, du * du + dv * dv);
  }
  return least;
}

/** Returns its packed x, y and z. */
export function placesOfLoop(loop: RimLoop): Doubles {
  const packed = take<Doubles>(24 * loop.count);
  for (let i = 0; i < loop.count; i++) memory.copy(changetype<usize>(packed.from(3 * i)), changetype<usize>(pointAt(loop.points[i])), 24);
  return packed;
}

// Takes the particles' grain out of the net without shrinking it.
//
// Averaging with neighbours gives means p̄ and n̄ of positions and unit normals. On a sphere or a cylinder of radius R,
// p̄ has sunk by R (1 − |n̄|), and the covariance of p and n is R (1 − |n̄|²). So cov / (1 + |n̄|) puts it back.
import { Ints, Vectors } from '../math/arrays.as';
import { allW, dot, larger, length, normalized, splat, xyz } from '../math/lanes.as';
import { Mesher, VERTEX_BYTES } from './mesher.as';
import { LINKS } from './net.as';

/**
 * Each pass wipes out the ripples whose eigenvalue of the net's Laplacian is one of these, and they reach about 9. Their inverses
 * add up to 1, so the average has a variance of 2 nodes² along an axis, which would take six equal passes.
 */
const PASSES = 4, RIPPLES = memory.data<f32>([8.8, 4.2, 6.7, 2]);
/** Where n̄ is shorter than this, the average has gone round something thin, and the vertex is left. It counts in full from `AGREED`. */
const OPPOSED: f32 = 0.25, AGREED: f32 = 0.55;

/** Vertices are two vectors each. */
function average(links: Ints, from: Vectors, to: Vectors, count: i32, pass: i32): void {
  const share = splat(1) / v128.load32_splat(RIPPLES + 4 * pass), kept = splat(1) - share * splat(<f32>LINKS);
  for (let i = 0; i < count; i++, links = links.from(LINKS)) {
    const a = from.from(2 * links[0]), b = from.from(2 * links[1]), c = from.from(2 * links[2]);
    const d = from.from(2 * links[3]), e = from.from(2 * links[4]), f = from.from(2 * links[5]), own = from.from(2 * i), out = to.from(2 * i);
    out[0] = (a[0] + b[0] + c[0] + (d[0] + e[0] + f[0])) * share + own[0] * kept;
    out[1] = (a[1] + b[1] + c[1] + (d[1] + e[1] + f[1])) * share + own[1] * kept;
  }
}

export function smoothNet(mesher: Mesher): void {
  const count = mesher.vertexCount, links = changetype<Ints>(mesher.linkStore.start);
  let means = changetype<Vectors>(mesher.spareStore.reserve(2 * VERTEX_BYTES * count)), spare = means.from(2 * count);
  for (let i = 0; i < count; i++) {
    const vertex = mesher.vertex(i), normal = vertex.normal = normalized(vertex.normal + f32x4(0, 0.01, 0, 0));
    vertex.position = f32x4.replace_lane(vertex.position, 3, dot(vertex.position, normal));
  }
  average(links, changetype<Vectors>(mesher.vertices), means, count, 0);
  for (let pass = 1; pass < PASSES; pass++) {
    const last = means;
    average(links, last, means = spare, count, pass);
    spare = last;
  }
  for (let i = 0; i < count; i++) {
    const vertex = mesher.vertex(i), position = means[2 * i], normal = means[2 * i + 1], agreement = length(normal);
    const direction = normal / splat(agreement + 1e-9), lift = (allW(position) - splat(dot(position, normal))) / splat(1 + agreement);
    const fitted = position + direction * lift;
    if (agreement >= AGREED) {
      vertex.position = xyz(fitted);
      vertex.normal = direction;
      continue;
    }
    const trust = splat(larger((agreement - OPPOSED) / (AGREED - OPPOSED), 0));
    vertex.position = xyz(vertex.position + (fitted - vertex.position) * trust);
    vertex.normal = normalized(vertex.normal + (direction - vertex.normal) * trust);
  }
}

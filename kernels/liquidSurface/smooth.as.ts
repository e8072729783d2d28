// Takes the particles' grain out of the net without shrinking it.
//
// Averaging with neighbours gives means p̄ and n̄ of positions and unit normals. On a sphere or a cylinder of radius R,
// p̄ has sunk by R (1 − |n̄|), and the covariance of p and n is R (1 − |n̄|²). So cov / (1 + |n̄|) puts it back.
import { element } from '../math/arrays.as';
import { allW, dot, larger, length, normalized, splat, xyz } from '../math/lanes.as';
import { Mesher, Vertex } from './mesher.as';
import { LINKS } from './net.as';

/**
 * Each pass wipes out the ripples whose eigenvalue of the net's Laplacian is one of these, and they reach about 9. Their inverses
 * add up to 1, so the average has a variance of 2 nodes² along an axis, which would take six equal passes.
 */
const PASSES = 4, RIPPLES = memory.data<f32>([8.8, 4.2, 6.7, 2]);
/** Where n̄ is shorter than this, the average has gone round something thin, and the vertex is left. It counts in full from `AGREED`. */
const OPPOSED: f32 = 0.25, AGREED: f32 = 0.55;

function average(mesher: Mesher, from: Vertex, to: Vertex, pass: i32): void {
  const firstLinks = mesher.linkStore.start, loose = mesher.loose;
  const share = splat(1) / v128.load32_splat(RIPPLES + 4 * pass), kept = splat(1) - share * splat(<f32>LINKS);
  for (let k = 0, count = mesher.looseCount; k < count; k++) {
    const i = loose[k], links = firstLinks + 4 * LINKS * i, own = element(from, i), out = element(to, i);
    const a = element(from, load<i32>(links)), b = element(from, load<i32>(links, 4)), c = element(from, load<i32>(links, 8));
    const d = element(from, load<i32>(links, 12)), e = element(from, load<i32>(links, 16)), f = element(from, load<i32>(links, 20));
    out.position = (a.position + b.position + c.position + (d.position + e.position + f.position)) * share + own.position * kept;
    out.normal = (a.normal + b.normal + c.normal + (d.normal + e.normal + f.normal)) * share + own.normal * kept;
  }
}

export function smoothNet(mesher: Mesher): void {
  const means = mesher.means, spare = element(means, mesher.vertexCount);
  for (let pass = 0; pass < PASSES; pass += 2) {
    average(mesher, means, spare, pass);
    average(mesher, spare, means, pass + 1);
  }
  for (let k = 0; k < mesher.looseCount; k++) {
    const i = mesher.loose[k], vertex = mesher.vertex(i), position = element(means, i).position, normal = element(means, i).normal, agreement = length(normal);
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

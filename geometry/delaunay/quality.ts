// How well shaped a tetrahedron is.
import { atan2 } from '../portable.js';
import { type Vector, add, cross, dot, length, pointAt, subtract, vector } from '../vectors.js';

const [a, ab, ac, ad, edge, na, nb, nc, nd] = Array.from({ length: 9 }, () => vector());

/** Leaves the edges from the first corner, and the normals of the faces. `na` points out, and the others in. */
function load(positions: ArrayLike<number>, tets: ArrayLike<number>, tet: number): void {
  pointAt(positions, tets[4 * tet], a);
  subtract(pointAt(positions, tets[4 * tet + 1], ab), a, ab);
  subtract(pointAt(positions, tets[4 * tet + 2], ac), a, ac);
  subtract(pointAt(positions, tets[4 * tet + 3], ad), a, ad);
  add(add(cross(ac, ad, nb), cross(ad, ab, nc), na), cross(ab, ac, nd), na);
}

/** The least sine of its dihedral angles, from 0.94 if it is regular to 0 if it is flat. Negative if it is inverted. */
export function qualityOf(positions: ArrayLike<number>, tets: ArrayLike<number>, tet = 0): number {
  load(positions, tets, tet);
  const [sa, sb, sc, sd] = [dot(na, na), dot(nb, nb), dot(nc, nc), dot(nd, nd)];
  const least = Math.min(
    dot(ab, ab) / (sc * sd),
    dot(ac, ac) / (sb * sd),
    dot(ad, ad) / (sb * sc),
    dot(subtract(ac, ab, edge), edge) / (sa * sd),
    dot(subtract(ad, ab, edge), edge) / (sa * sc),
    dot(subtract(ad, ac, edge), edge) / (sa * sb),
  );
  return dot(ab, nb) * Math.sqrt(least) || 0;
}

const angleBetween = (u: Vector, v: Vector): number => (atan2(length(cross(u, v, edge)), dot(u, v)) * 180) / Math.PI;

/** Its six dihedral angles, in degrees. */
export function dihedralAngles(positions: ArrayLike<number>, tets: ArrayLike<number>, tet: number): number[] {
  load(positions, tets, tet);
  const inner = [nb, nc, nd];
  return inner.flatMap((normal, k) => [angleBetween(na, normal), 180 - angleBetween(normal, inner[(k + 1) % 3])]);
}

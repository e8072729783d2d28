// The loads that a blast puts on a surface: a pressure on whatever faces it, fading with distance. Nothing is shielded.
import { nearestFace } from '../../geometry/nearestFace.js';
import { type Sliced, inSlices } from '../../geometry/slices.js';
import { type TriangleMesh, areaNormal } from '../../geometry/triangles.js';
import {
  type Vector,
  add,
  addScaled,
  dot,
  length,
  normalize,
  pointAt,
  scale,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import type { Load } from './blow.js';

export interface Blast {
  center: Vector;
  radius: number;
  /** At the centre, Pa·s. */
  impulse: number;
  duration: number;
}

/** A blast goes off at least this far from the surface, m, or a quarter of its radius if that is less. */
const STAND_OFF = 0.02;

/** No face looks at a point that is on the surface or under it, as a ray's hit or a buried charge is. It is moved out. */
function* standingOff(mesh: TriangleMesh, { center, radius }: Blast): Sliced<Vector> {
  const gap = Math.min(STAND_OFF, radius / 4);
  const face = yield* nearestFace(mesh, center, radius);
  return face && (face.height < 0 || face.distance < gap) ? addScaled(center, face.normal, gap - face.height) : center;
}

/** The centre is in the coordinates of the mesh. Loads are gathered into cubes of `spacing`. */
export function* blastLoads(mesh: TriangleMesh, blast: Blast, spacing: number): Sliced<Load[]> {
  const { radius, impulse } = blast;
  const center = yield* standingOff(mesh, blast);
  const { positions, indices } = mesh;
  const cubes = new Map<number, Load & { weight: number }>();
  const finest = Math.min(spacing, radius / 4);
  const [normal, offset] = [vector(), vector()];
  const gap = (a: Vector, b: Vector): number => length(subtract(a, b, offset));

  const press = (a: Vector, b: Vector, c: Vector, area: number): void => {
    const [ab, bc, ca] = [gap(a, b), gap(b, c), gap(c, a)];
    const middle = scale(add(add(a, b), c), 1 / 3);
    const distance = gap(middle, center);
    if (distance > radius + Math.max(ab, bc, ca)) return;
    if (Math.max(ab, bc, ca) > finest) {
      if (ab < bc || ab < ca) return press(b, c, a, area);
      const half = scale(add(a, b), 0.5);
      press(a, half, c, area / 2);
      return press(half, b, c, area / 2);
    }
    if (distance >= radius) return;
    const fading = 1 - distance / radius;
    const weight = area * impulse * fading * fading * (dot(subtract(center, middle, offset), normal) / distance);
    if (!(weight > 0)) return;
    const key =
      Math.floor(middle.x / spacing) + 1024 * (Math.floor(middle.y / spacing) + 1024 * Math.floor(middle.z / spacing));
    if (!cubes.has(key)) cubes.set(key, { point: vector(), impulse: vector(), weight: 0 });
    const cube = cubes.get(key)!;
    addScaled(cube.point, middle, weight, cube.point);
    addScaled(cube.impulse, normal, -weight, cube.impulse);
    cube.weight += weight;
  };

  yield* inSlices(indices.length / 3, indices.length > 600 ? 200 : 2, (t) => {
    const area = length(areaNormal(positions, indices[3 * t], indices[3 * t + 1], indices[3 * t + 2], normal)) / 2;
    const corner = (k: number): Vector => pointAt(positions, indices[3 * t + k]);
    if (dot(subtract(center, corner(0), offset), normalize(normal, normal)) > 0)
      press(corner(0), corner(1), corner(2), area);
  });
  return Array.from(cubes.values(), (cube) => ({ point: scale(cube.point, 1 / cube.weight), impulse: cube.impulse }));
}

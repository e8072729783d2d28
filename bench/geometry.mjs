// Vector and mesh functions. Meshes are flat typed arrays; a vector is [x, y, z].

export const point = (positions, i) => [positions[3 * i], positions[3 * i + 1], positions[3 * i + 2]];
export const add = (a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const sub = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a, s) => [a[0] * s, a[1] * s, a[2] * s];
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const norm = (a) => Math.sqrt(dot(a, a));
export const distance = (positions, i, j) => norm(sub(point(positions, i), point(positions, j)));

/** Yields consecutive groups of `size` entries of a flat array. */
export function* groups(array, size) {
  for (let i = 0; i < array.length; i += size) yield Array.from(array.subarray(i, i + size));
}

export function tetVolume(positions, tet) {
  const [a, b, c, d] = tet.map((i) => point(positions, i));
  return dot(cross(sub(b, a), sub(c, a)), sub(d, a)) / 6;
}

export function bounds(positions) {
  const min = [Infinity, Infinity, Infinity];
  const max = [-Infinity, -Infinity, -Infinity];
  positions.forEach((value, i) => {
    min[i % 3] = Math.min(min[i % 3], value);
    max[i % 3] = Math.max(max[i % 3], value);
  });
  return { min, max };
}

export function centroid(positions) {
  const sum = [0, 0, 0];
  positions.forEach((value, i) => (sum[i % 3] += value));
  return scale(sum, 3 / positions.length);
}

/** Does the segment from p to q pass through the triangle? */
export function segmentCrossesTriangle(p, q, [a, b, c]) {
  const direction = sub(q, p),
    ab = sub(b, a),
    ac = sub(c, a),
    ap = sub(p, a);
  const h = cross(direction, ac),
    k = cross(ap, ab);
  const determinant = dot(ab, h);
  if (Math.abs(determinant) < 1e-14) return false;
  const u = dot(ap, h) / determinant,
    v = dot(direction, k) / determinant,
    t = dot(ac, k) / determinant;
  return u >= 0 && v >= 0 && u + v <= 1 && t >= 0 && t <= 1;
}

export function distanceToTriangle(p, [a, b, c]) {
  const normal = cross(sub(b, a), sub(c, a));
  const sides = [
    [a, b],
    [b, c],
    [c, a],
  ];
  if (sides.every(([u, v]) => dot(cross(sub(v, u), sub(p, u)), normal) > 0)) {
    return Math.abs(dot(sub(p, a), normal)) / norm(normal);
  }
  return Math.min(
    ...sides.map(([u, v]) => {
      const side = sub(v, u);
      const t = Math.min(1, Math.max(0, dot(sub(p, u), side) / dot(side, side) || 0));
      return norm(sub(p, add(u, scale(side, t))));
    }),
  );
}

const keyOf = (indices) => [...indices].sort((a, b) => a - b).join();

/** The distinct edges of a list of triangles (size 3) or tetrahedra (size 4). */
export function uniqueEdges(elements, size) {
  const edges = new Map();
  for (const element of groups(elements, size)) {
    for (let i = 0; i < size; i++) {
      for (let j = i + 1; j < size; j++) edges.set(keyOf([element[i], element[j]]), [element[i], element[j]]);
    }
  }
  return Uint32Array.from([...edges.values()].flat());
}

/** The outward-facing boundary of positively oriented tetrahedra. */
export function boundaryTriangles(tets) {
  const faces = new Map();
  for (const [a, b, c, d] of groups(tets, 4)) {
    for (const face of [
      [a, c, b],
      [a, b, d],
      [b, c, d],
      [a, d, c],
    ]) {
      if (!faces.delete(keyOf(face))) faces.set(keyOf(face), face);
    }
  }
  return Uint32Array.from([...faces.values()].flat());
}

/** For each interior edge of a triangle mesh, the two vertices facing it. */
export function oppositeVertexPairs(triangles) {
  const facing = new Map();
  for (const [a, b, c] of groups(triangles, 3)) {
    for (const [u, v, w] of [
      [a, b, c],
      [b, c, a],
      [c, a, b],
    ]) {
      facing.set(keyOf([u, v]), [...(facing.get(keyOf([u, v])) ?? []), w]);
    }
  }
  return Uint32Array.from([...facing.values()].filter((pair) => pair.length === 2).flat());
}

/** A box of cubic cells centred on the origin, five tetrahedra a cell, mirrored from cell to cell. */
export function tetBox([nx, ny, nz], cellSize) {
  const index = (i, j, k) => (i * (ny + 1) + j) * (nz + 1) + k;
  const positions = new Float32Array(3 * (nx + 1) * (ny + 1) * (nz + 1));
  const cells = [];
  for (let i = 0; i <= nx; i++)
    for (let j = 0; j <= ny; j++)
      for (let k = 0; k <= nz; k++) {
        positions.set(scale([i - nx / 2, j - ny / 2, k - nz / 2], cellSize), 3 * index(i, j, k));
        if (i < nx && j < ny && k < nz) cells.push([i, j, k]);
      }
  const pattern = [
    [0, 3, 5, 6],
    [1, 0, 3, 5],
    [2, 0, 3, 6],
    [4, 0, 5, 6],
    [7, 3, 5, 6],
  ];
  const tets = cells.flatMap(([i, j, k]) =>
    pattern.flatMap((corners) => {
      const mirror = (i + j + k) & 1;
      const [a, b, c, d] = corners.map((n) => index(i + ((n & 1) ^ mirror), j + ((n >> 1) & 1), k + (n >> 2)));
      return tetVolume(positions, [a, b, c, d]) > 0 ? [a, b, c, d] : [a, b, d, c];
    }),
  );
  return { positions, tets: Uint32Array.from(tets) };
}

/** A box of 24 unwelded vertices, as renderers make it. */
export function boxMesh(size = { x: 1, y: 1, z: 1 }, centre = { x: 0, y: 0, z: 0 }) {
  const faces = [
    [0, 4, 6, 2],
    [1, 3, 7, 5],
    [0, 1, 5, 4],
    [2, 6, 7, 3],
    [0, 2, 3, 1],
    [4, 5, 7, 6],
  ];
  const corner = (c) => ['x', 'y', 'z'].map((axis, k) => centre[axis] + size[axis] * (((c >> k) & 1) - 0.5));
  return {
    positions: faces.flat().flatMap(corner),
    indices: faces.flatMap((_, f) => [0, 1, 2, 0, 2, 3].map((k) => 4 * f + k)),
  };
}

// Elastic constants, and their translation for engines that offer only springs and volume constraints.
import { groups, tetVolume } from './geometry.mjs';

export function lameParameters({ youngModulus: e, poissonRatio: nu }) {
  return { mu: e / (2 * (1 + nu)), lambda: (e * nu) / ((1 + nu) * (1 - 2 * nu)) };
}

/**
 * Every spring of a body as { a, b, stiffness } in N/m; Infinity means inextensible.
 *
 * In the five-tetrahedra lattice of cell size h, springs of mu h along the axes and 2 mu h across the
 * faces give an isotropic solid with lambda = mu. Boundary springs get their share by volume.
 */
export function springs(body) {
  const listed = (edges, stiffness) => [...groups(edges, 2)].map(([a, b]) => ({ a, b, stiffness }));
  if (body.kind !== 'solid') {
    return [
      ...listed(body.bendEdges, body.bendStiffness),
      ...listed(body.shearEdges, body.shearStiffness),
      ...listed(body.edges, Infinity),
    ];
  }

  const { mu } = lameParameters(body);
  const key = (a, b) => Math.min(a, b) * body.masses.length + Math.max(a, b);
  const byEdge = new Map(listed(body.edges, 0).map((spring) => [key(spring.a, spring.b), spring]));
  for (const tet of groups(body.tets, 4)) {
    const share = (1.5 * mu * tetVolume(body.positions, tet)) / body.cellSize ** 2;
    for (let i = 0; i < 4; i++) for (let j = i + 1; j < 4; j++) byEdge.get(key(tet[i], tet[j])).stiffness += share;
  }
  return [...byEdge.values()];
}

/** The modulus (Pa) that per-tetrahedron volume constraints must add to the springs to reach the body's Poisson ratio. */
export function residualBulkModulus(body) {
  const { mu, lambda } = lameParameters(body);
  return lambda - mu;
}

export function inverseMasses(body) {
  const inverse = body.masses.map((mass) => 1 / mass);
  for (const i of body.pinned) inverse[i] = 0;
  return inverse;
}

// Engine-neutral scenes as plain data, in SI units with y up. A rigid body of no mass is fixed.
import {
  add,
  boundaryTriangles,
  groups,
  oppositeVertexPairs,
  scale,
  tetBox,
  tetVolume,
  uniqueEdges,
} from './geometry.mjs';

const NONE = new Uint32Array(0);
const FLOOR = { shape: 'box', halfExtents: [40, 0.5, 40], position: [0, -0.5, 0], mass: 0, velocity: [0, 0, 0] };

const scene = (fields) => ({
  dt: 1 / 60,
  gravity: 9.81,
  friction: 0.5,
  drag: 0,
  canSleep: false,
  softSoftCollision: false,
  rigidBodies: [],
  attachments: [],
  wallSeconds: 20,
  phases: { all: [20, fields.frames] },
  ...fields,
});

const softBody = (fields) => ({
  pinned: NONE,
  tets: NONE,
  triangles: NONE,
  shearEdges: NONE,
  shearStiffness: 0,
  bendEdges: NONE,
  bendStiffness: 0,
  radius: 0.005,
  collides: true,
  selfCollision: false,
  ...fields,
});

function solid(cells, cellSize, youngModulus) {
  const density = 1000;
  const { positions, tets } = tetBox(cells, cellSize);
  const masses = new Float32Array(positions.length / 3);
  for (const tet of groups(tets, 4)) for (const i of tet) masses[i] += (density * tetVolume(positions, tet)) / 4;
  return softBody({
    kind: 'solid',
    positions,
    masses,
    tets,
    edges: uniqueEdges(tets, 4),
    triangles: boundaryTriangles(tets),
    cellSize,
    density,
    youngModulus,
    poissonRatio: 0.3,
    radius: 0.01,
  });
}

/** A copy of `body` tilted about x, turned about y and moved. `source` says the same as a pose, for engines that take one. */
function placed(body, offset, yaw = 0, tilt = 0) {
  const turn = (u, v, angle) => [u * Math.cos(angle) - v * Math.sin(angle), u * Math.sin(angle) + v * Math.cos(angle)];
  const points = [...groups(body.positions, 3)].flatMap(([x, y, z]) => {
    [y, z] = turn(y, z, tilt);
    [z, x] = turn(z, x, yaw);
    return add([x, y, z], offset);
  });
  const [sy, cy, st, ct] = [Math.sin(yaw / 2), Math.cos(yaw / 2), Math.sin(tilt / 2), Math.cos(tilt / 2)];
  const rotation = { x: cy * st, y: sy * ct, z: -sy * st, w: cy * ct };
  return { ...body, positions: Float32Array.from(points), source: { positions: body.positions, offset, rotation } };
}

const jellyCube = () => solid([4, 4, 4], 0.075, 1e5);

function cantilever(youngModulus) {
  const beam = placed(solid([40, 4, 4], 0.025, youngModulus), [0.5, 0, 0]);
  const pinned = Uint32Array.from({ length: 25 }, (_, i) => i);
  return scene({ measure: 'cantilever', frames: 240, drag: 3, softBodies: [{ ...beam, pinned, collides: false }] });
}

/** Let go level, with no drag. Its first period is 30 steps. */
const ringing = () => ({ ...cantilever(1.37e7), measure: 'ringing', frames: 345, drag: 0 });

function jellyPile() {
  const cube = jellyCube();
  const spacing = 0.42;
  const softBodies = [];
  [
    [4, 4],
    [3, 3],
    [2, 2],
    [2, 1],
    [1, 1],
  ].forEach(([nx, nz], layer) => {
    for (let i = 0; i < nx; i++)
      for (let k = 0; k < nz; k++) {
        const n = softBodies.length;
        const offset = scale([i - (nx - 1) / 2, layer + 0.75, k - (nz - 1) / 2], spacing);
        softBodies.push(placed(cube, offset, 0.25 * Math.sin(2.4 * n), 0.1 * Math.cos(1.7 * n)));
      }
  });
  return scene({
    measure: 'pile',
    frames: 600,
    wallSeconds: 60,
    phases: { active: [20, 120], settled: [540, 600] },
    drag: 0.1,
    canSleep: true,
    softSoftCollision: true,
    softBodies,
    rigidBodies: [FLOOR],
  });
}

/** A horizontal 2 x 2 m woven sheet: inextensible along warp and weft, soft in shear and bending. */
function sheet(height, selfCollision) {
  const n = 64,
    size = 2,
    arealDensity = 0.2;
  const positions = new Float32Array(3 * n * n);
  const corners = [];
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) {
      const a = i * n + j,
        b = a + 1,
        c = a + n,
        d = c + 1;
      positions.set([size * (j / (n - 1) - 0.5), height, size * (i / (n - 1) - 0.5)], 3 * a);
      if (i < n - 1 && j < n - 1) corners.push(...((i + j) & 1 ? [a, c, b, b, c, d] : [a, c, d, a, d, b]));
    }
  const triangles = Uint32Array.from(corners);
  const edges = [...groups(uniqueEdges(triangles, 3), 2)];
  const isThread = ([a, b]) => [1, n].includes(Math.abs(a - b));
  return softBody({
    kind: 'cloth',
    positions,
    masses: new Float32Array(n * n).fill((arealDensity * size * size) / (n * n)),
    triangles,
    selfCollision,
    edges: Uint32Array.from(edges.filter(isThread).flat()),
    shearEdges: Uint32Array.from(edges.filter((edge) => !isThread(edge)).flat()),
    shearStiffness: 10,
    bendEdges: oppositeVertexPairs(triangles),
    bendStiffness: 0.4,
  });
}

const clothHang = (selfCollision) =>
  scene({
    measure: 'cloth',
    frames: 240,
    drag: 2,
    softBodies: [{ ...sheet(1, selfCollision), pinned: Uint32Array.of(0, 63) }],
  });

const clothDrape = (selfCollision) =>
  scene({
    measure: 'cloth',
    frames: 180,
    wallSeconds: 60,
    drag: 1,
    softBodies: [sheet(0.6, selfCollision)],
    rigidBodies: [{ shape: 'sphere', radius: 0.5, position: [0, 0, 0], mass: 0, velocity: [0, 0, 0] }],
  });

/** The sheet stands on its edge just above the floor. It leans and is turned a little, so that it folds as it lands. */
const clothHeap = (selfCollision) =>
  scene({
    measure: 'cloth',
    frames: 240,
    wallSeconds: 180,
    drag: 1,
    softBodies: [placed(sheet(0, selfCollision), [0, 1.1, 0], 0.3, Math.PI / 2 - 0.02)],
    rigidBodies: [FLOOR],
  });

/** Straight, inextensible strands pinned at their roots, as one body that collides with nothing. */
function strands(lines, segments, massEach, bendStiffness) {
  const points = [],
    edges = [],
    bendEdges = [],
    pinned = [];
  for (const { root, span } of lines) {
    const first = points.length;
    pinned.push(first);
    for (let i = 0; i <= segments; i++) {
      points.push(add(root, scale(span, i / segments)));
      if (i >= 1) edges.push(first + i - 1, first + i);
      if (i >= 2 && bendStiffness > 0) bendEdges.push(first + i - 2, first + i);
    }
  }
  return softBody({
    kind: 'strands',
    positions: Float32Array.from(points.flat()),
    masses: new Float32Array(points.length).fill(massEach / (segments + 1)),
    edges: Uint32Array.from(edges),
    bendEdges: Uint32Array.from(bendEdges),
    bendStiffness,
    pinned: Uint32Array.from(pinned),
    collides: false,
  });
}

const rope = () =>
  scene({
    measure: 'rope',
    frames: 600,
    drag: 0.5,
    softBodies: [strands([{ root: [0, 1, 0], span: [0, -2, 0] }], 100, 0.1, 0)],
    rigidBodies: [
      { shape: 'box', halfExtents: [0.1, 0.1, 0.1], position: [0, -1.1, 0], mass: 10, velocity: [0.5, 0, 0] },
    ],
    attachments: [{ softBody: 0, vertex: 100, rigidBody: 0 }],
  });

function hair() {
  const count = 500;
  const lines = Array.from({ length: count }, (_, i) => {
    const y = (i + 0.5) / count,
      angle = 2.399963 * i,
      ring = Math.sqrt(1 - y * y);
    const outward = [ring * Math.cos(angle), y, ring * Math.sin(angle)];
    return { root: scale(outward, 0.1), span: scale(outward, 0.3) };
  });
  return scene({ measure: 'hair', frames: 180, drag: 1, softBodies: [strands(lines, 16, 0.002, 0.4)] });
}

/** The ball starts far off and reaches the row at z = 0 after two seconds, when the cubes have had time to fall asleep. */
function pokeField() {
  const cube = jellyCube();
  const softBodies = Array.from({ length: 200 }, (_, n) =>
    placed(cube, [0.8 * (n % 10), 0.15 + cube.radius, Math.floor(n / 10) - 10]),
  );
  const ball = {
    shape: 'sphere',
    radius: 0.3,
    position: [-8.6, 0.3, 0.05],
    mass: 500,
    velocity: [4, 0, 0],
    spin: [0, 0, -4 / 0.3],
  };
  return scene({
    measure: 'field',
    frames: 240,
    wallSeconds: 40,
    phases: { awake: [5, 20], rest: [100, 120], rolling: [125, 240] },
    drag: 0.1,
    canSleep: true,
    softSoftCollision: true,
    softBodies,
    rigidBodies: [FLOOR, ball],
  });
}

export const scenes = {
  'cantilever-1e7': () => cantilever(1e7),
  'cantilever-1e9': () => cantilever(1e9),
  ringing,
  'jelly-pile': jellyPile,
  'cloth-hang': () => clothHang(false),
  'cloth-hang-self': () => clothHang(true),
  'cloth-drape': () => clothDrape(false),
  'cloth-drape-self': () => clothDrape(true),
  'cloth-heap': () => clothHeap(true),
  'cloth-heap-crossing': () => clothHeap(false),
  rope,
  hair,
  'poke-field': pokeField,
  'poke-field-awake': () => ({ ...pokeField(), canSleep: false, wallSeconds: 90 }),
};

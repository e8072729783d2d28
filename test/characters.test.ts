import { entityExists, getAllEntities, removeEntity } from 'bitecs';
import {
  addBoneCollider,
  addCloth,
  addSkeleton,
  addSystem,
  getBodyState,
  getPositions,
  getStats,
  getSurface,
  movePins,
  setBones,
  step,
  teleport,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { lathe } from '../samples/worlds/lathe.js';
import { LIMBS, Runner, boneOf } from '../samples/worlds/runner.js';
import { sheetMesh } from './clothSupport.js';
import { expectRefusal } from './refusal.js';
import { hasSharedMeshes, loadSharedMeshAsModelled } from './sharedMeshes.js';
import {
  ColliderDesc,
  addRigid,
  centreOf,
  distance,
  inSpace,
  largestDifference,
  makeWorld,
  pointAt,
  pointsOf,
  run,
  v,
} from './support.js';

const N = 9;
/** 0.5 m square. It hangs from its first row at y = 2, and faces along z. */
const CAPE = (({ positions, indices }) => ({
  positions: pointsOf(positions).flatMap(({ x, z }) => [x, 1.75 - z, 0]),
  indices,
}))(sheetMesh(N, 0.5));
const REST = pointsOf(CAPE.positions);
const depthOf = ({ y }) => 2 - y;
const fromTheTop = (point) => (depthOf(point) === 0 ? 0 : Infinity);
const ONE_BONE = { bones: REST.map(() => 0), weights: REST.map(() => 1) };
/** From the first bone on the left to the second on the right. The weights do not add up to 1. */
const TWO_BONES = { bones: REST.flatMap(() => [0, 1]), weights: REST.flatMap(({ x }) => [1 - 4 * x, 1 + 4 * x]) };

const bone = ({ x, y, z } = v(), yaw = 0, size = 1) => [
  ...Matrix.Compose(Vector3.One().scale(size), Quaternion.RotationYawPitchRoll(yaw, 0, 0), new Vector3(x, y, z)).m,
];
const moved = (matrices, index, { x, y, z }) =>
  Vector3.TransformCoordinates(new Vector3(x, y, z), Matrix.FromArray(matrices, 16 * index));
const skinned = (matrices, point) =>
  Vector3.Lerp(moved(matrices, 0, point), moved(matrices, 1, point), 0.5 + 2 * point.x);

function dress(physics, skin = {}, matrices = bone(), options = {}) {
  const skeleton = addSkeleton(physics, { matrices });
  const cloth = addCloth(physics, {
    mesh: CAPE,
    skin: { skeleton, ...ONE_BONE, maxDistance: fromTheTop, ...skin },
    ...options,
  });
  const pose = (next, how = undefined) => {
    setBones(physics, skeleton, next, how);
    step(physics);
    return pointsOf(getPositions(physics, cloth));
  };
  return { skeleton, cloth, pose };
}

const farthest = (points, placeOf) => Math.max(...points.map((point, i) => distance(point, placeOf(REST[i]))));
const awake = (physics) => getStats(physics).awakeBodies;

describe('pins', () => {
  test.each([60, 144, 25])('are drawn on the skin at 10 m/s and %d frames a second', async (rate) => {
    const { physics } = await makeWorld({ floor: false });
    const poseAt = (t) => [
      ...bone(v(0, 0, 10 * t)),
      ...bone(v(0, 0.05 * Math.sin(9 * t), 10 * t), 0.4 * Math.sin(7 * t)),
    ];
    const { skeleton, cloth } = dress(physics, TWO_BONES, poseAt(0));
    for (let frame = 1; frame <= rate; frame++) {
      const matrices = poseAt(frame / rate);
      setBones(physics, skeleton, matrices);
      step(physics, 1 / rate);
      const drawn = pointsOf(getSurface(physics, cloth).positions);
      expect(farthest(drawn.slice(0, N), (point) => skinned(matrices, point))).toBeLessThan(1e-4);
      expect(farthest(drawn, (point) => skinned(matrices, point))).toBeLessThan(1.1);
    }
  });

  test('follow bones that a system poses', async () => {
    const { physics } = await makeWorld({ floor: false });
    const { skeleton, cloth } = dress(physics);
    let x = 0;
    addSystem(physics, 'beforeRigid', () => setBones(physics, skeleton, bone(v((x += 0.05)))));
    run(physics, 0.5);
    expect(distance(pointAt(getPositions(physics, cloth), 0), v(1.25, 2, 0))).toBeLessThan(1e-5);
  });

  test('hold a cloth at the size that its bones give it', async () => {
    const { physics } = await makeWorld({ floor: false });
    const matrices = bone(v(3, 0, 1), 1, 2);
    const { cloth, pose } = dress(physics, {}, matrices);
    run(physics, 1);
    expect(farthest(pose(matrices), (point) => moved(matrices, 0, point))).toBeLessThan(1e-3);
    expect(getBodyState(physics, cloth).mass).toBeCloseTo(0.2, 3);
  });
});

test.each([1, 2, 3, 4])(
  'maximum distance and backstop hold, and are reached, under shaking of seed %d',
  async (seed) => {
    const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
    const { physics } = await makeWorld({ floor: false });
    const [reach, stop] = [0.2 + 0.2 * random(), 0.1 * random()];
    const [maxDistance, backstop] = [(point) => reach * depthOf(point), REST.map((point) => stop * depthOf(point))];
    const normals = REST.flatMap(() => [0, 0, 1]);
    const { pose } = dress(physics, { maxDistance, backstop, normals });
    const [sway, twist] = [5 + 5 * random(), 3 + 5 * random()];
    let [beyond, behind] = [-Infinity, -Infinity];
    for (let i = 1; i <= 180; i++) {
      const matrices = bone(v(0, 0, 0.3 * (1 - Math.cos((sway * i) / 60))), Math.sin((twist * i) / 60));
      const outward = Vector3.FromArray(matrices, 8);
      pose(matrices).forEach(({ x, y, z }, vertex) => {
        if (vertex < N) return;
        const away = new Vector3(x, y, z).subtract(moved(matrices, 0, REST[vertex]));
        beyond = Math.max(beyond, away.length() - maxDistance(REST[vertex]));
        behind = Math.max(behind, -away.dot(outward) - backstop[vertex]);
      });
    }
    expect(Math.abs(beyond)).toBeLessThan(1e-4);
    expect(Math.abs(behind)).toBeLessThan(1e-4);
  },
);

describe('felt motion', () => {
  /** The angle at which the cloth comes to trail, under a steady acceleration. */
  async function trail(acceleration, skin) {
    const { physics } = await makeWorld({ floor: false });
    const { pose } = dress(physics, skin, bone(), { drag: 0 });
    let sum = 0;
    for (let i = 1; i <= 360; i++) {
      const z = (acceleration * (i / 60) ** 2) / 2;
      const middle = pose(bone(v(0, 0, z)))[(N * N - 1) / 2];
      sum += Math.atan2(z - middle.z, 2 - middle.y);
    }
    return sum / 360;
  }

  test.each([
    [{}, 3],
    [{ linearInertia: 0.5 }, 1.5],
    [{ linearInertia: 0 }, 0],
    [{ maxAcceleration: 1 }, 1],
  ])('with %j, of 3 m/s² the cloth swings about the plumb line of %d', async (skin, felt) => {
    expect(Math.abs((await trail(3, skin)) - Math.atan(felt / 9.81))).toBeLessThan(0.015);
  });

  test('a spin flings the cloth out, unless the game writes that it is not felt', async () => {
    const [felt, unfelt] = await Promise.all(
      [1, 0].map(async (share) => {
        const { physics } = await makeWorld({ floor: false });
        const { cloth, pose } = dress(physics);
        physics.components.Garment.angularInertia[cloth] = share;
        let most = 0;
        for (let i = 1; i <= 60; i++) {
          const matrices = bone(v(), 0.05 * i);
          most = Math.max(
            most,
            farthest(pose(matrices), (point) => moved(matrices, 0, point)),
          );
        }
        return most;
      }),
    );
    expect(felt).toBeGreaterThan(0.08);
    expect(unfelt).toBeLessThan(0.012);
  });
});

describe('a teleport', () => {
  test.each([
    ['far', bone(v(300, 5, -40), 2), undefined],
    ['by a half turn', bone(v(), 3), undefined],
    ['near, when asked for', bone(v(0, 0, 0.3)), { teleport: true }],
  ])('%s takes the cloth along with no whip', async (_, matrices, how) => {
    const { physics } = await makeWorld({ floor: false });
    const { skeleton, pose } = dress(physics);
    addBoneCollider(physics, skeleton, { bone: 0, from: v(0, 1.7, -0.12), radius: 0.1 });
    run(physics, 0.2);
    for (let i = 0; i < 30; i++) {
      const points = pose(matrices, i === 0 ? how : undefined);
      expect(farthest(points, (point) => moved(matrices, 0, point))).toBeLessThan(1e-3);
    }
  });

  test('with reset puts the cloth back on the skin', async () => {
    const { physics } = await makeWorld({ floor: false });
    const { cloth, pose } = dress(physics);
    const placeOf = (point) => moved(bone(v(0, 0, 1)), 0, point);
    for (let i = 1; i < 20; i++) pose(bone(v(0, 0, i / 20)));
    expect(farthest(pose(bone(v(0, 0, 1))), placeOf)).toBeGreaterThan(0.1);
    teleport(physics, cloth, { reset: true });
    expect(farthest(pointsOf(getPositions(physics, cloth)), placeOf)).toBeLessThan(1e-5);
  });
});

test('cloth sleeps while its own bones are still, and wakes in the step that they move', async () => {
  const { physics } = await makeWorld({ floor: false });
  const { pose } = dress(physics, {}, [...bone(), ...bone()]);
  for (let i = 0; i < 120; i++) pose([...bone(), ...bone(v(), i / 10)]);
  expect(awake(physics)).toBe(0);
  expect(pose([...bone(v(0, 0, 0.001)), ...bone()])[0].z).toBeCloseTo(0.001, 6);
  expect(awake(physics)).toBe(1);
});

describe('a collider on a bone', () => {
  test('wakes a curtain, and pushes it aside without passing through', async () => {
    const { physics } = await makeWorld({ floor: false });
    const curtain = addCloth(physics, { mesh: CAPE, pinned: (point) => depthOf(point) === 0 });
    const skeleton = addSkeleton(physics, { matrices: bone(v(0, 0, -0.3)) });
    const collider = addBoneCollider(physics, skeleton, { bone: 0, from: v(-1, 1.8), to: v(1, 1.8), radius: 0.05 });
    run(physics, 2);
    expect(awake(physics)).toBe(0);
    for (let i = -5; i <= 120; i++) {
      const centre = Math.min(0.05 * i, 0.05);
      setBones(physics, skeleton, bone(v(0, 0, centre)));
      step(physics);
      const gaps = pointsOf(getPositions(physics, curtain)).map(({ y, z }) => Math.hypot(y - 1.8, z - centre));
      expect(Math.min(...gaps)).toBeGreaterThan(0.05);
    }
    expect(pointAt(getPositions(physics, curtain), 3 * N + 4).z).toBeGreaterThan(0.09);
    removeEntity(physics.world, collider);
    let least = Infinity;
    run(physics, 1, () => (least = Math.min(least, centreOf(physics, curtain).z)));
    expect(least).toBeLessThan(0);
  });

  test.each([true, false])('with clothOnly %s, meets a Rapier body or not', async (clothOnly) => {
    const { physics, rigid } = await inSpace();
    const ball = addRigid(rigid, ColliderDesc.ball(0.1), v(0.5));
    const skeleton = addSkeleton(physics, { matrices: bone() });
    addBoneCollider(physics, skeleton, { bone: 0, from: v(), radius: 0.1, clothOnly });
    run(physics, 1, (i) => setBones(physics, skeleton, bone(v(i / 60))));
    expect(ball.translation().x > 1).toBe(!clothOnly);
  });
});

test('removing a skeleton removes its cloth and colliders, and the heap levels off', async () => {
  const { physics, rigid } = await makeWorld();
  const kept = dress(physics, {}, bone(v(5)));
  const entities = getAllEntities(physics.world).length;
  const sizes = Array.from({ length: 30 }, () => {
    const { skeleton, cloth, pose } = dress(physics);
    const collider = addBoneCollider(physics, skeleton, { bone: 0, from: v(0, 1.7, -0.1), radius: 0.1 });
    pose(bone(v(0, 0, 0.02)));
    removeEntity(physics.world, skeleton);
    expect([cloth, collider].filter((entity) => entityExists(physics.world, entity))).toEqual([]);
    expect(() => setBones(physics, skeleton, bone())).toThrow(/setBones: the skeleton must be/);
    return getStats(physics).heapBytes;
  });
  expect(sizes.at(-1)).toBe(sizes[5]);
  expect([getAllEntities(physics.world).length, rigid.bodies.len()]).toEqual([entities, 0]);
  expect(kept.pose(bone(v(5.01)))[0].x).toBeCloseTo(4.76, 5);
});

describe('bad input is refused, and changes nothing', () => {
  const withOne = (values, value) => values.map((old, i) => (i === 7 ? value : old));
  const wearing =
    (skin, options = {}) =>
    (physics, { skeleton }) =>
      addCloth(physics, { mesh: CAPE, skin: { skeleton, ...ONE_BONE, ...skin }, ...options });
  const colliding =
    (options) =>
    (physics, { skeleton }) =>
      addBoneCollider(physics, skeleton, { bone: 0, from: v(), radius: 0.1, ...options });

  test.each([
    [/maxDistance must be a number, a function, or an array.* 81 vertices/, wearing({ maxDistance: [0, 1] })],
    [/maxDistance must be at least 0.*NaN at vertex 7/, wearing({ maxDistance: withOne(ONE_BONE.weights, NaN) })],
    [/backstop must be at least 0.*-1/, wearing({ backstop: -1 })],
    [/backstop must be at least 0.*undefined/, wearing({ backstop: () => undefined })],
    [/each bone of vertex 7/, wearing({ bones: withOne(ONE_BONE.bones, 1) })],
    [/skin.bones must have from 1 to 8/, wearing({ bones: [0] })],
    [/skin.weights must have 81/, wearing({ weights: [1] })],
    [/each weight of vertex 7/, wearing({ weights: withOne(ONE_BONE.weights, -1) })],
    [/some weight.*vertex 7/, wearing({ weights: withOne(ONE_BONE.weights, 0) })],
    [/linearInertia/, wearing({ linearInertia: 2 })],
    [/skin.normals must have 243/, wearing({ normals: [0, 0, 1] })],
    [/skeleton must be an entity from addSkeleton/, wearing({ skeleton: 999 })],
    [/come from its bones/, wearing({}, { position: v(1) })],
    [/addBoneCollider: bone/, colliding({ bone: 1 })],
    [/addBoneCollider: radius/, colliding({ radius: 0 })],
    [/setBones: matrices must be 16 numbers/, (physics, { skeleton }) => setBones(physics, skeleton, [1])],
    [/must be finite/, (physics, { skeleton }) => setBones(physics, skeleton, bone(v(NaN)))],
    [/must be affine/, (physics, { skeleton }) => setBones(physics, skeleton, withOne(bone(), 2))],
    [/scaled to nothing/, (physics, { skeleton }) => setBones(physics, skeleton, bone(v(), 0, 0))],
    [/movePins/, (physics, { cloth }) => movePins(physics, cloth, { position: v(1) })],
  ])('%s', async (message, misuse) => {
    const worlds = [await makeWorld(), await makeWorld()].map(({ physics }) => ({ physics, ...dress(physics) }));
    const [tried] = worlds;
    expect(() => misuse(tried.physics, tried)).toThrow(message);
    const [after, untouched] = worlds.map(({ physics, pose }) => [
      getAllEntities(physics.world),
      getStats(physics).heapBytes,
      physics.rigid.bodies.len(),
      [0.02, 0.05].map((z) => pose(bone(v(0, 0, z)))),
    ]);
    expect(after).toEqual(untouched);
  });

  test.each([
    [/addSkeleton: matrices/, { matrices: [1, 2, 3] }],
    [/addSkeleton: root/, { matrices: bone(), root: 1 }],
  ])('%s', (message, options) => expectRefusal((physics) => addSkeleton(physics, options), message));
});

/** Returns how deep any vertex and any edge's middle has been in the legs, m, how far its centre has risen above the hips, and where it ends up. */
async function runInSkirt(mesh, seconds) {
  const { physics } = await makeWorld({ floor: false });
  const runner = new Runner(5);
  const skeleton = addSkeleton(physics, { matrices: runner.matrices() });
  const legs = LIMBS.filter((limb) => /hips|thigh|shin|foot/.test(limb.bone)).map((limb) => ({
    ...limb,
    bone: boneOf(limb.bone),
  }));
  for (const leg of legs) addBoneCollider(physics, skeleton, leg);
  const rest = pointsOf(mesh.positions);
  const waist = Math.max(...rest.map(({ y }) => y));
  const maxDistance = ({ y }) => (y > waist - 0.001 ? 0 : Infinity);
  const skin = { skeleton, bones: rest.map(() => 0), weights: rest.map(() => 1), maxDistance };
  const skirt = addCloth(physics, { mesh, skin });

  let [deepest, deepestEdge, highest] = [-Infinity, -Infinity, -Infinity];
  for (let i = 0; i < 60 * seconds; i++) {
    runner.advance(1 / 60);
    const matrices = runner.matrices();
    setBones(physics, skeleton, matrices);
    step(physics);
    const { positions: p, indices } = getSurface(physics, skirt);
    highest = Math.max(highest, centreOf(physics, skirt).y - runner.positions[0].y);
    for (const { bone: index, from, to, radius } of legs) {
      const [start, end] = [from, to].map((point) => moved(matrices, index, point));
      const [[x0, y0, z0], [dx, dy, dz]] = [start.asArray(), end.subtract(start).asArray()];
      const measure = (a, b) => {
        const x = (p[a] + p[b]) / 2 - x0;
        const y = (p[a + 1] + p[b + 1]) / 2 - y0;
        const z = (p[a + 2] + p[b + 2]) / 2 - z0;
        const t = Math.min(Math.max((x * dx + y * dy + z * dz) / (dx * dx + dy * dy + dz * dz), 0), 1);
        const depth = radius - Math.sqrt((x - t * dx) ** 2 + (y - t * dy) ** 2 + (z - t * dz) ** 2);
        if (a === b) deepest = Math.max(deepest, depth);
        else deepestEdge = Math.max(deepestEdge, depth);
      };
      for (let at = 0; at < p.length; at += 3) measure(at, at);
      for (let at = 0; at < indices.length; at++) measure(3 * indices[at], 3 * indices[at % 3 === 2 ? at - 2 : at + 1]);
    }
  }
  return { deepest, deepestEdge, highest, positions: getPositions(physics, skirt).slice() };
}

test('a skirt stays outside running legs, and moves the same way each time', async () => {
  const outline = Array.from({ length: 12 }, (_, ring) => [0.33 - (0.18 * ring) / 11, 0.65 + (0.38 * ring) / 11]);
  const [first, second] = [await runInSkirt(lathe(outline, 40), 2), await runInSkirt(lathe(outline, 40), 2)];
  expect(first.deepest).toBeLessThan(0);
  expect(first.deepest).toBeGreaterThan(-0.01);
  expect(largestDifference(first.positions, second.positions)).toBe(0);
});

test.skipIf(!hasSharedMeshes)(
  "skirt16x64.obj stays outside a running figure's legs for 30 s",
  async () => {
    const { positions, indices } = await loadSharedMeshAsModelled('obj/skirt16x64.obj');
    const mesh = { positions: positions.map((value, i) => (i % 3 === 1 ? value + 0.93 : value)), indices };
    const { deepest, deepestEdge, highest } = await runInSkirt(mesh, 30);
    expect(deepest).toBeLessThan(0);
    expect(deepestEdge).toBeLessThan(0.002);
    // It has not escaped the legs by riding up over the hips.
    expect(highest).toBeLessThan(0);
  },
  120_000,
);

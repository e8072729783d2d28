import { entityExists, getAllEntities, removeEntity } from 'bitecs';
import { MeshBuilder, TransformNode, Vector3 } from '@babylonjs/core';
import { fabrics, getPositions, getStats, step } from 'pliant';
import { addBoneColliders, addClothMesh } from 'pliant/babylon';
import { describe, expect, test } from 'vitest';
import { WAIST, createCape, createFigure, createSkirt, poseFigure } from '../samples/gallery/figure.js';
import { LIMBS, Runner } from '../samples/worlds/runner.js';
import { makeScene } from './babylonScene.js';
import { distance, makeWorld, pointsOf } from './support.js';

const [COLUMNS, SIDES] = [9, 24];

async function makeFigure() {
  const { physics, rigid } = await makeWorld({ floor: false });
  const scene = makeScene();
  const figure = createFigure(scene);
  figure.skeleton.useTextureToStoreBoneMatrices = true;
  const [cape, skirt] = [createCape(figure, 8, COLUMNS), createSkirt(figure, 6, SIDES)];
  return { physics, rigid, scene, figure, cape, skirt, runner: new Runner(5) };
}

/** Where Babylon draws each vertex, after its own skinning. */
function drawn(mesh) {
  mesh.skeleton?.prepare(true);
  const world = mesh.computeWorldMatrix(true);
  return pointsOf(mesh.getPositionData(true)).map(({ x, y, z }) =>
    Vector3.TransformCoordinates(new Vector3(x, y, z), world),
  );
}

const gaps = (mesh, twin) => {
  const wanted = drawn(twin);
  return drawn(mesh).map((point, i) => Vector3.Distance(point, wanted[i]));
};

/** A copy that Babylon skins to the hips. */
function onTheHips(mesh, skeleton) {
  const twin = mesh.clone('twin').makeGeometryUnique();
  const each = (values) => Array.from({ length: mesh.getTotalVertices() }, () => values).flat();
  twin.setVerticesData('matricesIndices', each([0, 0, 0, 0]));
  twin.setVerticesData('matricesWeights', each([1, 0, 0, 0]));
  return Object.assign(twin, { skeleton });
}

const collar = (_, vertex) => (vertex < COLUMNS ? 0 : Infinity);

describe.each([
  ['before', 60],
  ['before', 144],
  ['after', 60],
  ['after', 45],
])('a figure that is posed %s the step, at %d frames a second', (when, rate) => {
  test('has its pins drawn where Babylon would skin them', async () => {
    const { physics, scene, figure, cape, skirt, runner } = await makeFigure();
    const twins = [cape.clone('twin').makeGeometryUnique(), onTheHips(skirt, figure.skeleton)];
    addBoneColliders(physics, figure, LIMBS);
    addClothMesh(physics, cape, { skin: { maxDistance: collar } });
    addClothMesh(physics, skirt, { pinned: ({ y }) => y > WAIST - 0.001, skin: { body: figure, bones: ['hips'] } });
    let [pins, hem] = [0, 0];
    for (let frame = 0; frame < 1.5 * rate; frame++) {
      runner.advance(1 / rate);
      if (when === 'before') poseFigure(figure, runner);
      step(physics, 1 / rate);
      if (when === 'after') poseFigure(figure, runner);
      scene.render();
      if (frame % 10 !== 9) continue;
      const [ofCape, ofSkirt] = [gaps(cape, twins[0]), gaps(skirt, twins[1])];
      pins = Math.max(pins, ...ofCape.slice(0, COLUMNS), ...ofSkirt.slice(-SIDES));
      hem = Math.max(hem, ...ofSkirt);
    }
    expect(pins).toBeLessThan(1e-4);
    expect(hem).toBeGreaterThan(0.1);
    expect(hem).toBeLessThan(0.6);
  });
});

test('a painted channel limits each vertex, under a scaled and mirrored parent', async () => {
  const { physics, scene, figure, cape, runner } = await makeFigure();
  figure.parent = Object.assign(new TransformNode('root', scene), { scaling: new Vector3(-1.5, 1.5, 1.5) });
  const paint = Array.from({ length: cape.getTotalVertices() }, (_, vertex) => Math.floor(vertex / COLUMNS) / 7);
  cape.setVerticesData(
    'color',
    paint.flatMap((green) => [1, green, 1, 1]),
  );
  const twin = cape.clone('twin').makeGeometryUnique();
  addClothMesh(physics, cape, { skin: { maxDistance: { channel: 'g', max: 0.1 } } });
  for (let frame = 0; frame < 40; frame++) {
    runner.advance(1 / 60);
    poseFigure(figure, runner);
    step(physics);
    scene.render();
  }
  const shares = gaps(cape, twin).map((gap, vertex) => gap / (0.1 * paint[vertex] + 1e-4));
  expect(Math.max(...shares)).toBeLessThan(1);
  expect(Math.max(...shares)).toBeGreaterThan(0.99);
});

test('a mesh with no bones takes those of the nearest part of the body, in any pose', async () => {
  const { physics, scene, figure, runner } = await makeFigure();
  const twin = MeshBuilder.CreateCylinder('cuff', { diameter: 0.12, height: 0.1, tessellation: 8, cap: 0 }, scene);
  twin.bakeTransformIntoVertices(
    Object.assign(twin, { position: new Vector3(0.078, 0.3, 0) }).computeWorldMatrix(true),
  );
  twin.position.setAll(0);
  const cuff = twin.clone('cuff').makeGeometryUnique();
  const each = (values) => Array.from({ length: twin.getTotalVertices() }, () => values).flat();
  twin.setVerticesData('matricesIndices', each([figure.skeleton.getBoneIndexByName('left shin'), 0, 0, 0]));
  twin.setVerticesData('matricesWeights', each([1, 0, 0, 0]));
  Object.assign(twin, { skeleton: figure.skeleton, parent: figure });
  const advance = (frames) => {
    for (let frame = 0; frame < frames; frame++) {
      runner.advance(1 / 60);
      poseFigure(figure, runner);
      step(physics);
      scene.render();
    }
  };
  advance(50);
  cuff.setVerticesData(
    'position',
    drawn(twin).flatMap((point) => point.asArray()),
  );
  addClothMesh(physics, cuff, { skin: { body: figure, maxDistance: 0 } });
  advance(25);
  expect(Math.max(...gaps(cuff, twin))).toBeLessThan(1e-4);
});

test('a skirt that is tied to the hands by mistake is dragged through itself, but not flung away', async () => {
  const { physics, figure } = await makeFigure();
  const runner = new Runner(7);
  addBoneColliders(physics, figure, LIMBS);
  const skin = { body: figure, maxDistance: ({ y }) => 0.3 * Math.max(WAIST - 0.005 - y, 0) };
  const skirt = addClothMesh(physics, createSkirt(figure), { material: fabrics.denim, skin });
  for (let frame = 0; frame < 90; frame++) {
    runner.advance(1 / 60);
    poseFigure(figure, runner);
    step(physics);
    const reaches = pointsOf(getPositions(physics, skirt)).map((point) => distance(point, runner.positions[0]));
    expect(Math.max(...reaches)).toBeLessThan(1.2);
  }
});

test('cloth is not culled in the frame that its figure is teleported', async () => {
  const { physics, scene, figure, skirt } = await makeFigure();
  addClothMesh(physics, skirt, { skin: { body: figure, maxDistance: 0.05 } });
  scene.render();
  figure.position.x = scene.activeCamera.position.x = 100;
  step(physics);
  scene.render();
  expect(scene.isActiveMesh(skirt)).toBe(true);
});

test('a still figure lets its cloth sleep, and nothing outlives a removal or the figure', async () => {
  const { physics, rigid, scene, figure, cape, skirt } = await makeFigure();
  const owner = addBoneColliders(physics, figure, [{ bone: 'left thigh', to: 'left shin', radius: 0.07 }]);
  expect(rigid.bodies.getAll()[0].translation().y).toBeCloseTo(0.7, 5);
  const entities = getAllEntities(physics.world).length;
  removeEntity(physics.world, addClothMesh(physics, cape, { skin: { maxDistance: collar } }));
  expect(getAllEntities(physics.world).length).toBe(entities);

  skirt.parent = null;
  const cloth = addClothMesh(physics, skirt, {
    skin: { body: figure, maxDistance: ({ y }) => 0.1 * Math.abs(WAIST - y) },
  });
  for (let frame = 0; frame < 600 && (frame === 0 || getStats(physics).awakeBodies > 0); frame++) step(physics);
  expect(getStats(physics).awakeBodies).toBe(0);
  figure.position.x = 0.01;
  step(physics);
  expect(getStats(physics).awakeBodies).toBe(1);

  figure.dispose();
  step(physics);
  scene.render();
  expect([owner, cloth].filter((entity) => entityExists(physics.world, entity))).toEqual([]);
  expect([getAllEntities(physics.world).length, rigid.bodies.len()]).toEqual([0, 0]);
});

const wearing =
  (name, skinOf, options = {}) =>
  (made) =>
    addClothMesh(made.physics, made[name], { skin: skinOf(made), ...options });

test.each([
  [/worn mesh must have a skeleton/, wearing('skirt', () => ({}))],
  [/body must be or hold a mesh with a skeleton/, wearing('cape', ({ skirt }) => ({ body: skirt }))],
  [/"tail".*They are hips, chest/, wearing('skirt', ({ figure }) => ({ body: figure, bones: ['tail'] }))],
  [/skin.bones must move some triangle/, wearing('skirt', ({ figure }) => ({ body: figure, bones: [] }))],
  [/maxDistance.channel/, wearing('cape', () => ({ maxDistance: { channel: 'x', max: 1 } }))],
  [/backstop must be a number/, wearing('cape', () => ({ backstop: [1, 2] }))],
  [/angularInertia/, wearing('cape', () => ({ angularInertia: -1 }))],
  [/stretch/, wearing('cape', () => ({}), { material: { stretch: -1 } })],
  [
    /addBoneColliders: radius/,
    ({ physics, figure }) => addBoneColliders(physics, figure, [LIMBS[0], { bone: 'head' }]),
  ],
])('%s is refused, and changes nothing', async (message, misuse) => {
  const made = await makeFigure();
  const { physics, rigid, figure, cape } = made;
  const before = drawn(cape);
  expect(() => misuse(made)).toThrow(message);
  expect([getAllEntities(physics.world).length, rigid.bodies.len()]).toEqual([0, 0]);
  expect(cape.skeleton).toBe(figure.skeleton);
  expect(drawn(cape)).toEqual(before);
});

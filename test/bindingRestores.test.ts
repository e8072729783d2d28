// The same tests for each renderer, as the logic is shared and what it calls is not.
import { MeshBuilder, Vector3 } from '@babylonjs/core';
import { entityExists, removeEntity } from 'bitecs';
import * as P from 'pliant';
import * as forBabylon from 'pliant/babylon';
import * as forThree from 'pliant/three';
import { BoxGeometry, Mesh, PlaneGeometry } from 'three';
import { describe, expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { netOf } from './clothSupport.js';
import { bladeThrough } from './cutSolidSupport.js';
import { line } from './rodSupport.js';
import { largestDifference, makeWorld, pointsOf, run, v } from './support.js';
import { drawnPositions, makeThreeScene } from './threeScene.js';

const RENDERERS = {
  Babylon() {
    const scene = makeScene();
    const at = (mesh, { x, y, z }) => Object.assign(mesh, { position: new Vector3(x, y, z) });
    return {
      ...forBabylon,
      scene,
      render: () => scene.render(),
      box: (width, height, depth, place) => at(MeshBuilder.CreateBox('box', { width, height, depth }, scene), place),
      sheet: (place) => at(MeshBuilder.CreateGround('sheet', { subdivisions: 5 }, scene), place),
      all: () => scene.meshes.slice(),
      isShown: (mesh) => mesh.isVisible && mesh.isEnabled(),
      positionsOf: (mesh) =>
        pointsOf(mesh.getVerticesData('position')).flatMap(({ x, y, z }) =>
          Vector3.TransformCoordinates(new Vector3(x, y, z), mesh.getWorldMatrix()).asArray(),
        ),
      bufferOf: (mesh) => mesh.getVertexBuffer('position'),
      dataOf: (mesh) => [mesh.getIndices(), mesh.getVerticesData('uv') ?? []],
    };
  },
  'three.js'() {
    const { scene, render } = makeThreeScene();
    const at = (geometry, place) => {
      const mesh = new Mesh(geometry);
      mesh.position.copy(place);
      scene.add(mesh);
      return mesh;
    };
    return {
      ...forThree,
      scene,
      render,
      box: (width, height, depth, place) => at(new BoxGeometry(width, height, depth), place),
      sheet: (place) => at(new PlaneGeometry(1, 1, 5, 5).rotateX(-Math.PI / 2), place),
      all: () => scene.children.slice(),
      isShown: (mesh) => mesh.visible && mesh.layers.isEnabled(0),
      positionsOf: drawnPositions,
      bufferOf: (mesh) => mesh.geometry.attributes.position,
      dataOf: ({ geometry }) => [geometry.index.array, geometry.attributes.uv?.array ?? []],
    };
  },
};

const FORMS = {
  checkpoint: [P.saveCheckpoint, P.restoreCheckpoint],
  snapshot: [P.saveSnapshot, P.restoreSnapshot],
};

const SOFT = { material: P.materials.jelly, targetTets: 60 };
const BRITTLE = { material: { ...P.brittleMaterials.ceramic, tensileStrength: 1e5 }, maxPieces: 4, targetTets: 100 };
const BOUNDS = { min: v(5, 0, -0.3), max: v(5.6, 0.6, 0.3) };
const addRope = (physics) =>
  P.addRod(physics, { points: line(v(3, 1), v(4, 1), 6), radius: 0.01, material: P.rodMaterials.rope, pinned: [0] });
const cutSheet = (physics, cloth, x) =>
  P.cutCloth(physics, cloth, [v(x, -1, -1), v(x + 0.2, -1, 1), v(x + 0.2, 3, 1), v(x, 3, -1)]);
const blast = (physics, center) => P.applyBlast(physics, { center, radius: 0.4, impulse: 500 });

/** One of everything. By step 8 each has come apart, or been removed. */
function build(physics, view) {
  const { scene } = view;
  const loaf = view.addSoftMesh(physics, view.box(0.4, 0.15, 0.15, v(0, 0.1, 0)), SOFT);
  const cloth = view.addClothMesh(physics, view.sheet(v(-2, 1, 0)), { pinned: ({ x }) => x < -2.49 });
  view.addBreakableMesh(physics, view.box(0.3, 0.3, 0.3, v(1, 0.15, 0)), BRITTLE);
  const plaster = { material: P.grainMaterials.plaster, targetGrains: 30, velocity: v(0, -7, 0) };
  view.addGrainsMesh(physics, view.box(0.3, 0.04, 0.1, v(2, 0.5, 0)), plaster);
  const [rope, net] = [
    addRope(physics),
    P.addSprings(physics, { ...netOf(3, 1), stiffness: 300, position: v(0, 1, 3) }),
  ];
  view.drawRod(physics, rope, scene);
  view.drawSprings(physics, net, scene);
  const hair = view.addHairTo(physics, view.box(0.1, 0.1, 0.1, v(0, 2, 0)), {
    points: line(v(), v(0.1), 4),
    strandSizes: 5,
  });
  view.drawHair(physics, hair, scene, { width: 0 });
  const fill = { min: v(5.1, 0.1, -0.1), max: v(5.3, 0.3, 0.1) };
  view.drawLiquid(
    physics,
    P.addLiquid(physics, { bounds: BOUNDS, cellSize: 0.1, fill, material: P.liquids.mud }),
    scene,
  );
  view.drawShallowWater(
    physics,
    P.addShallowWater(physics, { bounds: BOUNDS, cellSize: 0.15, level: (x) => x / 2 - 2.4 }),
    scene,
  );
  const events = {
    2: () => P.cutSolid(physics, loaf, bladeThrough([0.05, 0.1, 0], [1, 0, 0])),
    3: () => cutSheet(physics, cloth, -2.03),
    4: () => blast(physics, v(1, 0.3, 0.1)),
    5: () => P.cutRod(physics, rope, 0.5),
    6: () => [net, hair].forEach((entity) => removeEntity(physics.world, entity)),
  };
  return (until) => {
    for (let now = P.getStats(physics).steps; now < until; now++) {
      events[now]?.();
      P.step(physics);
    }
  };
}

/** What is on screen: each shown mesh's indices, UVs and corners, in an order that does not depend on when it was made. */
function pictureOf(view) {
  view.render();
  const shown = view
    .all()
    .filter(view.isShown)
    .map((mesh) => {
      const [positions, [indices, uvs]] = [view.positionsOf(mesh), view.dataOf(mesh)];
      const used = Array.from(indices).filter((vertex: number) => vertex > 0) as number[];
      return used.flatMap((vertex) => [...positions.slice(3 * vertex, 3 * vertex + 3), vertex, uvs[2 * vertex] ?? 0]);
    });
  return shown.sort((a, b) => a.length - b.length || a[0] - b[0]);
}

function expectSame(picture, wanted) {
  expect(picture.map(({ length }) => length)).toEqual(wanted.map(({ length }) => length));
  expect(largestDifference(picture.flat(), wanted.flat())).toBeLessThan(1e-5);
}

describe.each(Object.keys(RENDERERS))('with %s', (name) => {
  const setUp = async () => ({ ...(await makeWorld()), view: RENDERERS[name]() });

  test.each(Object.keys(FORMS))(
    'a %s brings back the picture, from before things came apart and from after',
    async (form) => {
      const { physics, view } = await setUp();
      const [save, restore] = FORMS[form];
      const play = build(physics, view);
      const moments = [1, 10].map((steps) => (play(steps), { saved: save(physics), picture: pictureOf(view) }));
      expect(moments[1].picture.length).toBeGreaterThan(moments[0].picture.length + 1);
      for (const { saved, picture } of [...moments, ...moments]) {
        restore(physics, saved);
        expectSame(pictureOf(view), picture);
      }
      restore(physics, moments[0].saved);
      play(10);
      expectSame(pictureOf(view), moments[1].picture);
    },
  );

  test('a snapshot from another world is drawn as it was there', async () => {
    const [there, here] = [await setUp(), await setUp()];
    build(there.physics, there.view)(10);
    build(here.physics, here.view);
    P.restoreSnapshot(here.physics, P.saveSnapshot(there.physics));
    expectSame(pictureOf(here.view), pictureOf(there.view));
  });

  test('a rollback in every frame draws what a straight run does, with no more meshes or buffers made', async () => {
    const runs = [];
    for (const depth of [0, 4]) {
      const { physics, view } = await setUp();
      const [play, saved, made, pictures] = [build(physics, view), [], new Set(), []];
      for (let frame = 0; frame < 14; frame++) {
        saved.push(P.saveCheckpoint(physics));
        if (depth) P.restoreCheckpoint(physics, saved[Math.max(frame - depth, 0)]);
        play(frame + 1);
        pictures.push(pictureOf(view));
        for (const mesh of view.all()) made.add(mesh).add(view.bufferOf(mesh));
      }
      runs.push({ pictures, counts: [made.size, view.all().length] });
    }
    runs[1].pictures.forEach((picture, frame) => expectSame(picture, runs[0].pictures[frame]));
    expect(runs[1].counts).toEqual(runs[0].counts);
  });

  test('a past that is played differently gets its own pieces and tears', async () => {
    const pictures = [];
    for (const shifts of [[0.01], [0, 0.01]]) {
      const { physics, view } = await setUp();
      const cloth = view.addClothMesh(physics, view.sheet(v(-2, 1, 0)));
      view.addBreakableMesh(physics, view.box(0.3, 0.3, 0.3, v(1, 0.15, 0)), BRITTLE);
      const start = P.saveCheckpoint(physics);
      const played = shifts.map((shift) => {
        P.restoreCheckpoint(physics, start);
        cutSheet(physics, cloth, -2.03 + shift);
        blast(physics, v(1 + 8 * shift, 0.3, 0.1));
        run(physics, 0.05);
        return pictureOf(view);
      });
      pictures.push(played.at(-1));
    }
    expectSame(pictures[1], pictures[0]);
  });

  test('a node does not follow another body that has its id, nor remove it', async () => {
    const { physics, view } = await setUp();
    const [first, second] = [0, 2].map((x) => view.box(0.3, 0.3, 0.3, v(x, 1, 0)));
    const entity = view.addPropMesh(physics, first);
    const before = view.positionsOf(first);
    removeEntity(physics.world, entity);
    expect(view.addPropMesh(physics, second)).toBe(entity);
    P.restoreCheckpoint(physics, P.saveCheckpoint(physics));
    run(physics, 0.1, view.render);
    expect(view.positionsOf(first)).toEqual(before);
    first.dispose();
    expect(entityExists(physics.world, entity)).toBe(true);
  });

  test('a body that is added and drawn again in replayed steps is drawn once, and hidden meshes level off', async () => {
    const { physics, view } = await setUp();
    const start = P.saveCheckpoint(physics);
    for (let frame = 0; frame < 5; frame++) {
      P.restoreCheckpoint(physics, start);
      view.drawRod(physics, addRope(physics), view.scene);
      view.render();
      expect(view.all()).toHaveLength(1);
    }
    for (let i = 0; i < 100; i++) {
      const rope = addRope(physics);
      view.drawRod(physics, rope, view.scene);
      removeEntity(physics.world, rope);
    }
    expect([view.all().length, view.all().filter(view.isShown).length]).toEqual([65, 1]);
  });
});

test.each(['strain', 'contacts'])("Babylon's %s view follows a restore", async (kind) => {
  const [{ physics }, view] = [await makeWorld({ sleep: false }), RENDERERS.Babylon()];
  const mesh = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], indices: [0, 2, 1, 0, 1, 3, 1, 2, 3, 0, 3, 2] };
  const solid = P.addSolid(physics, { ...SOFT, mesh, scale: 0.3, position: v(0, 0.002, 0) });
  view.showDebugView(physics, view.scene, kind);
  const saved = P.saveSnapshot(physics);
  const drawnAfter = (change) => {
    P.restoreSnapshot(physics, saved);
    change();
    run(physics, 0.1, view.render);
    return view.positionsOf(view.all()[0]).slice(0, 9);
  };
  const first = drawnAfter(() => {});
  expect(drawnAfter(() => P.teleport(physics, solid, { position: v(1, 0.002, 0) }))).not.toEqual(first);
  expect(drawnAfter(() => {})).toEqual(first);
});

test('smoke is painted again after a restore to the same step of another past', async () => {
  const [{ physics }, view] = [await makeWorld(), RENDERERS['three.js']()];
  const smoke = P.addSmoke(physics, { bounds: BOUNDS, cellSize: 0.1 });
  const { data } = view.drawSmoke(physics, smoke, view.scene).material.uniforms.volume.value.image;
  const start = P.saveCheckpoint(physics);
  const [left, right, again] = [5.15, 5.45, 5.15].map((x) => {
    P.restoreCheckpoint(physics, start);
    P.addEmitter(physics, smoke, { position: v(x, 0.2, 0), radius: 0.1 });
    run(physics, 0.05);
    view.render();
    return data.slice();
  });
  expect(right).not.toEqual(left);
  expect(again).toEqual(left);
});

test('a three.js mesh that left the scene with its body follows it again after a restore', async () => {
  const { addSoftMesh, box, scene, render, positionsOf } = RENDERERS['three.js']();
  const { physics } = await makeWorld();
  const mesh = box(0.2, 0.2, 0.2, v(0, 1, 0));
  const jelly = addSoftMesh(physics, mesh, { material: P.materials.jelly, targetTets: 40 });
  const checkpoint = P.saveCheckpoint(physics);
  removeEntity(physics.world, jelly);
  scene.remove(mesh);
  render();
  P.restoreCheckpoint(physics, checkpoint);
  scene.add(mesh);
  run(physics, 0.3);
  render();
  expect(largestDifference(positionsOf(mesh), P.getSurface(physics, jelly).positions)).toBeLessThan(1e-5);
});

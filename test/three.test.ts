import { entityExists, getAllEntities, removeEntity } from 'bitecs';
import * as P from 'pliant';
import * as B from 'pliant/three';
import * as T from 'three';
import { mergeGeometries } from 'three/addons/utils/BufferGeometryUtils.js';
import { describe, expect, test, vi } from 'vitest';
import { netOf } from './clothSupport.js';
import { bladeThrough, cutAll } from './cutSolidSupport.js';
import { enclosedVolume, sum, untilFracture } from './fractureSupport.js';
import { line } from './rodSupport.js';
import { inSpace, largestDifference, lowest, makeWorld, run, v } from './support.js';
import { drawnPoints, drawnPositions, makeThreeScene } from './threeScene.js';

const SOFT = { material: { youngModulus: 1e5 }, targetTets: 60 };
const BRITTLE = { material: { ...P.brittleMaterials.ceramic, tensileStrength: 1e5 }, maxPieces: 6, targetTets: 100 };

const setUp = async (make = makeWorld, options = {}) => ({ ...(await make(options)), ...makeThreeScene() });
const paint = (name) => new T.MeshStandardMaterial({ name });
const box = (size = 0.4) => new T.Mesh(new T.BoxGeometry(size, size, size), paint('paint'));
const surfaceOf = (physics, entity) => P.getSurface(physics, entity).positions;
const castAt = (scene, from, towards) =>
  new T.Raycaster(new T.Vector3(...from), new T.Vector3(...towards)).intersectObject(scene);
/** Above zero if its fronts face out. */
const volumeOf = (mesh) => enclosedVolume({ positions: drawnPositions(mesh), indices: mesh.geometry.index.array });

/** So that a vertex's UV says where it belongs. */
function mapByPlace(mesh) {
  mesh.updateWorldMatrix(true, false);
  const uvs = drawnPoints(mesh).flatMap(({ x, y }) => [x, y]);
  mesh.geometry.setAttribute('uv', new T.Float32BufferAttribute(uvs, 2));
}

function expectMappedByPlace(mesh, count = mesh.geometry.attributes.uv.count) {
  const places = drawnPoints(mesh)
    .slice(0, count)
    .flatMap(({ x, y }) => [x, y]);
  expect(largestDifference(places, mesh.geometry.attributes.uv.array)).toBeLessThan(1e-4);
}

/** As gltfpack leaves one: positions, normals and UVs in one buffer of normalised shorts. */
function quantised(geometry) {
  const { position, normal, uv } = geometry.attributes;
  const buffer = new T.InterleavedBuffer(new Int16Array(8 * position.count), 8);
  Object.entries({ position, normal, uv }).forEach(([name, source], i) => {
    const packed = new T.InterleavedBufferAttribute(buffer, source.itemSize, 3 * i, true);
    for (let at = 0; at < source.array.length; at++)
      packed.setComponent(Math.floor(at / source.itemSize), at % source.itemSize, source.array[at]);
    geometry.setAttribute(name, packed);
  });
  return geometry;
}

function morphed(geometry) {
  geometry.morphAttributes.position = [geometry.clone().scale(2, 1, 1).attributes.position];
  return geometry;
}

describe('a soft mesh', () => {
  test.each([
    ['indexed', (geometry) => geometry],
    ['without indices', (geometry) => geometry.toNonIndexed()],
    ['without normals', (geometry) => geometry.deleteAttribute('normal')],
    ['interleaved and quantised', quantised],
    ['morphed', morphed],
  ])('that is %s, under a mirrored and sheared parent, stays as it was and then follows', async (_, prepare) => {
    const { physics, scene, render } = await setUp();
    const [parent, root, geometry] = [new T.Group(), new T.Group(), prepare(new T.SphereGeometry(0.5, 10, 6))];
    parent.scale.set(-0.3, 0.5, 0.3);
    parent.position.set(3, 1, 0);
    root.rotation.set(0.3, 0.5, 0.1);
    const meshes = [0, 0.7].map((x) => new T.Mesh(geometry).translateX(x));
    for (const mesh of meshes) mesh.morphTargetInfluences?.fill(0.5);
    scene.add(parent.add(root.add(...meshes)));
    render();
    const drawn = () => meshes.flatMap(drawnPositions);
    const [before, given, uv] = [drawn(), geometry.attributes.position.getX(20), geometry.attributes.uv.getY(20)];

    const entity = B.addSoftMesh(physics, root, { ...SOFT, angularVelocity: v(4, 0, 0) });
    expect(largestDifference(drawn(), before)).toBeLessThan(1e-4);
    run(physics, 0.6);
    parent.position.x += 5;
    render();
    const surface = P.getSurface(physics, entity);
    expect(largestDifference(drawn(), surface.positions)).toBeLessThan(1e-5);
    expect(lowest(drawn())).toBeLessThan(0.1);
    expect([geometry.attributes.position.getX(20), meshes[1].geometry.attributes.uv.getY(20)]).toEqual([given, uv]);
    const { normal } = meshes[0].geometry.attributes;
    expect(normal !== undefined).toBe(geometry.hasAttribute('normal'));
    if (!normal) return;
    const turned = new T.Vector3().fromBufferAttribute(normal, 20);
    turned.applyNormalMatrix(new T.Matrix3().getNormalMatrix(meshes[0].matrixWorld));
    expect(turned.dot(new T.Vector3().fromArray(surface.normals, 60))).toBeCloseTo(1, 4);
  });

  test.each(['addSoftMesh', 'addPropMesh', 'addClothMesh'])(
    'from %s is still seen and hit when far away',
    async (call) => {
      const { physics, scene, camera, render } = await setUp(inSpace, { budgetMs: 1000 });
      const mesh = box();
      // It may join its scene afterwards.
      const entity = B[call](physics, mesh, { ...(call === 'addSoftMesh' && SOFT), drag: 0, velocity: v(30, 0, 0) });
      scene.add(new T.Group().add(mesh));
      run(physics, 1);
      const isSeen = () => (render(), physics.components.SoftBody.visible[entity]);
      expect(isSeen()).toBe(0);
      const { x } = P.getBodyState(physics, entity).centerOfMass;
      camera.position.x = x;
      expect([isSeen(), x > 20]).toEqual([1, true]);
      expect(castAt(scene, [x + 0.05, 0, 5], [0, 0, -1])[0].distance).toBeCloseTo(4.8, 2);
    },
  );

  test('that is wholly rigid is drawn by its matrix, and stays there when its body is removed', async () => {
    const { physics, scene, render } = await setUp();
    const mesh = box().translateY(5);
    mesh.scale.x = -1.5;
    scene.add(mesh);
    const entity = B.addSoftMesh(physics, mesh, { material: { youngModulus: 1e6 }, angularVelocity: v(1, 0, 2) });
    run(physics, 0.3, render);
    const { version } = mesh.geometry.attributes.position;
    for (let frame = 0; frame < 20; frame++) {
      P.step(physics, 1 / 144);
      render();
      expect(largestDifference(drawnPositions(mesh), surfaceOf(physics, entity))).toBeLessThan(1e-5);
    }
    expect(mesh.geometry.attributes.position.version).toBe(version);
    const last = drawnPositions(mesh);
    removeEntity(physics.world, entity);
    mesh.position.x += 1;
    render();
    expect(
      largestDifference(
        drawnPositions(mesh),
        last.map((value, at) => value + Number(at % 3 === 0)),
      ),
    ).toBeLessThan(1e-5);
  });

  test("leaves the scene's onBeforeRender to the game, which may step in it", async () => {
    const { physics, scene, render } = await setUp();
    const [mesh, first] = [box().translateY(1), vi.fn()];
    scene.add(mesh).onBeforeRender = first;
    const entity = B.addPropMesh(physics, mesh);
    const earlier = scene.onBeforeRender;
    scene.onBeforeRender = (...given) => (earlier(...given), run(physics, 0.2));
    render();
    expect(first).toHaveBeenCalledOnce();
    expect(largestDifference(drawnPositions(mesh), surfaceOf(physics, entity))).toBeLessThan(1e-5);
  });

  test('takes its body with it when it or a parent is disposed of, and leaves no listener', async () => {
    const { physics, scene, render } = await setUp();
    for (let i = 0; i < 9; i++) {
      const [mesh, parent] = [box(), new T.Group()];
      scene.add(parent.add(mesh));
      const entity = B.addSoftMesh(physics, mesh, SOFT);
      if (i % 3 === 0) removeEntity(physics.world, entity);
      else (i % 3 === 1 ? mesh : parent).dispose();
      expect(entityExists(physics.world, entity)).toBe(false);
      parent.removeFromParent();
      render();
    }
    expect(Object.values(scene['_listeners']).flat()).toEqual([]);
  });

  test('is refused, and left as it was, if it cannot be made', async () => {
    const { physics } = await setUp();
    const mesh = box();
    const { geometry } = mesh;
    for (const [node, options, message] of [
      [{ scene: mesh }, SOFT, /addSoftMesh: node must be a three.js mesh or group.*pass gltf.scene/],
      [new T.Group().add(new T.Line(geometry)), SOFT, /must be or hold a triangle mesh/],
      [new T.InstancedMesh(geometry, undefined, 2), SOFT, /cannot be instanced/],
      [mesh, { ...SOFT, scale: 2 }, /come from the node/],
      [mesh, { ...SOFT, innerMaterial: 'red' }, /innerMaterial must be a three.js material/],
      [mesh, { material: { youngModulus: 0 } }, /youngModulus/],
    ])
      expect(() => B.addSoftMesh(physics, node, options)).toThrow(message);
    expect([mesh.geometry === geometry, getAllEntities(physics.world)]).toEqual([true, []]);
    B.addSoftMesh(physics, mesh, SOFT);
    expect(() => B.addClothMesh(physics, mesh)).toThrow(/only one body/);
  });
});

describe('what comes apart', () => {
  test.each([
    ['quantised', quantised],
    ['without indices', (geometry) => geometry.toNonIndexed()],
  ])('a cloth that is %s keeps its UVs and groups, cut after cut', async (_, prepare) => {
    const { physics, scene, render } = await setUp(inSpace);
    const mesh = new T.Mesh(prepare(new T.PlaneGeometry(1, 1, 6, 6)), [paint('a'), paint('b')]);
    for (const half of [0, 1]) mesh.geometry.addGroup(108 * half, 108, half);
    scene.add(mesh);
    const cloth = B.addClothMesh(physics, mesh);
    for (const x of [0.04, -0.2]) {
      const { count } = mesh.geometry.attributes.uv;
      P.cutCloth(physics, cloth, [v(x - 0.3, -1, -1), v(x + 0.3, 1, -1), v(x + 0.3, 1, 1), v(x - 0.3, -1, 1)]);
      render();
      const { attributes, index, groups } = mesh.geometry;
      expect(attributes.uv.count).toBeGreaterThan(count);
      const places = drawnPoints(mesh).flatMap((point) => [point.x + 0.5, point.y + 0.5]);
      expect(largestDifference(places, attributes.uv.array)).toBeLessThan(1e-4);
      expect([index.array, groups.length]).toEqual([P.getSurface(physics, cloth).indices, 2]);
    }
  });

  test.each([1, -1])(
    'the pieces of a solid with a scale of %d face out, with its materials and UVs',
    async (mirror) => {
      const { physics, scene, render } = await setUp(inSpace);
      const halves = [-0.1, 0.1].map((x) => new T.BoxGeometry(0.2, 0.2, 0.2).translate(mirror * x, 0, 0));
      const mesh = Object.assign(new T.Mesh(mergeGeometries(halves, true), [paint('left'), paint('right')]), {
        castShadow: true,
      });
      mesh.scale.x = mirror;
      mapByPlace(mesh);
      scene.add(mesh);
      const meshes = new Map();
      const look = { innerMaterial: paint('inner'), onFragment: (piece, entity) => meshes.set(entity, piece) };
      B.addSoftMesh(physics, mesh, { ...SOFT, targetTets: 200, ...look });
      cutAll(physics, bladeThrough([0.11, 0, 0], [1, 0, 0]));
      render();
      const pieces = [...meshes.values()];
      expect(
        pieces.map(({ geometry, material }) =>
          geometry.groups.map((group) => material[group.materialIndex].name).join(),
        ),
      ).toEqual(['left,right,inner', 'right,inner']);
      for (const piece of pieces)
        expectMappedByPlace(piece, Math.min(...piece.geometry.index.array.slice(piece.geometry.groups.at(-1).start)));
      expect(sum(pieces.map(volumeOf))).toBeCloseTo(0.016, 3);
      expect(castAt(scene, [0.15, 0.02, 5], [0, 0, -1]).map(({ object }) => object)).toEqual([pieces[1]]);
      expect([mesh.visible, pieces[1].castShadow]).toEqual([false, true]);

      const freed = vi.fn();
      pieces[0].geometry.addEventListener('dispose', freed);
      removeEntity(physics.world, [...meshes.keys()][0]);
      pieces[1].dispose();
      render();
      expect([scene.children, getAllEntities(physics.world), freed.mock.calls.length]).toEqual([[mesh], [], 1]);
    },
  );

  test('a breakable under a sheared parent follows its body, gives way to its pieces, and can be used again', async () => {
    const { physics, scene, render } = await setUp(inSpace);
    const [parent, mesh] = [new T.Group(), box(0.3).rotateZ(0.4)];
    parent.scale.set(-1, 2, 0.5);
    scene.add(parent.add(mesh));
    render();
    const before = drawnPositions(mesh);
    B.addBreakableMesh(physics, mesh, { ...BRITTLE, velocity: v(0, 0.6, 0) });
    run(physics, 0.5, render);
    expect(
      largestDifference(
        drawnPositions(mesh),
        before.map((value, at) => value + 0.3 * Number(at % 3 === 1)),
      ),
    ).toBeLessThan(1e-4);

    P.applyBlast(physics, { center: v(0, 0.3, 0.2), radius: 0.6, impulse: 500 });
    const { fragments } = untilFracture(physics, 1);
    run(physics, 0.1, render);
    const pieces = scene.children.slice(1);
    expect([mesh.visible, pieces.length]).toEqual([false, fragments.length]);
    expect(sum(pieces.map(volumeOf))).toBeCloseTo(0.027, 4);
    pieces.forEach((piece, i) =>
      expect(largestDifference(drawnPositions(piece), surfaceOf(physics, fragments[i]))).toBeLessThan(1e-5),
    );
    expect(castAt(parent, [0, 0.3, 5], [0, 0, -1])).toEqual([]);
    B.addBreakableMesh(physics, mesh, BRITTLE);
    expect([mesh.visible, castAt(parent, [0, 0.3, 5], [0, 0, -1]).length]).toEqual([true, 1]);
    P.setDebrisLimit(physics, 0);
    run(physics, 0.02, render);
    expect(scene.children).toEqual([parent]);
  });

  test('a body of grains is drawn whole, and then as its crumbs', async () => {
    const { physics, scene, render } = await setUp();
    const mesh = new T.Mesh(new T.BoxGeometry(0.3, 0.03, 0.2)).translateY(0.08).rotateZ(0.3);
    scene.add(mesh);
    B.addGrainsMesh(physics, mesh, { material: P.grainMaterials.plaster, targetGrains: 80, velocity: v(0, -7, 0) });
    const drawn = () => scene.children.filter(({ visible }) => visible);
    expect([mesh.visible, drawn().length]).toEqual([false, 1]);
    run(physics, 0.1, render);
    expect(drawn().length).toBeGreaterThan(1);
    expect(sum(drawn().map(volumeOf)) / 0.0018).toBeCloseTo(1, 2);
  });
});

describe('meshes that are made for a body', () => {
  const bounds = { min: v(-0.5, 0, -0.5), max: v(0.5, 1, 0.5) };
  const lump = { min: v(0, 0.2, 0), max: v(0.2, 0.4, 0.2) };
  const ADD = {
    drawRod: (physics) =>
      P.addRod(physics, { points: line(v(0, 1), v(1, 1), 6), radius: 0.02, material: P.rodMaterials.rope }),
    drawHair: (physics) => P.addHair(physics, { points: line(v(0, 1), v(0.1, 1), 4), strandSizes: 5 }),
    drawSprings: (physics) => P.addSprings(physics, { ...netOf(3, 1), stiffness: 300, position: v(0, 1, 0) }),
    drawLiquid: (physics) => P.addLiquid(physics, { bounds, cellSize: 0.05, fill: lump, material: P.liquids.slime }),
    drawShallowWater: (physics) => P.addShallowWater(physics, { bounds, cellSize: 0.25, level: (x) => 0.3 + 0.2 * x }),
  };

  test.each(Object.keys(ADD))('%s faces the way of its normals, stays in its bounds, and is freed', async (call) => {
    const { physics, scene, render } = await setUp();
    const entity = ADD[call](physics);
    expect(() => B[call](physics, entity, new T.Group())).toThrow(`${call}: scene must be a three.js scene`);
    const mesh = B[call](physics, entity, scene);
    const before = drawnPositions(mesh);
    run(physics, 0.1, render);
    expect(largestDifference(before, drawnPositions(mesh))).toBeGreaterThan(0.001);

    const { geometry, material } = mesh;
    const [points, corners] = [drawnPoints(mesh), geometry.index.array.slice(0, geometry.drawRange.count)];
    let [facing, area] = [0, 0];
    for (let at = 0; at < corners.length; at += 3) {
      const triangle = new T.Triangle().setFromPointsAndIndices(points, ...corners.subarray(at, at + 3));
      const normal = new T.Vector3().fromBufferAttribute(geometry.attributes.normal, corners[at]).normalize();
      facing += triangle.getArea() * triangle.getNormal(new T.Vector3()).dot(normal);
      area += triangle.getArea();
    }
    expect(facing / area).toBeGreaterThan(0.65);
    expect(corners.filter((vertex) => !geometry.boundingSphere.containsPoint(points[vertex]))).toHaveLength(0);

    const freed = vi.fn();
    for (const part of [geometry, material]) part.addEventListener('dispose', freed);
    removeEntity(physics.world, entity);
    expect([scene.children, freed.mock.calls.length]).toEqual([[], 2]);
  });

  test('springs of no radius are lines, and disposing of them leaves the network', async () => {
    const { physics, scene, render } = await setUp();
    const net = ADD.drawSprings(physics);
    const lines = B.drawSprings(physics, net, scene, { radius: 0 });
    run(physics, 0.1, render);
    expect([lines.type, lines.geometry.attributes.position.array]).toEqual(['LineSegments', surfaceOf(physics, net)]);
    lines.dispose();
    expect([scene.children, entityExists(physics.world, net)]).toEqual([[], true]);
  });

  test('water refracts until mud joins it, and lava glows', async () => {
    const { physics, scene, render } = await setUp();
    const liquid = P.addLiquid(physics, { bounds, cellSize: 0.05, fill: lump });
    const { material } = B.drawLiquid(physics, liquid, scene);
    const looks = [undefined, P.liquids.mud, P.liquids.lava].map((added, i) => {
      if (added)
        P.fillLiquid(physics, liquid, { min: v(-0.4, 0.3 * i, 0), max: v(-0.2, 0.3 * i + 0.2, 0.2), material: added });
      render();
      return [material.transmission, material.emissiveMap !== null].join();
    });
    expect(looks).toEqual(['1,false', '0,false', '0,true']);
  });
});

describe('a character', () => {
  /** An upright strip on two bones, bound where it stands under a scaled parent. */
  function makeArm(scene, bindMode = 'attached') {
    const geometry = new T.PlaneGeometry(0.2, 0.8, 2, 8).translate(0, 0.4, 0);
    const shares = Array.from({ length: 27 }, (_, i) =>
      T.MathUtils.clamp(2.5 * geometry.attributes.position.getY(i) - 0.5, 0, 1),
    );
    geometry.setAttribute(
      'skinIndex',
      new T.Uint8BufferAttribute(
        shares.flatMap(() => [0, 1, 0, 0]),
        4,
      ),
    );
    geometry.setAttribute(
      'skinWeight',
      new T.Float32BufferAttribute(
        shares.flatMap((share) => [1 - share, share, 0, 0]),
        4,
      ),
    );
    const [upper, fore] = ['upper', 'fore'].map((name) => Object.assign(new T.Bone(), { name }));
    const [arm, sleeve] = [0, 1].map(() => Object.assign(new T.SkinnedMesh(geometry), { bindMode }));
    const root = new T.Group().translateY(1).add(arm, sleeve, upper.add(fore.translateY(0.4)));
    root.scale.setScalar(1.5);
    scene.add(root).updateMatrixWorld();
    for (const mesh of [arm, sleeve]) mesh.bind(new T.Skeleton([upper, fore]));
    fore.rotation.x = 0.3;
    const pose = (frame) => {
      fore.rotation.x = 0.3 + 0.02 * frame;
      root.position.x = 0.01 * frame;
    };
    return { root, arm, sleeve, pose };
  }

  test.each([
    ['its own bones', 'attached', false],
    ['its own bones, when detached', 'detached', false],
    ["a body's bones", 'attached', true],
  ])('wears a cloth by %s, with its pins where three.js skins them', async (_, bindMode, hasBody) => {
    const { physics, scene, render } = await setUp(inSpace);
    const { root, arm, sleeve, pose } = makeArm(scene, bindMode);
    render();
    const before = drawnPositions(arm);
    B.addClothMesh(physics, sleeve, { skin: { maxDistance: 0, body: hasBody ? arm : undefined } });
    expect(largestDifference(drawnPositions(sleeve), before)).toBeLessThan(1e-4);
    for (let frame = 1; frame < 30; frame++) {
      pose(frame);
      P.step(physics, 1 / 90);
      render();
      expect(largestDifference(drawnPositions(sleeve), drawnPositions(arm))).toBeLessThan(1e-4);
    }
    const { x, y } = drawnPoints(arm)[22];
    expect(castAt(sleeve, [x + 0.01, y + 0.02, 5], [0, 0, -1])).toHaveLength(1);
    root.dispose();
    expect(getAllEntities(physics.world)).toEqual([]);
  });

  test('carries hair and colliders on its bones', async () => {
    const { physics, rigid, scene, render } = await setUp(inSpace);
    const { root, arm, pose } = makeArm(scene);
    expect(() => B.addBoneColliders(physics, root, [{ bone: 'tail', radius: 0.1 }])).toThrow(/They are upper, fore/);
    B.addBoneColliders(physics, root, [{ bone: 'fore', radius: 0.01 }]);
    const hair = B.addHairTo(physics, root, { points: line(v(0, 0.8), v(0, 0.9), 4), strandSizes: 5 });
    run(physics, 0.3, (frame) => (pose(frame + 1), render()));
    expect(drawnPoints(arm)[1].distanceTo(new T.Vector3().fromArray(surfaceOf(physics, hair)))).toBeLessThan(1e-4);
    P.step(physics);
    expect(new T.Vector3(0.18, 1.6, 0).distanceTo(rigid.bodies.getAll()[0].translation())).toBeLessThan(0.02);
  });
});

// Snapshots and checkpoints with the options that the scenes of materialScenes.ts leave out.
import { readFileSync } from 'node:fs';
import { query, removeEntity } from 'bitecs';
import * as P from 'pliant';
import { expect, test } from 'vitest';
import { netOf, sheetMesh } from './clothSupport.js';
import { blade, box, crate, emptyWorld, jelly, line, shifted, shot } from './materialScenes.js';
import { ColliderDesc, blockTets, boxMesh, makeWorld, v } from './support.js';

const STEPS = 20;
const WALL = {
  mesh: boxMesh(v(0.02, 0.6, 0.6)),
  material: P.brittleMaterials.ceramic,
  maxPieces: 3,
  smallestPiece: 0.1,
  targetTets: 40,
  refinement: 0,
};
const addWall = (physics, z, pinned) => {
  P.addBreakable(physics, { ...WALL, position: v(0, 0.5, z), pinned });
  shot(physics, v(-3, 0.7, z), v(20, 0, 0));
};

/** Each builds its scene, and may return what to do before a step, in whichever world that is taken. */
const SCENES = {
  'pinned breakables'(physics) {
    addWall(physics, 0, 'base');
    addWall(physics, 2, 'edges');
    addWall(physics, 4, ({ z }) => z > 0.2);
  },
  'a breakable of its own tetrahedra'(physics) {
    const material = { tensileStrength: 2e5 };
    P.addBreakable(physics, {
      tets: blockTets([4, 1, 1], 0.1),
      material,
      maxPieces: 2,
      smallestPiece: 0.2,
      position: v(0, 0.1, 0),
    });
    shot(physics, v(0, 1, 0), v(0, -6, 0));
  },
  'grains that snap and are removed'(physics) {
    const centers = line(12, v(0, 0.5, 0), v(0.02, 0, 0));
    const material = P.grainMaterials.biscuit;
    const chain = P.addGrains(physics, { centers, grainRadius: 0.01, material, pinned: [0] });
    P.attach(physics, chain, { vertex: 11, body: physics.rigid.getRigidBody(crate(physics, v(0.3, 0.5, 0))) });
    P.addGrains(physics, { mesh: boxMesh(v(0.1, 0.02, 0.1)), targetGrains: 20, material, position: v(2, 0.3, 0) });
    return (world, step) => {
      if (step === 8) P.applyBlast(world, { center: v(2, 0.3, 0), radius: 0.5, impulse: 500 });
      if (step === 15) removeEntity(world.world, chain);
    };
  },
  'solids of every law'(physics) {
    const curve = [
      [-0.2, 5],
      [0.2, 1],
    ];
    const dampings = [{ curve }, { model: 'rayleigh' }, { model: 'principal-strain', exponent: 0.5 }];
    dampings.forEach((law, i) =>
      jelly(physics, v(i, 0.15, 0), { material: { youngModulus: 5e4, damping: { time: 0.01, ...law } } }),
    );
    const stiffnessScale = ({ y }) => (y > 0 ? 10 : 1);
    const mixed = jelly(physics, v(0, 0.15, 1), { material: P.materials.flesh, stiffnessScale });
    const swinging = jelly(physics, v(1, 1, 1), { pinned: [0], sagFree: true });
    const asset = readFileSync('test/fixtures/two-boxes-v1.pliant');
    P.addSolid(physics, { asset, material: P.materials.rubber, position: v(5, 1, 5) });
    const hand = P.grab(physics, mixed, 0);
    return (world, step) => {
      P.moveAttachment(world, hand, v(-0.1, 0.05 + 0.01 * step, 0.9));
      P.movePins(world, swinging, { position: v(1, 1 + 0.002 * step, 1) });
      if (step === 9) P.setMaterial(world, mixed, { youngModulus: 1e6, integrator: 'compliant' });
      if (step === 13) P.setRigidity(world, swinging, 'rigid');
      if (step === 17) world.rigid.timestep = 1 / 90;
    };
  },
  'cloth that rides, and a balloon that is cut'(physics) {
    P.addCloth(physics, { mesh: sheetMesh(12), targetTriangles: 40, position: v(0, 0.2, 0) });
    P.addCloth(physics, {
      mesh: sheetMesh(4),
      drawn: sheetMesh(9),
      grain: v(1, 0, 2),
      position: v(2, 1, 0),
      pinned: [0],
    });
    const balloon = P.addCloth(physics, { mesh: boxMesh(v(0.3, 0.3, 0.3)), position: v(4, 0.2, 0), pressure: 200 });
    return (world, step) => step === 10 && P.cutCloth(world, balloon, blade(4.1, -1, 1));
  },
  'rings, splices and skinned hair'(physics) {
    const rod = { radius: 0.005, material: P.rodMaterials.rope };
    const points = [0, 1, 0, 0.1, 1, 0.1, 0.2, 1, 0, 0.1, 1, -0.1];
    const ring = P.addRod(physics, { ...rod, points, closed: true, twist: 1, pinned: [0] });
    const material = { ...rod.material, tensileStrength: 3e5 };
    const tail = P.addRod(physics, { ...rod, material, points: line(6, v(0.2, 1, 0), v(0.05, 0, 0)), straight: true });
    P.attach(physics, tail, { vertex: 0, other: { entity: ring, vertex: 2 } });
    P.attach(physics, tail, {
      vertex: 5,
      body: physics.rigid.getRigidBody(crate(physics, v(0.52, 1, 0))),
      clamp: true,
    });
    const skeleton = P.addSkeleton(physics, { matrices: shifted(0, 0) });
    const strands = [0, 0.02].flatMap((z) => line(5, v(2, 1, z), v(0.04, 0, 0)));
    P.addHair(physics, { points: strands, strandSizes: 5, skin: { skeleton, bones: 0 } });
    return (world, step) => {
      P.setBones(world, skeleton, shifted(step < 14 ? 0.01 * step : 3, 0));
      if (step === 18) P.cutRod(world, ring, 0.2);
    };
  },
  'springs of every integrator, and a pinned prop'(physics) {
    ['verlet', 'symplectic-euler', 'rk2', 'rk4'].forEach((integrator, i) =>
      P.addSprings(physics, { ...netOf(3, 0.4), integrator, position: v(i, 0.3, 0), pinned: [0] }),
    );
    P.addProp(physics, { mesh: boxMesh(v(0.2, 0.2, 0.2)), mode: 'rigid', position: v(0, 1, 2), pinned: [0] });
  },
  'fluids with every option'(physics) {
    const fill = { mesh: boxMesh(v(0.2, 0.1, 0.2)), position: v(0, 0.05, 0) };
    const water = P.addLiquid(physics, { bounds: box(0.15, 0.4, 0.15), cellSize: 0.05, fill, open: ['+x'] });
    P.addDrain(physics, water, { position: v(), radius: 0.06 });
    P.addEmitter(physics, water, { position: v(0, 0.3, 0), radius: 0.05, rate: 1e-3, material: P.liquids.lava });
    const bounds = { min: v(1, -0.1, -1), max: v(3, 1, 1) };
    P.addShallowWater(physics, {
      bounds,
      cellSize: 0.25,
      level: 0.3,
      terrain: (x) => 0.1 * x - 0.1,
      absorbing: ['+x'],
      open: ['-z'],
    });
    P.addRod(physics, { points: line(4, v(2, 0.35, 0), v(0.1, 0, 0)), radius: 0.01, material: P.rodMaterials.rope });
    physics.rigid.createCollider(ColliderDesc.cuboid(0.2, 1, 0.2).setTranslation(2, 0, 0.6));
    P.addWind(physics, { bounds, cellSize: 0.25, plane: 'xz', velocity: v(3, 0, 0) });
  },
};

function viewOf(physics) {
  const { SoftBody, Fragment } = physics.components;
  const drawn = [SoftBody, Fragment].flatMap((kind) => Array.from(query(physics.world, [kind])).sort((a, b) => a - b));
  const sums = drawn.map((entity) => P.getSurface(physics, entity).positions.reduce((sum, x, i) => sum + i * x, 0));
  return [P.getStateHash(physics), JSON.stringify(P.getEvents(physics)), drawn, sums];
}

test.each(Object.keys(SCENES))('%s go on bit for bit, in a new world and after a rollback', async (name) => {
  const { physics } = await makeWorld();
  const act = SCENES[name](physics);
  const play = (world, from, to) =>
    Array.from({ length: to - from }, (_, i) => {
      act?.(world, from + i);
      P.step(world);
      return viewOf(world);
    });

  const [views, snapshots] = [[], []];
  for (let step = 0; step < STEPS; step++) {
    snapshots.push(P.saveSnapshot(physics));
    const checkpoint = P.saveCheckpoint(physics);
    const [first] = play(physics, step, step + 2);
    P.restoreCheckpoint(physics, checkpoint);
    views.push(...play(physics, step, step + 1));
    expect([step, views[step]]).toEqual([step, first]);
  }
  if (/break|grains/.test(name)) expect(views.join()).toContain('"fracture"');

  for (const from of [0, 7, 13]) {
    const other = await emptyWorld();
    P.restoreSnapshot(other, snapshots[from]);
    expect([from, play(other, from, STEPS)]).toEqual([from, views.slice(from)]);
  }
});

// Soft firs, pinned at the root, and a wrecking ball that swings through their tops.
import { type Physics, addSolid, addSystem } from 'pliant';
import { type Outline, type Shape, lathe } from './lathe.js';
import { type Rapier, type World, addBody, addGround, seededRandom, turnAbout } from './world.js';

export const TRUNK_HEIGHT = 0.3;
export const BALL_RADIUS = 0.55;
export const ROPE_LENGTH = 9;
const PIVOT_HEIGHT = ROPE_LENGTH + 1.2;
/** rad. */
const SWING = 0.62;
const SPACING = 0.95;
const fir = { youngModulus: 4e5, poissonRatio: 0.3, density: 120, damping: 0.02 };

function firMesh(height: number): Shape {
  const tiers = 4;
  const rise = (height - TRUNK_HEIGHT) / (tiers + 0.5);
  const outline: Outline = [
    [0, 0],
    [0.12, 0],
    [0.12, 0],
    [0.09, TRUNK_HEIGHT - 0.01],
  ];
  for (let tier = 0; tier < tiers; tier++) {
    const [radius, y] = [0.34 - 0.055 * tier, TRUNK_HEIGHT + rise * tier];
    const top: Outline[number] = tier < tiers - 1 ? [radius - 0.16, y + rise] : [0, height];
    outline.push([outline.at(-1)![0], y + 0.001], [radius, y], [radius, y], top);
  }
  return lathe(outline, 10);
}

function addWreckingBall(RAPIER: Rapier, physics: Physics): World['bodies'] {
  const { ColliderDesc, JointData, RigidBodyDesc } = RAPIER;
  const pivot = addBody(physics, RigidBodyDesc.fixed().setTranslation(0, PIVOT_HEIGHT, 0), []);
  const startHeight = PIVOT_HEIGHT - ROPE_LENGTH * Math.cos(SWING);
  const ball = addBody(
    physics,
    RigidBodyDesc.dynamic()
      .setTranslation(-ROPE_LENGTH * Math.sin(SWING), startHeight, 0)
      .setRotation(turnAbout('z', -SWING))
      // A little sideways, so that it comes back through other trees.
      .setLinvel(0, 0, 1),
    [ColliderDesc.ball(BALL_RADIUS).setMass(3000).setFriction(0.1)],
  );
  const rope = JointData.spherical({ x: 0, y: 0, z: 0 }, { x: 0, y: ROPE_LENGTH, z: 0 });
  physics.rigid.createImpulseJoint(rope, pivot, ball, true);

  addSystem(physics, 'beforeRigid', function keepSwinging() {
    const { x, y, z } = ball.linvel();
    const reach = ball.translation().y + (x * x + y * y + z * z) / (2 * 9.81);
    const push = 0.2 * ball.mass() * physics.rigid.timestep;
    if (reach < startHeight) ball.applyImpulse({ x: push * x, y: push * y, z: push * z }, true);
  });
  return { ball };
}

export function addForest(RAPIER: Rapier, physics: Physics, columns = 20, rows = 10): World {
  addGround(RAPIER, physics);
  const random = seededRandom();
  const meshes = [1.3, 1.5, 1.7].map(firMesh);
  const solids = Array.from({ length: columns * rows }, (_, i) => {
    const [column, row] = [i % columns, Math.floor(i / columns)];
    const mesh = meshes[Math.floor(meshes.length * random())];
    const entity = addSolid(physics, {
      mesh,
      material: fir,
      targetTets: 300,
      position: {
        x: SPACING * (column - columns / 2 + (row % 2) / 2 + 0.2 * random()),
        y: 0,
        z: SPACING * (row - rows / 2 + 0.4 + 0.2 * random()),
      },
      rotation: turnAbout('y', 2 * Math.PI * random()),
      pinned: ({ y }) => y < 0.01,
      friction: 0.2,
    });
    return { entity, mesh };
  });
  return { solids, bodies: addWreckingBall(RAPIER, physics) };
}

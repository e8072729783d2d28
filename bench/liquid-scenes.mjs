// The liquids that are timed. Each takes a Rapier module and a physics world, and returns the liquid.
import { addLiquid, liquids, setColliderTemperature } from 'pliant';

export const box = ([a, b, c], [x, y, z]) => ({ min: { x: a, y: b, z: c }, max: { x, y, z } });

/** 51,200 particles at a size of 1, which fall on ten crates and float them. */
export function addDamBreak({ ColliderDesc, RigidBodyDesc }, physics, size = 1) {
  const sized = (...lengths) => lengths.map((length) => size * length);
  for (let i = 0; i < 10; i++) {
    const place = sized(1.1 + 0.4 * (i >> 1), 0.11, 0.27 + 0.46 * (i & 1));
    const body = physics.rigid.createRigidBody(RigidBodyDesc.dynamic().setTranslation(...place));
    physics.rigid.createCollider(ColliderDesc.cuboid(...sized(0.12, 0.1, 0.12)).setDensity(300 + 40 * i), body);
  }
  const walls = [
    [1.6, -1, 0.5],
    [-1, 1, 0.5],
    [4.2, 1, 0.5],
    [1.6, 1, -1],
    [1.6, 1, 2],
  ];
  for (const [x, y, z] of walls) {
    const half = sized(x === 1.6 ? 3 : 1, y < 0 ? 1 : 3, z === 0.5 ? 3 : 1);
    physics.rigid.createCollider(ColliderDesc.cuboid(...half).setTranslation(...sized(x, y, z)));
  }
  return addLiquid(physics, {
    bounds: box([0, 0, 0], sized(3.2, 2, 1)),
    cellSize: 0.05,
    fill: box([0, 0, 0], sized(0.8, 1, 1)),
    maxParticles: 1e6,
  });
}

const BLOCK = { bounds: box([0, 0, 0], [1.6, 1.2, 1.2]), cellSize: 0.025 };

/** 20,384 particles, dropped on a flight of steps. */
export function addSlime({ ColliderDesc }, physics) {
  for (let i = 0; i < 4; i++)
    physics.rigid.createCollider(
      ColliderDesc.cuboid(0.2 + 0.07 * i, 0.06, 1).setTranslation(0.2 + 0.07 * i, 0.42 - 0.12 * i, 0.6),
    );
  return addLiquid(physics, { ...BLOCK, material: liquids.slime, fill: box([0.25, 0.6, 0.425], [0.6, 0.925, 0.775]) });
}

/** As many, solid at first, which melt on a hot plate and under a flame. */
export function addWax({ ColliderDesc }, physics) {
  const { rigid } = physics;
  setColliderTemperature(physics, rigid.createCollider(ColliderDesc.cuboid(2, 0.5, 2).setTranslation(0, -0.5, 0)), 300);
  setColliderTemperature(
    physics,
    rigid.createCollider(ColliderDesc.ball(0.15).setTranslation(0.95, 0.3, 0.75).setSensor(true)),
    400,
  );
  return addLiquid(physics, { ...BLOCK, material: liquids.wax, fill: box([0.6, 0, 0.425], [0.95, 0.325, 0.775]) });
}

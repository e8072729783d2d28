// Rapier planks on two ropes, laced to two more. It runs along x, with its middle at the origin.
import { type Physics, type Vector, addRod, attach, rodMaterials } from 'pliant';
import { type Rapier, type RigidBody, addBody, turnAbout } from './world.js';

export interface BridgePlan {
  /** m. `deck` is the height of its ends, and `rail` that of the hand ropes above the planks. */
  span: number;
  width: number;
  deck: number;
  sag: number;
  rail: number;
  /** One less than a multiple of 4, so that the lacing ends on the hand ropes. */
  plankCount: number;
  /** Of the ropes, Pa. */
  stretchModulus: number;
  ropeGroups: number;
  plankGroups: number;
}

export interface RopeBridge {
  ropes: number[];
  planks: RigidBody[];
  plankSize: Vector;
}

export function addRopeBridge({ ColliderDesc, RigidBodyDesc }: Rapier, physics: Physics, plan: BridgePlan): RopeBridge {
  const { span, width, deck, sag, rail, plankCount } = plan;
  /** Three to a plank, and a gap at each end. */
  const segments = 3 * plankCount + 3;
  const deckAt = (vertex: number, side: number, above = 0): number[] => {
    const along = (2 * vertex) / segments - 1;
    return [(along * span) / 2, deck + above - sag * (1 - along * along), (side * width) / 2];
  };

  const plankSize = { x: (2.5 * span) / segments, y: 0.045, z: width + 0.14 };
  const planks = Array.from({ length: plankCount }, (_, i) => {
    const [before, [x, y], after] = [2, 3, 4].map((vertex) => deckAt(3 * i + vertex, 0, 0.04));
    const slope = turnAbout('z', Math.atan2(after[1] - before[1], after[0] - before[0]));
    const board = ColliderDesc.cuboid(plankSize.x / 2, plankSize.y / 2, plankSize.z / 2);
    return addBody(physics, RigidBodyDesc.dynamic().setTranslation(x, y, 0).setRotation(slope).setLinearDamping(0.5), [
      board.setMass(5).setFriction(0.9).setCollisionGroups(plan.plankGroups),
    ]);
  });

  const addRope = (points: number[][], radius: number): number =>
    addRod(physics, {
      points: points.flat(),
      radius,
      pinned: [0, points.length - 1],
      material: { ...rodMaterials.rope, stretchModulus: plan.stretchModulus },
      collisionGroups: plan.ropeGroups,
    });
  const ropes = [-1, 1].flatMap((side) => {
    const [low, high] = [0, rail].map((y) => Array.from({ length: segments + 1 }, (_, i) => deckAt(i, side, y)));
    const [foot, hand] = [low, high].map((points) => addRope(points, 0.022));
    // One clamp on each side holds a plank level, at far less cost than two plain attachments.
    planks.forEach((body, i) => attach(physics, foot, { vertex: 3 * i + 3, body, clamp: true }));
    const turns = segments / 6;
    const corners = Array.from({ length: turns + 1 }, (_, i) => (i & 1 ? low : high)[6 * i]);
    const zigzag = Array.from({ length: 4 * turns + 1 }, (_, i) =>
      corners[i >> 2].map((from, axis) => from + ((corners[(i + 3) >> 2][axis] - from) * (i & 3)) / 4),
    );
    const lacing = addRope(zigzag, 0.011);
    for (let i = 1; i < turns; i++)
      attach(physics, lacing, { vertex: 4 * i, other: { entity: i & 1 ? foot : hand, vertex: 6 * i } });
    return [foot, hand, lacing];
  });
  return { ropes, planks, plankSize };
}

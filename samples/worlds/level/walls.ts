// Two gateways of a ruin, each bricked up.
import { hasComponent, query, removeComponent, removeEntity } from 'bitecs';
import { type Physics, type Vector, addBreakable, applyBlast, brittleMaterials, getFragment } from 'pliant';
import { type Shape, joined, sheet } from '../lathe.js';
import type { Rapier, RigidBody } from '../world.js';
import { GROUPS } from './groups.js';

/** The x of each. */
export const GATES = [8, 19];
export const WALL = { x: 0.18, y: 2.28, z: 2.2 };
const MUD_BRICK = { ...brittleMaterials.concrete, tensileStrength: 2e5, youngModulus: 3e9, density: 500 };

/** What cannot be broken: the piers and lintel of each gate, and the stumps of a wall on either side. */
export const MASONRY: { size: Vector; position: Vector }[] = GATES.flatMap((x) => {
  const block = (thickness: number, bottom: number, top: number, from: number, to: number): (typeof MASONRY)[0] => ({
    size: { x: thickness, y: top - bottom, z: Math.abs(to - from) },
    position: { x, y: (bottom + top) / 2, z: (from + to) / 2 },
  });
  return [
    block(0.9, 2.3, 2.8, -2, 2),
    ...[-1, 1].map((side) => block(0.7, -0.2, 2.3, 1.12 * side, 1.8 * side)),
    ...[2.1, 2.5, 1.7, 2.1].map((top, i) => block(0.5, -0.2, top, -1.8 - 1.4 * i, -3.2 - 1.4 * i)),
    ...[1.3, 0.9, 0.5].map((top, i) => block(0.5, -0.2, top, 1.8 + 0.8 * i, 2.6 + 0.8 * i)),
  ];
});

export const WALL_MESH: Shape = joined(
  Array.from({ length: 6 }, (_, face) =>
    sheet(2, 2, (down, across) => {
      const side = face & 1 ? 0.5 : -0.5;
      const [x, y, z] = [0, 1, 2].map((k) => [side, side * (2 * across - 1), down - 0.5][(k + 3 - (face >> 1)) % 3]);
      return { x: x * WALL.x, y: y * WALL.y, z: z * WALL.z };
    }),
  ),
);

export class Walls {
  private readonly bodies: RigidBody[] = [];

  constructor(
    private readonly RAPIER: Rapier,
    private readonly physics: Physics,
  ) {
    for (const { size, position } of MASONRY) {
      const block = RAPIER.ColliderDesc.cuboid(size.x / 2, size.y / 2, size.z / 2).setCollisionGroups(GROUPS.ground);
      physics.rigid.createCollider(block.setTranslation(position.x, position.y, position.z));
    }
    this.rebuild(0);
  }

  isWhole(gate: number): boolean {
    return this.bodies[gate].isValid();
  }

  /** A wall breaks once, and then all of it falls: a stump would bar the way, and rubble would be analysed at every bump. */
  loosenRubble(playerX: number): void {
    const { physics } = this;
    const { Breakable, Fragment } = physics.components;
    let fallen: number | undefined;
    for (const piece of query(physics.world, [Fragment])) {
      const body = physics.rigid.getRigidBody(Fragment.body[piece]);
      // A stump may be too small to be breakable.
      if (this.bodies.includes(body) || !(body.isFixed() || hasComponent(physics.world, piece, Breakable))) continue;
      removeComponent(physics.world, piece, Breakable);
      body.setBodyType(this.RAPIER.RigidBodyType.Dynamic, true);
      fallen = body.translation().x;
    }
    if (fallen === undefined) return;
    // A shove from her side, or large slabs would stay wedged in the gateway.
    const center = { x: fallen + 0.7 * Math.sign(playerX - fallen), y: 1.1, z: 0 };
    applyBlast(physics, { center, radius: 3, impulse: 800 });
  }

  /** Clears the rubble. Another seed gives other cracks. */
  rebuild(seed: number): void {
    const { physics } = this;
    for (const piece of Array.from(query(physics.world, [physics.components.Fragment])))
      removeEntity(physics.world, piece);
    GATES.forEach((x, gate) => {
      const wall = addBreakable(physics, {
        mesh: WALL_MESH,
        material: MUD_BRICK,
        position: { x, y: WALL.y / 2, z: 0 },
        pinned: 'base',
        maxPieces: 24,
        smallestPiece: 0.01,
        seed: 2 * seed + gate,
        collisionGroups: GROUPS.loose,
      });
      this.bodies[gate] = getFragment(physics, wall).body;
    });
  }
}

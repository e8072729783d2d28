// Stiff props tumbling in a drum: as solids, or as Rapier bodies of the same shapes to compare them with.
import { type Physics, type Pose, addSolid, materials } from 'pliant';
import { type Shape, lathe } from './lathe.js';
import { type Rapier, type RigidBody, type World, addBody, seededRandom, turnAbout } from './world.js';

const RADIUS = 2;
const HALF_LENGTH = 1.3;
const STAVES = 16;
const FRICTION = 0.5;
/** rad/s. */
const SPIN = 0.8;

/** A block, a nut and a barrel. They are convex, so Rapier's hulls are the same shapes. */
const PROPS = [
  lathe(
    [
      [0, -0.09],
      [0.115, -0.09],
      [0.115, 0.09],
      [0, 0.09],
    ],
    4,
  ),
  lathe(
    [
      [0, -0.055],
      [0.125, -0.055],
      [0.125, 0.055],
      [0, 0.055],
    ],
    6,
  ),
  lathe(
    [
      [0, -0.115],
      [0.07, -0.115],
      [0.095, 0],
      [0.07, 0.115],
      [0, 0.115],
    ],
    8,
  ),
];

function addTurningDrum({ ColliderDesc, RigidBodyDesc }: Rapier, physics: Physics): RigidBody {
  const around = (count: number, halfWidth: number, halfHeight: number, distance: number) =>
    Array.from({ length: count }, (_, i) => {
      const angle = (2 * Math.PI * i) / count;
      return ColliderDesc.cuboid(halfWidth, halfHeight, HALF_LENGTH)
        .setTranslation(-distance * Math.sin(angle), distance * Math.cos(angle), 0)
        .setRotation(turnAbout('z', angle));
    });
  const staves = around(STAVES, (RADIUS + 0.2) * Math.tan(Math.PI / STAVES), 0.1, RADIUS + 0.1);
  const paddles = around(4, 0.05, 0.15, RADIUS - 0.15);
  const ends = [-1, 1].map((side) =>
    ColliderDesc.cuboid(RADIUS + 0.2, RADIUS + 0.2, 0.1).setTranslation(0, 0, side * (HALF_LENGTH + 0.1)),
  );
  const turning = RigidBodyDesc.kinematicVelocityBased().setAngvel({ x: 0, y: 0, z: SPIN });
  return addBody(physics, turning, [...staves, ...paddles, ...ends]);
}

/** In layers of 8 by 9, from the bottom. */
function layOut(count: number): { mesh: Shape; pose: Pose }[] {
  const random = seededRandom();
  return Array.from({ length: count }, (_, i) => ({
    mesh: PROPS[Math.floor(PROPS.length * random())],
    pose: {
      position: {
        x: 0.3 * ((i % 8) - 3.5),
        y: 0.3 * Math.floor(i / 72) - 1.2,
        z: 0.28 * ((Math.floor(i / 8) % 9) - 4),
      },
      rotation: turnAbout('z', 2 * Math.PI * random()),
    },
  }));
}

export function addDrum(RAPIER: Rapier, physics: Physics, count = 500): World {
  const solids = layOut(count).map(({ mesh, pose }) => ({
    entity: addSolid(physics, { mesh, material: materials.plastic, targetTets: 300, friction: FRICTION, ...pose }),
    mesh,
  }));
  return { solids, bodies: { drum: addTurningDrum(RAPIER, physics) } };
}

export function addRigidDrum(RAPIER: Rapier, physics: Physics, count = 500): World {
  const { ColliderDesc, RigidBodyDesc } = RAPIER;
  const props = layOut(count).map(({ mesh, pose: { position, rotation } }, i) => {
    const hull = ColliderDesc.convexHull(Float32Array.from(mesh.positions))!;
    const prop = RigidBodyDesc.dynamic()
      .setCanSleep(false)
      .setTranslation(position.x, position.y, position.z)
      .setRotation(rotation);
    return [`prop ${i}`, addBody(physics, prop, [hull.setDensity(materials.plastic.density!).setFriction(FRICTION)])];
  });
  return { solids: [], bodies: { drum: addTurningDrum(RAPIER, physics), ...Object.fromEntries(props) } };
}

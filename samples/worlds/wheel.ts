// One solid, with a stiff hub, spokes and rim inside a soft tyre, pushed to and fro over bumps.
import { type Physics, addSolid, addSystem, getBodyState, setForce } from 'pliant';
import { type Shape, arc, joined, lathe, moved } from './lathe.js';
import { type Rapier, type World, addBody, addGround, turnAbout } from './world.js';

export const RIM_RADIUS = 0.42;
const RADIUS = 0.62;
const HALF_WIDTH = 0.2;
const SPOKES = 5;
const TRACK_LENGTH = 14;
export const LANE = 0.5;
export const RAIL = { height: RADIUS + 0.2, halfLength: TRACK_LENGTH / 2 + 2 };
/** m/s. */
const SPEED = 2;
const material = { youngModulus: 6e6, poissonRatio: 0.4, density: 400, damping: 0.01 };
/** Of that stiffness: hard plastic, and foam rubber. */
const [HUB, TYRE] = [1000, 0.01];

/** About z. */
function wheelMesh(): Shape {
  const shoulder = 0.09;
  const [bead, flat] = [RIM_RADIUS + 0.005, HALF_WIDTH - shoulder];
  const tyre = lathe(
    [
      [bead, -HALF_WIDTH + 0.03],
      [bead + 0.05, -HALF_WIDTH],
      ...arc([RADIUS - shoulder, -flat], shoulder, -1, 0, 4),
      [RADIUS, 0],
      ...arc([RADIUS - shoulder, flat], shoulder, 0, 1, 4),
      [bead + 0.05, HALF_WIDTH],
      [bead, HALF_WIDTH - 0.03],
      [bead, -HALF_WIDTH + 0.03],
    ],
    72,
  );
  const inner = RIM_RADIUS - 0.04;
  const rim = lathe(
    [...arc([inner, 0.15], 0.039, 0, 2, 4), ...arc([inner, -0.15], 0.039, 2, 4, 4), [inner + 0.039, 0.15]],
    48,
  );
  const hub = lathe(
    [[0, -0.17], ...arc([0.08, -0.13], 0.04, -1, 0, 3), ...arc([0.08, 0.13], 0.04, 0, 1, 3), [0, 0.17]],
    20,
  );
  const spoke = lathe(
    [
      [0, 0.05],
      [0.055, 0.05],
      [0.045, 0.22],
      [0.04, inner],
      [0, inner],
    ],
    12,
  );
  const spokes = Array.from({ length: SPOKES }, (_, i) => {
    const [sin, cos] = [Math.sin((2 * Math.PI * i) / SPOKES), Math.cos((2 * Math.PI * i) / SPOKES)];
    return moved(spoke, ({ x, y, z }) => ({ x: x * cos - y * sin, y: x * sin + y * cos, z: 2.6 * z }));
  });
  return joined([moved(joined([tyre, rim, hub]), ({ x, y, z }) => ({ x, y: -z, z: y })), ...spokes]);
}

export function addWheel(RAPIER: Rapier, physics: Physics): World {
  const { ColliderDesc, RigidBodyDesc } = RAPIER;
  addGround(RAPIER, physics);
  const logs = Array.from({ length: 7 }, (_, i) =>
    ColliderDesc.cylinder(LANE / 2, 0.06 + 0.025 * (i % 3))
      .setTranslation(1.5 * (i - 3), 0, 0)
      .setRotation(turnAbout('x', Math.PI / 2)),
  );
  const bumps = addBody(physics, RigidBodyDesc.fixed(), logs);
  // Nothing steers a lone wheel, so slippery rails keep it in its lane.
  const rails = addBody(
    physics,
    RigidBodyDesc.fixed(),
    [-1, 1].map((side) =>
      ColliderDesc.cylinder(RAIL.halfLength, 0.025)
        .setTranslation(0, RAIL.height, side * (LANE / 2))
        .setRotation(turnAbout('z', Math.PI / 2))
        .setFriction(0)
        .setFrictionCombineRule(RAPIER.CoefficientCombineRule.Min),
    ),
  );

  const mesh = wheelMesh();
  const entity = addSolid(physics, {
    mesh,
    material,
    stiffnessScale: ({ x, y }) => (Math.hypot(x, y) < RIM_RADIUS ? HUB : TYRE),
    targetTets: 4000,
    position: { x: -TRACK_LENGTH / 2 + 1, y: RADIUS + 0.002, z: 0 },
    velocity: { x: SPEED, y: 0, z: 0 },
    angularVelocity: { x: 0, y: 0, z: -SPEED / RADIUS },
    friction: 1,
  });

  let direction = 1;
  addSystem(physics, 'beforeRigid', function drive() {
    const { centerOfMass, velocity, mass } = getBodyState(physics, entity);
    if (Math.abs(centerOfMass.x) > TRACK_LENGTH / 2) direction = -Math.sign(centerOfMass.x);
    setForce(physics, entity, { x: 2 * mass * (direction * SPEED - velocity.x), y: 0, z: 0 });
  });
  return { solids: [{ entity, mesh }], bodies: { bumps, rails } };
}

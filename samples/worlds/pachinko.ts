// Soft pills that fall through pegs, and are put back at the top when they have landed.
import { type Physics, addSolid, addSystem, getBodyState, teleport } from 'pliant';
import { arc, lathe } from './lathe.js';
import { type Rapier, type World, addBody, addGround, seededRandom, turnAbout } from './world.js';

const [COLUMNS, ROWS] = [9, 7];
const [PITCH, ROW_HEIGHT] = [0.5, 0.4];
const LOWEST_ROW = 0.75;
const HALF_WIDTH = (COLUMNS * PITCH) / 2;
const HALF_DEPTH = 0.11;
const HEIGHT = LOWEST_ROW + ROWS * ROW_HEIGHT;
/** Steps between one pill's return and the next. */
const RETURN_STEPS = 3;
const gummy = { youngModulus: 6e4, poissonRatio: 0.4, density: 1000, damping: 0.005 };

function addBoard({ ColliderDesc, RigidBodyDesc }: Rapier, physics: Physics): World['bodies'] {
  const fix = (colliders: InstanceType<typeof ColliderDesc>[]) =>
    addBody(
      physics,
      RigidBodyDesc.fixed(),
      colliders.map((collider) => collider.setFriction(0.1)),
    );
  const pegs = [];
  for (let row = 0; row < ROWS; row++) {
    // Odd rows end in a peg half inside each wall, as a narrow gap there would jam.
    for (let column = 0; column < COLUMNS + (row % 2); column++) {
      const x = PITCH * (column + (row % 2 ? 0 : 0.5)) - HALF_WIDTH;
      if (row % 2 === 0 && (column === 0 || column === COLUMNS - 1)) continue;
      pegs.push(
        ColliderDesc.cylinder(HALF_DEPTH, 0.05)
          .setTranslation(x, LOWEST_ROW + ROW_HEIGHT * row, 0)
          .setRotation(turnAbout('x', Math.PI / 2)),
      );
    }
  }
  const top = HEIGHT + 0.5;
  const pane = (side: number) =>
    ColliderDesc.cuboid(HALF_WIDTH, top / 2, 0.05).setTranslation(0, top / 2, side * (HALF_DEPTH + 0.05));
  const wall = (side: number) =>
    ColliderDesc.cuboid(0.06, top / 2, HALF_DEPTH + 0.1).setTranslation(side * (HALF_WIDTH + 0.06), top / 2, 0);
  return { pegs: fix(pegs), frame: fix([pane(-1), wall(-1), wall(1)]), glass: fix([pane(1)]) };
}

export function addPachinko(RAPIER: Rapier, physics: Physics, count = 40): World {
  addGround(RAPIER, physics);
  const bodies = addBoard(RAPIER, physics);
  const random = seededRandom();
  const mesh = lathe(
    [...arc([0, -0.085], 0.07, -1, 0, 5), [0.07, -0.002], [0.07, 0.002], ...arc([0, 0.085], 0.07, 0, 1, 5)],
    16,
  );
  const chutes = COLUMNS - 1;
  const poseIn = (chute: number, y: number) => ({
    position: { x: PITCH * (((3 * chute) % chutes) - (chutes - 1) / 2 + 0.3 * (random() - 0.5)), y, z: 0 },
    rotation: turnAbout('z', 2 * Math.PI * random()),
  });
  const solids = Array.from({ length: count }, (_, i) => {
    const pose = poseIn(i, HEIGHT + 0.34 * Math.floor(i / chutes));
    return { entity: addSolid(physics, { mesh, material: gummy, targetTets: 400, friction: 0.1, ...pose }), mesh };
  });

  let [steps, returned] = [0, 0];
  addSystem(physics, 'beforeRigid', function returnPills() {
    if (++steps % RETURN_STEPS !== 0) return;
    // The search starts somewhere new each time, so that no pill is left lying.
    for (let i = 0; i < count; i++) {
      const { entity } = solids[(returned + i) % count];
      const { centerOfMass, velocity } = getBodyState(physics, entity);
      if (centerOfMass.y > 0.3 || Math.abs(velocity.y) > 0.2) continue;
      teleport(physics, entity, { ...poseIn(returned++, HEIGHT + 0.3), reset: true });
      return;
    }
  });
  return { solids, bodies };
}

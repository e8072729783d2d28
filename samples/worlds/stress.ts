// Jellies in a pen, tossed one after another so that they never stop deforming. Every tenth has a high priority.
import { hasComponent } from 'bitecs';
import { type Physics, type SolidMaterial, addSolid, addSystem, getBodyState, setVelocity } from 'pliant';
import { type Shape, arc, lathe } from './lathe.js';
import { type Rapier, type World, addBody, addGround, seededRandom, turnAbout } from './world.js';

const PEN_HALF_WIDTH = 4.8;
/** Each jelly is tossed once in this many steps, if it is down. */
const TOSS_STEPS = 90;
const BURST = 25;
const SIDES = 16;

const gumdrop = lathe([[0, -0.12], ...arc([0.12, -0.08], 0.04, -1, 0, 3), ...arc([0, 0.02], 0.15, 0.1, 1, 6)], SIDES);
const ring = (radius: number): Shape => lathe(arc([radius, 0], 0.075, -1, 3, 10), SIDES);

export interface Stress extends World {
  /** Drops in more jellies, of a mesh that the world has not seen. Returns them. */
  burst(): World['solids'];
}

function addPen({ ColliderDesc, RigidBodyDesc }: Rapier, physics: Physics): World['bodies'] {
  const walls = [0, 1, 2, 3].map((side) => {
    const angle = (side * Math.PI) / 2;
    return ColliderDesc.cuboid(PEN_HALF_WIDTH + 1, 4, 0.5)
      .setTranslation((PEN_HALF_WIDTH + 0.5) * Math.sin(angle), 4, (PEN_HALF_WIDTH + 0.5) * Math.cos(angle))
      .setRotation(turnAbout('y', angle));
  });
  return { pen: addBody(physics, RigidBodyDesc.fixed(), walls) };
}

export function addStress(RAPIER: Rapier, physics: Physics, side = 14): Stress {
  addGround(RAPIER, physics);
  const random = seededRandom();
  const spread = (most: number): number => most * (2 * random() - 1);
  const solids: World['solids'] = [];
  const addLayer = (count: number, mesh: Shape, material: SolidMaterial, height: number): World['solids'] => {
    const across = Math.ceil(Math.sqrt(count));
    const along = (index: number): number => 2 * PEN_HALF_WIDTH * ((index + 0.5) / across - 0.5);
    for (let i = 0; i < count; i++) {
      const position = { x: along(i % across), y: height + 0.5 * random(), z: along(Math.floor(i / across)) };
      const priority = solids.length % 10 === 5 ? 1 : 0;
      solids.push({ mesh, entity: addSolid(physics, { mesh, material, targetTets: 400, position, priority }) });
    }
    return solids.slice(-count);
  };
  addLayer(side * side, gumdrop, { youngModulus: 4e4, poissonRatio: 0.4 }, 0.15);

  let steps = 0;
  const toss = (): void => {
    // In a scattered order: 37 shares no factor with the number of steps.
    for (let i = (37 * steps++) % TOSS_STEPS; i < solids.length; i += TOSS_STEPS) {
      const { entity } = solids[i];
      if (hasComponent(physics.world, entity, physics.components.Pending)) continue;
      if (getBodyState(physics, entity).centerOfMass.y > 0.3) continue;
      const velocity = { x: spread(0.7), y: 3.2 + spread(0.6), z: spread(0.7) };
      setVelocity(physics, entity, velocity, { x: spread(4), y: spread(4), z: spread(4) });
    }
  };
  addSystem(physics, 'beforeRigid', toss);

  const burst = (): World['solids'] => addLayer(BURST, ring(0.12 + 0.02 * random()), { youngModulus: 8e4 }, 1.4);
  return { solids, bodies: addPen(RAPIER, physics), burst };
}

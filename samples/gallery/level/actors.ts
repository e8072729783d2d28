// Draws what moves in the level: the player, the soft things, the bridge, the river and the slime.
import { Color3, DynamicTexture, type Mesh, MeshBuilder, type PBRMaterial, Quaternion, Vector3 } from '@babylonjs/core';
import { type Vector, addSystem } from 'pliant';
import { drawHair, drawShallowWater } from 'pliant/babylon';
import { nameBody } from 'pliant/profiler';
import { type Level, PENNANT } from '../../worlds/level.js';
import { STALK_HEIGHT, type SoftThing } from '../../worlds/level/garden.js';
import { CAPE, DRAWN_HAIR_POINTS } from '../../worlds/level/outfit.js';
import { BARREL } from '../../worlds/level/river.js';
import { Gait } from '../../worlds/runner.js';
import { createFigure, poseFigure } from '../figure.js';
import type { Kit } from '../kit.js';
import { showBridge } from '../rope.js';
import { dye, noise } from '../strands.js';
import { showLiquid } from '../wetProps.js';
import { drawBody, drawSolid } from '../worldView.js';
import { linear } from './scatter.js';

const [ROOTS, TIPS] = ['#e08a1e', '#ffe27a'];
const JELLIES = ['#ff2e63', '#8a4dff', '#19c9e8'];
const CAPS = ['#f0263c', '#8a4dff', '#ff8a1f', '#2f9bff'];

const showBothSides = ({ material }: Mesh): unknown =>
  Object.assign(material as PBRMaterial, { backFaceCulling: false, twoSidedLighting: true });

/** She is posed between the last two steps, as her cape and hair are. */
function drawHero(kit: Kit, { outfit }: Level): void {
  const { physics, scene } = kit;
  const figure = kit.paint(createFigure(scene, ROOTS), '#ffffff', 'matte');
  const [before, after, shown] = [new Gait(), new Gait(), new Gait()];
  const mix = (from: Gait, to: Gait, share: number, out: Gait): void => {
    Vector3.LerpToRef(from.positions[0], to.positions[0], share, out.positions[0]);
    out.rotations.forEach((turn, i) => Quaternion.SlerpToRef(from.rotations[i], to.rotations[i], share, turn));
  };
  const keepPose = (): void => {
    const hasJumped = Vector3.Distance(after.positions[0], outfit.gait.positions[0]) > 1;
    mix(after, outfit.gait, Number(hasJumped), before);
    mix(after, outfit.gait, 1, after);
  };
  keepPose();
  addSystem(physics, 'beforeRigid', keepPose, 'game');
  kit.onDraw(() => {
    mix(before, after, kit.blend, shown);
    poseFigure(figure, shown);
  });

  const hem = Math.min(...CAPE.positions.filter((_, i) => i % 3 === 1)) + 0.01;
  showBothSides(
    drawSolid(kit, { entity: outfit.cape, mesh: CAPE }, 'matte', ({ y }) => (y < hem ? '#ffc233' : '#e3173e')),
  );
  const [root, tip] = [ROOTS, TIPS].map((hex) => Color3.FromHexString(hex));
  dye(kit, drawHair(physics, outfit.hair, scene, { width: 0.008 }), DRAWN_HAIR_POINTS, (strand, along) =>
    Color3.Lerp(root, tip, along * (0.4 + 0.6 * noise(strand, 1))).scale(0.85 + 0.15 * noise(strand, 2)),
  );
}

/** The cap is painted as from above, and the stalk takes the colour of the middle spot. */
function drawToadstool(kit: Kit, thing: SoftThing, colour: string): void {
  const albedoTexture = new DynamicTexture('spots', 512, kit.scene, true);
  const pen = albedoTexture.getContext();
  pen.fillStyle = colour;
  pen.fillRect(0, 0, 512, 512);
  pen.fillStyle = '#fff3dc';
  for (let spot = 0; spot < 19; spot++) {
    const out = 49 * Math.sqrt(spot) + (spot && 22);
    pen.beginPath();
    pen.arc(256 + out * Math.cos(2.4 * spot), 256 + out * Math.sin(2.4 * spot), 26 - 11 * noise(spot, 1), 0, 7);
    pen.fill();
  }
  albedoTexture.update();
  const { positions } = thing.mesh;
  const uvs = Array.from({ length: positions.length / 3 }, (_, vertex) => {
    const { x, y, z } = Vector3.FromArray(positions, 3 * vertex);
    const isCap = y > STALK_HEIGHT + 0.01;
    return [x, z].map((along) => 0.5 + (isCap ? along * (0.62 - 0.4 * (y - STALK_HEIGHT)) : 0));
  });
  const mesh = drawSolid(kit, thing, 'gloss', () => '#ffffff').setVerticesData('uv', uvs.flat());
  Object.assign(mesh.material!, { albedoTexture });
}

function drawSoftThing(kit: Kit, thing: SoftThing, index: number): void {
  const colourAt = ({ x, y, z }: Vector): string => {
    if (thing.kind === 'pumpkin') return y > 0.38 && Math.hypot(x, z) < 0.05 ? '#3f7a2a' : '#ff7d14';
    return thing.kind === 'ring' && Math.sin(4 * Math.atan2(x, z) + 0.01) > 0 ? '#ff2e55' : '#ffffff';
  };
  nameBody(kit.physics, thing.entity, thing.kind);
  if (thing.kind === 'toadstool') return drawToadstool(kit, thing, CAPS[index % 4]);
  const mesh = drawSolid(kit, thing, 'gloss', colourAt);
  if (thing.kind === 'pudding') kit.paint(mesh, JELLIES[index % 3], 'jelly');
}

export function drawActors(kit: Kit, level: Level): void {
  const { physics, scene } = kit;
  const { outfit, river, slime } = level;
  drawHero(kit, level);
  for (const ball of level.hero.balls) {
    const node = drawBody(kit, ball, '#3a4152', 'metal');
    kit.onDraw(() => node.setEnabled(ball.isEnabled()));
  }
  level.garden.forEach((thing, i) => drawSoftThing(kit, thing, i));
  for (const entity of level.pennants) {
    showBothSides(drawSolid(kit, { entity, mesh: PENNANT }, 'matte', ({ x }) => (x > -0.3 ? '#ffc233' : '#1f6fe8')));
    nameBody(physics, entity, 'pennant');
  }
  showBridge(kit, level.bridge);
  for (const rope of level.bridge.ropes) nameBody(physics, rope, 'rope');

  const water = drawShallowWater(physics, river.water, scene, { visibility: 1, rippleSize: 0.3 });
  (water.material as PBRMaterial).albedoColor = linear('#0a86a8');
  for (const barrel of river.barrels) {
    const parent = drawBody(kit, barrel, '#b9793f', 'matte');
    for (const y of [-0.3, 0.3]) {
      const hoop = MeshBuilder.CreateCylinder('hoop', { diameter: 2.06 * BARREL.radius, height: 0.05 });
      Object.assign(kit.paint(hoop, '#3a4152'), { parent }).position.y = y * BARREL.height;
    }
  }
  showLiquid(kit, slime.liquid);
  const named = { cape: outfit.cape, hair: outfit.hair, river: river.water, slime: slime.liquid };
  for (const [name, entity] of Object.entries(named)) nameBody(physics, entity, name);
}

// A playable level: through a soft garden, over a rope bridge, through two walls and a pit of slime, to the goal.
import { type Physics, type Vector, addCloth, addSystem, fabrics, setWind } from 'pliant';
import { sheet } from './lathe.js';
import { Autopilot } from './level/autopilot.js';
import { type SoftThing, addGarden, tidyGarden } from './level/garden.js';
import { GROUPS } from './level/groups.js';
import { Hero, type Intent } from './level/hero.js';
import { FIELD, GOAL, PIT, RIVER_LEVEL, SPAN, START, addLand } from './level/land.js';
import { Outfit } from './level/outfit.js';
import { River } from './level/river.js';
import { SlimePit } from './level/slime.js';
import { GATES, Walls } from './level/walls.js';
import { type RopeBridge, addRopeBridge } from './ropeBridge.js';
import { type Rapier, putBody } from './world.js';

export const BRIDGE = {
  span: SPAN,
  width: 1.2,
  deck: -0.03,
  sag: 0.33,
  rail: 0.9,
  plankCount: 19,
  stretchModulus: 1.5e8,
};
export const PENNANT = sheet(4, 9, (down, along) => ({
  x: -1.3 * along,
  y: (0.5 - down) * (0.55 - 0.45 * along),
  z: 0,
}));
/** Where each is tied to its pole. */
export const PENNANTS: Vector[] = [
  { x: -SPAN / 2 - 0.1, y: 2.7, z: -BRIDGE.width / 2 },
  { x: GATES[0], y: 4, z: -1.5 },
  { x: GATES[1], y: 4, z: -1.5 },
];
/** Where she comes back after a fall: the last that she has passed. */
const CHECKPOINTS = [START, { x: -SPAN / 2 - 2.4, y: 0, z: 0 }, { x: SPAN / 2 + 1, y: 0, z: 0 }];
/** s. */
const [CHEERING, SWIMMING] = [2, 1.5];
const STILL: Intent = { x: 0, z: 0, jump: false, smash: false };

export class Level {
  readonly hero: Hero;
  readonly outfit: Outfit;
  readonly bridge: RopeBridge;
  readonly river: River;
  readonly garden: SoftThing[];
  readonly walls: Walls;
  readonly slime: SlimePit;
  readonly pennants: number[];
  /** Asked in each step what she should do. While there is none, the level plays itself. */
  player: (() => Intent) | undefined;
  /** How often she has reached the goal, and how often fallen. */
  laps = 0;
  falls = 0;
  /** For how long she has been at the goal, s. */
  cheered = 0;
  private swum = 0;
  private checkpoint = START;
  private steps = 0;
  private readonly autopilot: Autopilot;

  constructor(
    RAPIER: Rapier,
    private readonly physics: Physics,
  ) {
    addLand(RAPIER, physics);
    this.garden = addGarden(physics);
    const isSpringy = (entity: number): boolean =>
      this.garden.some((thing) => thing.entity === entity && thing.kind === 'toadstool');
    this.hero = new Hero(RAPIER, physics, isSpringy);
    this.outfit = new Outfit(physics, this.hero);
    this.bridge = addRopeBridge(RAPIER, physics, { ...BRIDGE, ropeGroups: GROUPS.rope, plankGroups: GROUPS.plank });
    this.river = new River(RAPIER, physics);
    this.walls = new Walls(RAPIER, physics);
    this.slime = new SlimePit(physics);
    this.pennants = PENNANTS.map((position) =>
      addCloth(physics, {
        mesh: PENNANT,
        material: fabrics.silk,
        position,
        pinned: ({ x }) => x > -0.01,
        collisionGroups: 0,
      }),
    );
    setWind(physics, { velocity: { x: -1.6, y: 0, z: 0.8 }, gusts: 0.5, gustSize: 4 });
    this.autopilot = new Autopilot(this.hero, this.walls);
    addSystem(physics, 'beforeRigid', () => this.update(), 'game');
  }

  get seconds(): number {
    return this.steps * this.physics.rigid.timestep;
  }

  private update(): void {
    const { hero, physics } = this;
    const intent = this.cheered > 0 ? { ...STILL, jump: true } : (this.player?.() ?? this.autopilot.steer());
    this.applyRules(intent);
    hero.act(intent, this.swum > 0 ? 0.2 : 1 / (1 + 6 * this.slime.depthAt(hero.ahead(0.4, 0.1))));
    this.outfit.update(this.cheered > 0);
    this.walls.loosenRubble(hero.body.translation().x);
    if (this.steps++ % 15 > 0) return;
    this.slime.update(Math.abs(hero.body.translation().x - PIT.x) < 8);
    this.river.update();
    tidyGarden(physics, this.garden, false);
  }

  private applyRules({ respawn }: Intent): void {
    const { x, y, z } = this.hero.body.translation();
    const seconds = this.physics.rigid.timestep;
    if (this.cheered > 0 || Math.hypot(x - GOAL.x, z - GOAL.z) < 0.7) this.cheered += seconds;
    if (this.cheered > CHEERING) return this.startLap();

    if (this.swum > 0 || y < RIVER_LEVEL) this.swum += seconds;
    const isLost = x < FIELD.min.x || x > FIELD.max.x || z < FIELD.min.z || z > FIELD.max.z;
    if (respawn || isLost || this.swum > SWIMMING) {
      this.falls++;
      this.swum = 0;
      putBody(this.hero.body, { ...this.checkpoint, y: 0.8 });
    } else if (this.swum === 0) {
      for (const place of CHECKPOINTS) if (x > place.x && place.x > this.checkpoint.x) this.checkpoint = place;
    }
  }

  private startLap(): void {
    this.cheered = 0;
    putBody(this.hero.body, (this.checkpoint = START));
    for (const ball of this.hero.balls) ball.setEnabled(false);
    this.walls.rebuild(++this.laps);
    tidyGarden(this.physics, this.garden, true);
  }
}

export const addLevel = (RAPIER: Rapier, physics: Physics): Level => new Level(RAPIER, physics);

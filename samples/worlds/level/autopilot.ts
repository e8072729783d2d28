// Plays the level, by the same intents as a player.
import { smoothStep } from '../world.js';
import { SPRINGBOARD } from './garden.js';
import type { Hero, Intent } from './hero.js';
import { GOAL, SPAN } from './land.js';
import { GATES, type Walls } from './walls.js';

/** Steps with no headway, after which she goes back to the checkpoint. */
const PATIENCE = 400;

export class Autopilot {
  /** Where she last made headway, and how many steps ago. */
  private lastX = Infinity;
  private stuck = 0;

  constructor(
    private readonly hero: Hero,
    private readonly walls: Walls,
  ) {}

  steer(): Intent {
    const { x, z } = this.hero.body.translation();
    if (Math.abs(x - this.lastX) > 0.25 || this.stuck === PATIENCE) [this.lastX, this.stuck] = [x, 0];
    const stuck = ++this.stuck;
    const isAtWall = (gate: number, reach: number): boolean =>
      this.walls.isWhole(gate) && x < GATES[gate] && x > GATES[gate] - reach;
    // The first wall gets a cannonball, and the second her fists.
    const target = isAtWall(0, 4.2) ? { x: GATES[0], y: 1, z: 0 } : undefined;
    const pace = target ? 0.2 : Math.abs(x) < SPAN / 2 + 0.5 ? 0.5 : 0.85;
    return {
      // If a player has left her off the way, she gets back to it first.
      x: pace * Math.tanh(GOAL.x - x) * smoothStep(2, 0.4, Math.abs(z)),
      z: Math.tanh(-1.5 * z),
      jump: Math.abs(SPRINGBOARD.x - 2.7 - x) < 0.2 || stuck % 60 === 40,
      smash: isAtWall(1, 1.5) || stuck % 60 === 20,
      target,
      respawn: stuck === PATIENCE,
    };
  }
}

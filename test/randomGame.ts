// Plays random calls on one world, spoils some of their arguments, and checks the world as it goes.
import { addComponent, entityExists, getAllEntities, hasComponent, query, removeComponent, removeEntity } from 'bitecs';
import * as pliant from 'pliant';
import { leakedBytes } from './heapSupport.js';
import { NONE, callsOn, diceOf } from './randomCalls.js';
import { ColliderDesc, RigidBodyDesc, addRigid, distance, makeWorld, v } from './support.js';

const BAD_SHARE = 0.08;
const BAD_VALUES = [NaN, Infinity, -Infinity, -1, 1e30, null, undefined, 'text', {}, []];
const REFUSAL = /^\w+: .+, got .*\. .+/;
/** The world is emptied this often. In between, it is kept to this many bodies and fluids. */
const CALLS_PER_ROUND = 500;
const [MOST_BODIES, MOST_FLUIDS, MOST_RIGID_BODIES] = [7, 2, 4];

const isPlain = (value) => Array.isArray(value) || value?.constructor === Object;
const holds = (value, test) =>
  isPlain(value)
    ? Object.values(value).some((inner) => holds(inner, test))
    : value instanceof Float32Array
      ? value.some(test)
      : test(value);
const isUnsound = (value) => typeof value === 'number' && !Number.isFinite(value);

/** A copy with one value, at any depth, replaced by a bad one. */
function spoil(value, dice, depth = 0) {
  const keys = isPlain(value) ? Object.keys(value) : [];
  if (keys.length === 0 || (depth > 0 && dice.chance(0.2))) return dice.pick(BAD_VALUES);
  const key = dice.pick(keys);
  return Object.assign(Array.isArray(value) ? [] : {}, value, { [key]: spoil(value[key], dice, depth + 1) });
}

class Game {
  /** By name, how many calls were accepted. */
  accepted = new Map();
  refused = 0;
  steps = 0;
  /** Those in which something had to be contained. */
  faultySteps = 0;
  /** What was still in use each time that the world was emptied. */
  leftovers = [];
  systemRemovers = [];
  /** The last Snapshot and Checkpoint, each with the hash that it should bring back. */
  saved = {};

  constructor(physics, seed, watch) {
    Object.assign(this, { physics, dice: diceOf(seed), watch });
    this.calls = callsOn(physics, this.dice, this.saved);
    this.names = Object.entries(this.calls).flatMap(([name, [weight]]) => Array(weight).fill(name));
  }

  all = (name) => [...query(this.physics.world, [this.physics.components[name]])].sort((a, b) => a - b);
  footprint = () => [getAllEntities(this.physics.world).length, this.physics.rigid.bodies.len()].join();

  /** Returns false if the world had nothing to call it on. */
  call() {
    const { physics, dice } = this;
    const name = (this.lastName = dice.pick(this.names));
    let values = this.calls[name][1]();
    if (holds(values, (value) => value === NONE)) return false;
    if (values.length > 0 && dice.chance(BAD_SHARE)) values = spoil(values, dice);
    const before = this.footprint();
    let result;
    try {
      result = pliant[name](physics, ...values);
    } catch (error) {
      if (!REFUSAL.test(error.message) || (name === 'step' && !error.message.includes('elapsedSeconds'))) throw error;
      if (this.footprint() !== before) throw new Error('A refused call changed the world', { cause: error });
      return ++this.refused > 0;
    }
    this.accepted.set(name, (this.accepted.get(name) ?? 0) + 1);
    this.watch?.(name, values, result);
    if (holds(result, isUnsound)) throw new Error('Its result is not finite');
    if (typeof result === 'function') this.systemRemovers.push(result);
    if (name.startsWith('save')) this.saved[name.slice(4)] = { result, hash: pliant.getStateHash(physics) };
    if (name.startsWith('restore') && pliant.getStateHash(physics) !== this.saved[name.slice(7)].hash)
      throw new Error('It brought back another state');
    if (name === 'beforeRigidStep') {
      physics.rigid.step();
      pliant.afterRigidStep(physics);
      this.accepted.set('afterRigidStep', 1);
    }
    if (/step$/i.test(name)) this.inspect();
    return true;
  }

  inspect() {
    const { physics } = this;
    const events = pliant.getEvents(physics);
    this.steps++;
    this.faultySteps += Number(events.some(({ type }) => type === 'fault'));
    if (holds(events, isUnsound)) throw new Error('An event is not finite');
    for (const entity of [...this.all('SoftBody'), ...this.all('Liquid')]) {
      if (!entityExists(physics.world, entity) || hasComponent(physics.world, entity, physics.components.Pending))
        continue;
      const positions = pliant.getPositions(physics, entity);
      if (!positions.every(Number.isFinite)) throw new Error(`Entity ${entity} is not finite`);
      if (positions.some((value) => Math.abs(value) > 20)) removeEntity(physics.world, entity);
    }
    for (const body of physics.rigid.bodies.getAll()) {
      if (!Number.isFinite(distance(body.translation()) + distance(body.linvel()) + distance(body.angvel())))
        throw new Error(`Rapier body ${body.handle} is not finite`);
    }
  }

  /** What a game does through bitECS and Rapier. */
  meddle() {
    const { physics, dice } = this;
    const { world, rigid, components } = physics;
    const entity = dice.pick(getAllEntities(world).toSorted((a, b) => a - b));
    const own = rigid.bodies.getAll().filter((body) => body.numColliders() > 0 && body.collider(0).friction() === 0.75);
    if (entity !== undefined && dice.chance(0.01)) removeEntity(world, entity);
    else if (entity !== undefined && dice.chance(0.02))
      dice.pick([addComponent, removeComponent])(world, entity, dice.pick([components.Disabled, components.Asleep]));
    if (dice.chance(0.01)) {
      const size = dice.between(0.04, 0.15);
      const shape = dice.pick([
        ColliderDesc.ball(size),
        ColliderDesc.cuboid(size, 0.05, 0.1),
        ColliderDesc.capsule(size, 0.04),
      ]);
      const description = dice.chance(0.8) ? RigidBodyDesc.dynamic() : RigidBodyDesc.kinematicVelocityBased();
      shape.setDensity(dice.spread(200, 3000)).setFriction(0.75);
      addRigid(rigid, shape, dice.place(), description).setLinvel(dice.vector(1), true);
    }
    if (own.length > MOST_RIGID_BODIES) rigid.removeRigidBody(dice.pick(own));
    if (dice.chance(0.002)) rigid.timestep = dice.pick([1 / 60, 1 / 60, 1 / 30, 1 / 120]);
    if (dice.chance(0.002)) rigid.gravity = v(dice.between(-1, 1), dice.pick([-9.81, -9.81, -2]), 0);
    for (const [name, most] of [
      ['SoftBody', MOST_BODIES],
      ['Fluid', MOST_FLUIDS],
      ['Fragment', 12],
    ])
      while (this.all(name).length > most) removeEntity(world, dice.pick(this.all(name)));
  }

  empty() {
    const { physics } = this;
    const { world, rigid, heap } = physics;
    for (const entity of getAllEntities(world)) removeEntity(world, entity);
    for (const body of rigid.bodies.getAll()) if (body.collider(0).friction() === 0.75) rigid.removeRigidBody(body);
    for (const remove of this.systemRemovers.splice(0)) remove();
    this.saved.Snapshot = this.saved.Checkpoint = undefined;
    pliant.step(physics);
    this.leftovers.push({
      bytes: leakedBytes(physics),
      scratchBytes: heap.usedBytes,
      handles: rigid.bodies.len() + rigid.colliders.len() - 1,
    });
  }
}

/** `watch` is told of each call that was accepted. */
export async function playRandomly(seed, count, watch = undefined) {
  const { physics } = await makeWorld();
  // So that a frame budget decides alike in every run.
  let time = 0;
  physics.schedule.now = () => (time += 0.02);
  const game = new Game(physics, seed, watch?.bind(undefined, physics));
  for (let done = 0; done < count;) {
    try {
      game.meddle();
      if (game.call() && ++done % CALLS_PER_ROUND === 0) game.empty();
    } catch (cause) {
      throw new Error(`Seed ${seed}, call ${done}, ${game.lastName}: ${cause.message}`, { cause });
    }
  }
  return game;
}

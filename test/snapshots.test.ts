import { query } from 'bitecs';
import {
  getEvents,
  getStateHash,
  getSurface,
  restoreCheckpoint,
  restoreSnapshot,
  saveCheckpoint,
  saveSnapshot,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { SCENES, SCENE_STEPS, emptyWorld, openScene } from './materialScenes.js';

const entitiesOf = ({ world, components }, names = ['SoftBody', 'Fluid', 'Fragment', 'Attachment', 'Emitter']) =>
  names.flatMap((name) => Array.from(query(world, [components[name]])).sort((a, b) => a - b));

/** The hash, and all else that a game can see of a step. */
const viewOf = (physics) => [getStateHash(physics), entitiesOf(physics).join(), JSON.stringify(getEvents(physics))];

function drawingOf(physics) {
  const drawn = entitiesOf(physics, ['SoftBody', 'Fragment', 'Liquid']);
  return drawn.map((entity) => getSurface(physics, entity).positions.reduce((sum, value, i) => sum + i * value, 0));
}

describe.each(Object.keys(SCENES))('%s', (name) => {
  const straight = { views: [], drawings: [], snapshots: new Map() };

  test('runs as it would have, however often it is saved and drawn', async () => {
    const plain = await openScene(name);
    const types = new Set();
    plain.play(0, SCENE_STEPS, plain.physics, (step) => {
      straight.views[step] = viewOf(plain.physics);
      for (const { type } of getEvents(plain.physics)) types.add(type);
    });
    expect([...types]).toEqual(expect.arrayContaining(SCENES[name].expects));
    expect(new Set(straight.views.slice(1).map(([hash]) => hash)).size).toBe(SCENE_STEPS);

    const { physics, play } = await openScene(name);
    straight.snapshots.set(0, saveSnapshot(physics));
    play(0, SCENE_STEPS, physics, (step) => {
      straight.drawings[step] = drawingOf(physics);
      if (step % 11 === 0) straight.snapshots.set(step, saveSnapshot(physics));
      expect([step, viewOf(physics)]).toEqual([step, straight.views[step]]);
    });
  });

  test('goes on bit for bit from a snapshot, in a new world and in a used one', async () => {
    const { physics: used, play } = await openScene(name);
    play(0, 30);
    expect(straight.snapshots.size, 'The test before this one saves them').toBeGreaterThan(1);
    for (const [from, snapshot] of straight.snapshots) {
      const physics = from % 2 ? await emptyWorld() : used;
      restoreSnapshot(physics, snapshot);
      SCENES[name].mend?.(physics);
      const check = (step) =>
        expect([from, step, viewOf(physics), drawingOf(physics)]).toEqual([
          from,
          step,
          straight.views[step],
          straight.drawings[step],
        ]);
      if (from > 0) check(from);
      play(from, Math.min(from + 20, SCENE_STEPS), physics, check);
    }
  });

  test('goes on bit for bit after every rollback', async () => {
    const { physics, play } = await openScene(name);
    const check = (step) =>
      expect([step, viewOf(physics), drawingOf(physics)]).toEqual([
        step,
        straight.views[step],
        straight.drawings[step],
      ]);
    const first = saveCheckpoint(physics);
    let checkpoint;
    for (let step = 0; step + 5 <= SCENE_STEPS; step += 2) {
      checkpoint = saveCheckpoint(physics, checkpoint);
      play(step, step + 5, physics, check);
      restoreCheckpoint(physics, checkpoint);
      if (step > 0) check(step);
      play(step, step + 2, physics, check);
    }
    restoreCheckpoint(physics, first);
    play(0, 3, physics, check);
    restoreCheckpoint(physics, checkpoint);
    play(checkpoint.step, SCENE_STEPS, physics, check);
  });
});

// Work on bodies that TypeScript asks for one at a time, and that threads then share. With one thread it is done at once.
import { Buffer } from '../host.as';
import { Vectors, element } from '../math/arrays.as';
import { forEach, hasHelpers } from '../threads.as';
import { Body } from './body.as';

/** The most that `Body.domain` can be, plus one. */
export const DOMAINS = 8;

/** It may write only to its own body, or to that body's island. */
export type BodyTask = (body: Body) => void;

@unmanaged
class Chore {
  body: Body;
  task: u32;
  /** A second task, or 0. */
  sequel: u32;
}

const chores = changetype<Buffer>(memory.data(16, 16));
const sorted = changetype<Buffer>(memory.data(16, 16));
let count = 0;

/** A body may be queued twice, if nothing is queued between. */
export function queue(task: BodyTask, body: Body): void {
  if (!hasHelpers()) return task(body);
  const chore = element(changetype<Chore>(chores.reserve(16 * (count + 1))), count);
  if (count > 0 && element(chore, -1).body == body) {
    element(chore, -1).sequel = task.index;
    return;
  }
  chore.sequel = 0;
  chore.task = task.index;
  chore.body = body;
  count++;
}

function runChore(item: i32, first: usize): void {
  const chore = element(changetype<Chore>(first), item);
  call_indirect<void>(chore.task, chore.body);
  if (chore.sequel) call_indirect<void>(chore.sequel, chore.body);
}

export function runQueue(): void {
  const total = count;
  if (total == 0) return;
  count = 0;
  const from = changetype<Chore>(chores.address), to = changetype<Chore>(sorted.reserve(16 * total));
  for (let domain = 0, next = 0; next < total; domain++) {
    for (let i = 0; i < total; i++)
      if (element(from, i).body.domain == domain) changetype<Vectors>(to)[next++] = changetype<Vectors>(from)[i];
  }
  forEach(runChore, total, to);
}

/** For a step that was given up half way. */
export function clearQueue(): void {
  count = 0;
}

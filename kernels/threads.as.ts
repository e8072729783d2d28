// Runs the items of a loop on several threads.
//
//   function smoothSlab(slab: i32, argument: usize): void { const grid = changetype<Grid>(argument); ... }
//   forEach(smoothSlab, slabCount, grid);
//
// and the binary's module.as.ts has `export { runItem } from '../threads.as'`. `forEach` returns when every item is done.
// With one thread, with one item, or inside another item, it is a plain loop.
//
// - Results must not depend on the number of threads, or on which runs an item. So choose the items from the data alone,
//   let no item read what another writes, and give each its own place for a sum, to be added up in order afterwards.
// - Each thread has its own globals and its own `memory.data`, and so its own scratch `Buffer`s. A task sees nothing that its
//   caller put in those, unless `argument` leads to it. Any thread may follow an address, even one of the caller's statics.
// - Each thread starts on its own even share of the items, and then takes what is left of the others'. So keep the same
//   data under the same part of the range from loop to loop, and it stays in one core's cache.
// - A loop costs about 1 µs, and an item 0.05 µs. Items of 5 to 50 µs do well. Keep their writes 64 bytes apart.
// - A task may call the host, but a worker then waits for the main thread to end its own item.
// - A trap in a task is thrown on the main thread, once the other items are done.
import { HELPERS } from './commons.as';

/** The build defines `SLOT`, which tells the binaries apart. */
declare function spread(slot: i32, task: u32, count: i32, argument: usize): void;

export type Task = (item: i32, argument: usize) => void;

/** Whether `forEach` would now use workers. It may choose between two ways to one result, and no more. @inline */
export function hasHelpers(): bool {
  return load<i32>(HELPERS) != 0;
}

/** @inline */
export function forEach<T>(task: Task, count: i32, argument: T): void {
  if (count > 1 && hasHelpers()) spread(SLOT, task.index, count, changetype<usize>(argument));
  else for (let item = 0; item < count; item++) task(item, changetype<usize>(argument));
}

export function runItem(task: u32, item: i32, argument: usize): void {
  call_indirect<void>(task, item, argument);
}

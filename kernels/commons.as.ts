// The statics that all of a thread's binaries share. The build defines `COMMONS`, which is the first slot.

/** How many workers a loop may use. It is 0 on a worker, and inside an item. */
export const HELPERS: usize = COMMONS;

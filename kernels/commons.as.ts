// The statics that binaries share. The build defines `COMMONS`, which is the first of each thread's slots.

// Each thread has its own of these.
/** How many workers a loop may use. It is 0 on a worker, and inside an item. */
export const HELPERS: usize = COMMONS;
export const PAIR: usize = COMMONS + 16;
export const MESSAGE: usize = COMMONS + 32;

// All threads see these, which lie below the slots.
export const CONSTRAINT_TABLES: usize = 1024;
export const COLUMN_STAMP: usize = 1280;

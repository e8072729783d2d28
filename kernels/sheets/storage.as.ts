import { Buffer } from '../host.as';

/** Makes room for `count` structs, keeping those that are there, and returns the first. @inline */
export function reserveFor<T>(buffer: Buffer, count: i32): T {
  return changetype<T>(buffer.reserve(count * ((<i32>offsetof<T>() + 15) & ~15)));
}

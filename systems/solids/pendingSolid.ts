// What stands in for a solid until the backlog has made it.
import type { Surface } from '../gameBody.js';
import type { Key } from './sharing.js';
import type { SolidBody } from './solidBody.js';

export class PendingSolid {
  /** What the game has asked of it meanwhile, in order. */
  readonly commands: ((body: SolidBody) => void)[] = [];
  /** Made only if the game asks for it. The body takes over its arrays. */
  surface: Surface | undefined = undefined;

  constructor(
    readonly shapeKey: Key,
    /** Makes the mesh as it will start. */
    readonly draw: () => Surface,
  ) {}
}

// A closed mesh that moves as one Rapier body.
import type { DrawnSource } from '../../geometry/cut/closedMesh.js';
import type { TracedSurface } from '../../geometry/cut/trace.js';
import { finish } from '../../geometry/slices.js';
import { add, pointAt, rotate, setPoint, vector } from '../../geometry/vectors.js';
import type { Pose, Surface } from '../gameBody.js';
import { constant } from '../saving.js';
import { type FragmentShape, traceShape } from './shape.js';

/** What all the pieces of one thing that a game added have in common. */
export interface Lineage {
  /** That thing. It may be gone. */
  entity: number;
  family: number;
  source: DrawnSource;
  /** kg/m³. */
  density: number;
  friction: number;
  restitution: number;
  collisionGroups: number;
  gravityScale: number;
}

const point = vector();

export class Fragment {
  static readonly unsaved = ['placed'];
  private placed: Surface | undefined = undefined;

  constructor(
    readonly entity: number,
    readonly lineage: Lineage,
    readonly shape: FragmentShape,
    /** The handle of its Rapier body. */
    readonly body: number,
    readonly mass: number,
    /** Whether it counts against the limit on debris. */
    readonly isDebris: boolean,
    /** Whether it is the thing that the game added, rather than a piece, which may have taken over that one's id. */
    readonly isWhole: boolean,
  ) {
    constant(shape);
    constant(lineage.source);
  }

  /** In its body's frame. */
  localSurface(): TracedSurface {
    return this.shape.traced ?? finish(traceShape(this.shape, this.lineage.source));
  }

  surfaceAt({ position, rotation }: Pose): Surface {
    const { positions, normals, indices } = this.localSurface();
    const placed = (this.placed ??= { positions: positions.slice(), normals: normals.slice(), indices });
    for (let v = 0; v < positions.length / 3; v++) {
      setPoint(placed.positions, v, add(position, rotate(rotation, pointAt(positions, v, point), point), point));
      setPoint(placed.normals, v, rotate(rotation, pointAt(normals, v, point), point));
    }
    return placed;
  }
}

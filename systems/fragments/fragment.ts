// A closed mesh that moves as one Rapier body.
import type { DrawnSource } from '../../geometry/cut/closedMesh.js';
import { type TracedSurface, traceSurface } from '../../geometry/cut/trace.js';
import { finish } from '../../geometry/slices.js';
import { add, pointAt, rotate, setPoint, subtract, vector } from '../../geometry/vectors.js';
import type { Pose, Surface } from '../gameBody.js';
import type { FragmentShape } from './shape.js';

/** What all the pieces of one thing that a game added have in common. */
export interface Lineage {
  /** That thing. It may be gone. */
  entity: number;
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
  private traced: TracedSurface | undefined = undefined;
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
  ) {}

  /** In its body's frame. It is made when first asked for, as a server never draws. */
  localSurface(): TracedSurface {
    if (this.traced) return this.traced;
    const { mesh, origin } = this.shape;
    const traced = finish(traceSurface(mesh, this.lineage.source));
    traced.points.forEach((at, v) =>
      setPoint(traced.positions, v, subtract(pointAt(mesh.positions, at, point), origin, point)),
    );
    return (this.traced = traced);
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

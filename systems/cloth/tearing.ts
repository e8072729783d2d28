// Opens cracks in a cloth, and brings all that depends on its nodes up to date in place. A cloth has one of these
// only from its first tear or cut.
import { Cracks } from '../../geometry/cracks.js';
import { type Vector, length, pointAt, subtract, vector } from '../../geometry/vectors.js';
import type { Weave } from '../../geometry/weave.js';
import { TornSheet } from '../particles/tornSheet.js';
import { TornVertices } from '../particles/tornVertices.js';
import type { ClothBody } from './clothBody.js';
import { Splits } from './splits.js';
import { renameElements } from './tornElements.js';
import { TornThreads } from './tornThreads.js';

export class Tearing {
  readonly cracks: Cracks;
  readonly vertices: TornVertices;
  private readonly threads: TornThreads;
  private readonly sheet: TornSheet;
  private splits: Splits;
  /** The length of the edges that have been cracked since `finish`, m, and where the first is. */
  private opened = 0;
  private point: Vector | undefined;

  constructor(
    private readonly body: ClothBody,
    weave: Weave,
  ) {
    this.cracks = new Cracks(body.triangles, body.edges, body.nodeCount);
    this.vertices = new TornVertices(body.shape, this.cracks);
    this.threads = new TornThreads(body, weave);
    this.sheet = new TornSheet(body, this.cracks);
    this.splits = new Splits(this.cracks);
  }

  /** The cloth cannot be stepped or drawn until `finish`. */
  open(edges: number[]): void {
    const { body, cracks } = this;
    const ends = new Set<number>();
    for (const edge of edges) {
      if (cracks.isOpen(edge)) continue;
      const [a, b] = cracks.endsOf(edge);
      cracks.crack(edge);
      ends.add(a).add(b);
      this.opened += length(subtract(pointAt(body.shape.rest, a), pointAt(body.shape.rest, b)));
      this.point ??= body.nodeAt(a, vector());
    }
    for (const node of ends) {
      // Mass goes by the count of triangles, not their area, which keeps the bounds that explicit forces are held to.
      cracks.separate(node, (share) => {
        this.vertices.split(node, body.splitNode(node, share));
        this.splits.add(node);
      });
    }
  }

  /** Returns the length that was opened, m. */
  finish(): number {
    const { body, splits, opened, point } = this;
    if (!point) return 0;
    const { layer } = body;
    this.splits = new Splits(this.cracks);
    this.opened = 0;
    this.point = undefined;
    this.vertices.follow();
    body.drawing.follow(this.vertices.slid);
    body.poseVersion++;
    if (splits.parents.length > 0) {
      renameElements(layer.context.heap, body.address, splits);
      this.threads.follow(splits);
      this.sheet.follow(splits.parents);
      for (const listener of body.onTopologyChange) listener(splits.parents);
    }
    layer.touches.breaks.push({ type: 'tear', entity: body.entity, point, length: opened });
    return opened;
  }
}

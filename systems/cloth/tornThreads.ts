// Keeps a cloth's threads on its edges as it tears. A thread that a crack crosses gets a gap. One that a crack runs
// along stays with one side, and the other side gets a hem: a new thread, with its share of the stiffness and tension.
import { batchDisjoint } from '../../geometry/batches.js';
import { previousCorner } from '../../geometry/edges.js';
import { traceThreads } from '../../geometry/threads.js';
import type { Weave } from '../../geometry/weave.js';
import { ClothLayout, KnotLayout as Knot, ThreadsLayout as Layout } from '../../kernels/particles/generated.js';
import type { ParticleBody } from '../particles/particleBody.js';
import { SPARE } from './fabric.js';
import { type Batch, type Laid, type Strand, layThreads, readBatch } from './knots.js';
import type { Splits } from './splits.js';

/** Past this many, the batches of hems are left as they are, so that a cloth in shreds is as quick to tear as a whole one. */
const MAX_OPEN_BATCHES = 4;

export class TornThreads {
  private readonly address: number;
  /** How many of the first batches are hems that new ones may be joined to. Borders are solved first. */
  private openBatches = 0;

  constructor(
    private readonly body: ParticleBody,
    private readonly weave: Weave,
  ) {
    this.address = body.arena.heap.getInt(body.address + ClothLayout.threads);
  }

  follow(splits: Splits): void {
    const { heap } = this.body.arena;
    const [knots, starts, count] = [Layout.knots, Layout.starts, Layout.batchCount].map((field) =>
      heap.getInt(this.address + field),
    );
    const hems: Strand[] = [];
    const batches: (Batch | Laid)[] = [];
    for (let index = 0; index < count; index++) {
      const [first, end] = [index, index + 1].map((each) => knots + Knot.byteLength * heap.getInt(starts + 4 * each));
      if (index < this.openBatches)
        hems.push(
          ...readBatch(heap, first, end)
            .flat()
            .flatMap((strand) => this.divide(strand, splits)),
        );
      else if (this.isTouched({ first, end }, splits))
        batches.push(readBatch(heap, first, end).map((thread) => this.mend(thread, splits, hems)));
      else batches.push({ first, end });
    }
    const joined = this.join(hems);
    this.openBatches = joined.length > MAX_OPEN_BATCHES ? 0 : joined.length;
    layThreads(this.body.arena, this.address, [...joined, ...batches]);
    for (const old of [knots, starts]) this.body.arena.free(old);
  }

  private isTouched({ first, end }: Laid, { isSplit }: Splits): boolean {
    const { i32 } = this.body.arena.heap;
    for (let knot = first + Knot.nodes; knot < end; knot += Knot.byteLength)
      for (let at = knot >> 2; at < (knot >> 2) + 4; at++) if (i32[at] !== SPARE && isSplit[i32[at] >> 4]) return true;
    return false;
  }

  /** What a strand has become: one for each edge that its own has been parted into. */
  private divide(strand: Strand, splits: Splits): Strand[] {
    if (!splits.isSplit[strand.from] && !splits.isSplit[strand.to]) return [strand];
    const { areas, sides } = this.weave;
    const { triangles } = this.body;
    const parts: { nodes: number[]; area: number }[] = [];
    for (const { triangle, nodes } of splits.trianglesWith(strand.from, strand.to)) {
      const isAlong = (side: number): boolean =>
        side >= 0 && !nodes.includes(triangles[previousCorner(3 * triangle + side)]);
      if (!isAlong(sides[2 * triangle]) && !isAlong(sides[2 * triangle + 1])) continue;
      const known = parts.find((part) => part.nodes[0] === nodes[0] && part.nodes[1] === nodes[1]);
      if (known) known.area += areas[triangle];
      else parts.push({ nodes, area: areas[triangle] });
    }
    const total = parts.reduce((sum, { area }) => sum + area, 0);
    return parts.map(({ nodes: [from, to], area }) => ({
      from,
      to,
      restLength: strand.restLength,
      compliance: (strand.compliance * total) / area,
      tension: (strand.tension * area) / total,
    }));
  }

  private mend(thread: Strand[], splits: Splits, hems: Strand[]): Strand[] {
    let last = -1;
    return thread.map((strand) => {
      const parts = this.divide(strand, splits);
      const kept = parts.find(({ from }) => from === last) ?? parts[0];
      for (const part of parts) if (part !== kept) hems.push(part);
      last = kept.to;
      return kept;
    });
  }

  private join(hems: Strand[]): Batch[] {
    const { shape, nodeCount } = this.body;
    const threads = traceThreads(
      shape.rest,
      hems.flatMap(({ from, to }) => [from, to]),
    );
    threads.sort((a, b) => b.edges.length - a.edges.length);
    return batchDisjoint(threads, ({ nodes }) => nodes, nodeCount).map((batch) =>
      batch.map(({ nodes, edges }) => edges.map((hem, i) => ({ ...hems[hem], from: nodes[i], to: nodes[i + 1] }))),
    );
  }
}

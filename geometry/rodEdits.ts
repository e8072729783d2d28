// Adds nodes to a rod. Each strand's nodes must be numbered in a row, so the old ones get new numbers.
import { type RodShape, type Strand, edgeOf, lengthAround, linkStrands } from './rodShape.js';
import { addScaled, pointAt, setPoint } from './vectors.js';

type Numbers = Float64Array | Float32Array | Int32Array | Uint8Array;

/** An edge, by its first node, and a share of its rest length. */
export interface EdgePlace {
  node: number;
  share: number;
}

/** What a rod's nodes have become. */
export interface Edit {
  /** The old node that each one is, or was copied from, and the number that each old one now has. */
  sources: number[];
  numbers: Int32Array;
  masses: Float64Array;
}

/** `values` has as many numbers for each of `count` nodes. */
export function pick<Values extends Numbers>(values: Values, count: number, sources: number[]): Values {
  const size = values.length / count;
  const picked = new (values.constructor as new (length: number) => Values)(size * sources.length);
  for (let i = 0; i < picked.length; i++) picked[i] = values[size * sources[Math.floor(i / size)] + (i % size)];
  return picked;
}

function rearrange(rod: RodShape, sources: number[], strands: Strand[]): void {
  const count = rod.radii.length;
  const arrays = Object.entries(rod).filter(([, values]) => ArrayBuffer.isView(values));
  for (const [name, values] of arrays) Object.assign(rod, { [name]: pick(values, count, sources) });
  Object.assign(rod, { strands }, linkStrands(sources.length, strands));
}

function straighten(rod: RodShape, node: number): void {
  rod.restCurvatures.fill(0, 4 * node, 4 * node + 4);
  rod.twists[node] = rod.restTwists[node] = rod.hinges[node] = 0;
}

/** Carries an open rod on backwards from its first node, by `count` edges. The new end takes that node's number. */
export function extendBackwards(rod: RodShape, oldMasses: Float64Array, length: number, count: number): Edit {
  const sources = [...Array<number>(count).fill(0), ...oldMasses.keys()];
  const [edge, share] = [edgeOf(rod, 0), length / count / rod.restLengths[0]];
  const masses = pick(oldMasses, oldMasses.length, sources).fill(2 * share * oldMasses[0], 0, count);
  masses[0] /= 2;
  masses[count] *= 1 + share;
  rearrange(rod, sources, [{ first: 0, count: sources.length, isClosed: false }]);
  for (let node = 0; node < count; node++) {
    setPoint(rod.positions, node, addScaled(pointAt(rod.positions, count), edge, share * (node - count)));
    rod.restLengths[node] = length / count;
    straighten(rod, node + 1);
  }
  return { sources, numbers: Int32Array.from(oldMasses.keys(), (node) => node && node + count), masses };
}

/**
 * Parts some edges, each at one place. The end before a place is the node after its edge's first. The end after it is
 * the node before its edge's last. A ring then starts at its first such end.
 */
export function partEdges(rod: RodShape, oldMasses: Float64Array, places: EdgePlace[]): Edit {
  const parted = new Set(places.map(({ node }) => node));
  const start = rod.strands[0].isClosed ? places[0].node : -1;
  const [sources, numbers] = [start < 0 ? [] : [start], new Int32Array(oldMasses.length)];
  const ends: number[] = [];
  for (let i = 1; i <= oldMasses.length; i++) {
    const node = (start + i) % oldMasses.length;
    numbers[node] = sources.push(node) - 1;
    if (parted.has(node)) sources.push(node);
    if (parted.has(node) || rod.next[node] < 0) ends.push(sources.length);
    if (parted.has(node) && node !== start) sources.push(node);
  }

  const masses = pick(oldMasses, oldMasses.length, sources);
  const edges = places.map(({ node, share }) => {
    const [next, length] = [rod.next[node], rod.restLengths[node]];
    const halves = [node, next].map((end) => (oldMasses[end] * length) / (2 * lengthAround(rod, end)));
    return { a: numbers[node], b: numbers[next], share, length, halves, span: edgeOf(rod, node) };
  });
  const strands = ends.map((end, i) => ({ first: ends[i - 1] ?? 0, count: end - (ends[i - 1] ?? 0), isClosed: false }));
  rearrange(rod, sources, strands);
  for (const { a, b, share, length, halves, span } of edges) {
    for (const end of [a + 1, b - 1]) {
      setPoint(rod.positions, end, addScaled(pointAt(rod.positions, a), span, share));
      rod.radii[end] = rod.radii[a] + share * (rod.radii[b] - rod.radii[a]);
      straighten(rod, end);
    }
    [rod.restLengths[a], rod.restLengths[a + 1], rod.restLengths[b - 1]] = [share * length, 0, (1 - share) * length];
    masses[a + 1] = (share * (halves[0] + halves[1])) / 2;
    masses[b - 1] = ((1 - share) * (halves[0] + halves[1])) / 2;
    masses[a] += masses[a + 1] - halves[0];
    masses[b] += masses[b - 1] - halves[1];
  }
  return { sources, numbers, masses };
}

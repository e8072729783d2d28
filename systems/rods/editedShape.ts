// Brings a rod's particles and vertices into line with its edited nodes. The caller's vertices keep their numbers.
import { type Edit, extendBackwards } from '../../geometry/rodEdits.js';
import type { RodShape } from '../../geometry/rodShape.js';
import { strandsAlong } from '../../geometry/strands.js';
import { add, pointAt, setPoint, subtract } from '../../geometry/vectors.js';
import type { ParticleShape } from '../particles/particleBody.js';

/** The nodes up to `wound` are on a winch's drum, which is where the first node was. */
export function followEdit(shape: ParticleShape, rod: RodShape, { numbers, masses }: Edit, wound: number): void {
  const shift = subtract(pointAt(shape.rest, 0), pointAt(rod.positions, wound));
  shape.rest = rod.positions.slice();
  // A ring that has been opened has a new first node, and no drum.
  for (let node = 0; numbers[0] === 0 && node < rod.strands[0].count; node++)
    setPoint(shape.rest, node, add(pointAt(rod.positions, Math.max(node, wound)), shift));
  shape.masses = masses;
  shape.pinned = shape.pinned.map((node) => numbers[node]);
  shape.triangles = strandsAlong(rod.next);

  const nodes = Array.from(shape.vertices.nodes, (node) => numbers[node]);
  const [indices, added] = [[] as number[], [] as number[]];
  for (let at = 0; at < shape.vertices.indices.length; at += 3) {
    let [from, list] = [shape.vertices.indices[at], indices];
    const to = shape.vertices.indices[at + 1];
    const join = (vertex: number): void => {
      list.push(from, vertex, vertex);
      [from, list] = [vertex, added];
    };
    while (nodes[from] !== nodes[to] && rod.next[nodes[from]] !== nodes[to]) {
      const next = rod.next[nodes[from]];
      if (next < 0) from = nodes.push(nodes[to] - 1) - 1;
      else join(nodes.push(next) - 1);
    }
    join(to);
  }
  shape.vertices = {
    nodes: Int32Array.from(nodes),
    sides: new Float32Array(nodes.length).fill(1),
    indices: Uint32Array.from([...indices, ...added]),
  };
}

/** Puts `length` more of a rod on a drum at its first node, as `count` edges. */
export function addReserve(shape: ParticleShape, rod: RodShape, length: number, count: number): void {
  followEdit(shape, rod, extendBackwards(rod, shape.masses, length, count), count);
}

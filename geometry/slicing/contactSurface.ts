// Closes a solid's collision surface for cutting, and makes it fit to collide with afterwards.
import { countLeakyEdges } from '../chamber.js';
import { INNER } from '../cut/closedMesh.js';
import { findEdges, nextCorner, previousCorner } from '../edges.js';
import { enclose } from '../enclose.js';
import { type Sliced, inSlices } from '../slices.js';
import type { Piece } from '../solidShape.js';
import { areaNormal } from '../triangles.js';
import { addScaled, dot, length, normalize, pointAt, setPoint, subtract, vector } from '../vectors.js';
import { type CarriedMesh, type Split, emptyEmbedding, keepTriangles } from './carriedMesh.js';
import type { BentCrack } from './incision.js';

/**
 * In node spacings. An edge at the cut is collapsed if it is under the first, as a sliver has no sure normal. Up to the
 * second it is if the surface moves by less than the third: the two sides touch at every vertex, and each contact costs.
 */
const [SLIVER, SHORT, ERROR] = [0.06, 0.8, 0.03];
/** The most that each side is drawn back from the cut, likewise. It is less than the thinnest shaving. */
const MAX_INSET = 0.04;
/** The cosine of the most that a collapse may turn a triangle. */
const MAX_TURN = 0.7;

/** What stands for a triangle's face: it collides as it is, or turned over, or is there only to close the mesh. */
const [PLAIN, TURNED, SEAL] = [0, 1, 2];

const [before, after] = [vector(), vector()];

export function* closeForCutting(surface: Piece['surface']): Sliced<CarriedMesh> {
  const isLeaky = countLeakyEdges(surface.indices, yield* findEdges(surface.indices)) > 0;
  const { positions, indices } = isLeaky ? yield* enclose(surface) : surface;
  const faces = new Int32Array(indices.length / 3).map((_, t) =>
    3 * t >= surface.indices.length ? SEAL : indices[3 * t] === surface.indices[3 * t] ? PLAIN : TURNED,
  );
  const embedding = emptyEmbedding(positions.length / 3);
  embedding.nodes.set(surface.embedding.nodes);
  embedding.weights.set(surface.embedding.weights);
  return { positions: Float64Array.from(positions), indices, faces, embedding };
}

export function* openForContact(mesh: CarriedMesh): Sliced<Piece['surface']> {
  const { indices, faces } = yield* keepTriangles(mesh, (t) => mesh.faces[t] !== SEAL);
  faces.forEach((face, t) => face === TURNED && indices.subarray(3 * t, 3 * t + 3).reverse());
  return { positions: mesh.positions, indices, embedding: mesh.embedding };
}

function* collapseEdges({ positions, indices, origins }: Split, spacing: number, detail: number): Sliced {
  const around = Array.from(origins, (): number[] => []);
  const made: number[] = [];
  yield* inSlices(indices.length, 3000, (corner) => {
    around[indices[corner]].push(corner);
    if (origins[indices[corner]] < 0 || origins[indices[nextCorner(corner)]] < 0) made.push(corner);
  });
  const distance = (a: number, b: number): number => length(subtract(pointAt(positions, a), pointAt(positions, b)));
  const isHarmless = (gone: number, kept: number): boolean =>
    around[gone].every((corner) => {
      const [b, c] = [indices[nextCorner(corner)], indices[previousCorner(corner)]];
      if (b === kept || c === kept || b === gone || c === gone || b === c) return true;
      normalize(areaNormal(positions, gone, b, c, before), before);
      normalize(areaNormal(positions, kept, b, c, after), after);
      const shift = dot(before, subtract(pointAt(positions, kept), pointAt(positions, gone)));
      return Math.abs(shift) < ERROR * detail && dot(before, after) > MAX_TURN;
    });
  for (const [round, longest] of [SLIVER * detail, (SHORT / 2) * spacing, SHORT * spacing].entries()) {
    // One that has taken in another stays for this round, or a whole rim could shrink to a point.
    const hasGrown = new Uint8Array(origins.length);
    yield* inSlices(made.length, 150, (index) => {
      const [gone, kept] = [indices[made[index]], indices[nextCorner(made[index])]];
      if (gone === kept || hasGrown[gone] || distance(gone, kept) >= longest) return;
      if (round === 0 ? origins[kept] >= 0 : origins[gone] >= 0 || !isHarmless(gone, kept)) return;
      for (const corner of around[gone]) indices[corner] = kept;
      around[kept].push(...around[gone].splice(0));
      hasGrown[kept] = 1;
    });
  }
}

/**
 * Each side is drawn back by its `skin`, or the two would start by pushing each other away. It changes `mesh`.
 * `detail` stands in for the node spacing where errors are judged, and is less if something thin has been cut.
 */
export function* clearForContact(mesh: Split, crack: BentCrack, skin: number, detail: number): Sliced<Split> {
  const { positions, indices, faces, origins, sides } = mesh;
  yield* collapseEdges(mesh, crack.spacing, detail);
  const inset = Math.min(skin, MAX_INSET * crack.spacing);
  crack.heightsOf(positions).forEach((height, point) => {
    const shortfall = (sides[point] ? inset : -inset) - height;
    if (sides[point] ? shortfall <= 0 : shortfall >= 0) return;
    setPoint(positions, point, addScaled(pointAt(positions, point), crack.w, shortfall));
    origins[point] = -1;
  });
  yield;
  // Where a thin part has been simplified through itself, its cap faces inwards, and would pull the other side in.
  faces.forEach((face, t) => {
    if (face !== INNER) return;
    const facing = dot(areaNormal(positions, indices[3 * t], indices[3 * t + 1], indices[3 * t + 2], before), crack.w);
    if (sides[indices[3 * t]] ? facing > 0 : facing < 0) faces[t] = TURNED;
  });
  const hasArea = (t: number): boolean => [0, 1, 2].every((k) => indices[3 * t + k] !== indices[nextCorner(3 * t + k)]);
  return { ...mesh, ...(yield* keepTriangles(mesh, hasArea)) };
}

// Replaces a piece with what its bonds still join: new pieces, and fragments for Rapier.
import { removeEntity } from 'bitecs';
import { boundaryOf } from '../../geometry/grains/boundary.js';
import type { Sliced } from '../../geometry/slices.js';
import { pointAt } from '../../geometry/vectors.js';
import type { Fragments } from '../fragments/fragments.js';
import { type FragmentShape, shapeFragment } from '../fragments/shape.js';
import { GRIT, setsOf } from './crack.js';
import { type GrainPiece, buildPiece } from './grainPiece.js';
import { fitRigidly, inheritMotion, motionOf, numbersIn, placesOf, scatterSets } from './motion.js';

/** A piece that keeps this share of the body's grains has only been chipped, and stays breakable. */
const CHIPPED = 0.75;
/** Fragments interlock at birth, so their colliders are drawn in by this many grain radii. */
const INSET = 0.35;

interface Leaver {
  members: number[];
  shape: FragmentShape;
}

/** The body's grains, in this piece, that an attachment holds. */
export function heldGrains(piece: GrainPiece): number[] {
  const { attachments } = piece.body.recipe;
  const { anchors } = piece.nodes;
  const grains: number[] = [];
  for (let node = -1; (node = attachments.nextHeld(piece, node, anchors.length)) < anchors.length;)
    grains.push(anchors[node].grain);
  return grains;
}

export function* partPiece(former: GrainPiece, fragments: Fragments): Sliced {
  const { body, fate } = former;
  const { model, isPinned } = body.recipe;
  if (typeof fate === 'object') yield* fate.running;
  const sets = setsOf(former.grains, body);
  const held = heldGrains(former);
  const made: GrainPiece[] = [];
  const leavers: Leaver[] = [];
  try {
    for (const members of sets) {
      const isFree = !members.some((grain) => isPinned[grain] || held.includes(grain));
      if (isFree && (fate === 'fragment' || (members.length < GRIT && sets.length > 1))) {
        const mesh = yield* boundaryOf(model.cells, members);
        // A grain may have no material in its cell.
        if (mesh.indices.length === 0) continue;
        leavers.push({ members, shape: yield* shapeFragment(mesh, { inset: INSET * model.radius }) });
      } else {
        yield* buildPiece(body, members, made, former);
        made.at(-1)!.isLoose = (former.isLoose || sets.length > 1) && members.length < CHIPPED * isPinned.length;
      }
    }
    commit(former, made.splice(0), leavers, sets, fragments);
  } finally {
    for (const piece of made) piece.release();
  }
}

/** The game's observers may run in this, so the body is put in order first. */
function commit(
  former: GrainPiece,
  pieces: GrainPiece[],
  leavers: Leaver[],
  sets: number[][],
  fragments: Fragments,
): void {
  const { body, fate, timestep } = former;
  const { layer, entity, row } = body;
  const { attachments, lineage } = body.recipe;
  const { world, components } = layer.context;
  const [places, motion] = [placesOf(former), motionOf(former)];
  const isCracked = typeof fate === 'object';
  const isSplit = sets.length > 1;
  if (isCracked && isSplit && !former.isClamped) {
    const numbers = sets.map((members) => numbersIn(former, members));
    scatterSets(former, numbers, motion, fate.recoil / (timestep * timestep));
  }
  const fits = leavers.map(({ members }) => fitRigidly(former, numbersIn(former, members), places, motion));
  const point = pointAt(places, isCracked ? fate.start : 0);
  const energy = isCracked ? fate.released / (timestep * timestep) : 0;
  for (const name of ['friction', 'collisionGroups', 'gravityScale'] as const)
    lineage[name] = components.SoftBody[name][row];

  body.positions();
  const isLast = body.parts.length + pieces.length === 1;
  if (!isLast) {
    for (const piece of pieces) inheritMotion(piece, former, motion);
    layer.replacePart(former, pieces);
    body.takeStock();
    attachments.rehome(former, ({ nodes }) => {
      const anchor = former.nodes.anchors[nodes[0]];
      return body.pieceOf[anchor.grain]?.nodes.pointAt(anchor);
    });
    former.release();
  }
  const made = fits.map((fit, k) => fragments.place(lineage, leavers[k].shape, fit, { mass: fit.mass }));
  // Only now, or a fragment would be given its number.
  if (isLast && layer.bodyOf(entity) === body) removeEntity(world, entity);
  if (isSplit || made.length > 0) fragments.announce({ entity, fragments: made, point, energy });
}

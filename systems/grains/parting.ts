// Replaces a piece with what its bonds still join: new pieces, and fragments for Rapier.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { removeEntity } from 'bitecs';
import { boundaryOf } from '../../geometry/grains/boundary.js';
import type { Sliced } from '../../geometry/slices.js';
import { pointAt } from '../../geometry/vectors.js';
import type { Fragments } from '../fragments/fragments.js';
import { type FragmentShape, shapeFragment } from '../fragments/shape.js';
import { GRIT, setsOf } from './crack.js';
import type { GrainBody } from './grainBody.js';
import { type GrainPiece, buildPiece } from './grainPiece.js';
import { noteKick, resumeKick } from './kicks.js';
import { fitRigidly, inheritMotion, motionOf, numbersIn, placesOf, scatterSets } from './motion.js';

/** A piece that keeps this share of the body's grains has only been chipped, and stays breakable. */
const CHIPPED = 0.75;
/** Fragments interlock at birth, so their colliders are drawn in by this many grain radii. */
const INSET = 0.35;
/** The dimples between grains are no deeper than this many radii, and are not worth a hull each. */
const SLACK = 1;

interface Leaver {
  members: number[];
  shape: FragmentShape;
  mass: number;
  /** Under a budget it waits, disabled, for the other pieces. */
  rigidBody: RigidBody;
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

/** Makes a fragment's Rapier body. It joins `leavers` at once, for the caller to remove if the work is dropped. */
function* buildLeaver(body: GrainBody, members: number[], fragments: Fragments, leavers: Leaver[]): Sliced {
  const { model, lineage } = body.recipe;
  const { backlog, components } = body.layer.context;
  const mesh = yield* boundaryOf(model.cells, members);
  // A grain may have no material in its cell.
  if (mesh.indices.length === 0) return;
  const shape = yield* shapeFragment(mesh, { inset: INSET * model.radius, slack: SLACK * model.radius });
  const mass = members.reduce((sum, grain) => sum + model.volumes[grain] * lineage.density, 0);
  for (const name of ['friction', 'collisionGroups', 'gravityScale'] as const)
    lineage[name] = components.SoftBody[name][body.row];
  const rigidBody = fragments.buildBody(lineage, shape, { mass }, !backlog.isOpen);
  leavers.push({ members, shape, mass, rigidBody });
  yield;
  // It is born against the other pieces, which would all need its shape in one step.
  if (backlog.isOpen) yield* body.layer.rigidSide.prepareFor(rigidBody.collider(0).handle);
}

export function* partPiece(former: GrainPiece, fragments: Fragments): Sliced {
  const { body, fate } = former;
  const { isPinned } = body.recipe;
  if (typeof fate === 'object') yield* fate.run();
  yield;
  const sets = setsOf(former.grains, body);
  const held = heldGrains(former);
  const made: GrainPiece[] = [];
  const leavers: Leaver[] = [];
  try {
    for (const members of sets) {
      const isFree = !members.some((grain) => isPinned[grain] || held.includes(grain));
      if (isFree && (fate === 'fragment' || (members.length < GRIT && sets.length > 1))) {
        yield* buildLeaver(body, members, fragments, leavers);
      } else {
        yield* buildPiece(body, members, made, former);
        made.at(-1)!.isLoose = (former.isLoose || sets.length > 1) && members.length < CHIPPED * isPinned.length;
      }
    }
    yield;
    former.arena.heap.makeRoom(former.arena.usedBytes);
    commit(former, made.splice(0), leavers.splice(0), sets, fragments);
  } finally {
    for (const piece of made) piece.release();
    for (const { rigidBody } of leavers) if (rigidBody.isValid()) body.layer.context.rigid.removeRigidBody(rigidBody);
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
  const { layer, entity } = body;
  const { attachments, lineage } = body.recipe;
  const { world, rigid } = layer.context;
  const isCracked = typeof fate === 'object';
  const isKicked = isCracked && resumeKick(former, fate.kick, fate.unspentShare);
  const [places, motion] = [placesOf(former), motionOf(former)];
  const isSplit = sets.length > 1;
  if (isCracked && isSplit && !former.isClamped) {
    const numbers = sets.map((members) => numbersIn(former, members));
    scatterSets(former, numbers, motion, fate.recoil / (timestep * timestep));
  }
  const fits = leavers.map(({ members }) => fitRigidly(former, numbersIn(former, members), places, motion));
  const point = pointAt(places, isCracked ? fate.start : 0);
  const energy = isCracked ? fate.released / (timestep * timestep) : 0;

  body.positions();
  const isLast = body.parts.length + pieces.length === 1;
  if (!isLast) {
    for (const piece of pieces) {
      const wobble = inheritMotion(piece, former, motion);
      if (isKicked && isSplit) noteKick(piece, wobble);
    }
    layer.replacePart(former, pieces);
    body.takeStock();
    attachments.rehome(former, ({ nodes }) => {
      const anchor = former.nodes.anchors[nodes[0]];
      return body.pieceOf[anchor.grain]?.nodes.pointAt(anchor);
    });
    former.release();
  }
  const made = leavers.map(({ rigidBody, shape, mass }, k) =>
    fragments.adopt(rigidBody, lineage, shape, fits[k], { mass }),
  );
  if (made.length > 0) rigid.propagateModifiedBodyPositionsToColliders();
  // Only now, or a fragment would be given its number.
  if (isLast && layer.bodyOf(entity) === body) removeEntity(world, entity);
  if (isSplit || made.length > 0) fragments.announce({ entity, fragments: made, point, energy });
}

// Calls that cut and tear soft solids.
import type { Vector } from '../geometry/vectors.js';
import { completing } from '../systems/containment/atomic.js';
import { Cuts } from '../systems/slicing/cuts.js';
import { sweep } from '../systems/slicing/strokes.js';
import { Tearing } from '../systems/slicing/tearing.js';
import { SolidBody } from '../systems/solids/solidBody.js';
import { Solids } from '../systems/solids/solids.js';
import { checkBlade, refuse } from './checks.js';
import { type Engine, type Physics, engineOf, softBodyOf } from './engine.js';

function cutsOf(engine: Engine): Cuts {
  const solids = engine.subject(Solids);
  return (solids.cuts ??= new Cuts(engine.layer, solids, engine.attachments)) as Cuts;
}

/**
 * Sweeps a blade, as `cutCloth` takes one, through a solid. Blades that each share two corners with the last make one
 * stroke, and the solid parts wherever that has passed right through it. Returns the area that this blade has parted, m².
 * The entity goes on as one of the pieces, and a 'split' event lists them all.
 */
export function cutSolid(physics: Physics, entity: number, blade: readonly Vector[]): number {
  const engine = engineOf('cutSolid', physics);
  const corners = checkBlade('cutSolid', blade);
  if (engine.subject(Solids).pending.has(entity)) return 0;
  const body = softBodyOf('cutSolid', physics, entity);
  if (!(body instanceof SolidBody))
    refuse(
      'cutSolid',
      'the entity must be a solid',
      body.kind,
      'For cloth and rods, use cutCloth and cutRod.',
      TypeError,
    );
  const cuts = cutsOf(engine);
  if (!cuts.canCut(body)) return 0;
  const results = body.parts.map((part) => sweep(part, corners));
  const made = results.flatMap((result) => result.cuts);
  completing(engine.layer, () => cuts.add(body, made));
  return results.reduce((sum, { area }) => sum + area, 0);
}

/** Lets the solids of a world have a `tensileStrength`, past which they tear. A game that calls neither this nor `cutSolid` ships no cutter. */
export function enableTearing(physics: Physics): void {
  const engine = engineOf('enableTearing', physics);
  engine.subject(Solids).tearing ??= new Tearing(engine.layer, cutsOf(engine));
}

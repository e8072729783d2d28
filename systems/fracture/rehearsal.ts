// JavaScript is slow until it has run for a while. So the first breakable is broken once as it is added, when a game is
// still loading, and the pieces are thrown away.
import { finish } from '../../geometry/slices.js';
import { normalize, pointAt, subtract } from '../../geometry/vectors.js';
import type { KernelInstance } from '../../kernels/loader.js';
import { shapeFragment, traceShape } from '../fragments/shape.js';
import { type Breakable, wholeOf } from './breakable.js';
import { cellsAround } from './cellMesh.js';
import { Shatter } from './shatter.js';

/** A larger mesh would hold up the game for longer than it saves. */
const MOST_TRIANGLES = 20_000;
const TETS = 300;
const PIECES = 24;
const OVERLOAD = 20;

/** Compiled code is shared by all worlds. */
let hasRehearsed = false;

export function rehearse(instance: KernelInstance, breakable: Breakable): void {
  const { shape, lineage } = breakable.fragment;
  if (hasRehearsed || shape.mesh.faces.length > MOST_TRIANGLES) return;
  hasRehearsed = true;
  const lattice = finish(cellsAround(shape.mesh, shape, TETS));
  const point = pointAt(shape.mesh.positions, shape.mesh.indices[0]);
  const blow = { loads: [{ point, impulse: normalize(subtract(shape.centre, point)) }], duration: 1e-4, mass: 0 };
  const whole = wholeOf({ ...breakable, isPinned: false }, lattice);
  const shatterAt = (tensileStrength: number): Shatter =>
    new Shatter(
      instance,
      { ...breakable.brittle, maxPieces: PIECES, refinement: 1, tensileStrength },
      lattice,
      whole,
      blow,
    );
  let shatter = shatterAt(1);
  try {
    const stress = finish(shatter.judge());
    shatter.release();
    shatter = shatterAt(stress / OVERLOAD);
    if (stress === 0 || !finish(shatter.judge())) return;
    for (const { mesh, facets } of finish(shatter.run()))
      finish(traceShape(finish(shapeFragment(mesh, { facets })), lineage.source));
  } catch (error) {
    // A cut that fails is reported when it is a real one.
    if (!(error instanceof RangeError)) throw error;
  } finally {
    shatter.release();
  }
}

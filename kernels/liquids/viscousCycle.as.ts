// Preconditions a stiff viscous solve with a multigrid cycle for each component of the velocity alone.
import { Level, Row, cycle, newLevels, prepareLevels } from '../grid/multigrid.as';
import { Quad, after, along, before, isPositive, read, write } from '../grid/quad.as';
import { element, exists } from '../math/arrays.as';
import { splat } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { Liquid, MASS } from './liquid.as';
import { BULK, DIRECTION, EDGE_STIFFNESS, INVERSE, RESIDUAL, STIFFNESS } from './stress.as';

/** @inline */
function levelOf(liquid: Liquid, axis: i32): Level { return axis == 0 ? liquid.levelsX : axis == 1 ? liquid.levelsY : liquid.levelsZ; }

/** Sets a component's links along an axis, and returns those to faces that are not solved for. @inline */
function linkAlong(quad: Quad, component: i32, axis: i32, row: Row, link: usize): v128 {
  const inverse = along(INVERSE, component), edge = along(EDGE_STIFFNESS, 3 - component - axis), isLowFree = isPositive(before(quad, inverse, axis));
  const low = axis == component ? before(quad, STIFFNESS, axis) * splat(2 + BULK) : read(quad, edge);
  const high = axis == component ? read(quad, STIFFNESS) * splat(2 + BULK) : after(quad, edge, axis);
  v128.store(changetype<usize>(row) + link, v128.and(low, v128.and(isLowFree, isPositive(read(quad, inverse)))));
  return v128.andnot(low, isLowFree) + v128.andnot(high, isPositive(after(quad, inverse, axis)));
}

/** A quad's row has the quad's own number. @inline */
function rowFor(liquid: Liquid, level: Level, quad: Quad): Row { return element(level.blank, liquid.numberOf(quad)); }

/** @inline */
function assemble(liquid: Liquid, component: i32): void {
  const level = levelOf(liquid, component);
  // The bundles are free until the step ends, and have room for two rows a quad.
  const count = liquid.sparse.count, bytes = (count + 2) * offsetof<Row>();
  level.clear(count, component < 2 ? liquid.bundles + component * bytes : liquid.borrow(bytes));
  let row = level.blank;
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) {
    row = element(row, 1);
    row.place(quad, rowFor(liquid, level, quad.down), rowFor(liquid, level, quad.up), rowFor(liquid, level, quad.back), rowFor(liquid, level, quad.front));
    const leak = linkAlong(quad, component, 0, row, offsetof<Row>('linkX')) + linkAlong(quad, component, 1, row, offsetof<Row>('linkY')) + linkAlong(quad, component, 2, row, offsetof<Row>('linkZ'));
    row.leak = v128.and(leak + read(quad, along(MASS, component)), isPositive(read(quad, along(INVERSE, component))));
  }
  prepareLevels(level);
}

export function prepareCycles(liquid: Liquid): void {
  if (!exists(liquid.levelsZ)) {
    liquid.levelsX = newLevels(liquid.stores, liquid.sparse);
    liquid.levelsY = newLevels(liquid.stores, liquid.sparse);
    liquid.levelsZ = newLevels(liquid.stores, liquid.sparse);
  }
  assemble(liquid, 0);
  assemble(liquid, 1);
  assemble(liquid, 2);
}

function runCycle(axis: i32, argument: usize): void {
  const liquid = changetype<Liquid>(argument), level = levelOf(liquid, axis), stride = liquid.stride;
  for (let at = changetype<usize>(liquid.first), end = changetype<usize>(liquid.end), row = level.blank; at != end; at += stride) {
    row = element(row, 1);
    row.residual = v128.and(v128.load(at + along(RESIDUAL, axis)), isPositive(row.inverse));
  }
  level.factor = cycle(level);
}

/** Returns residual·correction. */
export function runCycles(liquid: Liquid): f32 {
  forEach(runCycle, 3, liquid);
  return liquid.levelsX.factor + liquid.levelsY.factor + liquid.levelsZ.factor;
}

/** direction ← correction + kept·direction. */
export function aimByCycles(liquid: Liquid, kept: v128): void {
  let x = liquid.levelsX.blank, y = liquid.levelsY.blank, z = liquid.levelsZ.blank;
  for (let at = changetype<usize>(liquid.first), end = changetype<usize>(liquid.end), stride = liquid.stride; at != end; at += stride) {
    const quad = changetype<Quad>(at);
    x = element(x, 1);
    y = element(y, 1);
    z = element(z, 1);
    write(quad, DIRECTION, x.correction + read(quad, DIRECTION) * kept);
    write(quad, along(DIRECTION, 1), y.correction + read(quad, along(DIRECTION, 1)) * kept);
    write(quad, along(DIRECTION, 2), z.correction + read(quad, along(DIRECTION, 2)) * kept);
  }
}

import { addSolid, getPositions, setMaterial, teleport } from 'pliant';
import { expect, test } from 'vitest';
import { SolidLayout } from '../kernels/generated.js';
import { setRestShapes } from '../systems/solids/restShapes.js';
import { CUBE, blockTets, distance, inSpace, largestDifference, pointAt, run, v } from './support.js';

const MATERIAL = { youngModulus: 1e5, damping: 0.02 };
const partOf = (physics, entity) => physics.layer.bodyOf(entity).parts[0];
const forEachTet = (part, matrixOf) => Array.from(part.stored.piece.sourceTets, (_, tet) => matrixOf(tet)).flat();

test('a body takes the shape of its own rest shapes, and its twin does not', async () => {
  const { physics } = await inSpace();
  const [own, twin] = [0, 2].map((x) => addSolid(physics, { tets: CUBE, material: MATERIAL, position: v(x) }));
  const edges = (entity) => {
    const positions = getPositions(physics, entity);
    return [100, 20, 4].map((vertex) => distance(pointAt(positions, vertex), pointAt(positions, 0)) / 0.3);
  };
  // F⁻¹ takes x to x / 1.25, and y to y − 0.4 x.
  const expectOwnShape = () => {
    run(physics, 1.5);
    expect(largestDifference(edges(own), [0.8, Math.hypot(1, 0.4), 1])).toBeLessThan(0.005);
    expect(largestDifference(edges(twin), [1, 1, 1])).toBeLessThan(1e-5);
    expect(physics.components.Rigidity.fraction[own]).toBe(1);
  };
  const part = partOf(physics, own);
  setRestShapes(
    part,
    forEachTet(part, () => [1.25, 0, 0, 0.5, 1, 0, 0, 0, 1]),
  );
  expectOwnShape();
  expect(part.mass).toBe(partOf(physics, twin).mass);

  setMaterial(physics, own, { ...MATERIAL, youngModulus: 2e5 });
  teleport(physics, own, { reset: true });
  expect(largestDifference(edges(own), [1, 1, 1])).toBeLessThan(1e-5);
  expectOwnShape();

  setRestShapes(part);
  physics.layer.sleep.wake(part.body);
  run(physics, 1.5);
  expect(largestDifference(edges(own), [1, 1, 1])).toBeLessThan(0.005);
});

test('a strip whose layers do not fit curls up, and is not taken for a tangle', async () => {
  const { physics } = await inSpace({ sleep: false, adaptive: false });
  const strip = addSolid(physics, { tets: blockTets([16, 2, 2], 0.05), material: { youngModulus: 1e6 } });
  const part = partOf(physics, strip);
  const { tets, positions } = part.stored.piece;
  const isUpper = (tet) => tets.subarray(4 * tet, 4 * tet + 4).some((node) => positions[3 * node + 1] > 0.01);
  setRestShapes(
    part,
    forEachTet(part, (tet) => [isUpper(tet) ? 1.25 : 0.8, 0, 0, 0, 1, 0, 0, 0, 1]),
  );
  run(physics, 2, () => expect(physics.heap.getInt(part.address + SolidLayout.tangle)).toBe(0));
  const now = getPositions(physics, strip);
  expect(distance(pointAt(now, 4), pointAt(now, 148))).toBeLessThan(0.5);
});

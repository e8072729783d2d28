import fc from 'fast-check';
import { expect, test } from 'vitest';
import { finish } from '../geometry/slices.js';
import { buildTree } from '../geometry/triangleTree.js';

test('triangles along a line come out in order, whatever order they go in and however many coincide', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(40), { minLength: 5, maxLength: 300, size: 'max' }), (places) => {
      const positions = places.flatMap((x) => [x, 0, 0, x, 1, 0, x, 0, 1]);
      const indices = Array.from({ length: 3 * places.length }, (_, i) => i);
      const { triangles } = finish(buildTree(positions, indices));
      const order = [...new Set(triangles.filter((_, i) => i % 4 === 3))];
      expect(order).toEqual(places.map((_, t) => t).sort((a, b) => places[a] - places[b] || a - b));
    }),
    { seed: 1, numRuns: 40 },
  );
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orderByMinimumDegree } from '../geometry/ordering.js';
import { finish } from '../geometry/slices.js';
import { SpatialHash } from '../geometry/spatialHash.js';
import { Heap } from '../kernels/heap.js';

const SEED = { seed: 7, numRuns: 150 };

test('the broad phase finds exactly the pairs that brute force does', () => {
  const hash = new SpatialHash();
  const coordinate = fc.integer({ min: -40, max: 40 });
  const extent = fc.oneof(
    { arbitrary: fc.integer({ min: 0, max: 12 }), weight: 30 },
    { arbitrary: fc.constant(500), weight: 1 },
  );
  const boxes = fc.array(fc.tuple(coordinate, coordinate, coordinate, extent, extent, extent), {
    maxLength: 120,
    size: 'max',
  });
  const property = fc.property(boxes, fc.constantFrom(0, 5000, -1e12), fc.nat(120), (list, far, wanted) => {
    const primary = Math.min(wanted, list.length);
    hash.clear();
    for (const [x, y, z, ...size] of list) {
      const at = hash.addBox();
      hash.boxes.set(
        [x, y, z, x + size[0], y + size[1], z + size[2]].map((value) => far + value / 4),
        at,
      );
    }
    hash.findPairs(primary);
    const found = Array.from({ length: hash.pairCount }, (_, i) => `${hash.pairs[2 * i]} ${hash.pairs[2 * i + 1]}`);
    const overlap = (a, b) => [0, 1, 2].every((k) => a[k] <= b[k] + b[k + 3] && b[k] <= a[k] + a[k + 3]);
    const expected = list
      .slice(0, primary)
      .flatMap((a, i) => list.flatMap((b, j) => (j > i && overlap(a, b) ? [`${i} ${j}`] : [])));
    expect(found.sort()).toEqual(expected.sort());
  });
  fc.assert(property, SEED);
});

test('the broad phase gives the same pairs in the same order, whatever it searched before', () => {
  const used = new SpatialHash();
  const corner = fc.tuple(fc.nat(12), fc.nat(12), fc.nat(12));
  const corners = fc.array(corner, { minLength: 70, maxLength: 70 });
  const edits = fc.array(fc.tuple(fc.nat(69), corner, fc.integer({ min: 60, max: 70 })), { minLength: 5 });
  const search = (hash, list) => {
    hash.clear();
    for (const low of list) {
      const at = hash.addBox();
      hash.boxes.set([...low, ...low.map((value) => value + 2)], at);
    }
    hash.findPairs(60);
    return [...hash.pairs.subarray(0, 2 * hash.pairCount)];
  };
  const property = fc.property(corners, edits, (list, changes) => {
    for (const [index, moved, count] of changes) {
      list = list.with(index, moved);
      expect(search(used, list.slice(0, count))).toEqual(search(new SpatialHash(), list.slice(0, count)));
    }
  });
  fc.assert(property, { ...SEED, numRuns: 30 });
});

test('the elimination order lists exactly the fill of dense elimination', () => {
  const edges = fc.array(fc.tuple(fc.nat(69), fc.nat(69)), { maxLength: 200, size: 'max' });
  const property = fc.property(edges, (list) => {
    const graph = Array.from({ length: 70 }, () => new Set<number>());
    for (const [a, b] of list.filter(([from, to]) => from !== to)) {
      graph[a].add(b);
      graph[b].add(a);
    }
    const { order, starts, rows } = finish(orderByMinimumDegree(graph.map((set) => [...set])));
    expect(new Set(order).size).toBe(70);
    order.forEach((node, j) => {
      expect([...rows.subarray(starts[j], starts[j + 1])].map((row) => order[row]).sort()).toEqual(
        [...graph[node]].sort(),
      );
      for (const a of graph[node])
        graph[a] = new Set([...graph[a], ...graph[node]].filter((b) => b !== a && b !== node));
    });
  });
  fc.assert(property, { ...SEED, numRuns: 30 });
});

test('the heap hands out zeroed ranges that never overlap, keeps them as it grows, and gets them all back', () => {
  const property = fc.property(
    fc.array(fc.integer({ min: -20, max: 40 }), { maxLength: 200, size: 'max' }),
    (actions) => {
      const heap = new Heap(new WebAssembly.Memory({ initial: 1 }), 100);
      const live = [];
      const release = ({ address, words, mark }) => {
        expect(heap.i32.subarray(address / 4, address / 4 + words).every((word) => word === mark)).toBe(true);
        heap.release(address);
      };
      actions.forEach((action, index) => {
        if (action < 0) return live.splice(-action % Math.max(live.length, 1), 1).forEach(release);
        const words = action * action;
        const address = heap.allocate(4 * words);
        const range = heap.i32.subarray(address / 4, address / 4 + words);
        expect(address % 16 === 0 && range.every((word) => word === 0)).toBe(true);
        range.fill(index + 1);
        return live.push({ address, words, mark: index + 1 });
      });
      live.forEach(release);
      expect([heap.usedBytes, heap.allocate(1e6)]).toEqual([0, 112]);
    },
  );
  fc.assert(property, { ...SEED, numRuns: 40 });
});

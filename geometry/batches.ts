// Groups constraints so that four can be solved at once.

const LANES = 4;
/** How many unfilled batches are kept waiting. Few, so that the order, and with it the use of the cache, is mostly kept. */
const OPEN_BATCHES = 8;

/** Returns batches of up to four of the items, such that no two in a batch share a node. */
export function batchDisjoint<Item>(
  items: Item[],
  nodesOf: (item: Item) => Iterable<number>,
  nodeCount: number,
): Item[][] {
  const batches: Item[][] = [];
  /** Bit b of a node's mask says that it is in `open[b]`. */
  const masks = new Uint8Array(nodeCount);
  const open: (Item[] | undefined)[] = [];
  const close = (slot: number): void => {
    for (const item of open[slot] ?? []) for (const node of nodesOf(item)) masks[node] &= ~(1 << slot);
    open[slot] = undefined;
  };
  for (const item of items) {
    let taken = 0;
    for (const node of nodesOf(item)) taken |= masks[node];
    let slot = open.findIndex((batch, index) => batch && !(taken & (1 << index)));
    if (slot < 0) {
      slot = batches.length % OPEN_BATCHES;
      close(slot);
      batches.push((open[slot] = []));
    }
    for (const node of nodesOf(item)) masks[node] |= 1 << slot;
    if (open[slot]!.push(item) === LANES) close(slot);
  }
  return batches;
}

import { Solids } from '../systems/solids/solids.js';

/** What is in use, apart from the kernels' scratch, and the shapes and factors that are kept in case they are wanted again. */
export function heldBytes(physics) {
  const { shapes } = physics.subject(Solids);
  for (const shared of [shapes, ...shapes.entries.map(({ value }) => value.materials)])
    for (const entry of shared.entries.filter(({ users }) => users === 0))
      shared.entries.splice(shared.entries.indexOf(entry), 1)[0].value.release();
  return physics.heap.layout.reduce((sum, { bytes }) => sum + bytes, 0);
}

/** The same for a world that has been emptied, less what is as large as it has ever had to be: drawing space and Rapier's mirrors. */
export function leakedBytes(physics) {
  const { heap, coupling } = physics;
  const mirrors = [coupling.bodies.ground, ...coupling.bodies.mirrors.filter(Boolean)].map(({ address }) => address);
  const kept = [...mirrors, physics.subject(Solids).skinner.scratch].reduce(
    (sum, address) => sum + heap.sizeOf(address),
    0,
  );
  return heldBytes(physics) - kept - coupling.colliders.all.reduce((sum, { arena }) => sum + arena.usedBytes, 0);
}

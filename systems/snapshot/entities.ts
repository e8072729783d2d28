// Our entities, in a bitECS world that may hold the game's too.
import {
  $internal,
  type InternalWorld,
  type World,
  addComponent,
  addEntity,
  entityExists,
  getId,
  hasComponent,
  removeComponent,
  removeEntity,
} from 'bitecs';
import type { Components } from '../../components/index.js';
import type { Context } from '../context.js';

export interface EntityImage {
  /** For each entity: its id, its serial, and a bit for each of `componentNames` that it has. */
  rows: [entity: number, serial: number, components: number][];
  componentNames: (keyof Components)[];
  /** The ids that bitECS would have reused, in that order, and the highest that it had given. */
  freeIds: number[];
  highestId: number;
  /** As `versionBitsOf` gives. */
  versionBits: number;
}

const indexOf = (world: World) => (world as InternalWorld)[$internal].entityIndex;

/** 0 if its ids have no versions. */
export const versionBitsOf = (world: World): number => (indexOf(world).versioning ? indexOf(world).versionBits : 0);

export function takeEntityImage({ world, components, births }: Context): EntityImage {
  const { dense, aliveCount, maxId } = indexOf(world);
  const componentNames = Object.keys(components) as (keyof Components)[];
  const all: object[] = Object.values(components);
  const held = (world as InternalWorld)[$internal].entityComponents;
  const rows: EntityImage['rows'] = [];
  for (const [entity, serial] of births.serials) {
    let mask = 0;
    for (const component of held.get(entity) ?? []) if (all.includes(component)) mask |= 1 << all.indexOf(component);
    rows.push([entity, serial, mask]);
  }
  return {
    rows,
    componentNames,
    freeIds: dense.slice(aliveCount),
    highestId: maxId,
    versionBits: versionBitsOf(world),
  };
}

/** An entity of the game's that has an id which the image needs, if any. */
export function findUsurper({ world, births }: Context, { rows }: EntityImage): number | undefined {
  if (rows.every(([entity]) => births.serials.has(entity))) return undefined;
  const index = indexOf(world);
  const needed = new Set(rows.map(([entity]) => getId(index, entity)));
  return index.dense
    .slice(0, index.aliveCount)
    .find((entity) => needed.has(getId(index, entity)) && !births.serials.has(entity));
}

/** Removes those of our entities that are not in the image, or that are another body under the same id. */
export function removeStrangers({ world, births }: Context, { rows }: EntityImage): void {
  const isOurs = ([entity, serial]: EntityImage['rows'][0]): boolean => births.serials.get(entity) === serial;
  if (rows.length === births.serials.size && rows.every(isOurs)) return;
  const serials = new Map(rows.map(([entity, serial]) => [entity, serial]));
  mendIndex(world);
  for (const [entity, serial] of births.serials) {
    if (serials.get(entity) === serial || !entityExists(world, entity)) continue;
    removeEntity(world, entity);
    mendIndex(world);
  }
}

/** With versioned ids, bitECS 0.4 can lose track of a reused one when it removes another. */
function mendIndex(world: World): void {
  const index = indexOf(world);
  for (let i = 0; index.versioning && i < index.aliveCount; i++) index.sparse[getId(index, index.dense[i])] = i;
}

/** Brings back the image's entities with their components, and has bitECS give out ids as it would have then. */
export function reviveEntities(context: Context, image: EntityImage): void {
  const { world, components } = context;
  const missing = image.rows.map(([entity]) => entity).filter((entity) => !entityExists(world, entity));
  lineUpFreeIds(world, missing, image);
  for (let i = 0; i < missing.length; i++) addEntity(world);
  const present = takeEntityImage(context);
  const isAlike = present.componentNames.join() === image.componentNames.join();
  image.rows.forEach(([entity, , mask], row) => {
    if (isAlike && present.rows[row][2] === mask) return;
    for (const name of present.componentNames) {
      const bit = image.componentNames.indexOf(name);
      const isWanted = bit >= 0 && (mask & (1 << bit)) !== 0;
      if (!entityExists(world, entity) || isWanted === hasComponent(world, entity, components[name])) continue;
      (isWanted ? addComponent : removeComponent)(world, entity, components[name]);
    }
  });
}

/** After ours come the ids of the game's entities that have gone since, so that it gets those if it adds them again. */
function lineUpFreeIds(world: World, missing: number[], { freeIds, highestId }: EntityImage): void {
  const index = indexOf(world);
  const { dense, sparse, aliveCount } = index;
  const isAsItWas =
    dense.length === aliveCount + freeIds.length && freeIds.every((id, i) => id === dense[aliveCount + i]);
  if (missing.length === 0 && isAsItWas) return;
  const slotOf = (id: number): number => getId(index, id);
  const taken = new Set([...dense.slice(0, aliveCount), ...missing].map(slotOf));
  const wereFree = freeIds.filter((id) => !taken.has(slotOf(id)));
  for (const id of wereFree) taken.add(slotOf(id));
  index.maxId = dense.slice(0, aliveCount).reduce((most, id) => Math.max(most, slotOf(id)), highestId);
  const others = Array.from({ length: index.maxId }, (_, i) => i + 1).filter((slot) => !taken.has(slot));
  for (const id of dense.splice(aliveCount)) delete sparse[slotOf(id)];
  const [gone, unborn] = [others.filter((slot) => slot <= highestId), others.filter((slot) => slot > highestId)];
  for (const id of [...missing, ...gone, ...wereFree, ...unborn]) sparse[slotOf(id)] = dense.push(id) - 1;
}

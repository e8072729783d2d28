import { $internal, type InternalWorld, type World, addComponent, getId } from 'bitecs';

type Column = Float32Array | Float64Array | Uint32Array | Uint8Array;

/** Where an entity's values are in a component's arrays. */
export function rowOf(world: World, entity: number): number {
  return getId((world as InternalWorld)[$internal].entityIndex, entity);
}

/** Adds a component with a value for every field, so that a reused id inherits nothing. */
export function addRow<Component extends Record<string, Column>>(
  world: World,
  entity: number,
  component: Component,
  values: Record<keyof Component, number>,
): void {
  const row = rowOf(world, entity);
  const columns: Record<string, Column> = component;
  for (const [field, column] of Object.entries(columns)) {
    if (row >= column.length) {
      columns[field] = new (column.constructor as new (length: number) => Column)(2 * row + 64);
      columns[field].set(column);
    }
    columns[field][row] = values[field];
  }
  addComponent(world, entity, component);
}

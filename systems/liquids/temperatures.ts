// The temperatures that a game has given to Rapier's colliders.
import type { Collider } from '@dimforge/rapier3d-compat';
import type { ContactLayer } from '../contact/layer.js';
import { findCollider } from '../rapier/handles.js';

export class Temperatures {
  /** °C, by handle. */
  readonly byCollider = new Map<number, number>();

  constructor(private readonly layer: ContactLayer) {}

  has(collider: Collider): boolean {
    return this.byCollider.has(collider.handle);
  }

  set(handle: number, temperature: number | undefined): void {
    const { byCollider, layer } = this;
    if (!byCollider.has(handle))
      for (const known of byCollider.keys()) if (!findCollider(layer.context.rigid, known)) byCollider.delete(known);
    if (temperature === undefined) byCollider.delete(handle);
    else byCollider.set(handle, temperature);
  }
}

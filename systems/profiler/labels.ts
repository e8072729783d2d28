// What bodies are called in a profile. A label outlives its body, and is not passed on when an entity's id is reused.
import { observe, onRemove } from 'bitecs';
import type { ContactLayer } from '../contact/layer.js';
import type { Costed } from '../contact/types.js';

export class Labels {
  private readonly living = new Map<number, string>();
  private readonly removed = new WeakMap<Costed, string>();

  /** Those of the layer's `others` that have labels. */
  private readonly named = new Map<number, Costed>();

  constructor(private readonly layer: ContactLayer) {
    const { world, components } = layer.context;
    layer.participants.push({ isGuest: true, removed: (body) => this.removed.set(body, this.of(body)) });
    // This comes after the layer's own observer, and also hears of a body that is removed while it is pending.
    observe(world, onRemove(components.SoftBody), (entity) => this.living.delete(entity));
    observe(world, onRemove(components.Fluid), (entity) => {
      const fluid = this.named.get(entity);
      if (fluid) this.removed.set(fluid, this.of(fluid));
      this.named.delete(entity);
      this.living.delete(entity);
    });
  }

  set(entity: number, name: string): void {
    const other = this.layer.otherOf(entity);
    if (other) this.named.set(entity, other);
    this.living.set(entity, name);
  }

  of(body: Costed): string {
    return this.removed.get(body) ?? this.living.get(body.entity) ?? `body ${body.entity}`;
  }
}

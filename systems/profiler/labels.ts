// What bodies are called in a profile. A label outlives its body, and is not passed on when an entity's id is reused.
import type { ContactLayer } from '../contact/layer.js';
import type { SoftBody } from '../contact/types.js';

export class Labels {
  private readonly living = new Map<number, string>();
  private readonly removed = new WeakMap<SoftBody, string>();

  constructor(layer: ContactLayer) {
    layer.participants.push({
      removed: (body) => {
        this.removed.set(body, this.of(body));
        this.living.delete(body.entity);
      },
    });
  }

  set(entity: number, name: string): void {
    this.living.set(entity, name);
  }

  of(body: SoftBody): string {
    return this.removed.get(body) ?? this.living.get(body.entity) ?? `body ${body.entity}`;
  }
}

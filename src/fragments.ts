// Calls about the pieces that things break into.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import type { TracedSurface } from '../geometry/cut/trace.js';
import { Fragments } from '../systems/fragments/fragments.js';
import { checkInteger, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';

export interface FragmentInfo {
  /** An ordinary Rapier body. */
  body: RigidBody;
  /** The entity that the game added: this one, or the one that it was once part of. */
  origin: number;
  /** kg and m³. */
  mass: number;
  volume: number;
  /** In the body's frame, so it never changes. It is made when first read. */
  readonly mesh: TracedSurface;
}

/** A breakable thing, or a piece of anything that has broken. */
export function getFragment(physics: Physics, entity: number): FragmentInfo {
  const fragments = engineOf('getFragment', physics).subject(Fragments);
  const fragment = fragments.of(entity);
  const body = fragment && fragments.bodyOf(fragment);
  if (!fragment || !body) {
    refuse(
      'getFragment',
      'the entity must be a breakable or a fragment of this world',
      show(entity),
      'It may have broken, or been cleared as debris: check for its Fragment component.',
    );
  }
  return {
    body,
    origin: fragment.lineage.entity,
    mass: fragment.mass,
    volume: fragment.shape.volume,
    get mesh() {
      return fragment.localSurface();
    },
  };
}

/** The most loose pieces that there may be: 500 unless it is set. Past that, each step removes small, old ones. */
export function setDebrisLimit(physics: Physics, limit: number): void {
  const fragments = engineOf('setDebrisLimit', physics).subject(Fragments);
  fragments.limit = checkInteger('setDebrisLimit', 'limit', limit, 0, 100_000, 'The default is 500.');
}

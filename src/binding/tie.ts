// Knows a body by its entity and its family, which outlast a restore. No object of the simulation does.
import { hasComponent, observe, onAdd, onRemove } from 'bitecs';
import type { Engine } from '../engine.js';

export interface Tied {
  /** Whether the body is of the right kind and size. After a rollback, another may have been added in its place. */
  fits(): boolean;
  /** The body has been removed. It may be the middle of a step or of a restore, so the simulation must be left alone. */
  left(): void;
  /** A restore, or the steps after one, has brought it back. */
  returned(): void;
  /** It will not be followed again. */
  dropped(): void;
  /** A body of its family has been added. */
  joined?(entity: number): void;
}

/** How many removed bodies keep what was made for them, in case a rollback brings them back. */
const SPARES = 64;
const NONE: readonly number[] = [];
const censuses = new WeakMap<Engine, Census>();

function enter(ties: Map<number, Set<Tie>>, key: number, tie: Tie): void {
  ties.set(key, (ties.get(key) ?? new Set<Tie>()).add(tie));
}

function strike(ties: Map<number, Set<Tie>>, key: number, tie: Tie): void {
  if (ties.get(key)?.delete(tie) && ties.get(key)!.size === 0) ties.delete(key);
}

/** The ties to one world, and who is in each family. */
class Census {
  readonly byEntity = new Map<number, Set<Tie>>();
  readonly byFamily = new Map<number, Set<Tie>>();
  /** Oldest first. */
  readonly spares = new Set<Tie>();
  private readonly kinds: object[];
  private readonly members = new Map<number, number[]>();
  private changes = 0;
  private countedVersion = -1;

  constructor(private readonly engine: Engine) {
    const { world, components } = engine;
    this.kinds = [components.SoftBody, components.Fragment, components.Fluid, components.Skeleton];
    for (const kind of this.kinds) {
      observe(world, onAdd(kind), (entity: number) => {
        this.changes++;
        for (const tie of this.byFamily.get(this.familyOf(entity)) ?? []) tie.tied.joined?.(entity);
      });
      observe(world, onRemove(kind), (entity: number) => {
        this.changes++;
        for (const tie of this.byEntity.get(entity) ?? []) tie.setLive(false);
      });
    }
  }

  /** Grows whenever a body may have come or gone. */
  get version(): number {
    return this.changes + this.engine.restores;
  }

  /** 0 if it is no body. */
  familyOf(entity: number): number {
    const { world, births } = this.engine;
    return this.kinds.some((kind) => hasComponent(world, entity, kind)) ? births.familyOf(entity) : 0;
  }

  membersOf(family: number): readonly number[] {
    const { members, version } = this;
    if (version !== this.countedVersion) {
      const { layer, births } = this.engine;
      members.clear();
      for (const entity of [...layer.bodies.map((body) => body.entity), ...(layer.rigidSurfaces?.keys() ?? [])]) {
        const own = births.familyOf(entity);
        if (!members.get(own)?.push(entity)) members.set(own, [entity]);
      }
      this.countedVersion = version;
    }
    return members.get(family) ?? NONE;
  }
}

export class Tie {
  readonly family: number;
  isLive = true;
  private readonly census: Census;
  private isCut = false;
  private seenVersion: number;

  /** A tie that waits for this family under the same `role` is dropped, as the game has bound the body afresh. */
  constructor(
    private readonly engine: Engine,
    readonly entity: number,
    readonly role: string,
    readonly tied: Tied,
  ) {
    const census = (this.census = censuses.get(engine) ?? new Census(engine));
    censuses.set(engine, census);
    this.family = census.familyOf(entity);
    this.seenVersion = census.version;
    for (const other of census.byFamily.get(this.family) ?? []) if (other.role === role && !other.isLive) other.drop();
    enter(census.byEntity, entity, this);
    enter(census.byFamily, this.family, this);
  }

  /** Whether the body is there now. */
  refresh(): boolean {
    const { census } = this;
    if (census.version !== this.seenVersion && !this.isCut) {
      this.seenVersion = census.version;
      this.setLive(this.isKin(this.entity) && this.tied.fits());
    }
    return this.isLive;
  }

  /** The soft bodies and fragments of its family. */
  get kin(): readonly number[] {
    return this.census.membersOf(this.family);
  }

  /** Whether a restore could bring a removed body back. */
  get mayReturn(): boolean {
    return this.engine.saves + this.engine.restores > 0;
  }

  isKin(entity: number): boolean {
    return this.census.familyOf(entity) === this.family;
  }

  setLive(isLive: boolean): void {
    if (isLive === this.isLive) return;
    this.isLive = isLive;
    this.census.spares.delete(this);
    if (isLive) this.tied.returned();
    else this.tied.left();
  }

  /** For a body that has left, and whose mesh the game will not dispose of. Returns whether a restore could still bring it back. */
  keepAsSpare(): boolean {
    const { spares } = this.census;
    if (!this.mayReturn) {
      this.drop();
      return false;
    }
    if (spares.add(this).size > SPARES) spares.values().next().value!.drop();
    return true;
  }

  /** Lets go of the body for good, but not of the rest of its family. */
  cut(): void {
    this.isCut = true;
    this.isLive = false;
    strike(this.census.byEntity, this.entity, this);
  }

  drop(): void {
    if (!this.census.byFamily.get(this.family)?.has(this)) return;
    this.cut();
    strike(this.census.byFamily, this.family, this);
    this.census.spares.delete(this);
    this.tied.dropped();
  }
}

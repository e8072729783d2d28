// Work that is too long for one step, such as meshing and factoring. With a budget it is done a slice at a time.
import { type Sliced, finish } from '../../geometry/slices.js';

/** An entity, or a subject whose one job serves several. */
type Owner = number | object;

export class Backlog {
  /** Whether work may wait. The budget sets it. */
  isOpen = false;
  /** By the entity that each is for, oldest first. */
  private readonly jobs = new Map<Owner, Sliced<unknown>>();
  private running: Sliced<unknown> | undefined = undefined;

  get size(): number {
    return this.jobs.size;
  }

  has(entity: Owner): boolean {
    return this.jobs.has(entity);
  }

  /** Does a job's first slice, or all of it if work may not wait. Returns nothing if there is more, which is for `add`. */
  begin<Result>(job: Sliced<Result>): { value: Result } | undefined {
    if (!this.isOpen) return { value: finish(job) };
    const first = job.next();
    return first.done ? first : undefined;
  }

  /** An entity waits for one job at most. */
  add(entity: Owner, job: Sliced<unknown>): void {
    this.jobs.set(entity, job);
  }

  /** The job's `finally` blocks free what it had made. */
  cancel(entity: Owner): void {
    const job = this.jobs.get(entity);
    this.jobs.delete(entity);
    if (job && job !== this.running) job.return(undefined);
  }

  /** Does one slice of the oldest job. */
  advance(): void {
    const [[entity, job]] = this.jobs;
    this.run(entity, job, false);
  }

  finish(entity: Owner): void {
    const job = this.jobs.get(entity);
    if (job && job !== this.running) this.run(entity, job, true);
  }

  finishAll(): void {
    for (const entity of this.jobs.keys()) this.finish(entity);
  }

  /** A job may call the game, which may cancel it or finish another. */
  private run(entity: Owner, job: Sliced<unknown>, toTheEnd: boolean): void {
    const outer = this.running;
    this.running = job;
    let isOver = true;
    try {
      if (toTheEnd) finish(job);
      else isOver = job.next().done === true;
    } finally {
      this.running = outer;
      if (this.jobs.get(entity) !== job) job.return(undefined);
      else if (isOver) this.jobs.delete(entity);
    }
  }
}

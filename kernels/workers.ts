// The main thread's side of `forEach` in threads.as.ts. It takes items too, so it never waits for a worker to wake.
import { relocate, staticsOf } from './relocation.js';
import { type Helper, coreCount, spawn } from './spawn.js';
import { type Briefing, type Delivery, type RunItem, type Seat, WORDS, takeItems } from './worker.js';

/** The calls of host.as.ts. Their values are all 32-bit integers. */
export type Host = Record<string, (...values: number[]) => number | boolean | void>;

/** Longer than the stretches of a step that have no loop, as waking a worker takes about 0.1 ms. */
const SPIN_MS = 1;
const MOST_REST_MS = 50;
/** After this many looks, about 0.2 ms, the worker that is awaited may be in need of this core. */
const PATIENT_SPINS = 20_000;
const NAP_MS = 0.05;
/** What fits in a share's word. */
const MOST_ITEMS = 8191;
const [ANSWERED, ASKED, REFUSED] = [0, 1, 2];
const HELPERS = staticsOf(0) >> 2;

const endAll = (helpers: Helper[]): void => helpers.splice(0).forEach((helper) => helper.terminate());
const abandoned = new FinalizationRegistry(endAll);

/** Apart from the class, as a worker's listeners must not keep its world alive. */
function enlist(helpers: Helper[], briefing: Briefing): Promise<void> {
  return new Promise((resolve, reject) => {
    helpers.push(spawn(resolve, reject));
    helpers.at(-1)!.postMessage(briefing);
  });
}

function mayBlock(control: Int32Array): boolean {
  try {
    return Atomics.wait(control, WORDS.epoch, -1, 0) === 'not-equal';
  } catch {
    return false;
  }
}

export class Workers implements Seat {
  readonly words = WORDS;
  readonly control = new Int32Array(new SharedArrayBuffer(4 * WORDS.length));
  readonly thread = 0;
  readonly runners: RunItem[] = [];
  private readonly helpers: Helper[] = [];
  private readonly statics: Int32Array;
  private readonly mostAwake: number;
  private readonly mayBlock = mayBlock(this.control);
  private readonly errors: unknown[] = [];

  constructor(
    readonly threadCount: number,
    private readonly memory: WebAssembly.Memory,
    private readonly heap: { readonly reservedBytes: number },
    private readonly host: Host,
  ) {
    this.statics = new Int32Array(memory.buffer);
    this.mostAwake = Math.max(1, Math.min(threadCount, coreCount()) - 1);
    abandoned.register(this, this.helpers);
  }

  /** The threads that are running. */
  get count(): number {
    return this.helpers.length + 1;
  }

  /** How many items each thread has run. */
  get itemCounts(): number[] {
    return Array.from({ length: this.threadCount }, (_, thread) => this.control[WORDS.desks + WORDS.line * thread]);
  }

  async start(): Promise<void> {
    const { words, control, threadCount, memory, mostAwake, helpers } = this;
    const common = { words, control, threadCount, memory, mostAwake, hostNames: Object.keys(this.host) };
    const starts: Promise<void>[] = [];
    for (let thread = 1; thread < threadCount; thread++)
      starts.push(enlist(helpers, { ...common, thread, spinMs: SPIN_MS, mostRestMs: MOST_REST_MS }));
    control[WORDS.awake] = threadCount - 1;
    try {
      await Promise.all(starts);
    } catch (error) {
      this.stop();
      throw error;
    }
    this.statics[HELPERS] = helpers.length;
  }

  stop(): void {
    endAll(this.helpers);
    this.statics[HELPERS] = 0;
  }

  /** Gives each worker its own copy of a binary. */
  deliver(slot: number, linked: Uint8Array, runItem: RunItem): void {
    this.runners[slot] = runItem;
    this.helpers.forEach((helper, i) =>
      helper.postMessage({ slot, bytes: relocate(linked, i + 1, true) } satisfies Delivery),
    );
  }

  spread(slot: number, task: number, count: number, argument: number): void {
    const { control, statics, errors } = this;
    statics[HELPERS] = 0;
    control[WORDS.task] = task;
    control[WORDS.argument] = argument;
    control[WORDS.memoryPages] = this.heap.reservedBytes >> 16;
    for (let first = 0; first < count; first += MOST_ITEMS) this.run(slot, first, Math.min(count - first, MOST_ITEMS));
    statics[HELPERS] = this.helpers.length;

    const length = control[WORDS.failure];
    if (length === 0 && errors.length === 0) return;
    control[WORDS.failure] = 0;
    if (errors.length > 0) throw errors.splice(0)[0];
    const text = String.fromCharCode(...control.subarray(WORDS.failureText, WORDS.failureText + length));
    throw new WebAssembly.RuntimeError(`A kernel failed on a worker. ${text}`);
  }

  /** Answers the workers' calls to the host. */
  beforeItem(): void {
    const { control } = this;
    if (Atomics.load(control, WORDS.calls) === 0) return;
    for (let thread = 1; thread < this.threadCount; thread++) {
      const desk = WORDS.desks + WORDS.line * thread;
      if (Atomics.load(control, desk + WORDS.callState) !== ASKED) continue;
      let state = ANSWERED;
      try {
        const call = Object.values(this.host)[control[desk + WORDS.callName]];
        control[desk + WORDS.callValues] = Number(call(...control.subarray(desk + WORDS.callValues, desk + 8)));
      } catch (error) {
        this.fail(error);
        state = REFUSED;
      }
      control[WORDS.memoryPages] = this.heap.reservedBytes >> 16;
      Atomics.sub(control, WORDS.calls, 1);
      Atomics.store(control, desk + WORDS.callState, state);
      Atomics.notify(control, desk + WORDS.callState);
    }
  }

  fail(error: unknown): void {
    this.errors.push(error);
  }

  private run(slot: number, firstItem: number, count: number): void {
    const { control, threadCount } = this;
    control[WORDS.firstItem] = firstItem;
    control[WORDS.done] = 0;
    for (let thread = 0, first = 0; thread < threadCount; thread++) {
      const end = Math.ceil((count * (thread + 1)) / threadCount);
      Atomics.store(control, WORDS.shares + WORDS.line * thread, (slot << 26) | (end << 13) | first);
      first = end;
    }
    Atomics.add(control, WORDS.epoch, 1);
    const missing = this.mostAwake - Atomics.load(control, WORDS.awake);
    if (missing > 0) Atomics.add(control, WORDS.awake, Atomics.notify(control, WORDS.epoch, missing));

    takeItems(this);
    for (let spins = 0, done; (done = Atomics.load(control, WORDS.done)) !== count; spins++) {
      this.beforeItem();
      if (spins > PATIENT_SPINS && this.mayBlock) Atomics.wait(control, WORDS.done, done, NAP_MS);
    }
  }
}

/** How a world's kernels are being run. */
export interface Threads {
  /** Undefined on one thread. */
  workers: Workers | undefined;
  /** Why there are none, if some were asked for. */
  obstacle: string | undefined;
}

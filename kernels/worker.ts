// What runs on a worker. Both functions are sent to it as text, so that no bundler needs configuring. They may use nothing
// outside themselves, and may name no inner function, as some bundlers wrap those in a helper.

/** Places in the control block, which is of 32-bit words. What different threads write is a `line` apart. */
export const WORDS = {
  line: 32,
  /** Counts the loops. Workers wait on it. */
  epoch: 0,
  task: 1,
  argument: 2,
  firstItem: 3,
  memoryPages: 4,
  done: 32,
  /** How many calls to the host are waiting. */
  calls: 33,
  awake: 64,
  unchanging: 65,
  /** The length of a worker's error message, and its characters. */
  failure: 96,
  failureText: 97,
  mostText: 150,
  /** A line for each thread: the items left of its share, as `slot << 26 | end << 13 | first`. */
  shares: 256,
  /** A line for each thread: the items that it has run, and then its call to the host. */
  desks: 512,
  callState: 1,
  callName: 2,
  callValues: 3,
  length: 768,
} as const;

export type RunItem = (task: number, item: number, argument: number) => void;

/** What a thread needs in order to take part in a loop. */
export interface Seat {
  words: typeof WORDS;
  control: Int32Array;
  thread: number;
  threadCount: number;
  /** By slot. */
  runners: RunItem[];
  beforeItem(): void;
  fail(error: unknown): void;
}

/** Runs items until none is left to take. Returns false if they are of a binary that this thread has yet to load. */
export function takeItems(seat: Seat): boolean {
  const { words, control, thread, threadCount, runners } = seat;
  let taken = 0;
  let isLoaded = true;
  for (let k = 0; k < threadCount && isLoaded; k++) {
    const at = words.shares + words.line * ((thread + k) % threadCount);
    for (;;) {
      const share = Atomics.load(control, at);
      const first = share & 8191;
      const end = (share >> 13) & 8191;
      if (first === end) break;
      const run = runners[share >> 26];
      isLoaded = run !== undefined;
      if (!isLoaded) break;
      if (Atomics.compareExchange(control, at, share, k === 0 ? share + 1 : share - 8192) !== share) continue;
      // The loop cannot end until this thread reports, so its words may now be read.
      taken++;
      seat.beforeItem();
      try {
        run(control[words.task], control[words.firstItem] + (k === 0 ? first : end - 1), control[words.argument]);
      } catch (error) {
        seat.fail(error);
      }
    }
  }
  if (taken > 0) {
    control[words.desks + words.line * thread] += taken;
    Atomics.add(control, words.done, taken);
  }
  return isLoaded;
}

/** The first message to a worker. */
export interface Briefing extends Pick<Seat, 'words' | 'control' | 'thread' | 'threadCount'> {
  memory: WebAssembly.Memory;
  hostNames: string[];
  /** More workers than this would only take cores from each other. */
  mostAwake: number;
  /** How long it looks for another loop before it sleeps. */
  spinMs: number;
  /** The longest that it stays away when it seems to have no core of its own. */
  mostRestMs: number;
}

/** Every later message. */
export interface Delivery {
  slot: number;
  bytes: Uint8Array<ArrayBuffer>;
}

export function work(port: MessagePort, take: typeof takeItems): void {
  port.addEventListener(
    'message',
    ({ data: briefing }: MessageEvent<Briefing>) => {
      const { words, control, thread, threadCount, memory, hostNames, mostAwake, spinMs, mostRestMs } = briefing;
      const desk = words.desks + words.line * thread;
      let pages = 0;
      const seat: Seat = {
        words,
        control,
        thread,
        threadCount,
        runners: [],
        beforeItem() {
          // A thread may not notice at once that another has grown the memory.
          if (pages !== control[words.memoryPages]) pages = memory.grow(0);
        },
        fail(error) {
          const text = String(error).slice(0, words.mostText).split('');
          if (Atomics.compareExchange(control, words.failure, 0, text.length) === 0)
            text.forEach((character, i) => (control[words.failureText + i] = character.charCodeAt(0)));
        },
      };
      const host: Record<string, (...values: number[]) => number> = {};
      hostNames.forEach((name, index) => {
        host[name] = (...values) => {
          control[desk + words.callName] = index;
          control.set(values, desk + words.callValues);
          Atomics.store(control, desk + words.callState, 1);
          Atomics.add(control, words.calls, 1);
          for (let spins = 0; Atomics.load(control, desk + words.callState) === 1; spins++)
            if (spins > 20000) Atomics.wait(control, desk + words.callState, 1);
          if (control[desk + words.callState] !== 0) throw new Error(`${name} failed`);
          seat.beforeItem();
          return control[desk + words.callValues];
        };
      });

      port.addEventListener('message', ({ data: { slot, bytes } }: MessageEvent<Delivery>) => {
        const imports = { env: { memory }, 'host.as': host, 'threads.as': { spread() {} } };
        seat.runners[slot] = new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports
          .runItem as RunItem;
        // Strikes are signs in a row that it shares the main thread's core, where its spinning only does harm.
        for (let strikes = 0, served = 0; ;) {
          if (strikes > served && strikes > 3)
            Atomics.wait(control, words.unchanging, 0, Math.min(2 ** (strikes - 2), mostRestMs));
          served = strikes;
          const epoch = Atomics.load(control, words.epoch);
          // Back to the event loop, where the missing binary is waiting.
          if (!take(seat)) return;

          let now = performance.now();
          const until = Atomics.load(control, words.awake) > mostAwake ? 0 : now + spinMs;
          let spins = 0;
          while (now < until && Atomics.load(control, words.epoch) === epoch)
            if (++spins % 1024 === 0 && Atomics.load(control, words.epoch) === epoch) now = performance.now();
          if (now < until) {
            // A loop that came as it watched shows that both were running. One that came while it was set aside does not.
            if (spins > 0) strikes = performance.now() - now > spinMs / 2 ? strikes + 1 : 0;
            continue;
          }
          Atomics.sub(control, words.awake, 1);
          // Whoever wakes it counts it.
          if (Atomics.wait(control, words.epoch, epoch) !== 'ok') Atomics.add(control, words.awake, 1);
          // The main thread got on as soon as this one stopped.
          if (until > 0 && performance.now() - now < spinMs / 2) strikes++;
        }
      });
      port.postMessage('ready');
    },
    { once: true },
  );
}

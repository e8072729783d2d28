// Heap records that last for as long as they keep being asked for.
import type { Arena } from '../../kernels/arena.js';

export class KeptRecord {
  /** The last round in which it was asked for, and the one before that. */
  round = -Infinity;
  earlierRound = -Infinity;

  constructor(
    readonly key: number,
    readonly address: number,
    readonly bytes: number,
  ) {}
}

/** So that a body that skips over the water is not measured again at each splash. */
const ROUNDS_KEPT = 120;

export class Records {
  private readonly all: KeptRecord[] = [];
  private readonly byKey = new Map<number, KeptRecord>();
  private round = 0;

  constructor(private readonly arena: Arena) {}

  find(key: number): KeptRecord | undefined {
    const record = this.byKey.get(key);
    if (!record || record.round === this.round) return record;
    record.earlierRound = record.round;
    record.round = this.round;
    return record;
  }

  /** Zeroed. It replaces any that has the key. */
  create(key: number, bytes: number): KeptRecord {
    const record = new KeptRecord(key, this.arena.allocate(bytes), bytes);
    this.all.push(record);
    this.byKey.set(key, record);
    return this.find(key)!;
  }

  /** Whether it was also asked for in the round before this one. */
  isContinuing(record: KeptRecord): boolean {
    return record.earlierRound === this.round - 1;
  }

  clear(): void {
    for (const { address } of this.all.splice(0)) this.arena.free(address);
    this.byKey.clear();
  }

  startRound(): void {
    const { all, byKey } = this;
    this.round++;
    for (let i = all.length - 1; i >= 0; i--) {
      const record = all[i];
      if (this.round - record.round <= ROUNDS_KEPT) continue;
      this.arena.free(record.address);
      if (byKey.get(record.key) === record) byKey.delete(record.key);
      all.splice(i, 1);
    }
  }
}

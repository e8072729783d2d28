// The order in which accuracy is given up. Accounts stand in a line, least important first, and a front moves along
// it. Those that it has just passed are at the first level, and every band further back is one level lower. So one
// number, the pressure, which is how far the front has come, gives everyone's level.
import { type Account, LAST_LEVEL } from './account.js';

/** The width of a band, as a share of the line. */
const BAND = 1 / 8;
/** This share of the line gives way only after all the rest, if its priority is above the lowest. */
const GUARDED = 1 / 10;
/** Ciura's. */
const SHELL_GAPS = [701, 301, 132, 57, 23, 10, 4, 1];

function givesWayBefore(a: Account, b: Account): boolean {
  if (a.priority !== b.priority) return a.priority < b.priority;
  if (a.isVisible !== b.isVisible) return b.isVisible;
  if (a.distanceSquared !== b.distanceSquared) return a.distanceSquared > b.distanceSquared;
  return a.serial < b.serial;
}

export class Ladder {
  readonly accounts: Account[] = [];
  /** The pressure that leaves all but the guarded at the last level, and the one that leaves all there. */
  guardedPressure = 0;
  private fullPressure = 0;
  private band = 1;

  /** By Shell's method, as the array's own sort allocates. */
  sort(): void {
    const { accounts } = this;
    for (let i = 0; i < accounts.length; i++) accounts[i].appraise();
    for (let pass = 0; pass < SHELL_GAPS.length; pass++) {
      const gap = SHELL_GAPS[pass];
      for (let i = gap; i < accounts.length; i++) {
        const account = accounts[i];
        let at = i;
        for (; at >= gap && givesWayBefore(account, accounts[at - gap]); at -= gap) accounts[at] = accounts[at - gap];
        accounts[at] = account;
      }
    }
  }

  /** Brings costs and ranks up to date. One that is not active shares the rank of the next that is. */
  forecast(): void {
    const { accounts } = this;
    let active = 0;
    for (let i = 0; i < accounts.length; i++) {
      accounts[i].forecast();
      if (accounts[i].isActive) active++;
    }
    this.band = Math.max(1, Math.ceil(BAND * active));
    const depth = (LAST_LEVEL - 1) * this.band + 1;
    let firstGuarded = accounts.length - Math.ceil(GUARDED * accounts.length);
    while (firstGuarded < accounts.length && accounts[firstGuarded].priority === accounts[0].priority) firstGuarded++;

    let rank = 0;
    for (let i = 0; i < firstGuarded; i++) accounts[i].rank = accounts[i].isActive ? rank++ : rank;
    this.guardedPressure = rank += depth;
    for (let i = firstGuarded; i < accounts.length; i++) accounts[i].rank = accounts[i].isActive ? rank++ : rank;
    this.fullPressure = rank + depth;
  }

  isGuarded(account: Account): boolean {
    return account.rank >= this.guardedPressure;
  }

  levelAt(pressure: number, { rank }: Account): number {
    return pressure <= rank ? 0 : Math.min(Math.ceil((pressure - rank) / this.band), LAST_LEVEL);
  }

  /** With `keepsLevels`, nobody is taken to be better off than now. */
  costAt(pressure: number, keepsLevels: boolean): number {
    const { accounts } = this;
    let total = 0;
    for (let i = 0; i < accounts.length; i++) {
      const account = accounts[i];
      if (account.isActive)
        total += account.costs[Math.max(this.levelAt(pressure, account), keepsLevels ? account.level : 0)];
    }
    return total;
  }

  /** The least pressure that brings the cost within `allowedMs`. It reaches the guarded only above `guardedMs`. */
  pressureFor(allowedMs: number, guardedMs: number, keepsLevels: boolean): number {
    const { guardedPressure, fullPressure } = this;
    const pressure = this.search(allowedMs, 0, guardedPressure, keepsLevels);
    return pressure < guardedPressure ? pressure : this.search(guardedMs, guardedPressure, fullPressure, keepsLevels);
  }

  private search(allowedMs: number, least: number, most: number, keepsLevels: boolean): number {
    if (this.costAt(least, keepsLevels) <= allowedMs) return least;
    while (least + 1 < most) {
      const middle = (least + most) >> 1;
      if (this.costAt(middle, keepsLevels) <= allowedMs) most = middle;
      else least = middle;
    }
    return most;
  }
}

/** A list that is refilled every step. Emptying an array would free its storage. */
export class Roster<T> {
  readonly items: T[] = [];
  count = 0;

  add(item: T): void {
    this.items[this.count++] = item;
  }
}

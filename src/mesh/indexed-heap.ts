import { keepHiddenClass } from "../hidden-classes.ts";

/** A binary min-heap of the integers below a fixed capacity, each held at most once, whose keys can change. */
export class IndexedHeap {
  size = 0;
  private readonly items: Int32Array;
  private readonly keys: Float64Array;
  /** Where each item is in `items`, or -1. */
  private readonly slots: Int32Array;

  constructor(capacity: number) {
    keepHiddenClass(this);
    this.items = new Int32Array(capacity);
    this.keys = new Float64Array(capacity);
    this.slots = new Int32Array(capacity).fill(-1);
  }

  leastKey(): number {
    return this.keys[0];
  }

  /** Adds the item, or moves it if it is already there. */
  set(item: number, key: number): void {
    let slot = this.slots[item] < 0 ? this.size++ : this.slots[item];
    while (slot > 0 && this.keys[(slot - 1) >> 1] > key) {
      const parent = (slot - 1) >> 1;
      this.store(slot, this.items[parent], this.keys[parent]);
      slot = parent;
    }
    this.sink(slot, item, key);
  }

  /** Removes and returns the item with the least key. The heap must not be empty. */
  pop(): number {
    const least = this.items[0];
    this.size--;
    this.sink(0, this.items[this.size], this.keys[this.size]);
    this.slots[least] = -1;
    return least;
  }

  private sink(start: number, item: number, key: number): void {
    const { keys, size } = this;
    let slot = start;
    for (let child = 2 * slot + 1; child < size; child = 2 * slot + 1) {
      if (child + 1 < size && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= key) break;
      this.store(slot, this.items[child], keys[child]);
      slot = child;
    }
    this.store(slot, item, key);
  }

  private store(slot: number, item: number, key: number): void {
    this.items[slot] = item;
    this.keys[slot] = key;
    this.slots[item] = slot;
  }
}

import { keepHiddenClass } from "../hidden-classes.ts";
import { withRoom } from "./arrays.ts";

/** A spatial hash of a grid cell. Its low bits are as good as its high ones. */
export function hashCell(x: number, y: number, z: number): number {
  const mixed = Math.imul(x, 0x9e3779b1) + Math.imul(y, 0x85ebca6b) + Math.imul(z, 0xc2b2ae35);
  return mixed ^ (mixed >>> 15);
}

/** Numbers integer triples in the order that they are first added: a hash table with linear probing. */
export class CellTable {
  size = 0;
  /** The triples, interleaved. Adding one may replace this array. */
  cells: Int32Array;
  /** A triple's number plus one, or zero. */
  private slots: Int32Array;

  constructor(expected: number) {
    keepHiddenClass(this);
    this.cells = new Int32Array(3 * expected);
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * expected + 2)));
  }

  /** The triple's number, or -1. */
  find(x: number, y: number, z: number): number {
    return this.slots[this.slotOf(x, y, z)] - 1;
  }

  /** The triple's number, which is the former `size` if it is new. */
  add(x: number, y: number, z: number): number {
    const slot = this.slotOf(x, y, z);
    if (this.slots[slot] > 0) return this.slots[slot] - 1;
    const index = this.size++;
    this.cells = withRoom(this.cells, 3 * this.size);
    this.cells[3 * index] = x;
    this.cells[3 * index + 1] = y;
    this.cells[3 * index + 2] = z;
    this.slots[slot] = this.size;
    if (2 * this.size > this.slots.length) this.rehash();
    return index;
  }

  clear(): void {
    this.size = 0;
    this.slots.fill(0);
  }

  private slotOf(x: number, y: number, z: number): number {
    const { slots, cells } = this;
    const mask = slots.length - 1;
    for (let slot = hashCell(x, y, z) & mask; ; slot = (slot + 1) & mask) {
      const at = 3 * (slots[slot] - 1);
      if (at < 0 || (cells[at] === x && cells[at + 1] === y && cells[at + 2] === z)) return slot;
    }
  }

  private rehash(): void {
    const { cells } = this;
    this.slots = new Int32Array(2 * this.slots.length);
    for (let i = 0; i < this.size; i++)
      this.slots[this.slotOf(cells[3 * i], cells[3 * i + 1], cells[3 * i + 2])] = i + 1;
  }
}

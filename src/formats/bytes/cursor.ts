import { type ByteSource, viewOf } from "./source.ts";

const WINDOW_BYTES = 2 ** 16;

/** A window that moves forwards over a source. Readers parse `bytes[position .. end]` in place, between awaits. */
export class Cursor {
  /** Always longer than `end`, which leaves room for a sentinel. */
  bytes: Uint8Array;
  view: DataView;
  position = 0;
  end = 0;
  /** The offset in the source of `bytes[0]`. */
  base: number;
  private pending: Uint8Array = new Uint8Array(0);
  private readonly blocks: AsyncIterator<Uint8Array>;

  constructor(source: ByteSource, start = 0) {
    this.bytes = new Uint8Array(Math.min(WINDOW_BYTES, (source.size ?? Infinity) + 1) + 1);
    this.view = viewOf(this.bytes);
    this.base = start;
    this.blocks = source.blocks(start)[Symbol.asyncIterator]();
  }

  get offset(): number {
    return this.base + this.position;
  }

  get available(): number {
    return this.end - this.position;
  }

  /** Brings at least `length` unread bytes into the window. False if the source ends first. */
  async fill(length: number): Promise<boolean> {
    if (this.available >= length) return true;
    this.bytes.copyWithin(0, this.position, this.end);
    this.base += this.position;
    this.end -= this.position;
    this.position = 0;
    while (this.end < length) {
      if (this.pending.length === 0) {
        const next = await this.blocks.next();
        if (next.done) return false;
        this.pending = next.value;
      }
      // Growing only as bytes arrive means that a false length allocates nothing.
      if (this.end === this.bytes.length - 1) this.grow();
      const taken = this.pending.subarray(0, this.bytes.length - 1 - this.end);
      this.bytes.set(taken, this.end);
      this.end += taken.length;
      this.pending = this.pending.subarray(taken.length);
    }
    return true;
  }

  /** Moves on by `length` bytes. False if the source ends first. */
  async skip(length: number): Promise<boolean> {
    let left = length;
    while (left > this.available) {
      left -= this.available;
      this.position = this.end;
      if (!(await this.fill(1))) return false;
    }
    this.position += left;
    return true;
  }

  private grow(): void {
    const bytes = new Uint8Array(2 * this.end + 1);
    bytes.set(this.bytes);
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}

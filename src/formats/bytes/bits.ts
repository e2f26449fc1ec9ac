/** How many bits it takes to tell `count` values apart. */
export function bitsFor(count: number): number {
  return count <= 1 ? 0 : 32 - Math.clz32(count - 1);
}

/** Packs unsigned integers of up to 24 bits, lowest bit first. */
export class BitWriter {
  private readonly bytes: number[] = [];
  private pending = 0;
  private filled = 0;

  write(value: number, width: number): void {
    this.pending |= value << this.filled;
    for (this.filled += width; this.filled >= 8; this.filled -= 8) {
      this.bytes.push(this.pending & 255);
      this.pending >>>= 8;
    }
  }

  finish(): Uint8Array {
    this.write(0, 7);
    return Uint8Array.from(this.bytes);
  }
}

/** Reads what a `BitWriter` packed. Past the end it reads zeros, which `byteLength` then shows. */
export class BitReader {
  private position = 0;
  private readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** How many bytes have been read from. */
  get byteLength(): number {
    return Math.ceil(this.position / 8);
  }

  read(width: number): number {
    const { bytes } = this;
    const at = this.position >> 3;
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    const value = (word >>> (this.position & 7)) & ((1 << width) - 1);
    this.position += width;
    return value;
  }
}

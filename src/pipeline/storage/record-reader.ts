import { openRecord } from "./container.ts";
import type { ObjectStore } from "./object-store.ts";
import { readInto } from "./read-into.ts";

/**
 * Reads many records through one buffer. Buffers that are let go count against a Worker's memory until the collector
 * gets round to them, which is some 64 MB later.
 */
export class RecordReader {
  private readonly store: ObjectStore;
  private buffer: ArrayBuffer;

  /** @param capacity more bytes than the largest record has */
  constructor(store: ObjectStore, capacity: number) {
    this.store = store;
    this.buffer = new ArrayBuffer(capacity);
  }

  /** As `readRecord`, but the record's arrays last only until the next call. */
  async read<T>(key: string): Promise<T> {
    const stream = await this.store.stream(key);
    return openRecord<T>(this.store, key, stream && (await this.fill(stream)));
  }

  private async fill(stream: ReadableStream<Uint8Array>): Promise<Uint8Array> {
    const bytes = await readInto(stream, this.buffer);
    this.buffer = bytes.buffer;
    return bytes;
  }
}

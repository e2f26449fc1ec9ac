import { openRecord } from "./container.ts";
import type { ObjectStore } from "./object-store.ts";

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
    const reader = stream.getReader({ mode: "byob" });
    let length = 0;
    while (length < this.buffer.byteLength) {
      const { value, done } = await reader.read(new Uint8Array(this.buffer, length));
      // Each read takes the buffer over, and hands it back as another object.
      this.buffer = (value as Uint8Array<ArrayBuffer>).buffer;
      length += (value as Uint8Array).length;
      if (done) break;
    }
    await reader.cancel();
    return new Uint8Array(this.buffer, 0, length);
  }
}

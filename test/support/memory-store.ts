import { createHash } from "node:crypto";
import type { ObjectStore } from "../../src/pipeline/storage/object-store.ts";

/** An `ObjectStore` in a Map, which holds writers to their declared length as R2 does. */
export class MemoryStore implements ObjectStore {
  readonly objects = new Map<string, { bytes: Uint8Array; etag: string }>();
  /** The key of every write, in order. */
  readonly writes: string[] = [];

  async head(key) {
    const object = this.objects.get(key);
    return object ? { size: object.bytes.length, etag: object.etag } : null;
  }

  async get(key, { range, etag } = {}) {
    const object = this.objects.get(key);
    if (!object || (etag !== undefined && etag !== object.etag)) return null;
    return range ? object.bytes.slice(range.offset, range.offset + range.length) : object.bytes.slice();
  }

  async stream(key, options) {
    const bytes = await this.get(key, options);
    return bytes && new Response(bytes).body;
  }

  async put(key, body) {
    const { size, parts } = body instanceof Uint8Array ? { size: body.length, parts: [body] } : body;
    const bytes = new Uint8Array(size);
    let offset = 0;
    for await (const part of parts) {
      bytes.set(part, offset);
      offset += part.length;
    }
    if (offset !== size) throw new Error(`${key} declared ${size} bytes and gave ${offset}`);
    const etag = createHash("md5").update(bytes).digest("hex");
    this.objects.set(key, { bytes, etag });
    this.writes.push(key);
    return { size, etag };
  }

  async delete(key) {
    this.objects.delete(key);
  }
}

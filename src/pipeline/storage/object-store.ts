export interface ObjectInfo {
  size: number;
  /** Changes whenever the content does. */
  etag: string;
}

export interface ByteRange {
  offset: number;
  length: number;
}

export interface ReadOptions {
  range?: ByteRange;
  /** Treat the object as absent unless it still has this etag. */
  etag?: string;
}

/** A body that is never held in one piece. R2 must know its size before the first byte. */
export interface SizedBody {
  size: number;
  parts: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

/** The little of R2 that chunks need. Writes are atomic, and an absent object gives null. */
export interface ObjectStore {
  head(key: string): Promise<ObjectInfo | null>;
  get(key: string, options?: ReadOptions): Promise<Uint8Array | null>;
  /** A byte stream, which can fill the reader's own buffer. */
  stream(key: string, options?: ReadOptions): Promise<ReadableStream<Uint8Array> | null>;
  put(key: string, body: Uint8Array | SizedBody): Promise<ObjectInfo>;
  delete(key: string): Promise<void>;
}

/** An object that an earlier chunk wrote is missing or corrupt. Running that chunk again mends it. */
export class DamagedObjectError extends Error {
  override readonly name = "DamagedObjectError";
}

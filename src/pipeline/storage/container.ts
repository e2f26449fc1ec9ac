/**
 * One stored format for any plain record: nested objects, arrays, strings, booleans, numbers and typed arrays.
 *
 *     "SSRC" | version u32 | header length u32 | header digest, 32 hex digits | JSON header | arrays
 *
 * Numbers are little-endian. The header lists each array's type, length and digest, and each array starts on a
 * multiple of 8 bytes, so that neither writing nor reading copies it.
 */
import { digestBytes } from "./digest.ts";
import { DamagedObjectError, type ObjectStore } from "./object-store.ts";

const MAGIC = "SSRC";
const VERSION = 1;
const DIGEST_OFFSET = 12;
const HEADER_OFFSET = 44;

const ARRAY_TYPES = {
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
} as const;
type ArrayType = keyof typeof ARRAY_TYPES;

interface Header {
  arrays: { type: ArrayType; length: number; digest: string }[];
  /** JSON, with `{"$array": index}` for a typed array and `{"$number": text}` for a number that JSON lacks. */
  record: string;
}

export interface EncodedRecord {
  size: number;
  /** These share memory with the record's arrays. */
  parts: Uint8Array[];
}

export async function encodeRecord(record: object): Promise<EncodedRecord> {
  const views: ArrayBufferView[] = [];
  const text = JSON.stringify(record, (_key, value) => tagValue(value, views));
  const header: Header = { arrays: await Promise.all(views.map(describeArray)), record: text };
  const parts = [await encodeHead(header)];
  for (const view of views) {
    parts.push(bytesOf(view), new Uint8Array(aligned(view.byteLength) - view.byteLength));
  }
  return { size: parts.reduce((sum, part) => sum + part.length, 0), parts: parts.filter((part) => part.length > 0) };
}

/** The record's arrays are views of `stored`. */
export async function decodeRecord<T>(stored: Uint8Array): Promise<T> {
  const bytes = stored.byteOffset % 8 === 0 ? stored : new Uint8Array(stored);
  const { header, end } = await decodeHead(bytes);
  const views: ArrayBufferView[] = [];
  let offset = end;
  for (const { type, length, digest } of header.arrays) {
    const size = length * ARRAY_TYPES[type].BYTES_PER_ELEMENT;
    await checkDigest(bytes.subarray(offset, offset + size), digest);
    views.push(new ARRAY_TYPES[type](bytes.buffer as ArrayBuffer, bytes.byteOffset + offset, length));
    offset += aligned(size);
  }
  return JSON.parse(header.record, (_key, value) => untagValue(value, views));
}

export async function writeRecord(store: ObjectStore, key: string, record: object): Promise<void> {
  await store.put(key, await encodeRecord(record));
}

/** Reads a record that an earlier chunk wrote. If that fails, the plan goes back and recomputes it. */
export async function readRecord<T>(store: ObjectStore, key: string): Promise<T> {
  return openRecord<T>(store, key, await store.get(key));
}

/** Null if the record is missing or corrupt. */
export async function findRecord<T>(store: ObjectStore, key: string): Promise<T | null> {
  try {
    return await readRecord<T>(store, key);
  } catch (error) {
    if (error instanceof DamagedObjectError) return null;
    throw error;
  }
}

/** Decodes what was read at `key`. A corrupt record is deleted, so that its chunk no longer counts as done. */
export async function openRecord<T>(store: ObjectStore, key: string, bytes: Uint8Array | null): Promise<T> {
  if (bytes === null) throw new DamagedObjectError(`the stored object ${key} is missing`);
  try {
    return await decodeRecord<T>(bytes);
  } catch (error) {
    if (!(error instanceof DamagedObjectError)) throw error;
    await store.delete(key);
    throw new DamagedObjectError(`the stored object ${key} is corrupt: ${error.message}`);
  }
}

function tagValue(value: unknown, views: ArrayBufferView[]): unknown {
  if (ArrayBuffer.isView(value)) return { $array: views.push(value) - 1 };
  if (Object.is(value, -0)) return { $number: "-0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
  if (typeof value === "function" || value instanceof Map || value instanceof Set) {
    throw new TypeError("a stored record must be plain data");
  }
  return value;
}

function untagValue(value: { $array?: number; $number?: string } | null, views: ArrayBufferView[]): unknown {
  if (value?.$array !== undefined) return views[value.$array];
  if (value?.$number !== undefined) return Number(value.$number);
  return value;
}

async function describeArray(view: ArrayBufferView): Promise<Header["arrays"][number]> {
  const type = (Object.keys(ARRAY_TYPES) as ArrayType[]).find((name) => view instanceof ARRAY_TYPES[name]);
  if (type === undefined) throw new TypeError(`a stored record cannot hold a ${view.constructor.name}`);
  const length = view.byteLength / ARRAY_TYPES[type].BYTES_PER_ELEMENT;
  return { type, length, digest: await digestBytes(bytesOf(view)) };
}

async function encodeHead(header: Header): Promise<Uint8Array> {
  const encoder = new TextEncoder();
  const json = encoder.encode(JSON.stringify(header));
  const head = new Uint8Array(aligned(HEADER_OFFSET + json.length));
  const fields = new DataView(head.buffer);
  head.set(encoder.encode(MAGIC));
  fields.setUint32(4, VERSION, true);
  fields.setUint32(8, json.length, true);
  head.set(encoder.encode(await digestBytes(json)), DIGEST_OFFSET);
  head.set(json, HEADER_OFFSET);
  return head;
}

async function decodeHead(bytes: Uint8Array): Promise<{ header: Header; end: number }> {
  const decoder = new TextDecoder();
  const fields = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isRecord = bytes.length >= HEADER_OFFSET && decoder.decode(bytes.subarray(0, 4)) === MAGIC;
  if (!isRecord || fields.getUint32(4, true) !== VERSION) {
    throw new DamagedObjectError(`it is not a record of version ${VERSION}`);
  }
  const end = HEADER_OFFSET + fields.getUint32(8, true);
  const json = bytes.subarray(HEADER_OFFSET, end);
  await checkDigest(json, decoder.decode(bytes.subarray(DIGEST_OFFSET, HEADER_OFFSET)));
  return { header: JSON.parse(decoder.decode(json)), end: aligned(end) };
}

async function checkDigest(bytes: Uint8Array, digest: string): Promise<void> {
  if ((await digestBytes(bytes)) !== digest) throw new DamagedObjectError("it fails its checksum");
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

function aligned(size: number): number {
  return Math.ceil(size / 8) * 8;
}

/** Carries a user's file of per-vertex values through a map. Values are copied, never blended, so labels stay labels. */
import { InputError } from "../../errors.ts";
import { byteText } from "../../formats/bytes/source.ts";
import { npyHeader, readNpy } from "../../formats/npy.ts";
import { MEGABYTE } from "../engine/chunk.ts";
import type { SizedBody } from "../storage/object-store.ts";

export const MOST_VALUE_BYTES = 16 * MEGABYTE;
/** Parsed JSON takes many times the room of its text. */
const MOST_JSON_BYTES = 4 * MEGABYTE;
const MOST_ANSWER_BYTES = 256 * MEGABYTE;
const PIECE_BYTES = MEGABYTE;
const NEWLINE = 10;
const encoder = new TextEncoder();

/** A file as rows of bytes, one for each vertex. */
export interface VertexValues {
  format: "txt" | "json" | "npy";
  count: number;
  /** Row -1 stands for no value. */
  row(index: number): Uint8Array;
  head(rows: number): Uint8Array;
  separator: string;
  tail: string;
}

/** Reads a .npy array, a JSON array, or text with a line for each vertex and perhaps a heading. */
export function readVertexValues(bytes: Uint8Array, vertices: number): VertexValues {
  const values = byteText(bytes, 1, 6) === "NUMPY" ? npyValues(bytes) : textValues(asUtf8(bytes), vertices);
  if (values.count === vertices) return values;
  throw new InputError(
    "wrong-row-count",
    `the values have ${values.count} rows, but their shape has ${vertices} vertices.`,
  );
}

/** Row i of the answer is row `map[i]` of the values. */
export function pickValues(values: VertexValues, map: Int32Array): SizedBody {
  const [head, separator, tail] = [
    values.head(map.length),
    encoder.encode(values.separator),
    encoder.encode(values.tail),
  ];
  const rows = map.reduce((sum, index) => sum + values.row(index).length, separator.length * (map.length - 1));
  if (rows > MOST_ANSWER_BYTES) throw tooLarge("the answer", MOST_ANSWER_BYTES);
  function* parts(): Generator<Uint8Array> {
    if (head.length > 0) yield head;
    for (let i = 0; i < map.length; ) {
      const piece = new Uint8Array(Math.max(PIECE_BYTES, values.row(map[i]).length + 1));
      let size = 0;
      for (; i < map.length; i++) {
        const [row, after] = [values.row(map[i]), i < map.length - 1 ? separator : tail];
        if (size + row.length + after.length > piece.length) break;
        piece.set(row, size);
        piece.set(after, size + row.length);
        size += row.length + after.length;
      }
      yield piece.subarray(0, size);
    }
  }
  return { size: head.length + rows + tail.length, parts: parts() };
}

export function tooLarge(what: string, most: number): InputError {
  return new InputError(
    "too-large",
    `${what} may have at most ${most / MEGABYTE} MB. Fetch the map and index with it.`,
  );
}

/** Integers that fit come back as int32, with -1 for no value; all else as float64, with NaN. */
function npyValues(bytes: Uint8Array): VertexValues {
  const [, kind, size = 8] = /'descr':\s*'.(\w)(\d)/.exec(byteText(bytes, 0, 256)) ?? [];
  if ((4 * bytes.length) / Number(size) > MOST_VALUE_BYTES)
    throw tooLarge("values of this type", (MOST_VALUE_BYTES * Number(size)) / 4);
  const { shape, values } = readNpy("the values", bytes);
  const isWhole = kind !== "f" && values.every((value) => value === (value | 0));
  const width = values.length / shape[0] || 0;
  const missing = isWhole ? new Int32Array(width).fill(-1) : new Float64Array(width).fill(Number.NaN);
  const stored = new Uint8Array((isWhole ? Int32Array.from(values) : values).buffer);
  const none = new Uint8Array(missing.buffer);
  return {
    format: "npy",
    count: shape[0] ?? 0,
    row: (index) => (index < 0 ? none : stored.subarray(index * none.length, (index + 1) * none.length)),
    head: (rows) => npyHeader(missing, [rows, ...shape.slice(1)]),
    separator: "",
    tail: "",
  };
}

function asUtf8(bytes: Uint8Array): Uint8Array {
  const start = byteText(bytes, 0, 3);
  if (start === "\xef\xbb\xbf") return bytes.subarray(3);
  const encoding = start.startsWith("\xff\xfe") ? "utf-16le" : start.startsWith("\xfe\xff") ? "utf-16be" : null;
  return encoding ? encoder.encode(new TextDecoder(encoding).decode(bytes)) : bytes;
}

function textValues(bytes: Uint8Array, vertices: number): VertexValues {
  if (byteText(bytes, 0, 64).trimStart().startsWith("[")) return jsonValues(bytes);
  const { starts, count } = findLines(bytes, vertices + 1);
  const line = (index: number): Uint8Array => bytes.subarray(starts[index], lineEnd(bytes, starts[index]));
  const headings = count === vertices + 1 && /^\s*[^\s\d+.-]/.test(byteText(line(0), 0, 64)) ? 1 : 0;
  const none = encoder.encode(new TextDecoder().decode(line(headings)).replace(/[^\s,;]+/g, "nan"));
  return {
    format: "txt",
    count: count - headings,
    row: (index) => (index < 0 ? none : line(index + headings)),
    head: () => (headings ? Uint8Array.from([...line(0), NEWLINE]) : new Uint8Array(0)),
    separator: "\n",
    tail: "\n",
  };
}

/** Counts the lines that are neither blank nor comments, and notes where the first `most` start. */
function findLines(bytes: Uint8Array, most: number): { starts: Int32Array; count: number } {
  const starts = new Int32Array(most);
  let count = 0;
  for (let start = 0; start < bytes.length; start = lineEnd(bytes, start) + 1) {
    let first = start;
    while (bytes[first] === 32 || bytes[first] === 9) first++;
    // A colour such as #ff8800 is a value, so a comment's mark must stand alone.
    const isComment = bytes[first] === 35 && bytes[first + 1] <= 32;
    if (bytes[first] > 32 && !isComment) starts[count++] = start;
  }
  return { starts, count };
}

function lineEnd(bytes: Uint8Array, start: number): number {
  let end = start;
  while (end < bytes.length && bytes[end] !== NEWLINE && bytes[end] !== 13) end++;
  return end;
}

function jsonValues(bytes: Uint8Array): VertexValues {
  if (bytes.length > MOST_JSON_BYTES) throw tooLarge("values in JSON", MOST_JSON_BYTES);
  let rows: unknown[];
  try {
    rows = JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    throw new InputError("malformed-file", `the values are not a JSON array: ${(error as Error).message}`);
  }
  return {
    format: "json",
    count: rows.length,
    row: (index) => encoder.encode(JSON.stringify(rows[index] ?? null)),
    head: () => encoder.encode("["),
    separator: ",",
    tail: "]",
  };
}

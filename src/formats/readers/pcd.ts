import { seekable } from "../archives/inflate.ts";
import { lzfSource } from "../archives/lzf.ts";
import type { Cursor } from "../bytes/cursor.ts";
import { readScalar, type ScalarType, scalarSize, scalarType } from "../bytes/scalars.ts";
import { type ByteSource, sliceSource } from "../bytes/source.ts";
import { checkByteLimit } from "../limits.ts";
import { type Place, quote } from "../place.ts";
import type { ShapeBuilder } from "../shape-builder.ts";
import { LineScanner } from "../text/line-scanner.ts";
import { readColumnRows } from "./columns.ts";
import { goesOn, moreRecords, moreRows, type Run, readBinaryRecords, readTextRecords } from "./records.ts";

interface Field {
  type: ScalarType;
  /** Where it starts in a line of text, in values, and in a binary record, in bytes. */
  column: number;
  offset: number;
}

interface Layout extends Run {
  /** x, y and z, and then the normal if there is one. */
  fields: Field[];
  columns: number;
  stride: number;
}

type Header = Map<string, string[]>;

const KEYWORDS = ["fields", "columns", "size", "type", "count", "width", "height", "points", "data"];
const MOST_HEADER_LINES = 1000;
const LONGEST_RECORD = 2 ** 20;

/** The Point Cloud Library's format. An organised cloud marks the pixels that saw nothing with NaN. */
export async function readPcd(source: ByteSource, out: ShapeBuilder): Promise<void> {
  const lines = new LineScanner(source, out.place);
  const header = await readHeader(lines, out.place);
  const layout = layoutOf(header, out.place);
  const encoding = header.get("data")?.[0] ?? "";
  const leastSize = encoding === "binary" ? layout.stride : encoding === "ascii" ? layout.columns : 0;
  out.expect(layout.count, 0, layout.count * leastSize, source.size);
  lines.passLine();
  if (encoding === "ascii") await readText(lines, layout, out);
  else if (encoding === "binary") await readBinary(lines.cursor, layout, out);
  else if (encoding === "binary_compressed") await readCompressed(source, lines.cursor, layout, out);
  else throw out.place.malformed(`${quote(encoding)} is not a kind of PCD data`);
}

async function readHeader(lines: LineScanner, place: Place): Promise<Header> {
  const header: Header = new Map();
  while (!header.has("data")) {
    if (!(await lines.next())) throw place.truncated('before the line "DATA" of a PCD header');
    if (lines.line > MOST_HEADER_LINES) throw place.malformed('the PCD header has no line "DATA"');
    const [keyword, ...words] = lines.words();
    if (KEYWORDS.includes(keyword)) header.set(keyword, words);
  }
  return header;
}

function layoutOf(header: Header, place: Place): Layout {
  const word = (keyword: string, index = 0): string | undefined => header.get(keyword)?.[index];
  const fields = new Map<string, Field>();
  let [columns, stride] = [0, 0];
  for (const [i, name] of (header.get("fields") ?? header.get("columns") ?? []).entries()) {
    const type = scalarType(`${word("type", i) ?? "f"}${word("size", i) ?? 4}`);
    const count = Number(word("count", i) ?? 1);
    if (!type || !Number.isInteger(count) || count < 0 || stride + count > LONGEST_RECORD) {
      throw place.malformed(`the field ${quote(name)} has an impossible SIZE, TYPE or COUNT`);
    }
    if (count > 0) fields.set(name, { type, column: columns, offset: stride });
    // Padding is stored only in plain binary.
    if (name === "_" && word("data") !== "binary") continue;
    columns += count;
    stride += count * scalarSize(type);
  }
  const triple = (prefix: string): Field[] => {
    const found = ["x", "y", "z"].flatMap((axis) => fields.get(prefix + axis) ?? []);
    return found.length === 3 ? found : [];
  };
  if (triple("").length === 0) throw place.malformed("the FIELDS of the PCD header lack x, y or z");
  const count = Number(word("points") ?? Number(word("width")) * Number(word("height") ?? 1));
  return {
    count,
    what: "points",
    fields: [...triple(""), ...triple("normal_"), ...triple("n")].slice(0, 6),
    columns,
    stride,
  };
}

function addPoint(row: Float64Array, out: ShapeBuilder): void {
  out.vertex(row[0], row[1], row[2]);
  if (row.length > 3) out.normal(row[3], row[4], row[5]);
}

async function readText(lines: LineScanner, layout: Layout, out: ShapeBuilder): Promise<void> {
  const { fields } = layout;
  const row = new Float64Array(fields.length);
  await readTextRecords(lines, out, layout, () => {
    lines.need(layout.columns, "a point");
    for (let i = 0; i < row.length; i++) row[i] = lines.number(fields[i].column);
    addPoint(row, out);
  });
  if (await moreRows(lines)) throw goesOn(out, layout);
}

async function readBinary(cursor: Cursor, layout: Layout, out: ShapeBuilder): Promise<void> {
  const { fields } = layout;
  const row = new Float64Array(fields.length);
  await readBinaryRecords(cursor, out, layout, (view, at) => {
    for (let i = 0; i < row.length; i++) row[i] = readScalar(view, at + fields[i].offset, fields[i].type, true);
    addPoint(row, out);
  });
  if (await moreRecords(cursor, layout.stride)) throw goesOn(out, layout);
}

/** Two sizes, and then LZF of all the values of one field after all those of another. */
async function readCompressed(source: ByteSource, cursor: Cursor, layout: Layout, out: ShapeBuilder): Promise<void> {
  const { name } = out.place;
  out.place.moveTo("byte", cursor.offset);
  if (!(await cursor.fill(8))) throw out.place.truncated("before its compressed points");
  const [packedSize, size] = [0, 4].map((at) => cursor.view.getUint32(cursor.position + at, true));
  if (size !== layout.count * layout.stride) {
    throw out.place.malformed(
      `the data unpacks to ${size} bytes, but the header's points take ${layout.count * layout.stride}`,
    );
  }
  checkByteLimit(name, size, "inflates to");
  const data = await seekable(name, lzfSource(name, sliceSource(source, cursor.offset + 8, packedSize), size));
  const columns = layout.fields.map(({ type, offset }) => ({
    source: data,
    offset: offset * layout.count,
    type,
    littleEndian: true,
  }));
  await readColumnRows(columns, out, layout, (row) => addPoint(row, out));
}

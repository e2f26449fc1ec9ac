import { keepHiddenClass } from "../../hidden-classes.ts";
import type { Cursor } from "../bytes/cursor.ts";
import { readScalar, scalarSize } from "../bytes/scalars.ts";
import type { ByteSource } from "../bytes/source.ts";
import { LIMITS } from "../limits.ts";
import { quote } from "../place.ts";
import type { ShapeBuilder } from "../shape-builder.ts";
import { LineScanner } from "../text/line-scanner.ts";
import { type PlyElement, type PlyProperty, readPlyHeader } from "./ply-header.ts";
import { endsEarly, goesOn, moreRecords, moreRows, type Run, readTextRecords } from "./records.ts";

/** One instance of an element, in either encoding. */
interface PlyRecord {
  /** A scalar property, or an item of a list. */
  value(property: number, item: number): number;
  /** The length of each list property. */
  lengths: Int32Array;
}

type Visitor = (record: PlyRecord) => void;

/** A strip mesh can be one list of all its corners. */
const LONGEST_RECORD = 12 * LIMITS.triangles;
/** Of a Gaussian splat, as the logit that is stored. Fainter ones are mostly haze, far from any surface. */
const LEAST_OPACITY = Math.log(0.2 / 0.8);
const MESH_ELEMENTS = ["face", "tristrips"];

export async function readPly(source: ByteSource, out: ShapeBuilder): Promise<void> {
  const lines = new LineScanner(source, out.place);
  const header = await readPlyHeader(lines, out.place);
  const elements = header.elements.filter(({ count, properties }) => count > 0 && properties.length > 0);
  const countOf = (name: string): number => elements.find((element) => element.name === name)?.count ?? 0;
  const isText = header.encoding === "ascii";
  const leastBytes = elements.reduce((sum, element) => sum + element.count * leastSize(element, isText), 0);
  out.expect(countOf("vertex"), countOf("face"), leastBytes, source.size);
  const isCloud = MESH_ELEMENTS.every((name) => countOf(name) === 0);
  const visitors = elements.map((element) => visitorOf(element, isCloud, out));
  const littleEndian = header.encoding === "binary_little_endian";
  let lastSize = 0;
  lines.passLine();
  for (const [i, element] of elements.entries()) {
    if (isText) await readText(lines, element, out, visitors[i]);
    else lastSize = await readBinary(lines.cursor, element, littleEndian, out, visitors[i]);
  }
  const last = elements.at(-1);
  if (last && (await (isText ? moreRows(lines) : moreRecords(lines.cursor, lastSize)))) throw goesOn(out, runOf(last));
}

function leastSize({ properties }: PlyElement, isText: boolean): number {
  return properties.reduce((sum, { type, lengthType }) => sum + (isText ? 1 : scalarSize(lengthType ?? type)), 0);
}

function runOf({ name, count }: PlyElement): Run {
  return { count, what: name === "vertex" ? "vertices" : name === "face" ? "faces" : `${quote(name)} elements` };
}

function visitorOf({ name, properties }: PlyElement, isCloud: boolean, out: ShapeBuilder): Visitor {
  if (name === "vertex") return vertexVisitor(properties, isCloud, out);
  if (!MESH_ELEMENTS.includes(name)) return (): void => {};
  const named = properties.findIndex(({ name, lengthType }) => lengthType && /^vertex_?ind/.test(name));
  const list = named >= 0 ? named : properties.findIndex(({ type, lengthType }) => lengthType && type[0] !== "f");
  if (list < 0) throw out.place.malformed('the faces have no list "vertex_indices"');
  if (name === "tristrips") return (record: PlyRecord): void => readStrips(record, list, out);
  return (record: PlyRecord): void => {
    for (let i = 0; i < record.lengths[list]; i++) out.corner(record.value(list, i));
    out.endFace();
  };
}

function vertexVisitor(properties: PlyProperty[], isCloud: boolean, out: ShapeBuilder): Visitor {
  const find = (...names: string[]): number =>
    properties.findIndex(({ name, lengthType }) => !lengthType && names.includes(name));
  const [x, y, z] = ["x", "y", "z"].map((axis) => find(axis));
  const [nx, ny, nz] = ["x", "y", "z"].map((axis) => find(`n${axis}`, `normal_${axis}`));
  if (Math.min(x, y, z) < 0) throw out.place.malformed("the vertices lack a property x, y or z");
  const hasNormals = isCloud && Math.min(nx, ny, nz) >= 0;
  const isSplats = isCloud && find("scale_0") >= 0 && find("rot_0", "f_dc_0") >= 0;
  const opacity = isSplats ? find("opacity") : -1;
  return (record: PlyRecord): void => {
    if (opacity >= 0 && record.value(opacity, 0) < LEAST_OPACITY) {
      out.warn(
        "These are Gaussian splats. Their centres were read, but for those under 20% opaque, which get no results.",
      );
      out.vertex(Number.NaN, Number.NaN, Number.NaN);
      return;
    }
    out.vertex(record.value(x, 0), record.value(y, 0), record.value(z, 0));
    if (hasNormals) out.normal(record.value(nx, 0), record.value(ny, 0), record.value(nz, 0));
  };
}

/** Triangle strips, each ended by -1. Every second triangle is turned over. */
function readStrips(record: PlyRecord, list: number, out: ShapeBuilder): void {
  for (let i = 0, start = 0; i < record.lengths[list]; i++) {
    const c = record.value(list, i);
    if (c === -1) start = i + 1;
    else if (i - start >= 2) out.stripTriangle(record.value(list, i - 2), record.value(list, i - 1), c, i - start);
  }
}

function badLength(out: ShapeBuilder, length: number): Error {
  return out.place.malformed(`a list has length ${length}; the header's counts or types may be wrong`);
}

async function readText(lines: LineScanner, element: PlyElement, out: ShapeBuilder, visit: Visitor): Promise<void> {
  const { properties } = element;
  const starts = new Int32Array(properties.length);
  const record: PlyRecord = {
    value: (property: number, item: number): number => lines.number(starts[property] + item),
    lengths: new Int32Array(properties.length),
  };
  const what = `a ${quote(element.name)} element`;
  await readTextRecords(lines, out, runOf(element), () => {
    const count = lines.split();
    let at = 0;
    for (let i = 0; i < properties.length; i++) {
      let length = 1;
      if (properties[i].lengthType && at < count) {
        length = lines.number(at++);
        if (!(Number.isInteger(length) && length >= 0 && length < LONGEST_RECORD)) throw badLength(out, length);
      }
      starts[i] = at;
      record.lengths[i] = length;
      at += length;
    }
    if (!lines.completes(at, what)) return false;
    visit(record);
    return true;
  });
}

class BinaryRecord implements PlyRecord {
  readonly lengths: Int32Array;
  /** The bytes in the record last measured or, if it passes the window's end, the least that it needs. */
  size = 0;
  private readonly starts: Int32Array;
  private readonly sizes: Int32Array;
  private readonly hasLists: boolean;
  private readonly properties: PlyProperty[];
  private readonly cursor: Cursor;
  private readonly littleEndian: boolean;

  constructor(properties: PlyProperty[], cursor: Cursor, littleEndian: boolean) {
    keepHiddenClass(this);
    this.properties = properties;
    this.cursor = cursor;
    this.littleEndian = littleEndian;
    this.lengths = new Int32Array(properties.length);
    this.starts = new Int32Array(properties.length);
    this.sizes = Int32Array.from(properties, ({ type }) => scalarSize(type));
    this.hasLists = properties.some(({ lengthType }) => lengthType);
  }

  value(property: number, item: number): number {
    const at = this.cursor.position + this.starts[property] + item * this.sizes[property];
    return readScalar(this.cursor.view, at, this.properties[property].type, this.littleEndian);
  }

  /** Visits up to `most` records, while they lie wholly in the window, and returns how many. */
  visitWindow(most: number, out: ShapeBuilder, visit: Visitor): number {
    const { cursor } = this;
    for (let done = 0; done < most; done++, cursor.position += this.size) {
      out.place.moveTo("byte", cursor.offset);
      if (this.hasLists || this.size === 0) this.size = this.measure(out);
      if (this.size > cursor.available) return done;
      visit(this);
    }
    return most;
  }

  private measure(out: ShapeBuilder): number {
    const { cursor, properties } = this;
    let size = 0;
    for (let i = 0; i < properties.length; i++) {
      const { lengthType } = properties[i];
      let length = 1;
      if (lengthType) {
        const at = cursor.position + size;
        size += scalarSize(lengthType);
        if (size > cursor.available) return size;
        length = readScalar(cursor.view, at, lengthType, this.littleEndian);
        const fits = size + length * this.sizes[i] < LONGEST_RECORD;
        if (!(Number.isInteger(length) && length >= 0 && fits)) throw badLength(out, length);
      }
      this.starts[i] = size;
      this.lengths[i] = length;
      size += length * this.sizes[i];
    }
    return size;
  }
}

/** Returns the size of the last record. */
async function readBinary(
  cursor: Cursor,
  element: PlyElement,
  littleEndian: boolean,
  out: ShapeBuilder,
  visit: Visitor,
): Promise<number> {
  const record = new BinaryRecord(element.properties, cursor, littleEndian);
  for (let done = 0; ; ) {
    done += record.visitWindow(element.count - done, out, visit);
    await out.flush();
    if (done === element.count) return record.size;
    if (!(await cursor.fill(record.size))) throw endsEarly(out, done, runOf(element));
  }
}

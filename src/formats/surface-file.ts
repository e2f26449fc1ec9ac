import { keepHiddenClass } from "../hidden-classes.ts";
import { findTwins, nextInQuad, previousInQuad } from "../mesh/half-edges.ts";
import { boundingBox } from "../mesh/measure.ts";
import type { QuadMesh } from "../mesh/types.ts";
import { BitReader, BitWriter, bitsFor } from "./bytes/bits.ts";
import { crc32 } from "./bytes/crc32.ts";
import { byteText, joinBytes, viewOf } from "./bytes/source.ts";
import { Place } from "./place.ts";

// docs/formats.md specifies the layout.
export const SURFACE_MAGIC = "\x89SSF";
const VERSION = 1;
const [VERSION_AT, WIDTHS_AT, SIZE_AT, COUNTS_AT, STEP_AT, ORIGIN_AT, HEADER_BYTES] = [4, 5, 8, 12, 20, 28, 52];
const CHECKSUM_BYTES = 4;
const [LEAST_BITS, MOST_BITS] = [16, 20];
/** Keeps 1700 control vertices within 20,000 bytes. */
const BYTES_PER_VERTEX = 11.7;
const MOST_VERTICES = 2 ** 17;

/** Coordinates are `origin + step * integer`, with `widths` bits for the integers of each axis. */
interface Grid {
  step: number;
  origin: number[];
  widths: number[];
}

/** Packs a control mesh. Order is kept, and a coordinate moves by at most 1e-6 of the longest side on usual meshes. */
export function writeSurfaceFile({ positions, quads }: QuadMesh): Uint8Array<ArrayBuffer> {
  const vertexCount = positions.length / 3;
  if (vertexCount > MOST_VERTICES) throw new RangeError(`A surface file holds at most ${MOST_VERTICES} vertices`);
  const faces = packQuads(quads, vertexCount);
  const grid = chooseGrid(positions, 8 * (BYTES_PER_VERTEX - faces.length / vertexCount));
  const coordinates = new BitWriter();
  positions.forEach((value, i) => {
    coordinates.write(Math.round(value / grid.step) - grid.origin[i % 3] / grid.step, grid.widths[i % 3]);
  });
  const bytes = joinBytes([new Uint8Array(HEADER_BYTES), coordinates.finish(), faces, new Uint8Array(CHECKSUM_BYTES)]);
  const view = viewOf(bytes);
  bytes.set([...Array.from(SURFACE_MAGIC, (character) => character.charCodeAt(0)), VERSION, ...grid.widths]);
  for (const [i, value] of [bytes.length, vertexCount, quads.length / 4].entries())
    view.setUint32(SIZE_AT + 4 * i, value, true);
  for (const [i, value] of [grid.step, ...grid.origin].entries()) view.setFloat64(STEP_AT + 8 * i, value, true);
  view.setUint32(bytes.length - CHECKSUM_BYTES, crc32(bytes.subarray(0, -CHECKSUM_BYTES)), true);
  return bytes;
}

/** Unpacks a control mesh, and checks that it is an oriented manifold. `name` is for messages. */
export function readSurfaceFile(name: string, bytes: Uint8Array): QuadMesh {
  const place = new Place(name);
  checkEnvelope(bytes, place);
  const view = viewOf(bytes);
  const [vertexCount, quadCount] = [0, 4].map((at) => view.getUint32(COUNTS_AT + at, true));
  const widths = bytes.subarray(WIDTHS_AT, WIDTHS_AT + 3);
  if (vertexCount > MOST_VERTICES || quadCount > 2 * vertexCount || quadCount === 0 || Math.max(...widths) > 24) {
    throw place.malformed("the surface file's header is impossible");
  }
  const step = view.getFloat64(STEP_AT, true);
  const coordinates = new BitReader(bytes.subarray(HEADER_BYTES));
  const positions = new Float64Array(3 * vertexCount).map(
    (_, i) => view.getFloat64(ORIGIN_AT + 8 * (i % 3), true) + step * coordinates.read(widths[i % 3]),
  );
  const faces = new BitReader(bytes.subarray(HEADER_BYTES + coordinates.byteLength));
  const quads = unpackQuads(faces, quadCount, vertexCount);
  const isWhole = HEADER_BYTES + coordinates.byteLength + faces.byteLength + CHECKSUM_BYTES === bytes.length;
  if (!isWhole || !(step > 0) || !positions.every(Number.isFinite) || !quads || !isManifold(quads, vertexCount)) {
    throw place.malformed("the surface file does not hold an oriented manifold of quads");
  }
  return { positions, quads };
}

function checkEnvelope(bytes: Uint8Array, place: Place): void {
  if (byteText(bytes, 0, 4) !== SURFACE_MAGIC) throw place.error("unsupported-format", "this is not a surface file.");
  if (bytes.length > VERSION_AT && bytes[VERSION_AT] !== VERSION) {
    const cause = `the surface file is of version ${bytes[VERSION_AT]}, and this release reads version ${VERSION}`;
    throw place.error("unsupported-format", `${cause}. Update smoothshape.`);
  }
  const view = viewOf(bytes);
  if (bytes.length < HEADER_BYTES + CHECKSUM_BYTES || bytes.length < view.getUint32(SIZE_AT, true)) {
    throw place.truncated(`after ${bytes.length} bytes`);
  }
  if (view.getUint32(bytes.length - CHECKSUM_BYTES, true) !== crc32(bytes.subarray(0, -CHECKSUM_BYTES))) {
    throw place.error("malformed-file", "the surface file's checksum is wrong, so it is damaged. Copy it again.");
  }
}

/** The finest grid that the bits allow. A step that is a power of two makes packing a second time lossless. */
function chooseGrid(positions: Float64Array, bitsPerVertex: number): Grid {
  const { min, max } = boundingBox(positions);
  const longest = Math.max(...max.map((value, axis) => value - min[axis])) || 1;
  for (let step = 2 ** (Math.floor(Math.log2(longest)) - MOST_BITS); ; step *= 2) {
    const lowest = min.map((value) => Math.round(value / step) + 0);
    const widths = max.map((value, axis) => bitsFor(Math.round(value / step) - lowest[axis] + 1));
    const widest = Math.max(...widths);
    const fits = widest <= MOST_BITS && widths[0] + widths[1] + widths[2] <= bitsPerVertex;
    if (fits || widest <= LEAST_BITS) return { step, origin: lowest.map((value) => value * step), widths };
  }
}

/**
 * For each vertex, the vertices from which a half-edge arrives that has no twin yet. Half of all half-edges are the
 * twin of an earlier one, and those need only their place in such a list.
 */
class OpenEdges {
  private readonly lists: number[][];

  constructor(vertexCount: number) {
    keepHiddenClass(this);
    this.lists = Array.from({ length: vertexCount }, () => []);
  }

  into(vertex: number): number[] {
    return this.lists[vertex];
  }

  addQuad(quads: Int32Array, start: number): void {
    for (let edge = start; edge < start + 4; edge++) {
      const [from, to] = [quads[edge], quads[nextInQuad(edge)]];
      const twin = this.lists[from].indexOf(to);
      if (twin >= 0) this.lists[from].splice(twin, 1);
      else this.lists[to].push(from);
    }
  }
}

function packQuads(quads: Int32Array, vertexCount: number): Uint8Array {
  const bits = new BitWriter();
  const open = new OpenEdges(vertexCount);
  for (let at = 0; at < quads.length; at++) {
    const choices = at % 4 === 0 ? [] : open.into(quads[at - 1]);
    const choice = choices.indexOf(quads[at]);
    bits.write(choice + 1, bitsFor(choices.length + 1));
    if (choice < 0) bits.write(quads[at], bitsFor(vertexCount));
    if (at % 4 === 3) open.addQuad(quads, at - 3);
  }
  return bits.finish();
}

/** Undefined if a corner is out of range, or has more edges than any real mesh. */
function unpackQuads(bits: BitReader, quadCount: number, vertexCount: number): Int32Array | undefined {
  const quads = new Int32Array(4 * quadCount);
  const open = new OpenEdges(vertexCount);
  for (let at = 0; at < quads.length; at++) {
    const choices = at % 4 === 0 ? [] : open.into(quads[at - 1]);
    const choice = bits.read(bitsFor(choices.length + 1)) - 1;
    const corner = choice < 0 ? bits.read(bitsFor(vertexCount)) : choices[choice];
    if (!(corner < vertexCount) || open.into(corner).length > 1024) return undefined;
    quads[at] = corner;
    if (at % 4 === 3) open.addQuad(quads, at - 3);
  }
  return quads;
}

/** Whether quads have four corners each, no half-edge repeats, and the quads at every vertex make one fan. */
function isManifold(quads: Int32Array, vertexCount: number): boolean {
  const edges = new Set<number>();
  for (let edge = 0; edge < quads.length; edge++) {
    const next = nextInQuad(edge);
    if (quads[edge] === quads[next] || quads[edge] === quads[nextInQuad(next)]) return false;
    edges.add(quads[edge] * vertexCount + quads[next]);
  }
  if (edges.size < quads.length) return false;
  const twins = findTwins(quads, 4, vertexCount);
  // A fan that is open must be walked from its boundary edge.
  const starts = new Int32Array(vertexCount).fill(-1);
  for (let edge = 0; edge < quads.length; edge++)
    if (starts[quads[edge]] < 0 || twins[edge] < 0) starts[quads[edge]] = edge;
  let reached = 0;
  for (const start of starts) {
    if (start < 0) return false;
    let edge = start;
    do {
      reached++;
      edge = twins[previousInQuad(edge)];
    } while (edge >= 0 && edge !== start);
  }
  return reached === quads.length;
}

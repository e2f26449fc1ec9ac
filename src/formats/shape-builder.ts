import type { InputError } from "../errors.ts";
import { keepHiddenClass } from "../hidden-classes.ts";
import { withRoom } from "../mesh/arrays.ts";
import { formatCount, LIMITS } from "./limits.ts";
import { Place } from "./place.ts";
import type { ShapeFormat, ShapeSummary } from "./types.ts";

/** Takes what a reader finds, once the builder has checked it. */
export interface ShapeSink {
  vertex(x: number, y: number, z: number): void;
  /** Of the vertex before. Present only if normals are wanted. */
  normal?(x: number, y: number, z: number): void;
  /** `corners[0 .. size]` are 0-based, and size is 3 or more. */
  face?(corners: Int32Array, size: number): void;
  /** Called between blocks of input, where a reader can wait. */
  flush?(): Promise<void>;
}

/** Past this, squared distances overflow single precision; such values come from misread bytes or "no data" marks. */
const LARGEST_COORDINATE = 1e18;
const MOST_WARNINGS = 4;

/** Every reader reports to one of these, which counts, measures and checks the same way for all formats. */
export class ShapeBuilder {
  readonly place: Place;
  vertexCount = 0;
  faceCount = 0;
  hasNormals = false;
  /** What the file calls its first vertex. */
  indexBase = 0;
  /** What the reader of a table took for x, y and z. */
  columns: string[] | undefined;
  private readonly warnings = new Set<string>();
  private triangleCount = 0;
  private missingCount = 0;
  private firstMissing: InputError | undefined;
  /** 1 for each vertex so far that has no position. */
  private missing = new Uint8Array(0);
  private hasFiniteFace = false;
  private readonly box = Float64Array.of(Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity);
  /** Faces may come before their vertices, so the range is checked at the end. */
  private readonly highest = { corner: -1, place: new Place("") };
  private corners = new Int32Array(16);
  private size = 0;
  private readonly sink: ShapeSink | undefined;

  constructor(name: string, sink?: ShapeSink) {
    keepHiddenClass(this);
    this.place = new Place(name);
    this.sink = sink;
  }

  get wantsNormals(): boolean {
    return this.sink?.normal !== undefined;
  }

  get bbox(): ShapeSummary["bbox"] {
    const corner = (start: number): number[] => Array.from(this.box.subarray(start, start + 3), (value) => value + 0);
    return [corner(0), corner(3)];
  }

  /** Notes a doubt about a file that is read all the same, in whole sentences with a remedy. */
  warn(message: string): void {
    if (this.warnings.size < MOST_WARNINGS) this.warnings.add(message);
  }

  /** Checks a header's counts against the limits, and against the bytes that are there to hold them. */
  expect(vertices: number, faces: number, leastBytes = 0, availableBytes = Infinity): void {
    if (![vertices, faces].every((count) => Number.isInteger(count) && count >= 0)) {
      throw this.place.malformed(`the header's counts (${vertices} vertices, ${faces} faces) are not whole numbers`);
    }
    if (leastBytes > availableBytes) {
      const counts = [vertices > 0 && `${formatCount(vertices)} vertices`, faces > 0 && `${formatCount(faces)} faces`];
      const declared = `${counts.filter(Boolean).join(" and ") || "data"} that its header declares`;
      const sizes = `need ${formatCount(leastBytes)} bytes or more, and there are ${formatCount(availableBytes)}`;
      throw this.place.truncated(`before the ${declared}, which ${sizes}`);
    }
    if (vertices > LIMITS.vertices) throw this.tooMany("vertices", formatCount(vertices));
    if (faces > LIMITS.triangles) throw this.tooMany("triangles", formatCount(faces));
  }

  vertex(x: number, y: number, z: number): void {
    if (++this.vertexCount > LIMITS.vertices) throw this.tooMany("vertices");
    if (!(Math.abs(x) + Math.abs(y) + Math.abs(z) < LARGEST_COORDINATE)) {
      if (this.missingCount++ === 0) this.firstMissing = this.nonFinite(x, y, z);
      this.missing = withRoom(this.missing, this.vertexCount);
      this.missing[this.vertexCount - 1] = 1;
      this.sink?.vertex(Number.NaN, Number.NaN, Number.NaN);
      return;
    }
    const { box } = this;
    if (x < box[0]) box[0] = x;
    if (y < box[1]) box[1] = y;
    if (z < box[2]) box[2] = z;
    if (x > box[3]) box[3] = x;
    if (y > box[4]) box[4] = y;
    if (z > box[5]) box[5] = z;
    // Adding zero turns -0 into 0, so that the two spellings give the same bits.
    this.sink?.vertex(x + 0, y + 0, z + 0);
  }

  /** The normal of the vertex before. Exporters fill unused normals with zeros, which do not count as having any. */
  normal(x: number, y: number, z: number): void {
    const length = Math.abs(x) + Math.abs(y) + Math.abs(z);
    if (!(length > 0 && length < LARGEST_COORDINATE)) return;
    this.hasNormals = true;
    this.sink?.normal?.(x + 0, y + 0, z + 0);
  }

  /** Adds a corner to the face in hand, numbered as in the file. */
  corner(index: number): void {
    const corner = index - this.indexBase;
    if (!(corner >= 0 && corner < LIMITS.vertices && Number.isInteger(corner))) throw this.badIndex(index, this.place);
    if (corner > this.highest.corner) {
      this.highest.corner = corner;
      this.highest.place.name = this.place.name;
      this.highest.place.moveTo(this.place.unit, this.place.index);
    }
    if (this.size === this.corners.length) this.growCorners();
    this.corners[this.size++] = corner;
  }

  /** Ends the face in hand. One with fewer than three corners is counted, but covers nothing. */
  endFace(): void {
    this.faceCount++;
    if (this.size >= 3) {
      this.triangleCount += this.size - 2;
      if (this.triangleCount > LIMITS.triangles) throw this.tooMany("triangles");
      this.hasFiniteFace ||= this.corners.subarray(0, this.size).every((corner) => !this.missing[corner]);
      this.sink?.face?.(this.corners, this.size);
    }
    this.size = 0;
  }

  triangle(a: number, b: number, c: number): void {
    this.corner(a);
    this.corner(b);
    this.corner(c);
    this.endFace();
  }

  /** The triangle that ends at corner `step` of a strip. Every second one is turned over, and repeats join strips. */
  stripTriangle(a: number, b: number, c: number, step: number): void {
    if (a === b || b === c || a === c) return;
    if (step % 2 === 0) this.triangle(a, b, c);
    else this.triangle(b, a, c);
  }

  async flush(): Promise<void> {
    await this.sink?.flush?.();
  }

  finish(format: ShapeFormat): ShapeSummary {
    const { vertexCount, faceCount, triangleCount, missingCount, bbox, columns, highest } = this;
    this.place.moveTo(undefined);
    if (vertexCount === 0) throw this.place.error("empty-file", "the file holds no vertices. Export the shape again.");
    if (highest.corner >= vertexCount) throw this.badIndex(highest.corner + this.indexBase, highest.place, vertexCount);
    const isCloud = triangleCount === 0;
    if (this.firstMissing && (missingCount === vertexCount || !(isCloud || this.hasFiniteFace)))
      throw this.firstMissing;
    const kind = format === "ssf" ? "surface" : isCloud ? "cloud" : "mesh";
    const counts = { vertexCount, faceCount, triangleCount, missingCount };
    const notes = { ...(columns && { columns }), ...(this.warnings.size > 0 && { warnings: [...this.warnings] }) };
    return { format, kind, ...counts, hasNormals: isCloud && this.hasNormals, bbox, ...notes };
  }

  private growCorners(): void {
    if (this.size > LIMITS.triangles) throw this.tooMany("triangles");
    const corners = new Int32Array(2 * this.size);
    corners.set(this.corners);
    this.corners = corners;
  }

  private nonFinite(x: number, y: number, z: number): InputError {
    const rule = "Without such vertices, nothing of the shape is left";
    return this.place.error("non-finite-coordinate", `a vertex is at (${x}, ${y}, ${z}). ${rule}; export it again.`);
  }

  tooMany(what: "vertices" | "triangles", count = "too many"): InputError {
    const remedy = what === "triangles" ? "Simplify the mesh" : "Subsample the shape";
    const limit = formatCount(LIMITS[what]);
    return this.place.error("too-large", `the file has ${count} ${what}; the limit is ${limit}. ${remedy} first.`);
  }

  badIndex(index: number, place: Place, vertexCount?: number): InputError {
    const last = vertexCount === undefined ? "" : ` to ${vertexCount - 1 + this.indexBase}`;
    const cause = `a face uses vertex index ${index}, which is out of range: vertices are numbered from ${this.indexBase}`;
    return place.error("index-out-of-range", `${cause}${last}. Mend the face, or export the mesh again.`);
  }
}

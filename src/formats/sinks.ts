import { keepHiddenClass } from "../hidden-classes.ts";
import type { TriangleMesh } from "../mesh/types.ts";
import { DistinctPoints } from "./distinct-points.ts";
import type { ShapeSink } from "./shape-builder.ts";
import { Triangulator } from "./triangulate.ts";
import type { MergedMesh, PointBatch, ShapeSummary } from "./types.ts";

const BATCH_POINTS = 2 ** 15;

/** Stores each face as a fan at first, since its vertices may be yet to come. */
class FaceCollector {
  private readonly triangles: Int32Array;
  /** For each triangle, whether it continues the fan of the one before. */
  private readonly continues: Uint8Array;
  private count = 0;

  constructor({ triangleCount }: ShapeSummary) {
    this.triangles = new Int32Array(3 * triangleCount);
    this.continues = new Uint8Array(triangleCount);
  }

  face(corners: Int32Array, size: number): void {
    const { triangles } = this;
    for (let i = 2; i < size; i++, this.count++) {
      triangles[3 * this.count] = corners[0];
      triangles[3 * this.count + 1] = corners[i - 1];
      triangles[3 * this.count + 2] = corners[i];
      if (i > 2) this.continues[this.count] = 1;
    }
  }

  protected triangulate(triangulator: Triangulator): Int32Array {
    for (let first = 0, end = 1; end <= this.count; end++) {
      if (end < this.count && this.continues[end]) continue;
      if (end - first > 1) triangulator.mendFan(this.triangles, 3 * first, end - first + 2);
      first = end;
    }
    return this.triangles;
  }
}

/** Fills arrays of exactly the size that a first pass found. */
export class ShapeCollector extends FaceCollector implements ShapeSink {
  normal?: ShapeSink["normal"];
  readonly normals: Float32Array | undefined;
  private readonly positions: Float64Array;
  private filled = 0;

  constructor(summary: ShapeSummary) {
    super(summary);
    keepHiddenClass(this, [{ triangleCount: 0 }]);
    this.positions = new Float64Array(3 * summary.vertexCount);
    if (!summary.hasNormals) return;
    const normals = new Float32Array(3 * summary.vertexCount);
    this.normals = normals;
    this.normal = (x: number, y: number, z: number): void => store(normals, this.filled - 3, x, y, z);
  }

  vertex(x: number, y: number, z: number): void {
    store(this.positions, this.filled, x, y, z);
    this.filled += 3;
  }

  finish(name: string): TriangleMesh {
    return { positions: this.positions, triangles: this.triangulate(new Triangulator(name, this.positions)) };
  }
}

/** Keeps one position for all the vertices at a place. */
export class MergingCollector extends FaceCollector implements ShapeSink {
  private readonly points: DistinctPoints;
  private readonly places: Int32Array;
  private filled = 0;

  constructor(name: string, summary: ShapeSummary) {
    super(summary);
    this.points = new DistinctPoints(name, summary.vertexCount);
    this.places = new Int32Array(summary.vertexCount);
  }

  vertex(x: number, y: number, z: number): void {
    this.places[this.filled++] = this.points.add(x, y, z);
  }

  finish(name: string): MergedMesh {
    const { places } = this;
    const { positions } = this.points;
    return { positions, places, triangles: this.triangulate(new Triangulator(name, positions, places)) };
  }
}

/** Hands on vertices in batches of one size, so that the batches do not depend on the format or the source. */
export class PointBatcher implements ShapeSink {
  normal?: ShapeSink["normal"];
  /** Grows only if one block of input holds more than a batch. */
  private positions = new Float64Array(6 * BATCH_POINTS);
  private normals = new Float32Array(6 * BATCH_POINTS);
  private filled = 0;
  private first = 0;
  private readonly visit: (batch: PointBatch) => void | Promise<void>;

  constructor(hasNormals: boolean, visit: (batch: PointBatch) => void | Promise<void>) {
    this.visit = visit;
    if (hasNormals)
      this.normal = (x: number, y: number, z: number): void => store(this.normals, this.filled - 3, x, y, z);
  }

  vertex(x: number, y: number, z: number): void {
    if (this.filled === this.positions.length) this.grow();
    store(this.positions, this.filled, x, y, z);
    store(this.normals, this.filled, 0, 0, 0);
    this.filled += 3;
  }

  async flush(): Promise<void> {
    while (this.filled >= 3 * BATCH_POINTS) await this.emit(3 * BATCH_POINTS);
  }

  async finish(): Promise<void> {
    await this.flush();
    if (this.filled > 0) await this.emit(this.filled);
  }

  private async emit(length: number): Promise<void> {
    const batch: PointBatch = { first: this.first, positions: this.positions.subarray(0, length) };
    if (this.normal) batch.normals = this.normals.subarray(0, length);
    await this.visit(batch);
    this.positions.copyWithin(0, length, this.filled);
    this.normals.copyWithin(0, length, this.filled);
    this.filled -= length;
    this.first += length / 3;
  }

  private grow(): void {
    const { positions, normals } = this;
    this.positions = new Float64Array(2 * positions.length);
    this.normals = new Float32Array(2 * normals.length);
    this.positions.set(positions);
    this.normals.set(normals);
  }
}

function store(array: Float64Array | Float32Array, at: number, x: number, y: number, z: number): void {
  array[at] = x;
  array[at + 1] = y;
  array[at + 2] = z;
}

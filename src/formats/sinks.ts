import type { ShapeSink } from "./shape-builder.ts";
import { Triangulator } from "./triangulate.ts";
import type { PointBatch, Shape, ShapeSummary } from "./types.ts";

const BATCH_POINTS = 2 ** 15;

/** Fills arrays of exactly the size that a first pass found. */
export class ShapeCollector implements ShapeSink {
  normal?: ShapeSink["normal"];
  private readonly shape: Shape;
  /** For each triangle, whether it continues the fan of the one before. */
  private readonly continues: Uint8Array;
  private coordinateCount = 0;
  private triangleCount = 0;

  constructor(summary: ShapeSummary) {
    const positions = new Float64Array(3 * summary.vertexCount);
    this.shape = { ...summary, positions, triangles: new Int32Array(3 * summary.triangleCount) };
    this.continues = new Uint8Array(summary.triangleCount);
    if (!summary.hasNormals) return;
    const normals = new Float32Array(positions.length);
    this.shape.normals = normals;
    this.normal = (x: number, y: number, z: number): void => store(normals, this.coordinateCount - 3, x, y, z);
  }

  vertex(x: number, y: number, z: number): void {
    store(this.shape.positions, this.coordinateCount, x, y, z);
    this.coordinateCount += 3;
  }

  /** Stores a fan for now, since the vertices may be yet to come. */
  face(corners: Int32Array, size: number): void {
    const { triangles } = this.shape;
    for (let i = 2; i < size; i++, this.triangleCount++) {
      triangles[3 * this.triangleCount] = corners[0];
      triangles[3 * this.triangleCount + 1] = corners[i - 1];
      triangles[3 * this.triangleCount + 2] = corners[i];
      if (i > 2) this.continues[this.triangleCount] = 1;
    }
  }

  finish(name: string): Shape {
    const triangulator = new Triangulator(this.shape.positions, name);
    for (let first = 0, end = 1; end <= this.triangleCount; end++) {
      if (end < this.triangleCount && this.continues[end]) continue;
      if (end - first > 1) triangulator.mendFan(this.shape.triangles, 3 * first, end - first + 2);
      first = end;
    }
    return this.shape;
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

import { Cursor } from "../bytes/cursor.ts";
import { readScalar, type ScalarType, scalarSize } from "../bytes/scalars.ts";
import { type ByteSource, sliceSource } from "../bytes/source.ts";
import type { ShapeBuilder } from "../shape-builder.ts";
import { type Gltf, lookUp, unsupportedFeature } from "./gltf-scene.ts";
import { endsEarly } from "./records.ts";

/** A GLB file while it is read. */
export interface Glb {
  gltf: Gltf;
  /** Undefined for one that is in another file. */
  buffers: (ByteSource | undefined)[];
  out: ShapeBuilder;
  cornerCount: number;
}

const BATCH_ITEMS = 2048;
const COMPONENT_TYPES: Record<number, ScalarType | undefined> = {
  5120: "i1",
  5121: "u1",
  5122: "i2",
  5123: "u2",
  5125: "u4",
  5126: "f4",
};

/** Reads an accessor's values in batches. */
export class AccessorReader {
  readonly count: number;
  private done = 0;
  private readonly batch: Float64Array;
  private readonly cursor: Cursor;
  private readonly type: ScalarType;
  private readonly width: number;
  private readonly stride: number;
  /** What stands for 1 in a normalised integer; 0 for plain values. */
  private readonly unit: number;
  private readonly out: ShapeBuilder;

  constructor({ gltf, buffers, out }: Glb, index: number, shape: "VEC3" | "SCALAR") {
    const { place } = out;
    place.moveTo(undefined);
    const accessor = lookUp(gltf.accessors, index, "accessor", place);
    if (accessor.sparse || accessor.bufferView === undefined)
      throw unsupportedFeature(place, "sparse or packed geometry");
    const view = lookUp(gltf.bufferViews, accessor.bufferView, "buffer view", place);
    const binary = lookUp(buffers, view.buffer, "buffer", place);
    if (!binary) throw unsupportedFeature(place, "geometry in other files");
    const type = COMPONENT_TYPES[accessor.componentType];
    if (!type || accessor.type !== shape) throw place.malformed(`accessor ${index} has the wrong type`);
    [this.out, this.type, this.count, this.width] = [out, type, accessor.count, shape === "VEC3" ? 3 : 1];
    this.stride = view.byteStride || this.width * scalarSize(type);
    const length = this.span(this.count);
    if (accessor.byteOffset + length > view.byteLength)
      throw place.malformed(`accessor ${index} runs past its buffer view`);
    this.unit = accessor.normalized && type !== "f4" ? 2 ** (8 * scalarSize(type) - (type[0] === "i" ? 1 : 0)) - 1 : 0;
    this.cursor = new Cursor(sliceSource(binary, view.byteOffset + accessor.byteOffset, length));
    this.batch = new Float64Array(this.width * Math.min(this.count, BATCH_ITEMS));
  }

  /** The next values; none at the end. */
  async next(): Promise<Float64Array> {
    const { cursor, batch, type, width, stride, unit } = this;
    const count = Math.min(BATCH_ITEMS, this.count - this.done);
    // All but the last item are followed by the rest of their stride.
    const length = Math.max(this.span(count), this.done + count < this.count ? count * stride : 0);
    if (count > 0 && !(await cursor.fill(length)))
      throw endsEarly(this.out, this.done, { count: this.count, what: "values in one accessor" });
    for (let i = 0; i < count * width; i++) {
      const at = cursor.position + Math.floor(i / width) * stride + (i % width) * scalarSize(type);
      const value = readScalar(cursor.view, at, type, true);
      batch[i] = unit > 0 ? Math.max(value / unit, -1) : value;
    }
    cursor.position += count * stride;
    this.done += count;
    return batch.subarray(0, count * width);
  }

  private span(count: number): number {
    return count === 0 ? 0 : (count - 1) * this.stride + this.width * scalarSize(this.type);
  }
}

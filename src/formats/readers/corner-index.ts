import type { ShapeBuilder } from "../shape-builder.ts";

const PAGE_BITS = 14;
const PAGE_SIZE = 2 ** PAGE_BITS;
const BUCKET_BITS = 20;

const point = new Float64Array(3);
const words = new Int32Array(point.buffer);

/** Numbers the distinct corners of a triangle soup as they come, since a soup in full would take six times the memory. */
export class CornerIndex {
  /** Chains of vertices, as their index plus one. Pages let the table grow without copies. */
  private readonly buckets = new Int32Array(2 ** BUCKET_BITS);
  private readonly pages: { positions: Float64Array; next: Int32Array }[] = [];
  private readonly out: ShapeBuilder;

  constructor(out: ShapeBuilder) {
    this.out = out;
  }

  /** Adds a corner to the face in hand, and a vertex if none is at that place yet. */
  add(x: number, y: number, z: number): void {
    // NaN equals nothing, so it would lengthen one chain without end.
    if (Number.isNaN(x + y + z)) throw this.out.nonFinite(x, y, z);
    point[0] = x + 0;
    point[1] = y + 0;
    point[2] = z + 0;
    let hash = 0;
    for (let i = 0; i < words.length; i++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ words[i] ^ (words[i] >>> 16), 0x9e3779b1);
    const bucket = hash >>> (32 - BUCKET_BITS);
    const found = this.find(bucket);
    this.out.corner(found >= 0 ? found : this.insert(bucket));
  }

  private find(bucket: number): number {
    let vertex = this.buckets[bucket] - 1;
    while (vertex >= 0) {
      const { positions, next } = this.pages[vertex >> PAGE_BITS];
      const slot = vertex % PAGE_SIZE;
      if (
        positions[3 * slot] === point[0] &&
        positions[3 * slot + 1] === point[1] &&
        positions[3 * slot + 2] === point[2]
      )
        break;
      vertex = next[slot] - 1;
    }
    return vertex;
  }

  private insert(bucket: number): number {
    const vertex = this.out.vertexCount;
    const slot = vertex % PAGE_SIZE;
    if (slot === 0) this.pages.push({ positions: new Float64Array(3 * PAGE_SIZE), next: new Int32Array(PAGE_SIZE) });
    const { positions, next } = this.pages[vertex >> PAGE_BITS];
    positions.set(point, 3 * slot);
    next[slot] = this.buckets[bucket];
    this.buckets[bucket] = vertex + 1;
    this.out.vertex(point[0], point[1], point[2]);
    return vertex;
  }
}

import { keepHiddenClass } from "../../hidden-classes.ts";
import type { Arena } from "../../linalg/arena.ts";
import { FINE } from "../describe/sampling.ts";
import type { SampleMap } from "../sample-map.ts";

/** One shape's samples as points in many dimensions. */
export interface Embedding {
  /** A row of `FINE` numbers for each coordinate. */
  rows: Float32Array;
  /** Half of each point's squared length, with any cost of its own. */
  bias: Float32Array;
}

/** Nearest neighbours between two embeddings, by brute force: trees do not pay in so many dimensions. */
export class NearestSearch {
  readonly from: Embedding;
  readonly to: Embedding;
  /** Half the mean squared distance between the partners that were last found. */
  meanCost = Infinity;
  private readonly arena: Arena;
  private readonly scratch: Float32Array;
  private readonly found: SampleMap;
  private count = 0;
  private used = 0;

  static bytes(dimensions: number): number {
    return 4 * (FINE + 8) * (3 * dimensions + 12);
  }

  constructor(arena: Arena, dimensions: number) {
    keepHiddenClass(this);
    this.arena = arena;
    this.from = { rows: arena.f32(dimensions * FINE), bias: arena.f32(FINE) };
    this.to = { rows: arena.f32(dimensions * FINE), bias: arena.f32(FINE) };
    this.scratch = arena.f32(((dimensions + 12) * (FINE + 8)) / 2);
    this.found = { forward: arena.i32(FINE), backward: arena.i32(FINE) };
  }

  /** Starts on the first `count` samples. The caller fills the first `reserved` rows and their biases itself. */
  begin(count: number, reserved: number = 0): void {
    this.count = count;
    this.used = reserved;
    this.from.bias.fill(0, 0, count);
    this.to.bias.fill(0, 0, count);
  }

  /** Adds a coordinate, whose squared differences count `weight` times. Sample i's value is at `offset + i * step`. */
  add(from: Float32Array, to: Float32Array, weight: number, offset: number = 0, step: number = 1): void {
    this.write(this.from, from, Math.sqrt(weight), offset, step);
    this.write(this.to, to, Math.sqrt(weight), offset, step);
    this.used++;
  }

  /** Adds a coordinate for each row of `FINE` numbers. Both matrices lie in the arena. */
  addRows(from: Float32Array, to: Float32Array, weight: number): void {
    const count = from.length / FINE;
    const append = ({ rows, bias }: Embedding, { byteOffset }: Float32Array): void => {
      const end = rows.byteOffset + 4 * FINE * this.used;
      this.arena.kernels.appendRowsF32(end, bias.byteOffset, byteOffset, FINE, count, this.count, Math.sqrt(weight));
    };
    append(this.from, from);
    append(this.to, to);
    this.used += count;
  }

  find(): SampleMap {
    const { from, to, found, count } = this;
    this.meanCost = this.arena.kernels.nearestBothWaysF32(
      found.forward.byteOffset,
      found.backward.byteOffset,
      from.rows.byteOffset,
      from.bias.byteOffset,
      to.rows.byteOffset,
      to.bias.byteOffset,
      FINE,
      this.used,
      count,
      this.scratch.byteOffset,
    );
    return { forward: found.forward.slice(0, count), backward: found.backward.slice(0, count) };
  }

  private write({ rows, bias }: Embedding, values: Float32Array, scale: number, offset: number, step: number): void {
    const row = this.used * FINE;
    for (let i = 0, count = this.count; i < count; i++) {
      const value = scale * values[offset + i * step];
      rows[row + i] = value;
      bias[i] += (value * value) / 2;
    }
  }
}

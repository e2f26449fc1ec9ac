/**
 * Functional maps (Ovsjanikov et al. 2012) refined by ZoomOut (Melzi et al. 2019): point maps and functional maps in
 * turn, with more eigenfunctions each time. Both directions share one functional map, which favours bijections.
 */

import { keepHiddenClass } from "../../hidden-classes.ts";
import type { Arena } from "../../linalg/arena.ts";
import { DESCRIPTOR_COUNT } from "../describe/descriptors.ts";
import { GRADIENT_FUNCTIONS, type MatchShape, MOST_FUNCTIONS as WIDTH } from "../describe/match-shape.ts";
import { FINE } from "../describe/sampling.ts";
import { Dijkstra } from "../graph.ts";
import { ORIENTING_FUNCTIONS } from "../kernels/layout.ts";
import type { SampleMap, ShapePair } from "../sample-map.ts";
import { type Embedding, NearestSearch } from "./nearest.ts";
import { ORIENTATION_ROWS, writeOrientation } from "./orientation.ts";

/** Landmarks beyond so many still pin the map and enter its score, but add no coordinate. */
const LANDMARK_ROWS = 32;
const LANDMARK_REACH = 0.4;
/** Weights of squared differences in the search, for each eigenfunction in it. */
const DESCRIPTOR_WEIGHT = 0.03;
/** Fine samples lie close enough to follow the descriptors' detail. */
const FINE_DESCRIPTOR_WEIGHT = 0.06;
const ORIENTATION_WEIGHT = 0.15;
const LANDMARK_WEIGHT = 20;
/** More eigenfunctions than this tell front from back on their own. */
const ORIENTED_SIZES = 30;
const DIMENSIONS = WIDTH + ORIENTATION_ROWS + DESCRIPTOR_COUNT + LANDMARK_ROWS + 8;

/** One shape's matrices in the arena. */
interface Basis {
  /** `FINE` x `WIDTH`. */
  bySample: Float32Array;
  /** `WIDTH` x `FINE`. */
  byFunction: Float32Array;
  descriptors: Float32Array;
  /** A row of distances for each landmark. */
  landmarkRows: Float32Array;
}

export class ZoomOut {
  readonly arena: Arena;
  readonly pair: ShapePair;
  readonly search: NearestSearch;
  /** As many as both shapes have. */
  readonly functionCount: number;
  /** `WIDTH` x `WIDTH`. Column j holds the coefficients, on `from`, of eigenfunction j of `to`. */
  readonly matrix: Float32Array;
  private readonly transposed: Float32Array;
  private readonly from: Basis;
  private readonly to: Basis;
  private readonly gradients: Float32Array;
  private readonly scratch: Float32Array;
  private readonly picks: Int32Array;
  private readonly weights: Float32Array;
  private readonly orientation: Float32Array;
  private readonly targetOrientation: Float32Array;

  /** What one takes of its arena. */
  static readonly BYTES =
    4 *
      (FINE * (5 * WIDTH + 2 * (GRADIENT_FUNCTIONS + ORIENTATION_ROWS + DESCRIPTOR_COUNT + LANDMARK_ROWS) + 2) +
        2 * WIDTH * WIDTH) +
    NearestSearch.bytes(DIMENSIONS);

  constructor(pair: ShapePair, arena: Arena) {
    keepHiddenClass(this);
    this.arena = arena;
    this.pair = pair;
    this.search = new NearestSearch(arena, DIMENSIONS);
    this.functionCount = Math.min(pair.from.eigenvalues.length, pair.to.eigenvalues.length);
    this.matrix = arena.f32(WIDTH * WIDTH);
    this.transposed = arena.f32(WIDTH * WIDTH);
    this.from = loadBasis(
      arena,
      pair.from,
      pair.landmarks.map(([sample]) => sample),
    );
    this.to = loadBasis(
      arena,
      pair.to,
      pair.landmarks.map(([, sample]) => sample),
    );
    this.gradients = arena.f32(pair.from.gradients);
    this.scratch = arena.f32(FINE * WIDTH);
    this.picks = arena.i32(FINE);
    this.weights = arena.f32(FINE);
    this.orientation = arena.f32(ORIENTATION_ROWS * FINE);
    this.targetOrientation = arena.f32(ORIENTATION_ROWS * FINE);
    this.scratch.set(pair.to.gradients);
    writeOrientation(arena, this.targetOrientation, this.scratch, pair.to.eigenvalues, FINE);
  }

  /** One step for each size, ending on the level of `count` samples. */
  refine(start: SampleMap, sizes: number[], count: number): SampleMap {
    let map = start;
    for (const size of sizes) {
      this.fit(map, size);
      this.embed(size, count);
      map = this.search.find();
    }
    return map;
  }

  /** Sets `matrix` to the functional map of the first `size` functions that suits the point map best. */
  fit({ forward, backward }: SampleMap, wanted: number): void {
    const size = Math.min(wanted, this.functionCount);
    const { matrix, transposed } = this;
    this.pullBack(matrix, this.from, this.to, forward, this.pair.from.levels[forward.length].weights, size);
    this.pullBack(transposed, this.to, this.from, backward, this.pair.to.levels[backward.length].weights, size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) matrix[i * WIDTH + j] = (matrix[i * WIDTH + j] + transposed[j * WIDTH + i]) / 2;
    }
  }

  /** The same from the images of `to`'s samples alone, of which only the `covered` count. */
  fitCovered(backward: Int32Array, covered: boolean[], size: number): void {
    const { matrix, transposed } = this;
    const weights = this.pair.to.levels[FINE].weights.map((weight, sample) => (covered[sample] ? weight : 0));
    this.pullBack(transposed, this.to, this.from, backward, weights, size);
    for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) matrix[i * WIDTH + j] = transposed[j * WIDTH + i];
  }

  /** Begins a search on `count` samples, in which `matrix` aligns the first `size` eigenfunctions. */
  embed(wanted: number, count: number): void {
    const size = Math.min(wanted, this.functionCount);
    const { matrix, transposed, search, pair } = this;
    for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) transposed[j * WIDTH + i] = matrix[i * WIDTH + j];
    search.begin(count, size);
    // |Φ C - Ψ|² + |Φ - Ψ Cᵀ|² has the same cross term twice, so it takes `size` coordinates, not twice as many.
    this.transfer(search.from, this.from, matrix, size, count);
    this.transfer(search.to, this.to, transposed, size, count);
    // Two floats are copied as one double.
    this.arena.kernels.copyRowsF64(
      size,
      count / 2,
      this.to.byFunction.byteOffset,
      FINE / 2,
      search.to.rows.byteOffset,
      FINE / 2,
    );

    search.addRows(
      this.from.descriptors,
      this.to.descriptors,
      (count === FINE ? FINE_DESCRIPTOR_WEIGHT : DESCRIPTOR_WEIGHT) * size,
    );
    search.addRows(
      this.from.landmarkRows,
      this.to.landmarkRows,
      (LANDMARK_WEIGHT * size) / Math.min(pair.landmarks.length, LANDMARK_ROWS),
    );
    if (size <= ORIENTED_SIZES) {
      const inner = Math.min(size, GRADIENT_FUNCTIONS);
      this.product(this.scratch, 2 * FINE, matrix, this.gradients, 2 * FINE, inner, ORIENTING_FUNCTIONS + 1, count);
      const [second, secondOut] = [this.gradients.subarray(FINE), this.scratch.subarray(FINE)];
      this.product(secondOut, 2 * FINE, matrix, second, 2 * FINE, inner, ORIENTING_FUNCTIONS + 1, count);
      writeOrientation(this.arena, this.orientation, this.scratch, pair.to.eigenvalues.subarray(0, size), count);
      search.addRows(this.orientation, this.targetOrientation, ORIENTATION_WEIGHT * size);
    }
  }

  private transfer(out: Embedding, basis: Basis, matrix: Float32Array, size: number, count: number): void {
    this.product(out.rows, FINE, matrix, basis.byFunction, FINE, size, size, count);
    for (const rows of [out.rows, basis.byFunction]) {
      this.arena.kernels.addColumnSquaresF32(out.bias.byteOffset, rows.byteOffset, FINE, size, count, 1 / 4);
    }
  }

  private pullBack(
    out: Float32Array,
    here: Basis,
    there: Basis,
    map: Int32Array,
    areas: Float32Array,
    size: number,
  ): void {
    const { scratch, picks, weights } = this;
    const columns = 8 * Math.ceil(size / 8);
    picks.set(map);
    weights.set(areas);
    const [into, source] = [scratch.byteOffset, there.bySample.byteOffset];
    this.arena.kernels.gatherRowsF32(into, source, WIDTH, picks.byteOffset, weights.byteOffset, map.length, columns);
    this.product(out, WIDTH, here.bySample, scratch, WIDTH, map.length, size, columns);
  }

  /** out = aᵀ b, where a's rows are `WIDTH` apart. */
  private product(
    out: Float32Array,
    outStride: number,
    a: Float32Array,
    b: Float32Array,
    bStride: number,
    inner: number,
    rows: number,
    columns: number,
  ): void {
    const { transposedProductF32 } = this.arena.kernels;
    transposedProductF32(out.byteOffset, outStride, a.byteOffset, WIDTH, b.byteOffset, bStride, inner, rows, columns);
  }
}

function loadBasis(arena: Arena, shape: MatchShape, landmarks: number[]): Basis {
  const bySample = arena.f32(shape.eigenfunctions);
  const byFunction = arena.f32(WIDTH * FINE);
  for (let i = 0; i < FINE; i++) for (let f = 0; f < WIDTH; f++) byFunction[f * FINE + i] = bySample[i * WIDTH + f];
  const dijkstra = new Dijkstra(shape.levels[FINE].graph, shape.positions);
  const landmarkRows = arena.f32(Math.min(landmarks.length, LANDMARK_ROWS) * FINE);
  landmarks.slice(0, LANDMARK_ROWS).forEach((sample, row) => {
    // Levelling off makes it tell most near the landmark, where it is right even for shapes of other proportions.
    landmarkRows.set(
      dijkstra.from(sample).map((distance) => Math.exp(-distance / LANDMARK_REACH)),
      row * FINE,
    );
  });
  return { bySample, byFunction, descriptors: arena.f32(shape.descriptors), landmarkRows };
}

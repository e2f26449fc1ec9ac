import module from "#kernels";
import { keepHiddenClass } from "../hidden-classes.ts";
import type { instantiate } from "./generated/kernels.d.ts";

/** The functions exported from every stage's `kernels/`. Their pointer arguments take `view.byteOffset`. */
export type Kernels = Awaited<ReturnType<typeof instantiate>>;

const PAGE = 65536;
/** Room for the kernels' static data and for aligning each allocation. */
const RESERVED_PAGES = 2;

/**
 * A WebAssembly memory of fixed size, with the SIMD kernels bound to it.
 *
 * A wasm memory never shrinks, so each computation makes its own arena and drops it. It never grows either, so views
 * stay valid. Copy results out with `slice()`: a view keeps the whole arena alive.
 */
export class Arena {
  readonly kernels: Kernels;
  private readonly buffer: ArrayBuffer;
  private top: number;
  /** Memory beyond this has never been handed out, so it is zero still, and not yet resident. */
  private reached = 0;

  /** Tests replace this, to run the kernels with bounds checks. */
  static instantiate(pages: number): Kernels {
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
  }

  constructor(bytes: number) {
    keepHiddenClass(this);
    this.kernels = Arena.instantiate(Math.ceil(bytes / PAGE) + RESERVED_PAGES);
    this.buffer = this.kernels.memory.buffer;
    this.top = this.kernels.heapBase();
  }

  /** Zeroed and 16-byte aligned, as are `f32` and `i32`. Given an array, makes a copy of it. */
  f64(source: number | ArrayLike<number>): Float64Array {
    return this.allocate(Float64Array, source);
  }

  f32(source: number | ArrayLike<number>): Float32Array {
    return this.allocate(Float32Array, source);
  }

  i32(source: number | ArrayLike<number>): Int32Array {
    return this.allocate(Int32Array, source);
  }

  /** Runs `work`, then frees all that it allocated. */
  scoped<T>(work: () => T): T {
    const top = this.top;
    try {
      return work();
    } finally {
      this.top = top;
    }
  }

  private allocate<T extends Float64Array | Float32Array | Int32Array>(
    type: { new (buffer: ArrayBuffer, offset: number, length: number): T; BYTES_PER_ELEMENT: number },
    source: number | ArrayLike<number>,
  ): T {
    const length = typeof source === "number" ? source : source.length;
    const offset = Math.ceil(this.top / 16) * 16;
    const end = offset + length * type.BYTES_PER_ELEMENT;
    if (end > this.buffer.byteLength) throw new RangeError(`an arena of ${this.buffer.byteLength} bytes needs ${end}`);
    this.top = end;
    const view = new type(this.buffer, offset, length);
    if (typeof source !== "number") view.set(source);
    else if (offset < this.reached) view.fill(0);
    this.reached = Math.max(this.reached, end);
    return view;
  }
}

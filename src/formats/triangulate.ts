import { InputError } from "../errors.ts";
import { keepHiddenClass } from "../hidden-classes.ts";

/** Point-in-triangle tests for one file: about two seconds. Ear clipping is cubic at worst. */
const MOST_TESTS = 2e8;
/** Twice a triangle's area counts as none below this share of twice the polygon's. */
const FLAT = 1e-9;

/** Splits polygons into triangles that cover exactly the polygon, also where it is concave or has a bridged hole. */
export class Triangulator {
  /** The polygon in hand, in its own plane and anticlockwise there. */
  private plane = new Float64Array(0);
  private corners = new Int32Array(0);
  private next = new Int32Array(0);
  private least = 0;
  private tests = 0;
  private readonly positions: Float64Array;
  private readonly places: Int32Array | undefined;
  private readonly name: string;

  /** `name` is for messages. `places`: each vertex's index into `positions`, where that is not its own. */
  constructor(name: string, positions: Float64Array, places?: Int32Array) {
    keepHiddenClass(this);
    this.places = places;
    this.positions = positions;
    this.name = name;
  }

  /** Replaces the fan of `size - 2` triangles at `triangles[start]`, unless it is sound: other programs use it too. */
  mendFan(triangles: Int32Array, start: number, size: number): void {
    if (size > this.corners.length) {
      this.plane = new Float64Array(4 * size);
      this.corners = new Int32Array(2 * size);
      this.next = new Int32Array(2 * size);
    }
    this.corners[0] = triangles[start];
    this.corners[1] = triangles[start + 1];
    for (let i = 2; i < size; i++) this.corners[i] = triangles[start + 3 * i - 4];
    if (!this.flatten(size)) return;
    let sound = true;
    for (let i = 2; i < size && sound; i++) sound = this.turn(0, i - 1, i) > this.least;
    if (!sound) this.clipEars(triangles, start, size);
  }

  /** Projects along the main axis of the vector area. False if there is no area. */
  private flatten(size: number): boolean {
    let largest = 0;
    let axis = 0;
    for (let candidate = 0; candidate < 3; candidate++) {
      const area = this.project(size, (candidate + 1) % 3, (candidate + 2) % 3);
      if (Math.abs(area) > Math.abs(largest)) [largest, axis] = [area, candidate];
    }
    this.project(size, (axis + (largest > 0 ? 1 : 2)) % 3, (axis + (largest > 0 ? 2 : 1)) % 3);
    this.least = FLAT * Math.abs(largest);
    return largest !== 0;
  }

  /** Projects onto two axes, and returns twice the signed area. */
  private project(size: number, u: number, v: number): number {
    const { positions, places, corners, plane } = this;
    const origin = 3 * (places?.[corners[0]] ?? corners[0]);
    let area = 0;
    for (let i = 0; i < size; i++) {
      const at = 3 * (places?.[corners[i]] ?? corners[i]);
      plane[2 * i] = positions[at + u] - positions[origin + u];
      plane[2 * i + 1] = positions[at + v] - positions[origin + v];
      if (i >= 2) area += this.turn(0, i - 1, i);
    }
    return area;
  }

  /** Twice the signed area of three corners. */
  private turn(a: number, b: number, c: number): number {
    const { plane } = this;
    const [x, y] = [plane[2 * a], plane[2 * a + 1]];
    return (plane[2 * b] - x) * (plane[2 * c + 1] - y) - (plane[2 * b + 1] - y) * (plane[2 * c] - x);
  }

  /** Meisters' ear clipping. A polygon that crosses itself may have no ear, and then loses a corner anyway. */
  private clipEars(triangles: Int32Array, start: number, size: number): void {
    const { next, corners } = this;
    for (let i = 0; i < size; i++) next[i] = (i + 1) % size;
    for (let left = size, a = 0, misses = 0, at = start; left >= 3; a = next[a]) {
      const b = next[a];
      const c = next[b];
      if (left > 3 && misses++ < left && !this.isEar(a, b, c)) continue;
      triangles[at++] = corners[a];
      triangles[at++] = corners[b];
      triangles[at++] = corners[c];
      next[a] = c;
      left--;
      misses = 0;
    }
  }

  private isEar(a: number, b: number, c: number): boolean {
    if (++this.tests > MOST_TESTS) {
      const cause = "its concave faces have too many corners to split. Export the mesh as triangles.";
      throw new InputError("too-large", `${this.name}: ${cause}`);
    }
    if (this.turn(a, b, c) <= this.least) return false;
    const margin = -this.least;
    for (let p = this.next[c]; p !== a; p = this.next[p]) {
      this.tests++;
      if (this.turn(c, a, p) < margin || this.turn(a, b, p) < margin || this.turn(b, c, p) < margin) continue;
      // The two sides of a bridge to a hole share their ends.
      if (!this.coincide(p, a) && !this.coincide(p, b) && !this.coincide(p, c)) return false;
    }
    return true;
  }

  private coincide(a: number, b: number): boolean {
    return this.plane[2 * a] === this.plane[2 * b] && this.plane[2 * a + 1] === this.plane[2 * b + 1];
  }
}

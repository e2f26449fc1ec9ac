import { keepHiddenClass } from "../../hidden-classes.ts";
import { withRoom } from "../../mesh/arrays.ts";
import { nextInTriangle } from "../../mesh/edge-rings.ts";
import { groupByKey } from "../../mesh/half-edges.ts";
import { distanceBetween, normalise } from "../../mesh/measure.ts";
import type { TriangleMesh } from "../../mesh/types.ts";

/** The vertices round each vertex of a manifold. They are found along edges, so a nearby sheet is never among them. */
export class Neighbourhoods {
  /** The neighbours of vertex i are `neighbours[start[i]]` up to `neighbours[start[i + 1]]`. */
  readonly start: Int32Array;
  /** One for each of a vertex's triangles, so a vertex on the boundary lacks its last. */
  readonly neighbours: Int32Array;
  /** What `gather` last found, the centre first. */
  found: Int32Array = new Int32Array(256);
  private readonly visits: Int32Array;
  private visit = 0;

  constructor({ positions, triangles }: TriangleMesh) {
    keepHiddenClass(this);
    const count = positions.length / 3;
    const { start, items } = groupByKey(triangles, count);
    for (let i = 0; i < items.length; i++) items[i] = triangles[nextInTriangle(items[i])];
    this.start = start;
    this.neighbours = items;
    this.visits = new Int32Array(count);
  }

  /** Finds the vertices within so many edges and within a straight distance of the centre, and returns their number. */
  gather(positions: ArrayLike<number>, centre: number, rings: number, radius: number = Infinity): number {
    const { start, neighbours, visits } = this;
    const visit = ++this.visit;
    this.found[0] = centre;
    visits[centre] = visit;
    let count = 1;
    for (let next = 0, ring = 0; ring < rings && next < count; ring++) {
      for (const end = count; next < end; next++) {
        const vertex = this.found[next];
        this.found = withRoom(this.found, count + start[vertex + 1] - start[vertex]);
        for (let i = start[vertex]; i < start[vertex + 1]; i++) {
          const other = neighbours[i];
          if (visits[other] === visit) continue;
          visits[other] = visit;
          if (distanceBetween(positions, centre, positions, other) < radius) this.found[count++] = other;
        }
      }
    }
    return count;
  }

  /** Writes the mean direction of the normals at the first `count` vertices found. False if they cancel. */
  meanNormal(normals: Float32Array, count: number, mean: Float64Array): boolean {
    mean.fill(0);
    for (let i = 0; i < count; i++)
      for (let axis = 0; axis < 3; axis++) mean[axis] += normals[3 * this.found[i] + axis];
    return normalise(mean, 0) > 0;
  }
}

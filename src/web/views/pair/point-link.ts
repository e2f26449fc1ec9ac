import { KdTree } from "../../../mesh/kd-tree.ts";

/** A place on the target that no point comes this near to, in diagonals, has no partner. */
const REACH = 0.03;

/** Finds a point's partner under a map, in either direction. Points are vertices of the two surface layers. */
export class PointLink {
  private readonly places: Float32Array[];
  private readonly trees: KdTree[];

  /**
   * @param landings 3n: where each point of the source lands on the target
   * @param target 3m: the target's own points
   */
  constructor(landings: Float32Array, target: Float32Array) {
    this.places = [landings, target];
    this.trees = this.places.map((places) => new KdTree(places));
  }

  /** @param side 0 for a point of the source, 1 for one of the target */
  partner(side: number, point: number): number | undefined {
    const [x, y, z] = this.places[side].subarray(3 * point, 3 * point + 3);
    const found = this.trees[1 - side].nearest(x, y, z, side === 0 ? Infinity : REACH);
    return found < 0 ? undefined : found;
  }
}

import { seededRandom } from "../linalg/random.ts";
import { type Triangles, triangleNormal } from "./measure.ts";

/**
 * Spreads points evenly over each triangle, along the R2 sequence (Roberts 2018).
 *
 * @param countIn how many points a triangle gets on average
 * @param visit is lent each point and its triangle's unit normal
 */
export function scatterPoints(
  { positions, triangles }: Triangles,
  countIn: (triangle: number, area: number) => number,
  visit: (point: Float64Array, normal: Float64Array, triangle: number) => void,
): void {
  const random = seededRandom(1);
  const point = new Float64Array(3);
  const normal = new Float64Array(3);
  for (let triangle = 0; 3 * triangle < triangles.length; triangle++) {
    const a = triangles[3 * triangle];
    const b = triangles[3 * triangle + 1];
    const c = triangles[3 * triangle + 2];
    const count = Math.floor(countIn(triangle, triangleNormal(positions, a, b, c, normal)) + random());
    for (let i = 0, s = random(), t = random(); i < count; i++, s = (s + 0.7548777) % 1, t = (t + 0.5698403) % 1) {
      const towardsB = s + t > 1 ? 1 - s : s;
      const towardsC = s + t > 1 ? 1 - t : t;
      for (let axis = 0; axis < 3; axis++) {
        const origin = positions[3 * a + axis];
        point[axis] =
          origin + towardsB * (positions[3 * b + axis] - origin) + towardsC * (positions[3 * c + axis] - origin);
      }
      visit(point, normal, triangle);
    }
  }
}

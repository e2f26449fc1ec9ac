/**
 * Replaces each vertex's place by the mean of the triangles round it, `passes` times over.
 * @param places 3n
 */
export function smooth(places: Float32Array, triangles: Uint32Array, passes: number): Float32Array {
  const corners = new Float32Array(places.length / 3);
  for (const vertex of triangles) corners[vertex] += 3;
  let current = places;
  for (let pass = 0; pass < passes; pass++) {
    const next = new Float32Array(places.length);
    for (let t = 0; t < triangles.length; t += 3) {
      for (let axis = 0; axis < 3; axis++) {
        let sum = 0;
        for (let k = t; k < t + 3; k++) sum += current[3 * triangles[k] + axis];
        for (let k = t; k < t + 3; k++) next[3 * triangles[k] + axis] += sum / corners[triangles[k]];
      }
    }
    current = next;
  }
  return current;
}

/** An independent check of what repair and collapse promise. */

/**
 * The counts that describe a triangle or quad mesh's topology. Throws unless it is an oriented manifold with finite
 * coordinates in which every vertex is used.
 */
export function topologyOf(mesh) {
  const faces = mesh.quads ?? mesh.triangles;
  const size = mesh.quads ? 4 : 3;
  const vertices = mesh.positions.length / 3;
  if (!mesh.positions.every(Number.isFinite)) throw new Error("a coordinate is not finite");
  // For each vertex, which neighbour follows which going round it.
  const fans = Array.from({ length: vertices }, () => new Map());
  for (let first = 0; first < faces.length; first += size) {
    const face = faces.subarray(first, first + size);
    if (new Set(face).size < size) throw new Error(`face ${face} repeats a vertex`);
    face.forEach((vertex, k) => {
      if (fans[vertex].has(face[(k + 1) % size])) throw new Error(`an edge of face ${face} is used twice one way`);
      fans[vertex].set(face[(k + 1) % size], face[(k + size - 1) % size]);
    });
  }
  const onward = new Map();
  const interiorValences = [];
  fans.forEach((fan, vertex) => {
    const open = [...fan.keys()].find((neighbour) => !fans[neighbour].has(vertex));
    const start = open ?? fan.keys().next().value;
    const met = new Set();
    for (let at = start; fan.has(at) && !met.has(at); at = fan.get(at)) met.add(at);
    if (met.size === 0 || met.size !== fan.size) throw new Error(`vertex ${vertex} does not have exactly one fan`);
    if (open === undefined) interiorValences.push(fan.size);
    else onward.set(vertex, open);
  });
  return {
    vertices,
    euler: vertices - (faces.length + onward.size) / 2 + faces.length / size,
    pieces: countGroups(fans.keys(), (vertex) => fans[vertex].keys()),
    boundaries: countGroups(onward.keys(), (vertex) => [onward.get(vertex)]),
    boundaryVertices: [...onward.keys()],
    leastValence: interiorValences.reduce((a, b) => Math.min(a, b), Infinity),
    greatestValence: interiorValences.reduce((a, b) => Math.max(a, b), 0),
  };
}

function countGroups(vertices, neighboursOf) {
  const seen = new Set();
  let count = 0;
  for (const seed of vertices) {
    if (seen.has(seed)) continue;
    count++;
    const group = new Set([seed]);
    for (const vertex of group) for (const neighbour of neighboursOf(vertex)) group.add(neighbour);
    for (const vertex of group) seen.add(vertex);
  }
  return count;
}

import type { DraftQuads } from "./pair-triangles.ts";
import { cornerAngle, FORBIDDEN } from "./quad-cost.ts";
import { QuadEditor, type Rotation } from "./quad-editor.ts";

/** A boundary vertex with a smaller angle than this is a true corner, where a single quad belongs. */
const CORNER_ANGLE = 0.75 * Math.PI;

/** Removes doublets, and then splits vertices if there are fewer than `leastCount`. Both may add a few vertices. */
export function finishQuads(draft: DraftQuads, leastCount: number): void {
  const editor = new QuadEditor(draft);
  for (let vertex = 0; vertex < draft.vertexCount; vertex++) {
    if (editor.valence(vertex) === 2) addThirdEdge(editor, draft, vertex);
  }
  for (let vertex = 0; vertex < draft.vertexCount && draft.vertexCount < leastCount; vertex++) {
    editor.splitVertex(vertex, editor.facesAt[vertex][0]);
  }
}

/** The limit surface has no tangent plane at a vertex with two edges. This tries the cheapest remedy first. */
function addThirdEdge(editor: QuadEditor, draft: DraftQuads, vertex: number): void {
  const [face] = editor.facesAt[vertex];
  const isInterior = editor.facesAt[vertex].length === 2;
  const [, after, , before] = editor.cornersFrom(face, vertex);
  if (!isInterior && cornerAngle(draft.positions, before, vertex, after) < CORNER_ANGLE) return;
  const [best] = editor.rotationsTo(vertex).sort((a: Rotation, b: Rotation): number => a.cost - b.cost);
  if (best && (isInterior || best.cost < FORBIDDEN)) editor.rotate(best);
  else if (isInterior) {
    const splitTowards = (neighbour: number): boolean =>
      editor.splitVertex(neighbour, editor.faceAlong(neighbour, vertex) as number);
    if (!splitTowards(before) && !splitTowards(after)) editor.inset(face);
  }
}

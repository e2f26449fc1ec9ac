import { withRoom } from "../arrays.ts";
import type { DraftQuads } from "./pair-triangles.ts";
import { cornerAngle, FORBIDDEN, quadCost } from "./quad-cost.ts";

/** A boundary vertex with a smaller angle than this is a true corner, where a single quad belongs. */
const CORNER_ANGLE = 0.75 * Math.PI;

/** Two neighbouring quads, to be cut along another diagonal of their hexagon. */
interface Rotation {
  faces: [number, number];
  /** The new edge joins entries 0 and 3. */
  hexagon: number[];
  cost: number;
}

/**
 * Gives a third edge to vertices that have only two, since the limit surface has no tangent plane there. An edge
 * nearby is rotated to end at the vertex; where none can be, a quad is inset, which adds four vertices.
 */
export function removeDoublets(draft: DraftQuads): void {
  const editor = new QuadEditor(draft);
  for (let vertex = 0, count = draft.vertexCount; vertex < count; vertex++) {
    if (editor.valence(vertex) > 2) continue;
    const faces = editor.facesAt[vertex];
    const isInterior = faces.length === 2;
    const [, after, , before] = editor.cornersFrom(faces[0], vertex);
    if (!isInterior && cornerAngle(draft.positions, before, vertex, after) < CORNER_ANGLE) continue;
    const [best] = editor.rotationsTo(vertex).sort((a: Rotation, b: Rotation): number => a.cost - b.cost);
    if (best && (isInterior || best.cost < FORBIDDEN)) editor.rotate(best);
    else if (isInterior) editor.inset(faces[0]);
  }
}

class QuadEditor {
  readonly facesAt: number[][];
  private readonly draft: DraftQuads;

  constructor(draft: DraftQuads) {
    this.draft = draft;
    this.facesAt = Array.from({ length: draft.vertexCount }, (): number[] => []);
    for (let i = 0; i < draft.quads.length; i++) this.facesAt[draft.quads[i]].push(i >> 2);
  }

  cornersFrom(face: number, vertex: number): number[] {
    const corners = this.draft.quads.slice(4 * face, 4 * face + 4);
    return corners.concat(corners.splice(0, corners.indexOf(vertex)));
  }

  /** Exact up to four, which is all that matters here. */
  valence(vertex: number): number {
    return this.facesAt[vertex].length >= 4 ? 4 : this.neighbours(vertex).size;
  }

  private neighbours(vertex: number): Set<number> {
    const found = new Set<number>();
    for (const face of this.facesAt[vertex]) {
      const [, after, , before] = this.cornersFrom(face, vertex);
      found.add(after).add(before);
    }
    return found;
  }

  /** The ways of turning one of the far edges of the vertex's quads so that it ends at the vertex. */
  rotationsTo(vertex: number): Rotation[] {
    const rotations: Rotation[] = [];
    for (const face of this.facesAt[vertex]) {
      const corners = this.cornersFrom(face, vertex);
      for (const side of [1, 2]) {
        const from = corners[side];
        const to = corners[side + 1];
        const other = this.facesAt[to].find((f: number): boolean => this.cornersFrom(f, to)[1] === from);
        if (other === undefined || this.valence(from) < 4 || this.valence(to) < 4) continue;
        const hexagon = corners.toSpliced(side + 1, 0, ...this.cornersFrom(other, to).slice(2));
        if (new Set(hexagon).size < 6 || this.neighbours(vertex).has(hexagon[3])) continue;
        const cost = this.cost(hexagon.slice(0, 4)) + this.cost([...hexagon.slice(3), vertex]);
        rotations.push({ faces: [face, other], hexagon, cost });
      }
    }
    return rotations;
  }

  private cost([a, b, c, d]: number[]): number {
    return Math.min(quadCost(this.draft.positions, a, b, c, d), quadCost(this.draft.positions, b, c, d, a));
  }

  rotate({ faces, hexagon }: Rotation): void {
    this.setFace(faces[0], hexagon.slice(0, 4));
    this.setFace(faces[1], [...hexagon.slice(3), hexagon[0]]);
  }

  /** Replaces a quad by a smaller one and the four that join it to the old corners. */
  inset(face: number): void {
    const { draft } = this;
    const outer = draft.quads.slice(4 * face, 4 * face + 4);
    const inner = outer.map((): number => draft.vertexCount++);
    const positions = withRoom(draft.positions, 3 * draft.vertexCount);
    draft.positions = positions;
    for (let axis = 0; axis < 3; axis++) {
      const centre = outer.reduce((sum: number, vertex: number): number => sum + positions[3 * vertex + axis] / 4, 0);
      for (let k = 0; k < 4; k++) positions[3 * inner[k] + axis] = (positions[3 * outer[k] + axis] + centre) / 2;
    }
    this.facesAt.push([], [], [], []);
    this.setFace(face, inner);
    for (let k = 0; k < 4; k++) {
      this.setFace(draft.quads.length / 4, [outer[k], outer[(k + 1) % 4], inner[(k + 1) % 4], inner[k]]);
    }
  }

  private setFace(face: number, corners: number[]): void {
    for (const vertex of this.draft.quads.splice(4 * face, 4, ...corners)) {
      this.facesAt[vertex].splice(this.facesAt[vertex].indexOf(face), 1);
    }
    for (const vertex of corners) this.facesAt[vertex].push(face);
  }
}

import { keepHiddenClass } from "../../hidden-classes.ts";
import { withRoom } from "../arrays.ts";
import type { DraftQuads } from "./pair-triangles.ts";
import { quadCost } from "./quad-cost.ts";

/** Two neighbouring quads, to be cut along another diagonal of their hexagon. */
export interface Rotation {
  faces: [number, number];
  /** The new edge joins entries 0 and 3. */
  hexagon: number[];
  cost: number;
}

/** Local changes to a quad mesh that keep it all quads. They are few, so plain lists serve. */
export class QuadEditor {
  readonly facesAt: number[][];
  private readonly draft: DraftQuads;

  constructor(draft: DraftQuads) {
    keepHiddenClass(this);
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
        const other = this.faceAlong(to, from);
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

  /**
   * Opens two edges of a vertex with four quads or more into a new quad, which adds one vertex. One is the edge by
   * which `face` leaves the vertex, and the other is two quads on. Does nothing if the boundary is in the way.
   */
  splitVertex(vertex: number, face: number): boolean {
    const [, first, firstFar, middle] = this.cornersFrom(face, vertex);
    const following = this.faceAlong(vertex, middle);
    if (this.facesAt[vertex].length < 4 || following === undefined) return false;
    const [, , secondFar, last] = this.cornersFrom(following, vertex);
    const added = this.addVertex([vertex, vertex, middle]);
    this.setFace(face, [added, first, firstFar, middle]);
    this.setFace(following, [added, middle, secondFar, last]);
    this.setFace(this.draft.quads.length / 4, [vertex, first, added, last]);
    return true;
  }

  /** Replaces a quad by a smaller one and the four that join it to the old corners. */
  inset(face: number): void {
    const outer = this.draft.quads.slice(4 * face, 4 * face + 4);
    const inner = outer.map((corner: number): number => this.addVertex([...outer, corner, corner, corner]));
    this.setFace(face, inner);
    for (let k = 0; k < 4; k++) {
      this.setFace(this.draft.quads.length / 4, [outer[k], outer[(k + 1) % 4], inner[(k + 1) % 4], inner[k]]);
    }
  }

  /** The face that has the edge from one vertex to the other, running anticlockwise. */
  faceAlong(from: number, to: number): number | undefined {
    return this.facesAt[from].find((face: number): boolean => this.cornersFrom(face, from)[1] === to);
  }

  /** Adds a vertex at the mean of others. */
  private addVertex(among: number[]): number {
    const { draft } = this;
    const added = draft.vertexCount++;
    draft.positions = withRoom(draft.positions, 3 * draft.vertexCount);
    for (const vertex of among) {
      for (let k = 0; k < 3; k++) draft.positions[3 * added + k] += draft.positions[3 * vertex + k] / among.length;
    }
    this.facesAt.push([]);
    return added;
  }

  private setFace(face: number, corners: number[]): void {
    for (const vertex of this.draft.quads.splice(4 * face, 4, ...corners)) {
      this.facesAt[vertex].splice(this.facesAt[vertex].indexOf(face), 1);
    }
    for (const vertex of corners) this.facesAt[vertex].push(face);
  }
}

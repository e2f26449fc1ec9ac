import { keepHiddenClass } from "../hidden-classes.ts";

/** Union-find over the integers below a fixed count. The least member of a set stands for it. */
export class DisjointSets {
  private readonly parents: Int32Array;

  constructor(count: number) {
    keepHiddenClass(this);
    this.parents = new Int32Array(count);
    for (let i = 0; i < count; i++) this.parents[i] = i;
  }

  find(member: number): number {
    const { parents } = this;
    let root = member;
    while (parents[root] !== root) {
      parents[root] = parents[parents[root]];
      root = parents[root];
    }
    return root;
  }

  unite(a: number, b: number): void {
    const first = this.find(a);
    const second = this.find(b);
    this.parents[Math.max(first, second)] = Math.min(first, second);
  }
}

/** The vertices of a triangle list, in one set for each connected piece. */
export function connectedVertices(triangles: Int32Array, vertexCount: number): DisjointSets {
  const sets = new DisjointSets(vertexCount);
  for (let h = 0; h < triangles.length; h += 3) {
    if (triangles[h] < 0) continue;
    sets.unite(triangles[h], triangles[h + 1]);
    sets.unite(triangles[h], triangles[h + 2]);
  }
  return sets;
}

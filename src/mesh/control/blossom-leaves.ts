import { keepHiddenClass } from "../../hidden-classes.ts";

/**
 * The vertices within nested blossoms. Those of an outermost node form a group, which shares an offset to their duals.
 * A blossom takes over the group of its largest child, so shrinking and expanding touch only the smaller ones' vertices.
 */
export class BlossomLeaves {
  /** A node's vertices are the run of the list `next` that starts at `first` and has `sizes` entries. */
  readonly first: Int32Array;
  readonly next: Int32Array;
  readonly sizes: Int32Array;
  /** For each vertex, its own dual plus those of all blossoms round it, less its group's offset. */
  readonly duals: Float64Array;
  private readonly last: Int32Array;
  private readonly groupOfVertex: Int32Array;
  private readonly groupOfNode: Int32Array;
  private readonly nodeOfGroup: Int32Array;
  private readonly offsets: Float64Array;

  /** Nodes are the vertices followed by the blossoms. */
  constructor(vertexCount: number, nodeCount: number) {
    keepHiddenClass(this);
    const identity = new Int32Array(nodeCount);
    for (let node = 0; node < nodeCount; node++) identity[node] = node;
    this.first = identity;
    this.last = identity.slice();
    this.next = new Int32Array(vertexCount);
    this.sizes = new Int32Array(nodeCount).fill(1);
    this.duals = new Float64Array(vertexCount);
    this.groupOfVertex = identity.slice();
    this.groupOfNode = identity.slice();
    this.nodeOfGroup = identity.slice();
    this.offsets = new Float64Array(vertexCount);
  }

  /** The outermost node that holds a vertex. */
  top(vertex: number): number {
    return this.nodeOfGroup[this.groupOfVertex[vertex]];
  }

  dual(vertex: number): number {
    return this.duals[vertex] + this.offsets[this.groupOfVertex[vertex]];
  }

  /** Adds to the duals of all vertices of an outermost node. */
  shift(node: number, amount: number): void {
    this.offsets[this.groupOfNode[node]] += amount;
  }

  /** Puts outermost nodes into a new one. */
  merge(blossom: number, children: number[]): void {
    const { first, last, next, sizes, groupOfNode } = this;
    let largest = children[0];
    for (const child of children) if (sizes[child] > sizes[largest]) largest = child;
    const group = groupOfNode[largest];
    sizes[blossom] = 0;
    for (let i = 0; i < children.length; i++) {
      const child = children[i];
      if (child !== largest) this.regroup(child, group);
      if (i > 0) next[last[children[i - 1]]] = first[child];
      sizes[blossom] += sizes[child];
    }
    first[blossom] = first[children[0]];
    last[blossom] = last[children[children.length - 1]];
    groupOfNode[blossom] = group;
    this.nodeOfGroup[group] = blossom;
  }

  /** Undoes `merge`. */
  split(blossom: number, children: number[]): void {
    for (const child of children) {
      const group = this.groupOfNode[child];
      if (group !== this.groupOfNode[blossom]) this.regroup(child, group);
      this.nodeOfGroup[group] = child;
    }
  }

  private regroup(node: number, group: number): void {
    const { duals, groupOfVertex, next, offsets } = this;
    const change = offsets[groupOfVertex[this.first[node]]] - offsets[group];
    for (let leaf = this.first[node], left = this.sizes[node]; left > 0; left--, leaf = next[leaf]) {
      duals[leaf] += change;
      groupOfVertex[leaf] = group;
    }
  }
}

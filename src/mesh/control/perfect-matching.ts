import { SolverError } from "../../errors.ts";
import { keepHiddenClass } from "../../hidden-classes.ts";
import { type Groups, groupByKey } from "../half-edges.ts";
import { IndexedHeap } from "../indexed-heap.ts";
import { BlossomLeaves } from "./blossom-leaves.ts";

/** A node's label is also the rate at which its dual variable changes. */
const OUTER = 1;
const INNER = -1;
const UNLABELLED = 0;

/**
 * A perfect matching of least total cost, by Edmonds' blossom algorithm. Parallel edges are allowed, loops are not.
 *
 * @param ends 2m: edge e joins vertices `ends[2e]` and `ends[2e + 1]`.
 * @param costs m finite numbers.
 * @returns For each vertex, the edge that covers it.
 */
export function minimumPerfectMatching(vertexCount: number, ends: Int32Array, costs: Float64Array): Int32Array {
  return new BlossomSolver(vertexCount, ends, costs).solve();
}

/**
 * Every unmatched vertex grows an alternating tree, and all duals change at one rate. They are therefore stored as
 * their value at time zero, and one heap holds the moments at which edges become tight and inner blossoms run out.
 * As in Blossom V (Kolmogorov 2009), the matching inside a blossom is only worked out when the blossom is opened.
 *
 * Nodes are the vertices followed by the blossoms. Arc a runs from `ends[a]` to `ends[a ^ 1]` along edge `a >> 1`.
 */
class BlossomSolver {
  private readonly vertexCount: number;
  private readonly ends: Int32Array;
  private readonly costs: Float64Array;
  private readonly arcs: Groups;
  /** Edges, followed by nodes. */
  private readonly events: IndexedHeap;
  private now: number;
  private readonly leaves: BlossomLeaves;
  /** Of each blossom. */
  private readonly dual: Float64Array;
  private readonly label: Int8Array;
  private readonly parent: Int32Array;
  /** The matched arc that leaves a node, or -1. */
  private readonly mateArc: Int32Array;
  /** The arc from an inner node towards its root. */
  private readonly treeArc: Int32Array;
  private readonly tree: Int32Array;
  /** The nodes that each tree has held, by root vertex. */
  private readonly members = new Map<number, number[]>();
  /** A blossom's children form a cycle, in which `siblingArc` leads from each to its `sibling`. */
  private readonly sibling: Int32Array;
  private readonly siblingArc: Int32Array;
  private readonly spareBlossoms: number[] = [];
  private readonly visited: Int32Array;
  private visit = 0;

  constructor(vertexCount: number, ends: Int32Array, costs: Float64Array) {
    keepHiddenClass(this);
    const nodeCount = vertexCount + (vertexCount >> 1);
    const perNode = (value: number): Int32Array => new Int32Array(nodeCount).fill(value);
    this.now = 0;
    this.vertexCount = vertexCount;
    this.ends = ends;
    this.costs = costs;
    this.arcs = groupByKey(ends, vertexCount);
    this.events = new IndexedHeap(costs.length + nodeCount);
    this.dual = new Float64Array(nodeCount);
    this.label = new Int8Array(nodeCount);
    this.leaves = new BlossomLeaves(vertexCount, nodeCount);
    this.parent = perNode(-1);
    this.mateArc = perNode(-1);
    this.treeArc = perNode(-1);
    this.tree = perNode(-1);
    this.sibling = perNode(-1);
    this.siblingArc = perNode(-1);
    this.visited = perNode(0);
    for (let node = nodeCount - 1; node >= vertexCount; node--) this.spareBlossoms.push(node);
  }

  solve(): Int32Array {
    this.matchGreedily();
    for (let vertex = 0; vertex < this.vertexCount; vertex++) {
      if (this.mateArc[vertex] >= 0) continue;
      this.members.set(vertex, []);
      this.join(vertex, OUTER, vertex);
      this.schedule(vertex);
    }
    while (this.members.size > 0) {
      if (this.events.size === 0) throw new SolverError("The graph has no perfect matching.");
      this.now = Math.max(this.now, this.events.leastKey());
      const event = this.events.pop();
      if (event < this.costs.length) this.useTightEdge(event);
      else if (this.label[event - this.costs.length] === INNER) this.expand(event - this.costs.length);
    }
    const closed = [...new Set(this.leaves.next.map((_: number, vertex: number): number => this.leaves.top(vertex)))];
    for (const node of closed) if (node >= this.vertexCount) for (const child of this.open(node)) closed.push(child);
    return this.mateArc.slice(0, this.vertexCount).map((arc: number): number => arc >> 1);
  }

  /** Raises each vertex's dual as far as it goes, and takes the edge that stops it if its other end is free. */
  private matchGreedily(): void {
    const { arcs, costs, ends, mateArc } = this;
    const dual = this.leaves.duals.fill(Infinity);
    for (let arc = 0; arc < ends.length; arc++) dual[ends[arc]] = Math.min(dual[ends[arc]], costs[arc >> 1] / 2);
    for (let vertex = 0; vertex < this.vertexCount; vertex++) {
      if (mateArc[vertex] >= 0) continue;
      let tightest = -1;
      dual[vertex] = Infinity;
      for (let i = arcs.start[vertex]; i < arcs.start[vertex + 1]; i++) {
        const arc = arcs.items[i];
        const room = costs[arc >> 1] - dual[ends[arc ^ 1]];
        if (room > dual[vertex] || (room === dual[vertex] && mateArc[ends[arc ^ 1]] >= 0)) continue;
        dual[vertex] = room;
        tightest = arc;
      }
      if (tightest < 0 || mateArc[ends[tightest ^ 1]] >= 0) continue;
      mateArc[vertex] = tightest;
      mateArc[ends[tightest ^ 1]] = tightest ^ 1;
    }
  }

  private head(arc: number): number {
    return this.leaves.top(this.ends[arc ^ 1]);
  }

  private relabel(node: number, label: number): void {
    const shift = (this.label[node] - label) * this.now;
    this.label[node] = label;
    this.dual[node] += shift;
    this.leaves.shift(node, shift);
  }

  private join(node: number, label: number, tree: number): void {
    this.relabel(node, label);
    this.tree[node] = tree;
    this.members.get(tree)?.push(node);
    if (label === INNER && node >= this.vertexCount) this.events.set(this.costs.length + node, this.dual[node]);
  }

  /** Enters the moment at which each edge of the node becomes tight, if its slack is shrinking. */
  private schedule(node: number): void {
    const { arcs, label, leaves } = this;
    for (let leaf = leaves.first[node], left = leaves.sizes[node]; left > 0; left--, leaf = leaves.next[leaf]) {
      const top = leaves.top(leaf);
      for (let i = arcs.start[leaf]; i < arcs.start[leaf + 1]; i++) {
        const edge = arcs.items[i] >> 1;
        const other = this.ends[arcs.items[i] ^ 1];
        const rate = label[top] + label[leaves.top(other)];
        if (rate <= 0 || top === leaves.top(other)) continue;
        this.events.set(edge, (this.costs[edge] - leaves.dual(leaf) - leaves.dual(other)) / rate);
      }
    }
  }

  private useTightEdge(edge: number): void {
    const arc = this.label[this.head(2 * edge + 1)] === OUTER ? 2 * edge : 2 * edge + 1;
    const from = this.head(arc ^ 1);
    const to = this.head(arc);
    if (from === to || this.label[from] + this.label[to] <= 0) return;
    if (this.label[to] === UNLABELLED) this.grow(arc, this.tree[from]);
    else if (this.tree[from] === this.tree[to]) this.shrink(arc);
    else this.augment(arc);
  }

  /** Adds the arc's head and its mate to a tree. */
  private grow(arc: number, tree: number): void {
    const inner = this.head(arc);
    const outer = this.head(this.mateArc[inner]);
    this.treeArc[inner] = arc ^ 1;
    this.join(inner, INNER, tree);
    this.join(outer, OUTER, tree);
    this.schedule(outer);
  }

  /** Flips the matching along the path between two roots, and releases both trees. */
  private augment(bridge: number): void {
    const released: number[] = [];
    for (let arc of [bridge, bridge ^ 1]) {
      const tree = this.tree[this.head(arc ^ 1)];
      for (;;) {
        const outer = this.head(arc ^ 1);
        const former = this.mateArc[outer];
        this.mateArc[outer] = arc;
        if (former < 0) break;
        const inner = this.head(former);
        this.mateArc[inner] = this.treeArc[inner];
        arc = this.treeArc[inner] ^ 1;
      }
      for (const node of this.members.get(tree) ?? []) {
        if (this.label[node] === UNLABELLED || this.tree[node] !== tree) continue;
        this.relabel(node, UNLABELLED);
        released.push(node);
      }
      this.members.delete(tree);
    }
    for (const node of released) this.schedule(node);
  }

  private arcToRoot(node: number): number {
    return this.label[node] === OUTER ? this.mateArc[node] : this.treeArc[node];
  }

  private commonAncestor(first: number, second: number): number {
    const climbers = [first, second];
    this.visit++;
    for (let side = 0; ; side ^= 1) {
      const node = climbers[side];
      if (node < 0) continue;
      if (this.visited[node] === this.visit) return node;
      this.visited[node] = this.visit;
      climbers[side] = this.mateArc[node] < 0 ? -1 : this.head(this.arcToRoot(node));
    }
  }

  /** Links the odd cycle that the arc closes in its tree, and returns its nodes, the one nearest the root first. */
  private linkCycle(bridge: number): number[] {
    const link = (arc: number): void => {
      this.sibling[this.head(arc ^ 1)] = this.head(arc);
      this.siblingArc[this.head(arc ^ 1)] = arc;
    };
    const base = this.commonAncestor(this.head(bridge), this.head(bridge ^ 1));
    link(bridge);
    for (let side = 0; side < 2; side++) {
      for (let node = this.head(bridge ^ side); node !== base; node = this.head(this.arcToRoot(node))) {
        link(this.arcToRoot(node) ^ side);
      }
    }
    return this.cycleFrom(base);
  }

  private cycleFrom(base: number): number[] {
    const cycle = [base];
    for (let node = this.sibling[base]; node !== base; node = this.sibling[node]) cycle.push(node);
    return cycle;
  }

  private shrink(bridge: number): void {
    const cycle = this.linkCycle(bridge);
    const blossom = this.spareBlossoms.pop() as number;
    const inner = cycle.filter((node: number): boolean => this.label[node] === INNER);
    for (const node of inner) this.relabel(node, OUTER);
    for (const node of cycle) {
      // A child's dual stands still from now on, while the sums at its vertices go on rising.
      if (node >= this.vertexCount) this.dual[node] += this.now;
      this.label[node] = UNLABELLED;
      this.parent[node] = blossom;
    }
    this.leaves.merge(blossom, cycle);
    this.parent[blossom] = -1;
    this.dual[blossom] = -this.now;
    this.label[blossom] = OUTER;
    this.mateArc[blossom] = this.mateArc[cycle[0]];
    this.tree[blossom] = this.tree[cycle[0]];
    this.members.get(this.tree[blossom])?.push(blossom);
    for (const node of inner) this.schedule(node);
  }

  /** Matches a blossom's children, and returns them in cyclic order from the one that is matched outwards. */
  private open(blossom: number): number[] {
    let base = this.ends[this.mateArc[blossom]];
    while (this.parent[base] !== blossom) base = this.parent[base];
    const cycle = this.cycleFrom(base);
    this.mateArc[base] = this.mateArc[blossom];
    for (let i = 1; i < cycle.length; i += 2) {
      this.mateArc[cycle[i]] = this.siblingArc[cycle[i]];
      this.mateArc[cycle[i + 1]] = this.siblingArc[cycle[i]] ^ 1;
    }
    return cycle;
  }

  /** Replaces an inner blossom by the path of even length through it. The other children leave the tree. */
  private expand(blossom: number): void {
    const tree = this.tree[blossom];
    this.relabel(blossom, UNLABELLED);
    const cycle = this.open(blossom);
    this.leaves.split(blossom, cycle);
    for (const node of cycle) this.parent[node] = -1;
    let arc = this.treeArc[blossom] ^ 1;
    let index = cycle.indexOf(this.head(arc));
    const step = index % 2 === 1 ? 2 : -2;
    for (; index % cycle.length !== 0; index += step) {
      this.grow(arc, tree);
      arc = step > 0 ? this.siblingArc[cycle[index + 1]] : this.siblingArc[cycle[index - 2]] ^ 1;
    }
    this.treeArc[cycle[0]] = arc ^ 1;
    this.join(cycle[0], INNER, tree);
    for (const node of cycle) if (this.label[node] === UNLABELLED) this.schedule(node);
    this.spareBlossoms.push(blossom);
  }
}

import { keepHiddenClass } from "../hidden-classes.ts";
import type { SparseMatrix } from "./sparse.ts";

/**
 * A fill-reducing elimination order for a matrix with a symmetric pattern: approximate minimum degree
 * (Amestoy, Davis and Duff 1996). Entry k of the result is the row to eliminate k-th.
 */
export function minimumDegreeOrder(matrix: SparseMatrix): Int32Array {
  return new QuotientGraph(matrix).eliminateAll();
}

/** Variables in doubly linked lists, one for each degree. */
class DegreeLists {
  readonly degree: Int32Array;
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private lowest = 0;

  constructor(size: number) {
    keepHiddenClass(this);
    this.degree = new Int32Array(size);
    this.head = new Int32Array(size + 1).fill(-1);
    this.next = new Int32Array(size);
    this.previous = new Int32Array(size);
  }

  insert(variable: number, degree: number): void {
    const head = this.head[degree];
    this.degree[variable] = degree;
    this.next[variable] = head;
    this.previous[variable] = -1;
    if (head >= 0) this.previous[head] = variable;
    this.head[degree] = variable;
    this.lowest = Math.min(this.lowest, degree);
  }

  remove(variable: number): void {
    const next = this.next[variable];
    const previous = this.previous[variable];
    if (next >= 0) this.previous[next] = previous;
    if (previous >= 0) this.next[previous] = next;
    else this.head[this.degree[variable]] = next;
  }

  pop(): number {
    while (this.head[this.lowest] < 0) this.lowest++;
    const variable = this.head[this.lowest];
    this.remove(variable);
    return variable;
  }
}

/**
 * The graph of a partly eliminated matrix. An eliminated variable becomes an element, which stands for the clique of
 * its neighbours. Variables with equal neighbours are merged and then eliminated together.
 */
class QuotientGraph {
  private readonly size: number;
  /** A variable's neighbours, variables and elements alike. The list never outgrows the row that it starts as. */
  private readonly neighbors: Int32Array;
  private readonly start: Int32Array;
  private readonly end: Int32Array;
  /** The variables of all elements, one after the other; `start` and `end` of an element point here. */
  private members: Int32Array;
  private memberCount = 0;
  /** How many rows a variable stands for; 0 once it is merged or eliminated. */
  private readonly weight: Int32Array;
  /** The total weight of an element's variables; 0 for an absorbed element and for a variable. */
  private readonly cliqueWeight: Int32Array;
  /** The weight of an element outside the current pivot's clique, or the partial degree of a variable inside it. */
  private readonly outside: Int32Array;
  /** The last pivot whose clique held this variable or met this element. */
  private readonly visitedBy: Int32Array;
  /** Rings of merged variables. */
  private readonly nextMerged: Int32Array;
  private readonly hashHead: Int32Array;
  private readonly hashNext: Int32Array;
  private readonly hash: Int32Array;
  private readonly seenAt: Int32Array;
  private comparisons = 0;
  private readonly lists: DegreeLists;
  private readonly order: Int32Array;
  private eliminated = 0;

  constructor({ rows: size, rowStart, column }: SparseMatrix) {
    keepHiddenClass(this);
    this.size = size;
    this.neighbors = column.slice();
    this.start = rowStart.slice(0, size);
    this.end = rowStart.slice(1);
    this.members = new Int32Array(column.length + size);
    this.weight = new Int32Array(size).fill(1);
    this.cliqueWeight = new Int32Array(size);
    this.outside = new Int32Array(size);
    this.visitedBy = new Int32Array(size).fill(-1);
    this.nextMerged = Int32Array.from(this.weight.keys());
    this.hashHead = new Int32Array(size).fill(-1);
    this.hashNext = new Int32Array(size);
    this.hash = new Int32Array(size);
    this.seenAt = new Int32Array(size);
    this.order = new Int32Array(size);
    this.lists = new DegreeLists(size);
    for (let row = 0; row < size; row++) this.lists.insert(row, Math.max(0, this.end[row] - this.start[row] - 1));
  }

  eliminateAll(): Int32Array {
    while (this.eliminated < this.size) {
      const pivot = this.lists.pop();
      this.emit(pivot);
      this.formClique(pivot);
      const [from, to] = [this.start[pivot], this.end[pivot]];
      for (let i = from; i < to; i++) this.discountElements(this.members[i], pivot);
      for (let i = from; i < to; i++) this.prune(this.members[i], pivot);
      for (let i = from; i < to; i++) this.mergeEqual(this.hash[this.members[i]]);
      this.updateDegrees(pivot);
    }
    return this.order;
  }

  private emit(variable: number): void {
    let row = variable;
    do {
      this.order[this.eliminated++] = row;
      row = this.nextMerged[row];
    } while (row !== variable);
    this.weight[variable] = 0;
  }

  /** Turns the pivot into an element that absorbs the elements around it. */
  private formClique(pivot: number): void {
    if (this.memberCount + this.size > this.members.length) {
      const larger = new Int32Array(2 * this.members.length);
      larger.set(this.members);
      this.members = larger;
    }
    const first = this.memberCount;
    for (let i = this.start[pivot]; i < this.end[pivot]; i++) {
      const node = this.neighbors[i];
      if (this.cliqueWeight[node] === 0) this.enrol(node, pivot);
      else for (let j = this.start[node]; j < this.end[node]; j++) this.enrol(this.members[j], pivot);
      this.cliqueWeight[node] = 0;
    }
    this.start[pivot] = first;
    this.end[pivot] = this.memberCount;
  }

  private enrol(variable: number, pivot: number): void {
    if (this.weight[variable] === 0 || this.visitedBy[variable] === pivot) return;
    this.visitedBy[variable] = pivot;
    this.members[this.memberCount++] = variable;
    this.lists.remove(variable);
  }

  private discountElements(variable: number, pivot: number): void {
    const { neighbors, cliqueWeight, visitedBy, outside } = this;
    for (let i = this.start[variable], end = this.end[variable]; i < end; i++) {
      const node = neighbors[i];
      if (cliqueWeight[node] === 0) continue;
      outside[node] = (visitedBy[node] === pivot ? outside[node] : cliqueWeight[node]) - this.weight[variable];
      visitedBy[node] = pivot;
    }
  }

  /** Drops the neighbours that the new clique covers. A variable with no others is eliminated with the pivot. */
  private prune(variable: number, pivot: number): void {
    const { neighbors, cliqueWeight, visitedBy, outside, weight } = this;
    let kept = this.start[variable];
    let degree = 0;
    let sum = 0;
    for (let i = kept, end = this.end[variable]; i < end; i++) {
      const node = neighbors[i];
      const beyond = cliqueWeight[node] > 0 ? outside[node] : visitedBy[node] === pivot ? 0 : weight[node];
      if (beyond === 0) {
        cliqueWeight[node] = 0;
        continue;
      }
      neighbors[kept++] = node;
      degree += beyond;
      sum += node;
    }
    if (degree === 0) {
      this.emit(variable);
      return;
    }
    neighbors[kept] = pivot;
    this.end[variable] = kept + 1;
    outside[variable] = Math.min(degree, this.lists.degree[variable]);
    const hash = sum % this.size;
    this.hash[variable] = hash;
    this.hashNext[variable] = this.hashHead[hash];
    this.hashHead[hash] = variable;
  }

  /** Merges the variables of one hash bucket that have the same neighbours, and empties it. */
  private mergeEqual(hash: number): void {
    const { neighbors, start, end, weight, hashNext, seenAt, nextMerged } = this;
    for (let kept = this.hashHead[hash]; kept >= 0 && hashNext[kept] >= 0; kept = hashNext[kept]) {
      if (weight[kept] === 0) continue;
      const stamp = ++this.comparisons;
      for (let i = start[kept]; i < end[kept]; i++) seenAt[neighbors[i]] = stamp;
      for (let other = hashNext[kept]; other >= 0; other = hashNext[other]) {
        let equal = weight[other] > 0 && end[other] - start[other] === end[kept] - start[kept];
        for (let i = start[other]; equal && i < end[other]; i++) equal = seenAt[neighbors[i]] === stamp;
        if (!equal) continue;
        weight[kept] += weight[other];
        weight[other] = 0;
        [nextMerged[kept], nextMerged[other]] = [nextMerged[other], nextMerged[kept]];
      }
    }
    this.hashHead[hash] = -1;
  }

  private updateDegrees(pivot: number): void {
    const { members, weight } = this;
    let kept = this.start[pivot];
    let total = 0;
    for (let i = kept; i < this.end[pivot]; i++) {
      total += weight[members[i]];
      if (weight[members[i]] > 0) members[kept++] = members[i];
    }
    this.end[pivot] = kept;
    this.memberCount = kept;
    this.cliqueWeight[pivot] = total;
    for (let i = this.start[pivot]; i < kept; i++) {
      const bound = Math.min(this.outside[members[i]] + total, this.size - this.eliminated);
      this.lists.insert(members[i], bound - weight[members[i]]);
    }
  }
}

// Approximate minimum degree ordering, after Amestoy, Davis and Duff (1996), with pivots ranked by their fill.
import { ints } from "./arrays.js";
import type { Pattern } from "./sparse.js";

const NONE = -1;

/** The nodes of each score, a number on the scale of a degree, in doubly linked lists. */
class DegreeLists {
  private readonly heads: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly keys: Int32Array;
  private least = 0;

  constructor(size: number, degrees: number) {
    this.heads = ints(degrees + 1).fill(NONE);
    this.keys = ints(size);
    this.next = ints(size);
    this.previous = ints(size).fill(NONE - 1);
  }

  insert(node: number, degree: number): void {
    const head = this.heads[degree];
    if (head !== NONE) this.previous[head] = node;
    this.next[node] = head;
    this.previous[node] = NONE;
    this.keys[node] = degree;
    this.heads[degree] = node;
    if (degree < this.least) this.least = degree;
  }

  /** Does nothing for a node that is in no list. */
  remove(node: number): void {
    const before = this.previous[node];
    const after = this.next[node];
    if (before < NONE) return;
    if (after !== NONE) this.previous[after] = before;
    if (before === NONE) this.heads[this.keys[node]] = after;
    else this.next[before] = after;
    this.previous[node] = NONE - 1;
  }

  takeLeast(): number {
    while (this.least < this.heads.length && this.heads[this.least] === NONE) this.least++;
    if (this.least === this.heads.length) return NONE;
    const node = this.heads[this.least];
    this.remove(node);
    return node;
  }
}

/**
 * The graph during elimination. An element is a clique: a given one, or the neighbours of an eliminated node.
 * A node's list holds its elements and then its plain neighbours; an element's list holds its nodes.
 */
class QuotientGraph {
  readonly order: Int32Array;
  private placed = 0;
  private pool: Int32Array;
  private poolEnd = 0;
  private readonly starts: Int32Array;
  private readonly lengths: Int32Array;
  private readonly elementCounts: Int32Array;
  /** How many nodes each stands for: 0 once it is gone, and negated while it is in the pivot's element. */
  private readonly weights: Int32Array;
  /** A node's bound on its degree, or an element's total weight. */
  private readonly degrees: Int32Array;
  /** For an element: 0 once absorbed, else `epoch` plus its weight outside the pivot's element. */
  private readonly marks: Int32Array;
  private epoch = 2;
  /** Rings of the nodes that are ordered together. */
  private readonly twins: Int32Array;
  private readonly hashes: Int32Array;
  private readonly hashHeads: Int32Array;
  private readonly hashNext: Int32Array;
  private readonly lists: DegreeLists;

  constructor(
    private readonly size: number,
    graph: Pattern,
    cliques: readonly Int32Array[],
    private readonly stages: Int32Array,
  ) {
    const ids = size + cliques.length;
    const entries = graph.indices.length + 2 * cliques.reduce((sum, clique) => sum + clique.length, 0);
    this.order = ints(size);
    this.pool = ints(Math.ceil(1.5 * entries) + 2 * size);
    this.starts = ints(ids);
    this.lengths = ints(ids);
    this.elementCounts = ints(size);
    this.weights = ints(size);
    this.degrees = ints(ids);
    this.marks = ints(ids).fill(1);
    this.twins = ints(size);
    this.hashes = ints(size);
    this.hashHeads = ints(size).fill(NONE);
    this.hashNext = ints(size);
    this.lists = new DegreeLists(size, size);
    this.load(graph, cliques);
  }

  private load(graph: Pattern, cliques: readonly Int32Array[]): void {
    const { size, pool, starts, lengths, elementCounts, weights, degrees } = this;
    // Scanning a dense node at each of its neighbours would take quadratic time; it goes last anyway.
    const dense = Math.max(32, Math.min(10 * Math.sqrt(size), 40 + (30 * graph.indices.length) / size));
    for (let node = 0; node < size; node++) {
      weights[node] = graph.starts[node + 1] - graph.starts[node] > dense ? 0 : 1;
      this.twins[node] = node;
    }
    const setAside: number[] = [];
    for (const clique of cliques) for (const node of clique) elementCounts[node]++;
    let end = 0;
    for (let node = 0; node < size; node++) {
      if (weights[node] === 0) {
        setAside.push(node);
        continue;
      }
      starts[node] = end;
      end += elementCounts[node];
      for (let at = graph.starts[node]; at < graph.starts[node + 1]; at++) {
        if (weights[graph.indices[at]] > 0) pool[end++] = graph.indices[at];
      }
      lengths[node] = end - starts[node];
      degrees[node] = lengths[node] - elementCounts[node];
      elementCounts[node] = 0;
    }
    cliques.forEach((clique, k) => {
      starts[size + k] = end;
      for (const node of clique) {
        if (weights[node] === 0) continue;
        pool[end++] = node;
        pool[starts[node] + elementCounts[node]++] = size + k;
        degrees[node] = Math.min(size - 1, degrees[node] + clique.length - 1);
      }
      lengths[size + k] = degrees[size + k] = end - starts[size + k];
    });
    this.poolEnd = end;
    setAside.sort((a, b) => graph.starts[a + 1] - graph.starts[a] - (graph.starts[b + 1] - graph.starts[b]));
    this.order.set(setAside, size - setAside.length);
  }

  /** Eliminates `nodes`, which are those of one stage. */
  eliminateStage(stage: number, nodes: Int32Array, checkpoint: () => void): void {
    for (const node of nodes) if (this.weights[node] > 0) this.lists.insert(node, this.degrees[node]);
    for (let pivot = this.lists.takeLeast(), count = 1; pivot !== NONE; pivot = this.lists.takeLeast(), count++) {
      if (count % 256 === 0) checkpoint();
      this.formElement(pivot);
      this.measureElements(pivot);
      this.updateNodes(pivot, stage);
      this.mergeTwins(pivot);
      this.closeElement(pivot, stage);
    }
  }

  private place(node: number): void {
    let twin = node;
    do {
      this.order[this.placed++] = twin;
      twin = this.twins[twin];
    } while (twin !== node);
    this.weights[node] = 0;
  }

  /** Gathers the pivot's neighbours into a new element, which absorbs the pivot's old ones. */
  private formElement(pivot: number): void {
    if (this.poolEnd + this.size > this.pool.length) {
      const larger = new Int32Array(2 * this.pool.length);
      larger.set(this.pool);
      this.pool = larger;
    }
    const { pool, starts, lengths, weights, degrees } = this;
    const elements = this.elementCounts[pivot];
    this.place(pivot);
    let end = this.poolEnd;
    let total = 0;
    for (let k = 0; k <= elements; k++) {
      const source = k < elements ? pool[starts[pivot] + k] : pivot;
      for (
        let at = starts[source] + (k < elements ? 0 : elements), stop = starts[source] + lengths[source];
        at < stop;
        at++
      ) {
        const node = pool[at];
        if (weights[node] <= 0) continue;
        total += weights[node];
        weights[node] = -weights[node];
        pool[end++] = node;
        this.lists.remove(node);
      }
      if (k < elements) this.marks[source] = 0;
    }
    starts[pivot] = this.poolEnd;
    lengths[pivot] = end - this.poolEnd;
    degrees[pivot] = total;
  }

  private measureElements(pivot: number): void {
    const { pool, starts, marks, degrees, weights, elementCounts } = this;
    if (this.epoch > 2 ** 30 - 3 * this.size) {
      for (let id = 0; id < marks.length; id++) if (marks[id] !== 0) marks[id] = 1;
      this.epoch = 2;
    }
    const epoch = this.epoch;
    for (let at = starts[pivot], end = at + this.lengths[pivot]; at < end; at++) {
      const node = pool[at];
      const weight = -weights[node];
      for (let k = starts[node], stop = k + elementCounts[node]; k < stop; k++) {
        const element = pool[k];
        const mark = marks[element];
        if (mark >= epoch) marks[element] = mark - weight;
        else if (mark !== 0) marks[element] = epoch + degrees[element] - weight;
      }
    }
  }

  /** Prunes the list of each node in the pivot's element, and bounds its degree outside that element. */
  private updateNodes(pivot: number, stage: number): void {
    const { pool, starts, lengths, marks, degrees, weights, elementCounts, epoch } = this;
    let furthest = 0;
    for (let at = starts[pivot], end = at + lengths[pivot]; at < end; at++) {
      const node = pool[at];
      const first = starts[node];
      let kept = first;
      let degree = 0;
      let hash = 0;
      let k = first;
      for (const stop = first + elementCounts[node]; k < stop; k++) {
        const element = pool[k];
        const outside = marks[element] - epoch;
        if (outside <= 0) {
          marks[element] = 0;
          continue;
        }
        if (outside > furthest) furthest = outside;
        degree += outside;
        hash = (hash + element) | 0;
        pool[kept++] = element;
      }
      const firstNeighbour = kept;
      for (const stop = first + lengths[node]; k < stop; k++) {
        const neighbour = pool[k];
        if (weights[neighbour] <= 0) continue;
        degree += weights[neighbour];
        hash = (hash + neighbour) | 0;
        pool[kept++] = neighbour;
      }
      if (degree === 0 && this.stages[node] === stage) {
        degrees[pivot] += weights[node];
        this.place(node);
        continue;
      }
      if (degree < degrees[node]) degrees[node] = degree;
      // There is room for the new element: the pivot, or an element that it absorbed, has left this list.
      pool[kept] = pool[firstNeighbour];
      pool[firstNeighbour] = pool[first];
      pool[first] = pivot;
      elementCounts[node] = firstNeighbour - first + 1;
      lengths[node] = kept - first + 1;
      const bucket = (hash & 0x3fffffff) % this.size;
      this.hashes[node] = bucket;
      this.hashNext[node] = this.hashHeads[bucket];
      this.hashHeads[bucket] = node;
    }
    this.epoch += furthest + 1;
  }

  /** Joins nodes with equal lists, which from now on are eliminated as one. */
  private mergeTwins(pivot: number): void {
    const { pool, starts, lengths, marks, weights, hashNext, twins } = this;
    for (let at = starts[pivot], end = at + lengths[pivot]; at < end; at++) {
      if (weights[pool[at]] === 0) continue;
      const bucket = this.hashes[pool[at]];
      for (let node = this.hashHeads[bucket]; node !== NONE && hashNext[node] !== NONE; node = hashNext[node]) {
        if (weights[node] === 0) continue;
        const epoch = this.epoch++;
        for (let k = 1; k < lengths[node]; k++) marks[pool[starts[node] + k]] = epoch;
        for (let other = hashNext[node]; other !== NONE; other = hashNext[other]) {
          let same =
            weights[other] !== 0 && lengths[other] === lengths[node] && this.stages[other] === this.stages[node];
          for (let k = 1; same && k < lengths[node]; k++) same = marks[pool[starts[other] + k]] === epoch;
          if (!same) continue;
          weights[node] += weights[other];
          weights[other] = 0;
          const following = twins[node];
          twins[node] = twins[other];
          twins[other] = following;
        }
      }
      this.hashHeads[bucket] = NONE;
    }
  }

  private closeElement(pivot: number, stage: number): void {
    const { pool, weights, degrees } = this;
    let kept = this.starts[pivot];
    for (let at = kept, end = at + this.lengths[pivot]; at < end; at++) {
      const node = pool[at];
      const weight = -weights[node];
      if (weight === 0) continue;
      weights[node] = weight;
      degrees[node] = Math.min(degrees[node] + degrees[pivot], this.size - this.placed) - weight;
      // The fill leaves out the pairs that the new element already joins (Rothberg and Eisenstat, 1998).
      const joined = degrees[pivot] - weight;
      const fill = Math.max(0, degrees[node] * degrees[node] - joined * joined);
      if (this.stages[node] === stage) this.lists.insert(node, Math.floor(Math.sqrt(fill / Math.sqrt(weight))));
      pool[kept++] = node;
    }
    this.lengths[pivot] = kept - this.starts[pivot];
    this.marks[pivot] = 1;
    this.poolEnd = kept;
  }
}

/** A fill-reducing order of the nodes, in which those of a lower stage come first, and dense ones last of all. */
export function minimumDegree(
  graph: Pattern,
  cliques: readonly Int32Array[],
  stages: Int32Array,
  checkpoint: () => void,
): Int32Array {
  const size = stages.length;
  const quotient = new QuotientGraph(size, graph, cliques, stages);
  const nodes = ints(size);
  for (let stage = 0, seen = 0; seen < size; stage++) {
    let count = 0;
    for (let node = 0; node < size; node++) if (stages[node] === stage) nodes[count++] = node;
    quotient.eliminateStage(stage, nodes.subarray(0, count), checkpoint);
    seen += count;
  }
  return quotient.order;
}

// Nested dissection by level sets (George and Liu, 1978), which finds the short cuts of a mesh.
import { ints } from "./arrays.js";
import type { Pattern } from "./sparse.js";

/** Minimum degree does as well as dissection on a part this small. */
const SMALLEST_PART = 400;
const DEEPEST = 12;
/** A separator with more than this share of its part shows that the graph is no mesh. */
const WIDEST_SEPARATOR = 0.08;
const REMOVED = -1;

class Dissection {
  /** 0 inside a part; a separator is later than those within its parts. */
  readonly stages: Int32Array;
  separators = 0;
  /** The part that each node is in, or was reached from. */
  private readonly parts: Int32Array;
  private readonly levels: Int32Array;
  private partCount = 1;

  constructor(private readonly graph: Pattern) {
    const size = graph.starts.length - 1;
    this.stages = ints(size);
    this.parts = ints(size);
    this.levels = ints(size);
    const dense = 40 + (20 * graph.indices.length) / size;
    for (let node = 0; node < size; node++)
      if (graph.starts[node + 1] - graph.starts[node] > dense) this.remove(node, 0);
  }

  private remove(node: number, depth: number): void {
    this.parts[node] = REMOVED;
    this.stages[node] = DEEPEST + 1 - depth;
  }

  /** Moves the component of `root` into a new part, writing its nodes to `queue` by distance. Returns their number. */
  private search(root: number, queue: Int32Array): number {
    const { parts, levels } = this;
    const { starts, indices } = this.graph;
    const old = parts[root];
    const fresh = this.partCount++;
    let end = 1;
    [queue[0], parts[root], levels[root]] = [root, fresh, 0];
    for (let next = 0; next < end; next++) {
      const node = queue[next];
      for (let at = starts[node]; at < starts[node + 1]; at++) {
        const neighbour = indices[at];
        if (parts[neighbour] !== old) continue;
        parts[neighbour] = fresh;
        levels[neighbour] = levels[node] + 1;
        queue[end++] = neighbour;
      }
    }
    return end;
  }

  private leadsOn(node: number): boolean {
    const { starts, indices } = this.graph;
    for (let at = starts[node]; at < starts[node + 1]; at++) {
      if (this.parts[indices[at]] === this.parts[node] && this.levels[indices[at]] > this.levels[node]) return true;
    }
    return false;
  }

  /** The level whose nodes that touch the next are fewest, for the product of the two sides that they part. */
  private findSeparator(nodes: Int32Array): number[] {
    let [best, leastCost]: [number[], number] = [[], Infinity];
    for (let first = Math.floor(0.3 * nodes.length), end = first; first < 0.7 * nodes.length; first = end) {
      const level = this.levels[nodes[first]];
      while (first > 0 && this.levels[nodes[first - 1]] === level) first--;
      const separator: number[] = [];
      for (end = first; end < nodes.length && this.levels[nodes[end]] === level; end++)
        if (this.leadsOn(nodes[end])) separator.push(nodes[end]);
      const cost = separator.length / ((end - separator.length) * (nodes.length - end));
      if (cost < leastCost) [best, leastCost] = [separator, cost];
    }
    return best;
  }

  /** Cuts each component among `nodes`, which are all in one part. */
  divide(nodes: Int32Array, depth: number): void {
    const part = this.parts[nodes.find((node) => this.parts[node] !== REMOVED) ?? 0];
    const queue = ints(nodes.length);
    for (const root of part === REMOVED ? [] : nodes) {
      if (this.parts[root] !== part) continue;
      const count = this.search(root, queue);
      if (count < SMALLEST_PART) continue;
      // From the far end of the component, the levels are many and thin.
      this.search(queue[count - 1], queue);
      const component = queue.subarray(0, count);
      const separator = this.findSeparator(component);
      if (separator.length === 0 || separator.length > WIDEST_SEPARATOR * count) continue;
      for (const node of separator) this.remove(node, depth);
      this.separators++;
      if (depth < DEEPEST) this.divide(component, depth + 1);
    }
  }
}

/** A stage for each node, such that separators come after what they separate. Undefined if there are none. */
export function dissect(graph: Pattern): Int32Array | undefined {
  const dissection = new Dissection(graph);
  dissection.divide(
    dissection.stages.map((_, node) => node),
    1,
  );
  return dissection.separators > 0 ? dissection.stages : undefined;
}

// The open nodes. The newest come first while the search asks for that or memory is short, and else the best bound does.
// Those that lie far out wait, or a search would run off along a direction that costs nothing.
import type { SavedBasis } from "./relaxation.js";

/** One side of a branching. */
export interface Branch {
  readonly column: number;
  readonly lower: number;
  readonly upper: number;
  /** How far it moves the column from the parent's optimum, and that optimum's objective. */
  readonly distance: number;
  readonly objective: number;
}

export interface Node {
  readonly parent?: Node;
  readonly branch?: Branch;
  readonly depth: number;
  /** The furthest from 0 that its branches hold a column. */
  readonly distance: number;
  bound: number;
  /** Itself while it is open, and its children that are still held. */
  holders: number;
  /** While it waits, that of its parent. */
  basis?: SavedBasis;
}

/** An open node on its way to another thread's tree. */
export interface Subtree {
  readonly bound: number;
  /** From the root. */
  readonly branches: readonly Branch[];
  readonly basis: SavedBasis | undefined;
}

/** A node and its branch on V8's heap, with their boxed numbers and a place in a list. */
const NODE_BYTES = 260;
/** Shares of the tree's memory: from the first on no basis is kept, and from the second the search is depth first. */
const SHARES = { bases: 0.5, breadth: 0.8 };

/** The count of nodes at which the horizon first doubles. */
const FIRST_DOUBLING = 4096;

export class Tree {
  private readonly heap: Node[] = [];
  /** With the least bound of each entry and those below it. */
  private readonly stack: { node: Node; least: number }[] = [];
  /** The nodes beyond the horizon, and their least bound. */
  private far: { readonly nodes: Node[]; least: number } = { nodes: [], least: Infinity };
  /** It doubles when no nearer node is left, and whenever the count of nodes does. */
  horizon = Infinity;
  private created = 0;
  private nextDoubling = FIRST_DOUBLING;
  /** In bytes. */
  held = 0;

  constructor(private readonly bytes: number) {}

  get isFull(): boolean {
    return this.held > this.bytes;
  }

  get size(): number {
    return this.heap.length + this.stack.length + this.far.nodes.length;
  }

  /** The least of the nodes that wait. */
  get bound(): number {
    return Math.min(this.heap[0]?.bound ?? Infinity, this.stack.at(-1)?.least ?? Infinity, this.far.least);
  }

  create(bound: number, parent?: Node, branch?: Branch): Node {
    this.held += NODE_BYTES;
    if (parent) parent.holders++;
    if (++this.created === this.nextDoubling) {
      this.nextDoubling *= 2;
      this.widen();
    }
    const distance = Math.max(parent?.distance ?? 0, branch?.lower ?? 0, -(branch?.upper ?? 0));
    return { parent, branch, depth: parent ? parent.depth + 1 : 0, distance, bound, holders: 1, basis: undefined };
  }

  /** For a node that is done with. Its ancestors go with their last descendant. */
  release(node: Node): void {
    for (let at: Node | undefined = node; at && --at.holders === 0; at = at.parent) this.held -= NODE_BYTES;
  }

  /** The basis of a node that has been popped. */
  takeBasis(node: Node): SavedBasis | undefined {
    const { basis } = node;
    this.held -= basis?.bytes ?? 0;
    node.basis = undefined;
    return basis;
  }

  /** Takes a node that has been popped out of this tree. */
  detach(node: Node): Subtree {
    const branches = [];
    for (let at: Node | undefined = node; at?.branch; at = at.parent) branches.push(at.branch);
    this.release(node);
    return { bound: node.bound, branches: branches.reverse(), basis: this.takeBasis(node) };
  }

  attach({ bound, branches, basis }: Subtree): void {
    let node = this.create(bound);
    for (const branch of branches) {
      const parent = node;
      node = this.create(bound, parent, branch);
      this.release(parent);
    }
    this.push(node, basis);
  }

  push(node: Node, basis?: SavedBasis): void {
    const { stack } = this;
    if (basis && this.held + basis.bytes <= SHARES.bases * this.bytes) this.held += (node.basis = basis).bytes;
    if (this.isFar(node)) this.putOff(node);
    else stack.push({ node, least: Math.min(node.bound, stack.at(-1)?.least ?? Infinity) });
  }

  isFar({ distance }: Node): boolean {
    return distance > this.horizon;
  }

  private putOff(node: Node): void {
    this.far.nodes.push(node);
    this.far.least = Math.min(this.far.least, node.bound);
  }

  private widen(): void {
    const { nodes } = this.far;
    this.far = { nodes: [], least: Infinity };
    this.horizon *= 2;
    for (const node of nodes) {
      if (this.isFar(node)) this.putOff(node);
      else this.insert(node);
    }
  }

  /** The newest node whose bound is within a limit, since the last time that there was none. */
  popNewest(limit: number): Node | undefined {
    for (let top; (top = this.stack.pop()); this.insert(top.node))
      if (top.node.bound <= limit || this.held > SHARES.breadth * this.bytes) return top.node;
    return undefined;
  }

  private insert(node: Node): void {
    const { heap } = this;
    let at = heap.length;
    for (; at > 0 && precedes(node, heap[(at - 1) >> 1]); at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = node;
  }

  pop(): Node | undefined {
    const [{ heap }, newest] = [this, this.popNewest(NaN)];
    if (newest) return newest;
    while (heap.length === 0 && this.far.nodes.length > 0) this.widen();
    const [first, last] = [heap[0], heap.pop()];
    if (!last || heap.length === 0) return last;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], last)) break;
      heap[at] = heap[child];
    }
    heap[at] = last;
    return first;
  }
}

function precedes(first: Node, second: Node): boolean {
  return first.bound < second.bound || (first.bound === second.bound && first.depth > second.depth);
}

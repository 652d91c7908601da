// Branch and cut. Every point of the root's domain is in an open node or a closed one, and each of those has a bound, so
// their least is true whenever the search stops.
import { Branching, type Split } from "./branching.js";
import { Cutting } from "./cutting.js";
import { fixByPenalties, type Penalties, penaltiesOf } from "./fixing.js";
import { Heuristics, type PartSearch } from "./heuristics/heuristics.js";
import type { Model, Row } from "./model.js";
import type { SavedBasis } from "./relaxation.js";
import type { Subproblem } from "./subproblem.js";
import type { Node, Tree } from "./tree.js";

/**
 * The search goes on with a child whose bound is within a share of the way from the best bound to the cutoff. Failing that, it
 * goes back so many times to the newest node that is within another.
 */
const PLUNGE = { child: 0.5, backtracks: 50, other: 0.25 };

/** Where completions keep failing along a column with no end, the node is left unsolved after so many of its values. */
const MOST_BLIND_SPLITS = 8;

/** At first the search stays within twice the root's largest whole column of the origin, and within this at least. */
const LEAST_HORIZON = 32;

/** "Paused" is at the work that was allowed, and "Full" out of memory. */
export type SearchEnd = "Closed" | "Paused" | "NodeLimit" | "Full";

export interface Briefing {
  readonly model: Model;
  readonly penalties: Penalties | undefined;
  readonly cuts: readonly Row[];
  readonly root: Cutting["root"];
  readonly horizon: number;
}

export class Search {
  readonly branching: Branching;
  /** The least bound of what has been closed. It is below the cutoff only if a node could be neither solved nor split. */
  closed = Infinity;
  /** Whether other threads have some of the nodes. */
  isShared = false;
  private readonly cutting: Cutting;
  private readonly heuristics: Heuristics;
  /** The node to go on with, which is not in the tree, and its parent if the domain is still that one's. */
  private node: Node | undefined;
  private previous: Node | undefined;
  private backtracks = 0;
  /** That of the node which was last split. */
  private basis: SavedBasis | undefined;
  /** What holds at every open node, with the cutoff that the penalties were last used for. */
  private readonly root = { mark: 0, cutoff: Infinity, penalties: undefined as Penalties | undefined };

  /** @param searchPart For heuristics. Without it, this is the search of one. */
  constructor(
    readonly subproblem: Subproblem,
    readonly tree: Tree,
    private readonly searchPart?: PartSearch,
  ) {
    this.branching = new Branching(subproblem.relaxation, subproblem.domain, subproblem.effort, !searchPart);
    this.cutting = new Cutting(subproblem, !searchPart);
    this.heuristics = new Heuristics(subproblem, this.branching, searchPart);
    this.node = tree.create(subproblem.standing.bound);
  }

  /** Of the open nodes. */
  get bound(): number {
    return Math.min(this.node?.bound ?? Infinity, this.tree.bound);
  }

  /** @param until The effort's work at which it pauses. @param outside A bound for the nodes of other threads. */
  explore(until: number, outside = Infinity): SearchEnd {
    const { tree, subproblem } = this;
    const { standing, effort, context } = subproblem;
    for (let node; (node = this.node ??= tree.pop());) {
      standing.raiseBound(Math.min(this.bound, this.closed, outside));
      if (standing.isClosed) return "Closed";
      effort.checkpoint();
      if (this.searchPart && standing.nodes >= context.run.settings.max_nodes) return "NodeLimit";
      if (tree.isFull) return "Full";
      if (effort.work >= until) return "Paused";
      if (this.searchPart) context.held.tree = tree.held;
      const basis = tree.takeBasis(node);
      if (node.bound < standing.cutoff && !this.enter(node)) node.bound = Infinity;
      const split = node.bound < standing.cutoff ? this.process(node, basis) : undefined;
      if (!split) this.close(node.bound);
      this.previous = split && node;
      this.node = this.next(node, split ?? []);
    }
    standing.raiseBound(Math.min(this.closed, outside));
    return "Closed";
  }

  /** What a helper needs for its own search of the same model. */
  get briefing(): Briefing {
    return {
      model: this.subproblem.model,
      penalties: this.root.penalties,
      cuts: this.cutting.pool.cuts,
      root: this.cutting.root,
      horizon: this.tree.horizon,
    };
  }

  becomeHelper({ penalties, cuts, root, horizon }: Briefing): void {
    [this.isShared, this.node, this.root.penalties] = [true, undefined, penalties];
    this.cutting.pool.add(cuts);
    this.cutting.root = root;
    this.tree.horizon = horizon;
  }

  /** From the root, within the bounds that hold at every open node, and alone. */
  beginAgain(): void {
    const { tree, subproblem } = this;
    for (let node = this.node ?? tree.pop(); node; node = tree.pop()) tree.detach(node);
    subproblem.domain.undo(this.root.mark);
    [this.isShared, this.node, this.previous] = [false, tree.create(subproblem.standing.bound), undefined];
  }

  close(bound: number): void {
    this.closed = Math.min(this.closed, bound);
  }

  /** Gives the domain the node's bounds. Returns false if they leave no point. */
  private enter(node: Node): boolean {
    const { subproblem, root } = this;
    const { domain, cutoff } = subproblem;
    const isStale = root.penalties !== undefined && cutoff < root.cutoff;
    const known = node.parent === this.previous && !isStale ? this.previous : undefined;
    if (!known && node.parent) domain.undo(root.mark);
    if (isStale && root.penalties) {
      if (!this.fix(root.penalties) || !domain.propagate()) return false;
      this.keepBounds();
    }
    for (let at: Node | undefined = node; at?.branch && at !== known; at = at.parent)
      if (!domain.restrict(at.branch.column, at.branch.lower, at.branch.upper)) return false;
    return domain.propagate();
  }

  private fix(penalties: Penalties): boolean {
    const { closed, isFeasible } = fixByPenalties(this.subproblem, penalties);
    this.close(closed);
    return isFeasible;
  }

  /** The domain holds at every open node. */
  private keepBounds(): void {
    const { root, subproblem } = this;
    const { domain, model } = subproblem;
    for (const j of domain.changedSince(root.mark))
      [model.columns[j].lower, model.columns[j].upper] = [domain.lower[j], domain.upper[j]];
    [root.mark, root.cutoff] = [domain.mark, subproblem.cutoff];
  }

  /** Opens the children, and picks the node to go on with. */
  private next(node: Node, split: Split): Node | undefined {
    const { tree, subproblem } = this;
    const { standing } = subproblem;
    const children: Node[] = [];
    for (const { branch, bound } of split) {
      const least = Math.max(node.bound, subproblem.roundUp(bound));
      if (least < standing.cutoff) children.push(tree.create(least, node, branch));
      else this.close(least);
    }
    tree.release(node);
    const [first, second] = children;
    if (second) tree.push(second, this.basis);
    const best = Math.min(tree.bound, first?.bound ?? Infinity);
    const limitAt = (share: number): number =>
      standing.incumbent ? best + share * (standing.cutoff - best) : Infinity;
    if (first && !(first.bound > limitAt(PLUNGE.child)) && !tree.isFar(first)) return first;
    if (first) tree.push(first, this.basis);
    const near =
      ++this.backtracks < PLUNGE.backtracks && subproblem.effort.uses("backtracking")
        ? tree.popNewest(limitAt(PLUNGE.other))
        : undefined;
    if (!near) this.backtracks = 0;
    return near;
  }

  /** Raises the node's bound, and returns its children unless that closes it. */
  private process(node: Node, basis: SavedBasis | undefined): Split | undefined {
    const { subproblem, branching, root } = this;
    const { standing, relaxation, effort } = subproblem;
    standing.nodes++;
    const fractional = effort.within(node.parent ? "nodes" : "root", () => this.tighten(node, basis));
    const isAlone = this.tree.size === 0 && !this.isShared;
    if (isAlone && this.searchPart) effort.bounds.root = Math.min(node.bound, standing.cutoff);
    if (node.bound >= standing.cutoff) return undefined;
    if (!node.parent)
      this.tree.horizon = subproblem.whole.reduce(
        (most, j) => Math.max(most, 2 * Math.abs(relaxation.x[j]) || 0),
        LEAST_HORIZON,
      );
    if (fractional.length === 0) return this.splitWholePoint(node);
    if (effort.uses("reduced costs") && (isAlone || standing.incumbent)) {
      const penalties = penaltiesOf(subproblem, isAlone ? 0 : subproblem.cutoff - relaxation.bound);
      if (isAlone) root.penalties = penalties;
      if (!this.fix(penalties) || !subproblem.domain.propagate()) return [];
    }
    if (isAlone) this.keepBounds();
    this.basis = effort.uses("stored bases") ? relaxation.save() : undefined;
    return effort.within("branching", () => branching.choose(fractional, subproblem.cutoff));
  }

  /** The rounds of cuts, and the heuristics that are due. Returns the fractional columns, as `Cutting.tighten` does. */
  private tighten(node: Node, basis: SavedBasis | undefined): number[] {
    const { cutting, heuristics, branching } = this;
    const { relaxation } = this.subproblem;
    const { branch } = node;
    relaxation.dropOldCuts();
    if (basis) relaxation.restore(basis);
    const fractional = branch
      ? cutting.tighten(node, undefined, () => branching.record(branch, relaxation.bound))
      : cutting.tightenRoot(node, (round) => heuristics.atRound(round));
    return fractional.length > 0 && heuristics.atNode(!branch) ? cutting.tighten(node, 0) : fractional;
  }

  /**
   * For a node whose relaxation has a whole optimum that does not close it, or has none. The completion of that point
   * bounds the node but for the columns that can move against their slopes, so only those are worth a split.
   */
  private splitWholePoint(node: Node): Split | undefined {
    const { subproblem, branching } = this;
    const { relaxation, whole, domain } = subproblem;
    const { lower, upper } = domain;
    const point = relaxation.x.slice();
    for (const j of whole) point[j] = Math.round(domain.clamp(j, point[j]));
    const open = whole.filter((j) => lower[j] < upper[j]);
    const { bound, slopes } = subproblem.complete(point, open.length === 0);
    const rates = slopes && subproblem.slopesOfColumns(slopes);
    const gaining = open.filter(
      (j) => !rates || (rates[j] > 0 ? point[j] > lower[j] : rates[j] < 0 && point[j] < upper[j]),
    );
    if (gaining.length === 0) node.bound = Math.max(node.bound, bound);
    this.basis = relaxation.save();
    const isEndless = gaining.every((j) => upper[j] - lower[j] === Infinity);
    return !rates && isEndless && countBlindSplits(node) >= MOST_BLIND_SPLITS
      ? undefined
      : branching.chooseBlindly(gaining, rates);
  }
}

/** The splits of its own column that have led to a node since the last fractional point. */
function countBlindSplits(node: Node): number {
  let count = 0;
  for (let at: Node | undefined = node; at?.branch && Number.isNaN(at.branch.distance); at = at.parent)
    count += Number(at.branch.column === node.branch?.column);
  return count;
}

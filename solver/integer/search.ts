// Branch and cut. Every point of the root's domain is in an open node or a closed one, and each of those has a bound, so
// their least is true whenever the search stops.
import type { Run } from "../run.js";
import { Branching, type Split } from "./branching.js";
import { selectCuts } from "./cuts/cut.js";
import { LinearCuts } from "./cuts/linear.js";
import { Diving } from "./diving.js";
import type { Domain } from "./domain.js";
import type { SavedBasis } from "./relaxation.js";
import type { Standing } from "./standing.js";
import { LEAST_DEPTH, type Subproblem } from "./subproblem.js";
import type { Node, Tree } from "./tree.js";

/** Rounds of cuts: at the root, at a fractional point of another node, and at all the points of a node. */
const ROUNDS = { root: 60, fractional: 1, most: 200 };
/** The root's rounds end after so many in a row that each add less than this share of what all have gained. */
const TAILING_OFF = { rounds: 3, share: 0.005 };
/** A round's rounding cuts have at most so many entries, and this share of the model's more. */
const ROUND_ENTRIES = { least: 2000, share: 0.3 };
/** The search goes on with a child whose bound is within this share of the way from the best bound to the cutoff. */
const PLUNGE_SHARE = 0.5;

export class Search {
  private readonly branching: Branching;
  private readonly diving: Diving;
  /** The least bound of what has been closed. It is below the cutoff only if a node could be neither solved nor split. */
  private closed = Infinity;
  private rootMark = 0;
  /** That of the node which was last split. */
  private basis: SavedBasis | undefined;

  constructor(
    private readonly subproblem: Subproblem,
    private readonly domain: Domain,
    private readonly tree: Tree,
    private readonly standing: Standing,
    private readonly run: Run,
  ) {
    this.branching = new Branching(subproblem.relaxation, domain, run.checkpoint);
    this.diving = new Diving(subproblem, domain, this.branching);
  }

  /** Returns whether it ended with no limit on its nodes. */
  explore(): boolean {
    const { tree, standing, run } = this;
    let [node, previous]: (Node | undefined)[] = [tree.create(standing.bound)];
    while (node) {
      standing.raiseBound(Math.min(node.bound, tree.bound, this.closed));
      if (standing.isClosed) return true;
      run.checkpoint();
      if (standing.nodes >= run.settings.max_nodes || tree.isFull) return false;
      const basis = tree.takeBasis(node);
      if (node.bound < standing.cutoff && !this.enter(node, previous)) node.bound = Infinity;
      const split = node.bound < standing.cutoff ? this.process(node, basis) : undefined;
      if (!split) this.close(node.bound);
      previous = split && node;
      node = this.next(node, split ?? []);
    }
    standing.raiseBound(this.closed);
    return true;
  }

  private close(bound: number): void {
    this.closed = Math.min(this.closed, bound);
  }

  /** Gives the domain the node's bounds. Returns false if they leave no point. */
  private enter(node: Node, previous: Node | undefined): boolean {
    const { domain } = this;
    const known = node.parent === previous ? previous : undefined;
    if (!known && node.parent) domain.undo(this.rootMark);
    for (let at: Node | undefined = node; at?.branch && at !== known; at = at.parent)
      if (!domain.restrict(at.branch.column, at.branch.lower, at.branch.upper)) return false;
    return domain.propagate();
  }

  /** Opens the children, and picks the node to go on with. */
  private next(node: Node, split: Split): Node | undefined {
    const { tree, standing, subproblem } = this;
    const children = split.flatMap(({ branch, bound }) => {
      const least = Math.max(node.bound, subproblem.roundUp(bound));
      if (least < standing.cutoff) return tree.create(least, node, branch);
      this.close(least);
      return [];
    });
    tree.release(node);
    const [first, second] = children;
    if (second) tree.push(second, this.basis);
    if (!first) return tree.pop();
    if (!(first.bound - tree.bound > PLUNGE_SHARE * (standing.cutoff - tree.bound))) return first;
    tree.push(first, this.basis);
    return tree.pop();
  }

  /** Raises the node's bound, and returns its children unless that closes it. */
  private process(node: Node, basis: SavedBasis | undefined): Split | undefined {
    const { subproblem, standing, branching, diving } = this;
    standing.nodes++;
    subproblem.relaxation.dropOldCuts();
    if (basis) subproblem.relaxation.restore(basis);
    let fractional = node.parent ? this.tighten(node, ROUNDS.fractional, true) : this.tightenRoot(node);
    if (fractional.length > 0 && diving.isDue) {
      const before = subproblem.relaxation.save();
      diving.dive();
      subproblem.relaxation.restore(before);
      fractional = this.tighten(node, 0);
    }
    if (node.bound >= standing.cutoff) return undefined;
    if (fractional.length > 0) this.fixByReducedCosts();
    if (!node.parent) this.rootMark = this.domain.mark;
    this.basis = subproblem.relaxation.save();
    if (fractional.length > 0) return branching.choose(fractional, this.basis, subproblem.cutoff, standing.nodes);
    const split = branching.chooseBlindly(subproblem.whole);
    if (!split) node.bound = Math.max(node.bound, subproblem.complete(this.fixedPoint(), true).bound);
    return split;
  }

  /**
   * Solves and cuts, with so many rounds at fractional points. Returns the fractional columns of the last optimum: none if
   * the node is closed, if a whole point cannot be cut off, or if the relaxation has failed.
   */
  private tighten(node: Node, rounds: number, isFirst = false): number[] {
    const { subproblem, standing } = this;
    const { relaxation } = subproblem;
    for (let round = 0; ; round++) {
      const isOptimal = subproblem.solve();
      node.bound = Math.max(node.bound, subproblem.roundUp(relaxation.bound));
      if (isFirst && round === 0 && node.branch) this.branching.record(node.branch, relaxation.bound);
      if (!node.parent) standing.raiseBound(node.bound);
      if (!isOptimal || node.bound >= standing.cutoff) return [];
      const fractional = subproblem.fractional();
      if (round === ROUNDS.most) return fractional;
      const goesOn =
        fractional.length > 0 ? rounds-- > 0 && subproblem.separate(LEAST_DEPTH.fractional) : subproblem.cutOff(true);
      if (!goesOn) return fractional;
    }
  }

  private tightenRoot(node: Node): number[] {
    const { subproblem, run } = this;
    const { relaxation, model } = subproblem;
    const linearCuts = new LinearCuts(relaxation, model.columns, run.checkpoint);
    const entries =
      ROUND_ENTRIES.least + ROUND_ENTRIES.share * model.rows.reduce((sum, row) => sum + row.columns.length, 0);
    relaxation.add(subproblem.conicCuts.certificate.splice(0));
    let fractional = this.tighten(node, 0);
    const first = relaxation.objective;
    for (let round = 0, idle = 0; round < ROUNDS.root && idle < TAILING_OFF.rounds && fractional.length > 0; round++) {
      const before = relaxation.objective;
      const cuts = linearCuts.find(fractional);
      const chosen = selectCuts(cuts, relaxation.x, entries);
      if (!relaxation.add([...subproblem.conicCuts.separate(relaxation.x, LEAST_DEPTH.fractional), ...chosen])) break;
      fractional = this.tighten(node, 0);
      idle = relaxation.objective - before > TAILING_OFF.share * (relaxation.objective - first) ? 0 : idle + 1;
      relaxation.dropCuts(3);
    }
    relaxation.dropCuts(1);
    if (model.cones.length === 0) relaxation.keepRows();
    return fractional.length > 0 ? this.tighten(node, 0) : fractional;
  }

  /** A whole column cannot move so far from its bound that its reduced cost would reach the cutoff. */
  private fixByReducedCosts(): void {
    const { subproblem, domain } = this;
    const { bound, reducedCosts } = subproblem.relaxation;
    const room = subproblem.cutoff - bound;
    for (const j of room < Infinity ? subproblem.whole : []) {
      const [rate, lower, upper] = [Math.abs(reducedCosts[j]), domain.lower[j], domain.upper[j]];
      const steps = Math.floor(room / rate);
      if (!(steps >= 0 && steps < upper - lower)) continue;
      this.close(subproblem.roundUp(bound + rate * (steps + 1)));
      if (reducedCosts[j] > 0) domain.restrict(j, lower, lower + steps);
      else domain.restrict(j, upper - steps, upper);
    }
  }

  /** The relaxation's point, with each whole column at its one value. */
  private fixedPoint(): Float64Array {
    const point = this.subproblem.relaxation.x.slice();
    for (const j of this.subproblem.whole) point[j] = this.domain.lower[j];
    return point;
  }
}

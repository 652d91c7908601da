// The rounds of solving and cutting that raise a node's bound.
import { selectCuts } from "./cuts/cut.js";
import { LinearCuts } from "./cuts/linear.js";
import { Pool } from "./cuts/pool.js";
import { countEntries, type Row } from "./model.js";
import { LEAST_DEPTH, type Subproblem } from "./subproblem.js";
import type { Node } from "./tree.js";

/** Rounds of cuts: at the root, at a heuristic's root, at a fractional point of another node, and at all points of a node. */
const ROUNDS = { root: 100, heuristic: 3, fractional: 1, most: 200 };
/**
 * The root's rounds end after so many in a row that each add less than a share of the larger of two things: what all have
 * gained, and a part of what is left to the cutoff. What is left counts up to a share of the objective.
 */
const TAILING_OFF = { rounds: 3, share: 0.005, part: 0.3, mostLeft: 0.02 };
/** At the root, a cut goes once it has been slack for so many solves. */
const ROOT_AGE = 3;
/** A round's linear cuts have at most so many entries, and this share of the model's more. */
const ROUND_ENTRIES = { least: 1000, share: 0.3 };
/** The pool holds at most so many, for any model and for each of its entries. */
const POOL_ENTRIES = { least: 1e6, perEntry: 3 };
/** Below the root, the search for linear cuts may take this share of the work. */
const TREE_SHARE = 0.05;
/** It stops, and so does the pool, at a node where the root's rounds have brought less than this share of the rise. */
const LEAST_ROOT_SHARE = 0.2;
/** Every node inherits the root's cuts, so a cone's cut there needs only this share of the gain. */
const ROOT_ROOM = 0.02;

export class Cutting {
  private readonly linearCuts: LinearCuts;
  readonly pool: Pool;
  private readonly entries: number;
  private readonly began: number;
  /** What finding linear cuts has taken. */
  private work = 0;
  /** The objective before the root's rounds, and what they have added. */
  root = { first: 0, gain: Infinity };

  constructor(
    private readonly subproblem: Subproblem,
    private readonly isHeuristic: boolean,
  ) {
    const { relaxation, model, variableBounds, effort } = subproblem;
    this.linearCuts = new LinearCuts(relaxation, model.columns, variableBounds, effort);
    this.pool = new Pool(effort, POOL_ENTRIES.least + POOL_ENTRIES.perEntry * countEntries(model.rows));
    this.entries = ROUND_ENTRIES.least + ROUND_ENTRIES.share * countEntries(model.rows);
    this.began = effort.work;
  }

  /**
   * Solves and cuts, with so many rounds at fractional points. Returns the fractional columns of the last optimum: none if
   * the node is closed, if a whole point cannot be cut off, or if the relaxation has failed.
   * @param onFirst Called after the first solve.
   */
  tighten(node: Node, rounds = ROUNDS.fractional, onFirst?: () => void): number[] {
    const { subproblem } = this;
    const { relaxation, standing, effort } = subproblem;
    for (let round = 0, wholeSince = Infinity; ; round++) {
      const isOptimal = subproblem.solve();
      node.bound = Math.max(node.bound, subproblem.roundUp(relaxation.bound));
      if (round === 0) onFirst?.();
      if (!node.parent) standing.raiseBound(node.bound);
      if (!isOptimal || node.bound >= standing.cutoff) return [];
      const fractional = subproblem.fractional();
      if (round === ROUNDS.most) return fractional;
      if (fractional.length === 0) wholeSince = Math.min(wholeSince, effort.work);
      const goesOn =
        fractional.length > 0
          ? rounds-- > 0 && this.separate(fractional)
          : subproblem.cutOff(effort.work - wholeSince, true);
      if (!goesOn) return fractional;
    }
  }

  /** @param between Called before each round, with its number. */
  tightenRoot(node: Node, between: (round: number) => void): number[] {
    const { relaxation } = this.subproblem;
    this.subproblem.addFirstCuts();
    let fractional = this.tighten(node, 0);
    const first = relaxation.objective;
    const rounds = this.isHeuristic ? ROUNDS.heuristic : ROUNDS.root;
    for (let round = 0, idle = 0; round < rounds && idle < TAILING_OFF.rounds && fractional.length > 0; round++) {
      between(round);
      fractional = this.tighten(node, 0);
      const before = relaxation.objective;
      if (fractional.length === 0 || !this.separate(fractional, true)) break;
      fractional = this.tighten(node, 0);
      const { objective } = relaxation;
      const left = Math.min(this.subproblem.cutoff - objective, TAILING_OFF.mostLeft * Math.abs(objective));
      const isGaining = objective - before > TAILING_OFF.share * Math.max(objective - first, TAILING_OFF.part * left);
      idle = isGaining ? 0 : idle + 1;
      relaxation.dropCuts(ROOT_AGE);
    }
    this.root = { first, gain: relaxation.objective - first };
    relaxation.dropCuts(1);
    return fractional.length > 0 ? this.tighten(node, 0) : fractional;
  }

  private separate(fractional: readonly number[], isRoot = false): boolean {
    const { relaxation, conicCuts, cutoff } = this.subproblem;
    const { objective } = relaxation;
    const arePaying = isRoot || this.root.gain >= LEAST_ROOT_SHARE * (objective - this.root.first);
    const linear = arePaying ? this.chooseLinearCuts(fractional, isRoot) : [];
    // A poor incumbent must not make every cut look small.
    const room = Math.min(cutoff - objective, Math.abs(objective)) * (isRoot ? ROOT_ROOM : 1);
    return relaxation.add([...conicCuts.select(relaxation, LEAST_DEPTH.fractional, room), ...linear]);
  }

  private chooseLinearCuts(fractional: readonly number[], isRoot: boolean): Row[] {
    const { relaxation, effort, model } = this.subproblem;
    const before = effort.work;
    const isDue = isRoot || (effort.uses("tree cuts") && this.work < TREE_SHARE * (before - this.began));
    const old = this.pool.separate(relaxation.x);
    // Tangents make the tableau's rows dense.
    const found = new Set(isDue ? this.linearCuts.find(isRoot && model.cones.length === 0 ? fractional : []) : []);
    const chosen = selectCuts([...old, ...found], relaxation.x, this.entries, effort);
    this.pool.add(chosen.filter((cut) => found.has(cut)));
    if (isDue) this.work += effort.work - before;
    return chosen;
  }
}

// Reliability branching (Achterberg, Koch and Martin, 2005): a column's gain in the objective is tried out, until its
// record predicts it.
import { reals } from "../linalg/arrays.js";
import type { Domain } from "./domain.js";
import type { Relaxation, SavedBasis } from "./relaxation.js";
import type { Branch } from "./tree.js";

/** The gains on each side after which a column's mean is trusted. */
const RELIABLE = 4;
/** The trials end after so many columns in a row that are no better. */
const LOOKAHEAD = 6;
/** A trial may take this many times the work of a node, and all of them this share of the work, beyond a first allowance. */
const TRIALS = { nodes: 2, least: 2e4, share: 0.4, allowance: 5e7 };
/** Of the mean gain: what a side with none counts as, so that the other side still decides. */
const LEAST_GAIN = 1e-6;

/** The children, with a bound for each. The one to go on with is first. */
export type Split = readonly { readonly branch: Branch; readonly bound: number }[];

export class Branching {
  /** For each column, down and then up: the sum of its gains for a unit of distance, and their number. */
  private readonly sums: Float64Array;
  private readonly counts: Float64Array;
  private readonly all = { sum: 0, count: 0 };
  private trialWork = 0;

  constructor(
    private readonly relaxation: Relaxation,
    private readonly domain: Domain,
    private readonly checkpoint: () => void,
  ) {
    const { columns } = relaxation.basis;
    [this.sums, this.counts] = [reals(2 * columns), reals(2 * columns)];
  }

  /** Notes the objective that a branch has led to. */
  record({ column, upper, distance, objective }: Branch, reached: number): void {
    const [at, gain] = [2 * column + Number(upper === Infinity), Math.max(0, reached - objective) / distance];
    if (!Number.isFinite(gain)) return;
    this.sums[at] += gain;
    this.counts[at]++;
    this.all.sum += gain;
    this.all.count++;
  }

  /** The gain that is expected for a unit of distance. */
  rateOf(column: number, isUp: boolean): number {
    const at = 2 * column + Number(isUp);
    return this.counts[at] > 0 ? this.sums[at] / this.counts[at] : this.mean;
  }

  private get mean(): number {
    return this.all.sum / this.all.count || 1;
  }

  /** At the relaxation's optimum, whose basis this is. */
  choose(fractional: readonly number[], basis: SavedBasis, cutoff: number, nodes: number): Split {
    const { relaxation, counts, mean } = this;
    const { objective, x } = relaxation;
    const scoreOf = ([down, up]: number[]): number =>
      Math.max(down, LEAST_GAIN * mean) * Math.max(up, LEAST_GAIN * mean);
    const candidates = fractional.map((j) => {
      const branches = sidesOf(j, Math.floor(x[j]), x[j], objective);
      const gains = branches.map(({ distance }, side) => distance * this.rateOf(j, side === 1));
      return { j, branches, gains, score: scoreOf(gains), bounds: [-Infinity, -Infinity] };
    });
    candidates.sort((a, b) => b.score - a.score);
    const work = TRIALS.least + (TRIALS.nodes * (relaxation.work - this.trialWork)) / nodes;
    let [best, misses] = [candidates[0], 0];
    for (const candidate of candidates) {
      const isTrusted = Math.min(counts[2 * candidate.j], counts[2 * candidate.j + 1]) >= RELIABLE;
      if (!isTrusted && this.trialWork < TRIALS.allowance + TRIALS.share * relaxation.work) {
        const trials = candidate.branches.map((branch) => this.tryOut(branch, basis, cutoff, work));
        candidate.bounds = trials.map(({ bound }) => bound);
        candidate.gains = trials.map(({ reached }) => reached - objective);
        candidate.score = candidate.bounds.some((bound) => bound >= cutoff) ? Infinity : scoreOf(candidate.gains);
      }
      if (candidate.score > best.score) [best, misses] = [candidate, 0];
      if (best.score === Infinity || ++misses > LOOKAHEAD) break;
    }
    const split = best.branches.map((branch, side) => ({ branch, bound: best.bounds[side] }));
    return best.gains[1] <= best.gains[0] ? split.reverse() : split;
  }

  /** Where the relaxation offers no fractional column: the one that is furthest from whole, or any that is not fixed. */
  chooseBlindly(whole: readonly number[]): Split | undefined {
    const [{ lower, upper }, { x, reducedCosts }] = [this.domain, this.relaxation];
    const valueOf = (j: number): number => Math.min(upper[j], Math.max(lower[j], Number.isFinite(x[j]) ? x[j] : 0));
    const offsetOf = (j: number): number => Math.abs(valueOf(j) - Math.round(valueOf(j)));
    const open = whole.filter((j) => lower[j] < upper[j]);
    if (open.length === 0) return undefined;
    const j = open.reduce((best, k) =>
      (offsetOf(k) - offsetOf(best) || Math.abs(reducedCosts[best]) - Math.abs(reducedCosts[k])) > 0 ? k : best,
    );
    const below = Math.min(Math.floor(valueOf(j)), upper[j] - 1);
    return sidesOf(j, below, NaN, NaN).map((branch) => ({ branch, bound: -Infinity }));
  }

  private tryOut(branch: Branch, basis: SavedBasis, cutoff: number, work: number): { reached: number; bound: number } {
    const { relaxation, domain } = this;
    const [{ mark }, before] = [domain, relaxation.work];
    const trial = { reached: Infinity, bound: Infinity };
    if (domain.restrict(branch.column, branch.lower, branch.upper) && domain.propagate()) {
      const end = relaxation.advance(cutoff, work, this.checkpoint);
      trial.bound = relaxation.bound;
      if (end !== "Infeasible") trial.reached = end === "Failed" ? branch.objective : relaxation.objective;
      this.record(branch, trial.reached);
      relaxation.restore(basis);
    }
    domain.undo(mark);
    this.trialWork += relaxation.work - before;
    return trial;
  }
}

function sidesOf(column: number, below: number, value: number, objective: number): Branch[] {
  return [
    { column, lower: -Infinity, upper: below, distance: value - below, objective },
    { column, lower: below + 1, upper: Infinity, distance: below + 1 - value, objective },
  ];
}

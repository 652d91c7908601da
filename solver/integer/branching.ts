// Reliability branching (Achterberg, Koch and Martin, 2005): a column's gain in the objective is tried out, until its
// record predicts it.
import { reals } from "../linalg/arrays.js";
import type { Domain } from "./domain.js";
import type { Effort } from "./effort.js";
import type { Relaxation } from "./relaxation.js";
import type { Branch } from "./tree.js";

/** The gains on each side after which a column's mean is trusted. */
const RELIABLE = 3;
/** The trials end after so many columns in a row that are no better. */
const LOOKAHEAD = 6;
/** A trial may take this many times the work of a node, and all of them this share of the work, beyond a first allowance. */
const TRIALS = { nodes: 2, least: 2e4, share: 0.25, spare: 0.08, allowance: 2e7 };
/** Of the mean gain: what a side with none counts as, so that the other side still decides. */
const LEAST_GAIN = 1e-6;

const NO_BOUNDS = [-Infinity, -Infinity];

/** The children, with a bound for each. The one to go on with is first. */
export type Split = readonly { readonly branch: Branch; readonly bound: number }[];

export class Branching {
  /** For each column, down and then up: the sum of its gains for a unit of distance, and their number. */
  private readonly sums: Float64Array;
  private readonly counts: Float64Array;
  private readonly all = { sum: 0, count: 0 };
  private news: number[] | undefined;
  private trialWork = 0;
  private choices = 0;
  private readonly began: number;

  constructor(
    private readonly relaxation: Relaxation,
    private readonly domain: Domain,
    private readonly effort: Effort,
    private readonly isHeuristic: boolean,
  ) {
    this.began = effort.work;
    const { columns } = relaxation.basis;
    [this.sums, this.counts] = [reals(2 * columns), reals(2 * columns)];
  }

  /** Notes the objective that a branch has led to. */
  record({ column, upper, distance, objective }: Branch, reached: number): void {
    const [at, gain] = [2 * column + Number(upper === Infinity), Math.max(0, reached - objective) / distance];
    if (!Number.isFinite(gain)) return;
    this.learn([at, gain, 1]);
    this.news?.push(at, gain, 1);
  }

  /** Takes triples of a side, a sum of its gains, and their number. */
  learn(records: readonly number[]): void {
    for (let k = 0; k < records.length; k += 3) {
      this.sums[records[k]] += records[k + 1];
      this.counts[records[k]] += records[k + 2];
      this.all.sum += records[k + 1];
      this.all.count += records[k + 2];
    }
  }

  /** For another thread to learn: what this one has recorded since the last call. */
  takeNews(): number[] {
    const news = this.news ?? [...this.counts].flatMap((count, at) => (count > 0 ? [at, this.sums[at], count] : []));
    this.news = [];
    return news;
  }

  /** The gain that is expected for a unit of distance. */
  rateOf(column: number, isUp: boolean): number {
    const at = 2 * column + Number(isUp);
    return this.counts[at] > 0 ? this.sums[at] / this.counts[at] : this.mean;
  }

  private get mean(): number {
    return this.all.sum / this.all.count || 1;
  }

  /** At the relaxation's optimum. */
  choose(fractional: readonly number[], cutoff: number): Split {
    const { relaxation, counts, mean, effort } = this;
    const { objective, x } = relaxation;
    const scoreOf = (down: number, up: number): number =>
      Math.max(down, LEAST_GAIN * mean) * Math.max(up, LEAST_GAIN * mean);
    const candidates = fractional.map((j) => {
      const down = (x[j] - Math.floor(x[j])) * this.rateOf(j, false);
      const up = (Math.ceil(x[j]) - x[j]) * this.rateOf(j, true);
      return { j, value: x[j], down, up, score: scoreOf(down, up), bounds: NO_BOUNDS };
    });
    candidates.sort((a, b) => b.score - a.score);
    effort.add(100 * candidates.length);
    const spent = effort.work - this.began;
    const work = TRIALS.least + (TRIALS.nodes * (spent - this.trialWork)) / ++this.choices;
    const allowed = effort.uses("trial branching")
      ? (this.isHeuristic ? 0 : TRIALS.allowance) + TRIALS.share * spent
      : 0;
    const spare = Math.min(allowed, TRIALS.spare * spent);
    let [best, misses, trials] = [candidates[0], 0, 0];
    for (const candidate of candidates) {
      const { j, value } = candidate;
      if (this.trialWork < (Math.min(counts[2 * j], counts[2 * j + 1]) < RELIABLE ? allowed : spare)) {
        if (trials++ === 0) relaxation.snapshot.take();
        const [down, up] = sidesOf(j, Math.floor(value), value, objective).map((side) =>
          this.tryOut(side, cutoff, work),
        );
        candidate.bounds = [down.bound, up.bound];
        [candidate.down, candidate.up] = [down.reached - objective, up.reached - objective];
        candidate.score = Math.max(down.bound, up.bound) >= cutoff ? Infinity : scoreOf(candidate.down, candidate.up);
      }
      if (candidate.score > best.score) [best, misses] = [candidate, 0];
      if (best.score === Infinity || ++misses > LOOKAHEAD) break;
    }
    const split = sidesOf(best.j, Math.floor(best.value), best.value, objective).map((branch, side) => ({
      branch,
      bound: best.bounds[side],
    }));
    return best.up <= best.down ? split.reverse() : split;
  }

  /**
   * Where the relaxation offers no fractional column: of these open ones, that whose rounding has cost most.
   * @param slopes For each column, what a unit of it does to the last completion, if that is known.
   */
  chooseBlindly(open: readonly number[], slopes?: Float64Array): Split | undefined {
    const [{ lower, upper }, { x, reducedCosts }] = [this.domain, this.relaxation];
    const valueOf = (j: number): number => this.domain.clamp(j, x[j]);
    const weightOf = (j: number): number => Math.abs(slopes?.[j] ?? 1);
    // Each decides where those before it tie. A column with no end comes late, or it could be split for ever.
    const scores = [
      (j: number): number => weightOf(j) * Math.abs(valueOf(j) - Math.round(valueOf(j))),
      weightOf,
      (j: number): number => Number(upper[j] - lower[j] < Infinity),
      (j: number): number => -Math.abs(reducedCosts[j]),
    ];
    // From 2^53 on, a value has no neighbour to be parted from.
    const able = open.filter((j) => Math.abs(valueOf(j)) < Number.MAX_SAFE_INTEGER);
    if (able.length === 0) return undefined;
    const j = able.reduce((best, k) =>
      scores.reduce((lead, score) => lead || score(k) - score(best), 0) > 0 ? k : best,
    );
    const below = Math.min(Math.floor(valueOf(j)), upper[j] - 1);
    return sidesOf(j, below, NaN, NaN).map((branch) => ({ branch, bound: -Infinity }));
  }

  private tryOut(branch: Branch, cutoff: number, work: number): { reached: number; bound: number } {
    const { relaxation, domain, effort } = this;
    const [{ mark }, before] = [domain, effort.work];
    const trial = { reached: Infinity, bound: Infinity };
    if (domain.restrict(branch.column, branch.lower, branch.upper) && domain.propagate()) {
      const end = relaxation.advance(cutoff, work);
      trial.bound = relaxation.bound;
      if (end !== "Infeasible") trial.reached = end === "Failed" ? branch.objective : relaxation.objective;
      this.record(branch, trial.reached);
      relaxation.snapshot.restore();
    }
    domain.undo(mark);
    this.trialWork += effort.work - before;
    return trial;
  }
}

function sidesOf(column: number, below: number, value: number, objective: number): Branch[] {
  return [
    { column, lower: -Infinity, upper: below, distance: value - below, objective },
    { column, lower: below + 1, upper: Infinity, distance: below + 1 - value, objective },
  ];
}

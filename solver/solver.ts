import { type Conflict, filterConflict } from "./analysis/conflict.js";
import { Sensitivity } from "./analysis/sensitivity.js";
import { Statement } from "./form/statement.js";
import { InteriorPoint } from "./ipm/interior-point.js";
import { reals } from "./linalg/arrays.js";
import { type Candidate, isLinearProgram, type Problem } from "./problem/problem.js";
import { completeStart, fits, type Start, type Vectors } from "./problem/start.js";
import type { Result } from "./result.js";
import { type Hooks, Run } from "./run.js";
import { polish } from "./search/correction.js";
import { confirmed, type Outcome, search, toResult } from "./search/outcome.js";
import { allowanceOf, Pivoting, suitsSlackBasis } from "./search/pivoting.js";
import { completeSettings, type Settings } from "./settings.js";
import { Chain } from "./transforms/chain.js";
import { hasPattern } from "./transforms/reduced.js";

/** A crossover may take as long as this many cold solves. */
const CROSSOVER_ALLOWANCES = 2;
/** After the simplex method has given way to the interior-point one so many times in a row, no basis is kept. */
const MOST_OVERRUNS = 2;

/** The simplex method has no slacks of its own, and takes those that the rule has computed. */
function solutionOf({ best, findings }: Outcome, rest: Omit<Start, keyof Candidate>): Start | undefined {
  if (!best || !findings) return undefined;
  const { u, v } = findings.statement.undo(best.candidate);
  return { u, v: u === v ? (best.verdict.w ?? v) : v, ...rest };
}

/** Solves one problem, again and again as its numbers change. */
export class Solver {
  /** The last solution, from which the next solve starts. */
  warmStart: Start | undefined;
  private readonly pivoting = new Pivoting();
  private derivatives: Sensitivity | undefined;
  private method: InteriorPoint | undefined;
  /** The problem that the method last saw. */
  private loaded: Problem | undefined;

  /** @param level How much presolve is done, when the settings allow it. */
  constructor(
    public problem: Problem,
    private readonly level: "reusable" | "full",
  ) {}

  /** An estimate of the memory that is held between solves. */
  get bytes(): number {
    const { A, P, b, c } = this.problem;
    return (
      (this.method?.space.bytes ?? 0) +
      this.pivoting.bytes +
      (this.derivatives?.bytes ?? 0) +
      36 * A.values.length +
      12 * P.values.length +
      100 * (b.length + c.length)
    );
  }

  solve(given: Settings = {}, hooks: Hooks = {}): Result {
    const { problem, pivoting } = this;
    const run = new Run(problem, completeSettings(given), hooks);
    const start = run.settings.warm_start && fits(this.warmStart, problem) ? this.warmStart : undefined;
    const isLinear = isLinearProgram(problem);
    const isKept = this.level === "reusable";
    const pivots = isLinear && (start ? start.basis : !isKept && suitsSlackBasis(problem));
    let outcome = pivots ? pivoting.resolve(problem, start, run) : undefined;
    let next: Omit<Start, keyof Candidate> = { allowance: start?.allowance };
    if (outcome) {
      if (isKept && outcome.status === "Optimal") next = { ...next, basis: pivoting.saveBasis() };
    } else {
      outcome = search(() => this.prepare(run), run, start);
      if (outcome.status === "Optimal" && this.method) {
        const overruns = (start?.overruns ?? 0) + Number(pivoting.hasOverrun && start?.basis !== undefined);
        if (isLinear) [outcome, next] = this.crossOver(outcome, allowanceOf(this.method), overruns, run);
        else if (run.settings.polish) outcome = polish(this.method, outcome, run);
      }
    }
    outcome = confirmed(outcome, run);
    if (outcome.status.endsWith("Optimal")) this.warmStart = solutionOf(outcome, next);
    return toResult(problem, run, outcome);
  }

  /** Finds a basis for the next solve, unless that has not paid, or for `polish`. */
  private crossOver(
    interior: Outcome,
    allowance: number,
    overruns: number,
    run: Run,
  ): [Outcome, Omit<Start, keyof Candidate>] {
    const { polish } = run.settings;
    const isKept = this.level === "reusable";
    if (!interior.best || !(polish || (isKept && overruns < MOST_OVERRUNS))) return [interior, { overruns }];
    const work = polish ? Infinity : CROSSOVER_ALLOWANCES * allowance;
    const vertex = this.pivoting.crossOver(this.problem, interior.best.verdict.u, work, run);
    if (vertex?.status !== "Optimal") return [interior, { overruns: vertex ? overruns : MOST_OVERRUNS }];
    const next = { basis: this.pivoting.saveBasis(), allowance, overruns };
    this.freeMethod();
    return [polish ? { ...vertex, polishedFrom: interior.best.stage } : interior, next];
  }

  /** Prepared once for the present problem, of which this must be an optimal result. */
  sensitivityAt(solution: Vectors, given: Settings = {}, hooks: Hooks = {}): Sensitivity {
    const { problem } = this;
    if (this.derivatives?.problem !== problem) {
      this.freeDerivatives();
      this.derivatives = new Sensitivity(problem, solution, new Run(problem, completeSettings(given), hooks));
    }
    return this.derivatives;
  }

  /** The time limit is for all the solves together. */
  conflictOf({ dual }: Vectors, given: Settings = {}, hooks: Hooks = {}): Conflict {
    const settings = completeSettings(given);
    const run = new Run(this.problem, settings, hooks);
    return filterConflict(this.problem, dual ?? reals(this.problem.b.length), (part, iterations) =>
      solveOnce(
        part,
        {
          ...settings,
          max_iterations: Math.min(iterations, settings.max_iterations),
          time_limit: Math.max(Number.MIN_VALUE, settings.time_limit - run.seconds),
        },
        { ...hooks, onIteration: undefined },
      ),
    );
  }

  /** Gives back the work space. A later solve prepares it again. */
  free(): void {
    this.freeDerivatives();
    this.freeMethod();
    this.pivoting.free();
  }

  private freeMethod(): void {
    this.method?.space.release();
    this.method = undefined;
  }

  private freeDerivatives(): void {
    this.derivatives?.free();
    this.derivatives = undefined;
  }

  /** Keeps as much as the changes allow: everything for new b and c, and the ordering and memory for new A and P. */
  private prepare(run: Run): InteriorPoint {
    const { problem, loaded } = this;
    const level = run.settings.presolve ? this.level : "off";
    if (this.method?.level !== level) this.freeMethod();
    this.loaded = undefined;
    const hasMatrices = loaded?.A === problem.A && loaded.P === problem.P;
    if (!this.method || !(hasMatrices && (loaded === problem || this.method.update(problem)))) {
      const chain = Chain.apply(new Statement(problem), level, run.checkpoint);
      run.charge("presolve");
      if (this.method && hasPattern(this.method.reduced, chain.form)) this.method.load(chain, run);
      else this.freeMethod();
      this.method ??= InteriorPoint.build(chain, level, run);
    }
    run.charge("presolve");
    this.loaded = problem;
    this.method.space.checkpoint = run.checkpoint;
    this.method.space.threads = run.threads;
    return this.method;
  }
}

export function solveOnce(problem: Problem, settings?: Settings, hooks?: Hooks, start?: Vectors): Result {
  const solver = new Solver(problem, "full");
  solver.warmStart = start && completeStart(problem, start);
  try {
    return solver.solve(settings, hooks);
  } finally {
    solver.free();
  }
}

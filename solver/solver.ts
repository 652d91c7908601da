import { type Conflict, filterConflict } from "./analysis/conflict.js";
import { Sensitivity } from "./analysis/sensitivity.js";
import { Statement } from "./form/statement.js";
import { InteriorPoint } from "./ipm/interior-point.js";
import { reals } from "./linalg/arrays.js";
import type { Problem } from "./problem/problem.js";
import { completeStart, type Start, type Vectors } from "./problem/start.js";
import type { Result } from "./result.js";
import { type Hooks, Run } from "./run.js";
import { findOutcome, toResult } from "./search/outcome.js";
import { completeSettings, type Settings } from "./settings.js";
import { Chain } from "./transforms/chain.js";
import { hasPattern } from "./transforms/reduced.js";

/** Solves one problem, again and again as its numbers change. */
export class Solver {
  /** The last solution, from which the next solve starts. */
  warmStart: Start | undefined;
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
      (this.derivatives?.bytes ?? 0) +
      36 * A.values.length +
      12 * P.values.length +
      100 * (b.length + c.length)
    );
  }

  solve(given: Settings = {}, hooks: Hooks = {}): Result {
    const { problem } = this;
    const run = new Run(problem, completeSettings(given), hooks);
    const start = run.settings.warm_start ? this.warmStart : undefined;
    const outcome = findOutcome(() => this.prepare(run), run, start);
    if (outcome.status.endsWith("Optimal"))
      this.warmStart = outcome.best && outcome.findings?.statement.undo(outcome.best.candidate);
    return toResult(problem, run, outcome);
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
    if (this.method?.level !== level) this.free();
    this.loaded = undefined;
    const hasMatrices = loaded?.A === problem.A && loaded.P === problem.P;
    if (!this.method || !(hasMatrices && (loaded === problem || this.method.update(problem)))) {
      const chain = Chain.apply(new Statement(problem), level, run.checkpoint);
      run.charge("presolve");
      if (this.method && hasPattern(this.method.reduced, chain.form)) this.method.load(chain, run);
      else this.free();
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

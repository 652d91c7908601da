import type { Residuals } from "./acceptance/verdict.js";
import { objectiveAt, type Problem } from "./problem/problem.js";
import type { Iteration, Progress, Timings } from "./result.js";
import type { Settings } from "./settings.js";

/** How a caller follows and bounds a solve. */
export interface Hooks {
  readonly onIteration?: (iteration: Iteration) => void;
  /** With integer variables, in place of iterations: for each better point, which comes with it, and now and then between. */
  readonly onProgress?: (progress: Progress, x?: Float64Array) => void;
  /** Asked many times a second, also inside a factorisation. */
  readonly isCancelled?: () => boolean;
  /** The bytes of work space past which the solve throws a `MemoryLimitError`. */
  readonly memoryLimit?: number;
}

/** Thrown through the method, and the kernels, when a limit is reached. */
export class Interruption extends Error {
  constructor(readonly status: "IterationLimit" | "TimeLimit" | "Cancelled") {
    super(status);
  }
}

const OVERTIME = { seconds: 0.3, share: 0.02 };

/** The clock, the limits and the log of one solve. */
export class Run {
  readonly timings: Timings = {
    presolve: 0,
    scaling: 0,
    ordering: 0,
    factorisation: 0,
    directions: 0,
    verification: 0,
  };
  readonly tolerance: number;
  readonly memoryLimit: number | undefined;
  readonly threads: number;
  iterations = 0;
  pivots = 0;
  stage = "";
  /** The objective at the point that the present attempt counts from, without the offset. */
  private atOrigin = 0;
  private reported = 0;
  private readonly began = performance.now();
  private lap = this.began;

  constructor(
    private readonly problem: Problem,
    readonly settings: Required<Settings>,
    private readonly hooks: Hooks,
  ) {
    this.tolerance = settings.tolerance;
    this.threads = settings.threads;
    this.memoryLimit = hooks.memoryLimit;
  }

  get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  /** Whether someone waits for the line of the latest iteration. */
  get isLogged(): boolean {
    return this.hooks.onIteration !== undefined && this.reported < this.iterations;
  }

  readonly checkpoint = (): void => {
    if (this.hooks.isCancelled?.()) throw new Interruption("Cancelled");
    if (this.seconds > this.settings.time_limit) throw new Interruption("TimeLimit");
  };

  /** A checkpoint for the work that is left once a limit is reached. */
  overtime(): () => void {
    const end = this.seconds + Math.max(OVERTIME.seconds, OVERTIME.share * this.seconds);
    return () => {
      if (this.seconds > end) throw new Interruption("TimeLimit");
    };
  }

  /** For an attempt on the problem in x - origin, whose iterations are logged with the objective of x. */
  movedTo<Value>(origin: Float64Array, attempt: () => Value): Value {
    this.atOrigin = objectiveAt(this.problem, origin.subarray(0, this.problem.c.length)) - this.problem.offset;
    try {
      return attempt();
    } finally {
      this.atOrigin = 0;
    }
  }

  /** Books the time since the last call to a phase. */
  charge(phase: keyof Timings): void {
    const now = performance.now();
    this.timings[phase] += (now - this.lap) / 1000;
    this.lap = now;
  }

  beginIteration(): void {
    this.charge("directions");
    if (this.iterations >= this.settings.max_iterations) throw new Interruption("IterationLimit");
    this.checkpoint();
    this.iterations++;
  }

  /** Logs the point that the latest Newton step reached, once. */
  report(point: { objective: number; dualObjective: number; residuals: Residuals }, step: number): void {
    const { objective, dualObjective, residuals } = point;
    if (this.reported === this.iterations) return;
    this.reported = this.iterations;
    if (
      !this.hooks.onIteration ||
      !Number.isFinite(objective + dualObjective + residuals.primal + residuals.dual + residuals.gap)
    )
      return;
    const [{ sense }, offset] = [this.problem, this.problem.offset + this.atOrigin];
    this.hooks.onIteration({
      iteration: this.iterations,
      stage: this.stage,
      objective_value: sense * objective + offset,
      dual_objective_value: sense * dualObjective + offset,
      residuals,
      step,
      time: this.seconds,
    });
  }
}

// What all the searches of one problem on one thread share.
import { Statement } from "../form/statement.js";
import { reals } from "../linalg/arrays.js";
import { MemoryLimitError, Workspace } from "../linalg/workspace.js";
import type { Problem } from "../problem/problem.js";
import type { Result } from "../result.js";
import { type Hooks, Interruption, type Run } from "../run.js";
import type { Settings } from "../settings.js";
import { Completer } from "./completion.js";
import type { Effort } from "./effort.js";
import type { ContinuousSolver } from "./faces.js";
import { Lifting } from "./lift.js";

export type SolveOnce = (problem: Problem, settings: Settings, hooks: Hooks) => Result;

/** What a solve is given, beside its problem. */
export interface Means {
  readonly run: Run;
  readonly effort: Effort;
  readonly hooks: Hooks;
  readonly solveOnce: SolveOnce;
}

/** What a continuous solve takes outside its workspace, for the forms of its problem: by entry, and by row or variable. */
const COPY_BYTES = { entry: 100, line: 200 };

export class Context {
  readonly run: Run;
  readonly effort: Effort;
  readonly space: Workspace;
  readonly completer: Completer;
  /** The bytes outside the workspace: of the open nodes, and those lent to other threads. */
  readonly held = { tree: 0, threads: 0 };
  /** The x that the model counts from, which is set before that is first asked for. */
  origin: Float64Array;
  private lifted: Lifting | undefined;

  private constructor(
    readonly problem: Problem,
    whole: Int32Array,
    private readonly means: Means,
  ) {
    ({ run: this.run, effort: this.effort } = means);
    this.origin = reals(problem.c.length);
    this.completer = new Completer(problem, whole, this.solveContinuous, this.run);
    this.space = Workspace.acquire(this.run);
  }

  static during<Value>(problem: Problem, whole: Int32Array, means: Means, task: (context: Context) => Value): Value {
    const context = new Context(problem, whole, means);
    try {
      return means.effort.counting(context.space.kernels, () => task(context));
    } finally {
      context.space.release();
    }
  }

  get lifting(): Lifting {
    const { problem, completer, run, effort } = this;
    return (this.lifted ??= effort.within(
      "presolve",
      () =>
        new Lifting(new Statement(problem), completer.whole, this.origin, run, (bytes) =>
          this.space.holdElsewhere(bytes),
        ),
    ));
  }

  /** The bytes that the limit still allows. */
  get room(): number {
    return this.space.room - this.held.tree - this.held.threads;
  }

  /** Once a limit is reached, only a firm answer is used. */
  readonly solveContinuous: ContinuousSolver = (problem, given) => {
    const { run, effort, hooks, solveOnce } = this.means;
    run.charge("directions");
    const time_limit = Math.max(Number.MIN_VALUE, run.settings.time_limit - run.seconds);
    const threads = this.held.threads > 0 ? 1 : run.threads;
    const settings = { ...run.settings, polish: false, presolve: true, ...given, time_limit, threads };
    const { A, P, b, c } = problem;
    const copies = COPY_BYTES.entry * (A.values.length + P.values.length) + COPY_BYTES.line * (b.length + c.length);
    this.space.requireRoom(copies + this.held.tree + this.held.threads);
    const limits = { isCancelled: hooks.isCancelled, memoryLimit: this.room - copies };
    const result = effort.within("continuous", () => {
      try {
        return solveOnce(problem, settings, limits);
      } catch (error) {
        // The caller knows only the limit of the whole search.
        if (!(error instanceof MemoryLimitError)) throw error;
        throw new MemoryLimitError(error.needed - error.limit + this.space.limit, this.space.limit);
      }
    });
    run.iterations += result.iterations;
    run.pivots += result.pivots ?? 0;
    run.charge("verification");
    if (result.status === "TimeLimit" || result.status === "Cancelled") throw new Interruption(result.status);
    return result;
  };
}

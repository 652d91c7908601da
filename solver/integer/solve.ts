// A solve with integer variables: the relaxation, then the tree, and from how that ends a status.
import { Statement } from "../form/statement.js";
import { MemoryLimitError, Workspace } from "../linalg/workspace.js";
import { feasibilityProblem } from "../problem/auxiliary.js";
import type { Problem } from "../problem/problem.js";
import { wholeVariables } from "../problem/variable-types.js";
import type { Warning } from "../problem/warning.js";
import type { Result, Status } from "../result.js";
import { type Hooks, Interruption, Run } from "../run.js";
import type { Settings } from "../settings.js";
import { Completer, type ContinuousSolver, solveOnFaces } from "./completion.js";
import { Domain } from "./domain.js";
import { extend, withoutExtension } from "./extension.js";
import { Lifting, splitCones } from "./lift.js";
import { presolve, scale } from "./presolve.js";
import { Search } from "./search.js";
import { Standing } from "./standing.js";
import { Subproblem } from "./subproblem.js";
import { Tree } from "./tree.js";

type SolveOnce = (problem: Problem, settings: Settings, hooks: Hooks) => Result;

/** The tree's share of the memory that the relaxation leaves. It lives on V8's heap, whose own limit ends the thread. */
const TREE_MEMORY = { share: 0.5, most: 2 ** 30 };

const WARNINGS = {
  unsolved: {
    code: "unsolved_node",
    detail:
      "For some whole values, the continuous problem that is left could not be solved to the tolerance. The bound counts them in. Other units, or a looser tolerance, may help.",
  },
  memory: {
    code: "tree_memory",
    detail: "The search ran out of memory, even depth first. Bounds on the integer variables may help.",
  },
} satisfies Record<string, Warning>;

export class IntegerSolve {
  private readonly run: Run;
  private readonly extension: Problem;
  private readonly whole: Int32Array;
  private standing: Standing;
  private readonly warnings: Warning[];
  private isWarm = false;
  /** For a continuous solve, beside the relaxation and the tree. */
  private memoryLeft = (): number | undefined => this.hooks.memoryLimit;

  /** @param solveOnce For the continuous problems. */
  constructor(
    private readonly problem: Problem,
    settings: Required<Settings>,
    private readonly hooks: Hooks,
    private readonly solveOnce: SolveOnce,
  ) {
    this.run = new Run(problem, settings, hooks);
    this.extension = extend(problem);
    this.whole = wholeVariables(problem);
    this.standing = new Standing(problem, this.run, hooks.onProgress);
    this.warnings = [...(problem.warnings ?? [])];
  }

  /** @param start An x whose whole values are tried first. */
  solve(start?: Float64Array): Result {
    const { extension, standing } = this;
    let status: Status;
    try {
      const completer = new Completer(extension, this.whole, this.solveContinuous, this.run);
      if (start && this.whole.every((j) => Number.isFinite(start[j]))) standing.offer(completer.complete(start).point);
      this.isWarm = standing.incumbent !== undefined;
      const relaxed = solveOnFaces(this.solveContinuous, extension, {}, this.run);
      if (relaxed.status === "Infeasible" && !this.isWarm) return this.withRay(relaxed);
      if (relaxed.status.endsWith("Unbounded")) return this.confirmUnbounded(relaxed);
      if (relaxed.status === "Optimal") {
        const values = [relaxed.objective_value, relaxed.dual_objective_value];
        standing.raiseBound(Math.min(...values.map((value) => extension.sense * (value ?? NaN))));
      }
      if (relaxed.x) standing.offer(completer.complete(relaxed.x).point);
      status = this.branchAndCut(extension, completer, relaxed);
    } catch (error) {
      status = this.statusAfter(error);
    }
    return this.toResult(status);
  }

  private statusAfter(error: unknown): Status {
    if (error instanceof Interruption) return this.standing.isClosed ? "Optimal" : error.status;
    if (!(error instanceof MemoryLimitError && this.standing.nodes > 0)) throw error;
    this.warnings.push(WARNINGS.memory);
    return "NodeLimit";
  }

  /** Once a limit is reached, only a firm answer is used. */
  private readonly solveContinuous: ContinuousSolver = (problem, given) => {
    const { run, hooks } = this;
    run.charge("directions");
    const time_limit = Math.max(Number.MIN_VALUE, run.settings.time_limit - run.seconds);
    const settings = { ...run.settings, polish: false, presolve: true, ...given, time_limit };
    const result = this.solveOnce(problem, settings, {
      isCancelled: hooks.isCancelled,
      memoryLimit: this.memoryLeft(),
    });
    run.iterations += result.iterations;
    run.pivots += result.pivots ?? 0;
    run.charge("verification");
    if (result.status === "TimeLimit" || result.status === "Cancelled") throw new Interruption(result.status);
    return result;
  };

  /** The ray shows unboundedness once there is a whole point to start from. */
  private confirmUnbounded(relaxed: Result): Result {
    if (this.standing.incumbent) return this.withRay(relaxed);
    const [simpler, own] = [feasibilityProblem(this.extension), this.standing];
    const standing = (this.standing = new Standing(simpler, this.run));
    try {
      const status = this.branchAndCut(simpler, new Completer(simpler, this.whole, this.solveContinuous, this.run));
      own.nodes = standing.nodes;
      this.standing = own;
      return standing.incumbent ? this.withRay(relaxed) : this.toResult(status);
    } finally {
      this.standing = own;
    }
  }

  private branchAndCut(problem: Problem, completer: Completer, relaxed?: Result): Status {
    const { run, standing } = this;
    const lifting = new Lifting(new Statement(problem), this.whole, run.checkpoint);
    const reduced = presolve(lifting.model, run.settings.presolve, run.checkpoint);
    const model = reduced && scale(splitCones(reduced), run.checkpoint);
    run.charge("presolve");
    if (!model) standing.raiseBound(Infinity);
    else {
      const domain = new Domain(model);
      run.checkpoint();
      const space = Workspace.acquire(run);
      let subproblem: Subproblem | undefined;
      try {
        subproblem = new Subproblem(space, model, domain, lifting, completer, standing);
        subproblem.takeMultipliers(relaxed);
        const tree = new Tree(Math.min(TREE_MEMORY.share * space.room, TREE_MEMORY.most));
        this.memoryLeft = () => space.room - tree.held;
        if (!new Search(subproblem, domain, tree, standing, run).explore()) {
          if (tree.isFull) this.warnings.push(WARNINGS.memory);
          return "NodeLimit";
        }
      } finally {
        run.pivots += subproblem?.relaxation.basis.pivots ?? 0;
        space.release();
      }
    }
    if (standing.isClosed) return standing.incumbent ? "Optimal" : "Infeasible";
    this.warnings.push(WARNINGS.unsolved);
    return "NumericalError";
  }

  private withRay(relaxed: Result): Result {
    const { status, x, dual, vardual, residuals, conflict, warnings } = withoutExtension(this.problem, relaxed);
    const nothing = { objective_value: null, dual_objective_value: null, objective_bound: null, relative_gap: null };
    return { ...this.toResult(status), ...nothing, x, dual, vardual, residuals, conflict, warnings };
  }

  private toResult(status: Status): Result {
    const { run, standing } = this;
    const { x, dual, vardual, residuals = null, dual_objective_value = null } = standing.incumbent ?? {};
    const { time: _, ...progress } = standing.progress;
    run.charge("directions");
    return withoutExtension(this.problem, {
      ...{ status, ...progress, dual_objective_value, x, dual, vardual, residuals, warnings: this.warnings },
      ...{ iterations: run.iterations, pivots: run.pivots, solve_time: run.seconds, warm_started: this.isWarm },
      ...{ polished: false, stage: "branch and cut", timings: run.timings },
    });
  }
}

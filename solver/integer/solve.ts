// A solve with integer variables: the relaxation, then the tree, and from how that ends a status.
import { roundingOf } from "../acceptance/whole.js";
import { MemoryLimitError } from "../linalg/workspace.js";
import { feasibilityProblem } from "../problem/auxiliary.js";
import type { Problem } from "../problem/problem.js";
import { wholeVariables } from "../problem/variable-types.js";
import { stoppedBy, type Warning } from "../problem/warning.js";
import type { Result, Status } from "../result.js";
import { type Hooks, Interruption, Run } from "../run.js";
import type { Settings } from "../settings.js";
import { Context, type Means, type SolveOnce } from "./context.js";
import { Effort, type Technique } from "./effort.js";
import { extend, withoutExtension } from "./extension.js";
import { solveOnFaces } from "./faces.js";
import { originNear, smallSolution } from "./origin.js";
import { searchModel } from "./searches.js";
import { Standing } from "./standing.js";

const WARNINGS = {
  unsolved: {
    code: "unsolved_node",
    detail:
      "For some whole values, the continuous problem that is left could not be solved to the tolerance. The bound counts them in. Other units, or a looser tolerance, may help.",
  },
  contradiction: {
    code: "contradiction",
    detail:
      "The search ruled out a point that then passed the check, so its bound is withheld. The constraints are probably on the edge of feasibility there. Data with more digits, or other units, may help.",
  },
  memory: {
    code: "tree_memory",
    detail: "The search reached its memory limit. Bounds on the integer variables, or a higher limit, may help.",
  },
  alone: {
    code: "one_thread",
    detail:
      "The search went on in one thread, as its helpers could not start or failed. In a bundle, mark conicd as external. Else a higher memory limit may help.",
  },
} satisfies Record<string, Warning>;

export class IntegerSolve {
  readonly effort: Effort;
  private readonly run: Run;
  private readonly extension: Problem;
  private readonly whole: Int32Array;
  private standing: Standing;
  private readonly warnings: Warning[];
  private isWarm = false;
  private readonly means: Means;

  /**
   * @param solveOnce For the continuous problems.
   * @param without For measurements.
   */
  constructor(
    private readonly problem: Problem,
    settings: Required<Settings>,
    hooks: Hooks,
    solveOnce: SolveOnce,
    without?: readonly Technique[],
  ) {
    this.run = new Run(problem, settings, hooks);
    this.effort = new Effort(this.run.checkpoint, without);
    this.means = { run: this.run, effort: this.effort, hooks, solveOnce };
    this.extension = extend(problem);
    this.whole = wholeVariables(problem);
    this.standing = new Standing(problem, this.run, hooks.onProgress);
    this.warnings = [...(problem.warnings ?? [])];
  }

  /** @param start An x whose whole values are tried first. */
  solve(start?: Float64Array): Result {
    const { extension, whole, means } = this;
    try {
      const end = Context.during(extension, whole, means, (context) => this.relaxAndSearch(context, start));
      if (typeof end === "string") return this.toResult(end);
      return end.status === "Infeasible" ? this.withRay(end) : this.confirmUnbounded(end);
    } catch (error) {
      return this.toResult(this.statusAfter(error));
    }
  }

  /** The status of the search, or the relaxation's result if that is a ray. */
  private relaxAndSearch(context: Context, start?: Float64Array): Status | Result {
    const [{ standing, whole }, { problem, solveContinuous }] = [this, context];
    if (start && whole.every((j) => Number.isFinite(start[j]))) standing.offer(context.completer.complete(start).point);
    this.isWarm = standing.incumbent !== undefined;
    const relaxed = solveOnFaces(solveContinuous, problem, {}, this.run);
    if ((relaxed.status === "Infeasible" && !this.isWarm) || relaxed.status.endsWith("Unbounded")) return relaxed;
    if (relaxed.status === "Optimal" && relaxed.x) {
      const values = [relaxed.objective_value, relaxed.dual_objective_value];
      const rounding = roundingOf(problem, Int32Array.from(problem.c.keys()), relaxed.x);
      standing.raiseBound(Math.min(...values.map((value) => problem.sense * (value ?? NaN))) - rounding);
    }
    this.effort.bounds.relaxation = standing.bound;
    if (!relaxed.x || !relaxed.status.endsWith("Optimal")) return this.branchAndCut(context, relaxed.x);
    const x = smallSolution(problem, relaxed.x, solveContinuous);
    context.origin = originNear(problem, x);
    return this.branchAndCut(context, x);
  }

  /** Whatever has stopped the search, an incumbent has been checked, and is the caller's. */
  private statusAfter(error: unknown): Status {
    const { isClosed, incumbent, nodes } = this.standing;
    if (error instanceof Interruption) return isClosed ? this.closedStatus() : error.status;
    const isFull = error instanceof MemoryLimitError;
    if (!incumbent && !(isFull && nodes > 0)) throw error;
    this.warnings.push(isFull ? WARNINGS.memory : stoppedBy(String(error)));
    return isFull ? "NodeLimit" : "NumericalError";
  }

  /** The ray shows unboundedness once there is a whole point to start from. */
  private confirmUnbounded(relaxed: Result): Result {
    if (this.standing.incumbent) return this.withRay(relaxed);
    const [simpler, own] = [feasibilityProblem(this.extension), this.standing];
    const standing = (this.standing = new Standing(simpler, this.run));
    try {
      const end = Context.during(simpler, this.whole, this.means, (context) => this.relaxAndSearch(context));
      own.nodes = standing.nodes;
      this.standing = own;
      if (standing.incumbent) return this.withRay(relaxed);
      return typeof end === "string" ? this.toResult(end) : this.withRay(end);
    } finally {
      this.standing = own;
    }
  }

  private branchAndCut(context: Context, relaxed?: Float64Array): Status {
    const { standing } = this;
    const end = searchModel(context, standing, relaxed);
    if (end === "Full") this.warnings.push(WARNINGS.memory);
    if (end !== "Closed") return "NodeLimit";
    if (standing.isClosed) return this.closedStatus();
    this.warnings.push(WARNINGS.unsolved);
    return "NumericalError";
  }

  private closedStatus(): Status {
    if (!this.standing.isContradicted) return this.standing.incumbent ? "Optimal" : "Infeasible";
    this.warnings.push(WARNINGS.contradiction);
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
    const warnings = this.effort.hasLostHelpers ? [...this.warnings, WARNINGS.alone] : this.warnings;
    return withoutExtension(this.problem, {
      ...{ status, ...progress, dual_objective_value, x, dual, vardual, residuals, warnings },
      ...{ iterations: run.iterations, pivots: run.pivots, solve_time: run.seconds, warm_started: this.isWarm },
      ...{ polished: false, stage: "branch and cut", timings: run.timings },
    });
  }
}

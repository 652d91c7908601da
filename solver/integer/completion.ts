// From whole values to a verified point: the continuous problem that they leave, solved and judged by the one rule.
import { withFaceEquations } from "../acceptance/faces.js";
import { Fixing, holdsAsGiven, isAccepted, judgeFeasible, leastGap, roundingOf } from "../acceptance/whole.js";
import { gather } from "../form/form.js";
import { reals } from "../linalg/arrays.js";
import { isLinearProgram, objectiveAt, type Problem } from "../problem/problem.js";
import type { Vectors } from "../problem/start.js";
import type { Result } from "../result.js";
import type { Run } from "../run.js";
import { reducedCosts } from "./extension.js";
import { type ContinuousSolver, solveOnFaces } from "./faces.js";

/** A whole feasible point. It has duals if they are a firm optimum's. */
export interface Point extends Pick<Result, "dual" | "vardual" | "residuals" | "dual_objective_value"> {
  readonly x: Float64Array;
  /** Minimised, with the offset. */
  readonly objective: number;
  /** How near to that a bound can be asked to come. */
  readonly leastGap: number;
}

export interface Completion {
  readonly point?: Point;
  /** What no point with these whole values can beat. It is -Infinity where the solve was not firm. */
  readonly bound: number;
  /** Of a solution or a ray, however rough. */
  readonly multipliers?: Vectors;
  /** For each variable: the bound holds for other whole values too, unless one of them moves against its slope. */
  readonly slopes?: Float64Array;
}

/** Such a problem often has no interior, and one that takes longer is seldom worth it. */
const SHORT_BUDGET = 60;
const NO_DUALS = { residuals: null, dual_objective_value: null };

export class Completer {
  private readonly fixing: Fixing;

  constructor(
    private readonly problem: Problem,
    readonly whole: Int32Array,
    private readonly solve: ContinuousSolver,
    private readonly run: Run,
  ) {
    this.fixing = new Fixing(problem, whole);
  }

  /** The nearest whole values of the whole variables. */
  round(x: Float64Array): Float64Array {
    return gather(x, this.whole).map((value) => Math.round(value) + 0);
  }

  /** @param isThorough Whether the solve may take all its iterations. */
  complete(guess: Float64Array, isThorough = false): Completion {
    const [{ fixing, run }, values] = [this, this.round(guess)];
    const fixed = fixing.problemAt(values, run.tolerance);
    if ("ray" in fixed) return { bound: Infinity, slopes: fixed.ray && reducedCosts(this.problem, fixed.ray) };
    if (fixing.continuous.length === 0) return this.judgeAlone(fixed, values);
    const { max_iterations: most, polish } = run.settings;
    const isLinear = isLinearProgram(fixed);
    const max_iterations = isThorough || isLinear ? most : Math.min(most, SHORT_BUDGET);
    const result = solveOnFaces(this.solve, fixed, { max_iterations, polish: polish || isLinear }, run);
    const x = result.x && fixing.join(values, result.x);
    const multipliers = result.dual && { x, dual: result.dual, vardual: this.vardualOf(result, result.dual, x) };
    if (result.status === "Infeasible") return { bound: Infinity, multipliers, slopes: multipliers?.vardual };
    if (!x || !isAccepted(result.status, result.residuals, run.tolerance) || !holdsAsGiven(this.problem, x, run))
      return { bound: -Infinity, multipliers };
    const [{ residuals, dual_objective_value }, isFirm] = [result, result.status === "Optimal"];
    const duals = isFirm && multipliers ? { ...multipliers, residuals, dual_objective_value } : NO_DUALS;
    const point = { ...duals, ...this.valued(x) };
    if (!isFirm) return { point, bound: -Infinity, multipliers };
    const bound = point.objective - roundingOf(this.problem, fixing.continuous, x);
    return { point, bound, multipliers, slopes: multipliers?.vardual };
  }

  /** Where every variable is whole, there is nothing to solve, and the multipliers are 0. */
  private judgeAlone(fixed: Problem, x: Float64Array): Completion {
    const residuals = judgeFeasible(withFaceEquations(fixed, this.run.checkpoint), fixed.c, this.run);
    if (!residuals) return { bound: Infinity };
    if (!holdsAsGiven(this.problem, x, this.run)) return { bound: -Infinity };
    const [point, dual] = [this.valued(x), reals(fixed.b.length)];
    const duals = { dual, vardual: reducedCosts(this.problem, dual, x), dual_objective_value: fixed.offset };
    return { point: { ...point, residuals, ...duals }, bound: point.objective, slopes: duals.vardual };
  }

  private valued(x: Float64Array): Pick<Point, "x" | "objective" | "leastGap"> {
    const objective = this.problem.sense * objectiveAt(this.problem, x);
    return { x, objective, leastGap: leastGap(this.fixing, x, this.run.tolerance) };
  }

  private vardualOf({ vardual }: Result, dual: Float64Array, x: Float64Array | undefined): Float64Array {
    const all = reducedCosts(this.problem, dual, x);
    vardual?.forEach((entry, k) => (all[this.fixing.continuous[k]] = entry));
    return all;
  }
}

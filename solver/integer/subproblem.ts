// The problem within the domain: its relaxation, the cuts that tighten it, and the completion of its whole points.
import { ROUNDING } from "../acceptance/limits.js";
import { largest, reals } from "../linalg/arrays.js";
import { isSameList } from "../linalg/sparse.js";
import { type Problem, zeroPoint } from "../problem/problem.js";
import type { Completion } from "./completion.js";
import type { Context } from "./context.js";
import { ConicCuts } from "./cuts/conic.js";
import { Domain, WHOLE_TOLERANCE } from "./domain.js";
import type { Effort } from "./effort.js";
import { commonStep, type Model, valueOf, wholeColumnsAt } from "./model.js";
import { problemOf } from "./problem-of.js";
import { Relaxation } from "./relaxation.js";
import type { Standing } from "./standing.js";
import { findVariableBounds, type VariableBounds } from "./variable-bounds.js";

/** The least depth of a cone's cut: at a fractional point, and at a whole one, where only cuts can close the node. */
export const LEAST_DEPTH = { fractional: 1e-5, whole: 1e-9 };
/** Rounds of cuts against the rays of a relaxation that is unbounded. */
const MOST_RAYS = 50;
/** A continuous solve takes about as long as the simplex method does for so many visits to each entry of the problem. */
const SOLVE_WORK = { least: 5e5, perEntry: 1000 };
/** Any multipliers give valid cuts, so rough ones do. */
const FIRST_SOLVE = { tolerance: 1e-6, max_iterations: 50 };

export class Subproblem {
  readonly effort: Effort;
  readonly domain: Domain;
  readonly variableBounds: VariableBounds;
  readonly relaxation: Relaxation;
  readonly conicCuts: ConicCuts;
  /** The whole columns. */
  readonly whole: readonly number[];
  private readonly values: Float64Array;
  /** What the objective is always a multiple of, but for its constant. Else 0. */
  private readonly step: number;
  private last: { readonly values: Float64Array; readonly completion: Completion } | undefined;

  private followed: Float64Array | undefined;

  constructor(
    readonly context: Context,
    readonly model: Model,
    readonly standing: Standing,
  ) {
    const [{ space, effort }, { columns }] = [context, model];
    this.effort = effort;
    this.variableBounds = findVariableBounds(model, effort);
    this.domain = new Domain(model, effort);
    effort.checkpoint();
    this.relaxation = new Relaxation(space, model, this.domain, effort, standing.bound);
    this.conicCuts = new ConicCuts(space, model, this.variableBounds, effort);
    this.whole = [...columns.keys()].filter((j) => columns[j].isWhole);
    this.values = reals(columns.length).fill(NaN);
    const costly = columns.filter(({ cost }) => cost !== 0);
    this.step =
      costly.every(({ isWhole }) => isWhole) && effort.uses("objective step")
        ? commonStep(costly.map(({ cost }) => cost))
        : 0;
  }

  /** The incumbent's value for each whole column, or NaN. */
  get guide(): Float64Array {
    const x = this.standing.incumbent?.x;
    if (x && x !== this.followed) this.values.set(wholeColumnsAt(this.model, this.context.completer.whole, x));
    this.followed = x;
    return this.values;
  }

  /** The objective of the relaxation past which `roundUp` reaches the standing's cutoff. */
  get cutoff(): number {
    const [{ step }, { cutoff }, { constant }] = [this, this.standing, this.model];
    if (step === 0 || cutoff === Infinity) return cutoff;
    return Math.min(cutoff, constant + step * (Math.ceil((cutoff - constant) / step) - 1 + 2 * this.slackAt(cutoff)));
  }

  /** The least objective that a whole point can have, from a bound up. */
  roundUp(bound: number): number {
    const [{ step }, { constant }] = [this, this.model];
    if (step === 0 || !Number.isFinite(bound)) return bound;
    return Math.max(bound, constant + step * Math.ceil((bound - constant) / step - this.slackAt(bound)));
  }

  private slackAt(objective: number): number {
    return WHOLE_TOLERANCE + (ROUNDING * (Math.abs(objective) + Math.abs(this.model.constant))) / this.step;
  }

  /** Whether the relaxation has reached an optimum. Either way, it has a bound. */
  solve(): boolean {
    const { relaxation, conicCuts } = this;
    for (let round = 0; ; round++) {
      const end = relaxation.solve(this.cutoff);
      if (end !== "Unbounded" || round === MOST_RAYS) return end === "Optimal";
      const ray = relaxation.ray.slice(0, this.model.columns.length);
      if (!relaxation.add(conicCuts.separate(ray, LEAST_DEPTH.whole * largest(ray), 0))) return false;
    }
  }

  /** Solves, and says whether there is an optimum that could beat the incumbent. */
  isPromising(): boolean {
    return this.solve() && this.relaxation.bound < this.cutoff;
  }

  fractional(): number[] {
    const [{ x }, { lower, upper }] = [this.relaxation, this.domain];
    this.effort.add(4 * this.whole.length);
    return this.whole.filter(
      (j) => Math.abs(x[j] - Math.round(x[j])) > WHOLE_TOLERANCE && x[j] > lower[j] && x[j] < upper[j],
    );
  }

  /**
   * At a whole point: completes it, and adds the cuts that it breaks. Returns whether the relaxation may now say more. Cuts
   * alone often show that it cannot beat the incumbent, so they go first until they have cost as much as a completion.
   * @param spent The work on such cuts so far.
   */
  cutOff(spent: number, isPersistent: boolean): boolean {
    const [{ relaxation, conicCuts, context }, before] = [this, this.last];
    const separate = (least: number): boolean => relaxation.add(conicCuts.separate(relaxation.x, least));
    const isCheaper = this.standing.incumbent && spent < workToSolve(context.lifting.statement.problem);
    if (isCheaper && separate(LEAST_DEPTH.fractional)) return true;
    const { point } = this.complete(relaxation.x);
    const isNew = this.last !== before;
    return isPersistent ? separate(LEAST_DEPTH.whole) || isNew : isNew && !point && separate(LEAST_DEPTH.whole);
  }

  /** Offers the completion of these columns to the standing, and keeps its cuts. */
  complete(columns: Float64Array, isThorough = false): Completion {
    const {
      completer,
      lifting: { statement },
    } = this.context;
    const point = zeroPoint(statement.form.size);
    this.model.variables.forEach((term, j) => (point.u[j] = valueOf(term, columns)));
    const guess = statement.undo(point).u;
    const [values, { last }] = [completer.round(guess), this];
    if (last && isSameList(last.values, values) && (!isThorough || last.completion.bound > -Infinity))
      return last.completion;
    const completion = completer.complete(guess, isThorough);
    this.last = { values, completion };
    this.effort.add(workToSolve(statement.problem));
    this.standing.offer(completion.point);
    if (completion.multipliers && this.model.cones.length > 0 && this.effort.uses("dual cuts"))
      this.conicCuts.takeMultipliers(this.context.lifting.multipliers(completion.multipliers));
    return completion;
  }

  /** From those of the variables, for the whole columns. */
  slopesOfColumns(slopes: Float64Array): Float64Array {
    const rates = reals(this.model.columns.length);
    for (const j of this.context.completer.whole) {
      const { column, scale } = this.model.variables[j];
      if (scale !== 0) rates[column] += scale * slopes[j];
    }
    return rates;
  }

  /** Gives the relaxation at once the bound that rounds of tangents would creep up to. */
  addFirstCuts(): void {
    const { model, conicCuts, context } = this;
    if (model.cones.length === 0 || model.columns.length === 0 || !this.effort.uses("first cuts")) return;
    const max_iterations = Math.min(FIRST_SOLVE.max_iterations, context.run.settings.max_iterations);
    const problem = problemOf(model, conicCuts.perspectives);
    const { dual } = context.solveContinuous(problem, { ...FIRST_SOLVE, max_iterations });
    this.effort.add(workToSolve(problem));
    if (dual) conicCuts.takeMultipliers(dual, true);
    this.relaxation.add(conicCuts.certificate.splice(0));
  }
}

function workToSolve({ A }: Problem): number {
  return SOLVE_WORK.least + SOLVE_WORK.perEntry * A.values.length;
}

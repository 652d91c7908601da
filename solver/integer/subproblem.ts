// The problem within the domain: its relaxation, the cuts that tighten it, and the completion of its whole points.
import { ROUNDING } from "../acceptance/limits.js";
import { largest, reals } from "../linalg/arrays.js";
import { isSameList } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import { zeroPoint } from "../problem/problem.js";
import type { Vectors } from "../problem/start.js";
import type { Completer, Completion } from "./completion.js";
import { ConicCuts } from "./cuts/conic.js";
import { type Domain, WHOLE_TOLERANCE } from "./domain.js";
import type { Lifting } from "./lift.js";
import { commonStep, type Model, valueOf } from "./model.js";
import { Relaxation } from "./relaxation.js";
import type { Standing } from "./standing.js";

/** The least depth of a cone's cut: at a fractional point, and at a whole one, where only cuts can close the node. */
export const LEAST_DEPTH = { fractional: 1e-5, whole: 1e-9 };
/** Rounds of cuts against the rays of a relaxation that is unbounded. */
const MOST_RAYS = 50;
/** A continuous solve takes about as long as the simplex method does for so many visits to each entry of the problem. */
const COMPLETION_WORK = { least: 3e5, perEntry: 500 };

export class Subproblem {
  readonly relaxation: Relaxation;
  readonly conicCuts: ConicCuts;
  /** The whole columns. */
  readonly whole: readonly number[];
  /** The incumbent's value for each of them, or NaN. */
  readonly guide: Float64Array;
  /** What the objective is always a multiple of, but for its constant. Else 0. */
  private readonly step: number;
  private last: { readonly values: Float64Array; readonly completion: Completion } | undefined;
  private completions = 0;

  constructor(
    private readonly space: Workspace,
    readonly model: Model,
    private readonly domain: Domain,
    private readonly lifting: Lifting,
    private readonly completer: Completer,
    private readonly standing: Standing,
  ) {
    const { columns } = model;
    this.relaxation = new Relaxation(space, model, domain);
    this.conicCuts = new ConicCuts(space, model);
    this.whole = [...columns.keys()].filter((j) => columns[j].isWhole);
    this.guide = reals(columns.length).fill(NaN);
    const costly = columns.filter(({ cost }) => cost !== 0);
    this.step = costly.every(({ isWhole }) => isWhole) ? commonStep(costly.map(({ cost }) => cost)) : 0;
    this.followIncumbent();
  }

  /** A count that stands for time, and is the same on every run. */
  get work(): number {
    const entries = this.lifting.statement.problem.A.values.length;
    return this.relaxation.work + this.completions * (COMPLETION_WORK.least + COMPLETION_WORK.perEntry * entries);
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
      const end = relaxation.solve(this.cutoff, this.space.checkpoint);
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
    return this.whole.filter(
      (j) => Math.abs(x[j] - Math.round(x[j])) > WHOLE_TOLERANCE && x[j] > lower[j] && x[j] < upper[j],
    );
  }

  /** Adds the cones' cuts. Returns whether there were any. */
  separate(least: number): boolean {
    return this.relaxation.add(this.conicCuts.separate(this.relaxation.x, least));
  }

  /** At a whole point: completes it, and adds the cuts that it breaks. Returns whether the relaxation may now say more. */
  cutOff(isPersistent: boolean): boolean {
    const before = this.last;
    this.complete(this.relaxation.x);
    const isNew = this.last !== before;
    return ((isNew || isPersistent) && this.separate(LEAST_DEPTH.whole)) || isNew;
  }

  /** Offers the completion of these columns to the standing, and keeps its cuts. */
  complete(columns: Float64Array, isThorough = false): Completion {
    const { statement } = this.lifting;
    const point = zeroPoint(statement.form.size);
    this.model.variables.forEach((term, j) => (point.u[j] = valueOf(term, columns)));
    const guess = statement.undo(point).u;
    const [values, { last }] = [this.completer.round(guess), this];
    if (last && isSameList(last.values, values) && (!isThorough || last.completion.bound > -Infinity))
      return last.completion;
    const completion = this.completer.complete(guess, isThorough);
    this.last = { values, completion };
    this.completions++;
    this.standing.offer(completion.point);
    this.followIncumbent();
    this.takeMultipliers(completion.multipliers);
    return completion;
  }

  takeMultipliers(vectors: Vectors | undefined): void {
    if (vectors && this.model.cones.length > 0) this.conicCuts.takeMultipliers(this.lifting.multipliers(vectors));
  }

  private followIncumbent(): void {
    const x = this.standing.incumbent?.x;
    for (const j of x ? this.completer.whole : []) {
      const { column, scale, shift } = this.model.variables[j];
      if (x && scale !== 0) this.guide[column] = (x[j] - shift) / scale;
    }
  }
}

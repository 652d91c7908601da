// How far each variable of the relaxation is from the bounds that hold at every node. Variable j has the bounds 2j, on -j,
// and 2j + 1.
import { reals } from "../../linalg/arrays.js";
import { WHOLE_TOLERANCE } from "../domain.js";
import { type Column, commonStep, type Row } from "../model.js";
import type { Relaxation } from "../relaxation.js";
import { slackOf, type VariableBound, type VariableBounds } from "../variable-bounds.js";

export class Distances {
  /** For each bound: its constant, a variable bound that is at least as near, and the distance from the nearer. */
  readonly constants: Float64Array;
  readonly variableBounds: (VariableBound | undefined)[];
  readonly values: Float64Array;
  /** For each variable, what it and its bounds are always multiples of, or 0. */
  readonly steps: Float64Array;
  private readonly rowSteps = new WeakMap<Row, number>();

  constructor(
    private readonly relaxation: Relaxation,
    private readonly columns: readonly Column[],
    private readonly bounds: VariableBounds,
  ) {
    const size = columns.length + relaxation.basis.room.rows;
    [this.constants, this.values, this.steps] = [reals(2 * size), reals(2 * size), reals(size)];
    this.variableBounds = Array.from({ length: 2 * size }, () => undefined);
  }

  /** At the relaxation's point. */
  update(): void {
    const [{ x, rows }, { columns, values }] = [this.relaxation, this];
    const place = (variable: number, lower: number, upper: number, step: number): void => {
      values[2 * variable] = (this.constants[2 * variable] = -lower) + x[variable];
      values[2 * variable + 1] = (this.constants[2 * variable + 1] = upper) - x[variable];
      this.steps[variable] = step;
    };
    rows.forEach((row, i) => place(columns.length + i, -row.upper, -row.lower, this.stepOf(row)));
    columns.forEach(({ lower, upper, isWhole }, j) => {
      place(j, lower, upper, Number(isWhole));
      this.variableBounds[2 * j] = this.variableBounds[2 * j + 1] = undefined;
      let leastRisk = Infinity;
      for (const given of isWhole || lower === upper ? [] : this.bounds[j]) {
        const [bound, slack] = [2 * j + Number(given.sign > 0), slackOf(given, x)];
        if (slack > values[bound] + WHOLE_TOLERANCE) continue;
        // Of those that are equally near, a fractional control gives the rounding something to act on.
        const risk = -Math.abs(x[given.control] - Math.round(x[given.control]));
        if (slack > values[bound] - WHOLE_TOLERANCE && this.variableBounds[bound] && risk >= leastRisk) continue;
        this.variableBounds[bound] = given;
        values[bound] = slack;
        leastRisk = risk;
      }
    });
  }

  isFixed(variable: number): boolean {
    return this.constants[2 * variable] === -this.constants[2 * variable + 1];
  }

  of(variable: number): number {
    return Math.min(this.values[2 * variable], this.values[2 * variable + 1]);
  }

  nearestBound(variable: number, prefersUpper: boolean): number {
    const lead = this.values[2 * variable] - this.values[2 * variable + 1];
    return 2 * variable + Number(Math.abs(lead) > WHOLE_TOLERANCE ? lead > 0 : prefersUpper);
  }

  private stepOf(row: Row): number {
    let step = this.rowSteps.get(row);
    if (step === undefined) {
      const sides = [row.lower, row.upper].filter((side) => side !== 0 && Number.isFinite(side));
      step = row.columns.every((j) => this.columns[j].isWhole) ? commonStep([...row.values, ...sides]) : 0;
      this.rowSteps.set(row, step);
    }
    return step;
  }
}

// Mixed-integer rounding (Marchand and Wolsey, 2001) of a sum of the relaxation's equations Ax + r = 0. The sum holds
// whatever its weights are, so they need not be accurate. It uses the domain's bounds, so it is for the root.
import { ROUNDING } from "../../acceptance/limits.js";
import { WHOLE_TOLERANCE } from "../domain.js";
import { type Column, commonStep, type Row, RowSum } from "../model.js";
import type { Relaxation } from "../relaxation.js";
import { depthOf, tidyCut } from "./cut.js";

/** A side nearer than this to a whole number gives a cut that is shallow or unstable. */
const LEAST_FRACTION = 0.02;
const LEAST_DEPTH = 1e-5;
/** The ratio of a cut's coefficients, and the size of a number that is rounded. */
const WIDEST_RANGE = 1e6;
const MOST_DIVISORS = 8;

/** A variable as its distance t ≥ 0 from a bound, in steps if it is whole: variable = origin + direction × t. */
interface Shifted {
  readonly variable: number;
  readonly origin: number;
  readonly direction: number;
  readonly isWhole: boolean;
  /** A whole variable with no bound, whose t has no sign. */
  readonly isFree: boolean;
  readonly coefficient: number;
  readonly value: number;
}

/** The coefficient in the cut, from that of Σ a t ≤ side. */
function roundedCoefficient(a: number, isWhole: boolean, fraction: number): number {
  if (!isWhole) return Math.min(0, a) / (1 - fraction);
  // From above, so that a small negative one keeps its digits.
  const above = Math.ceil(a);
  return above - Math.min(1, (above - a) / (1 - fraction));
}

export class Rounding {
  /** Over the columns, and then the rows' logical variables. */
  readonly equation: RowSum;
  /** The entries that it has visited. */
  work = 0;
  private readonly cut: RowSum;
  private readonly steps = new WeakMap<Row, number>();

  constructor(
    private readonly relaxation: Relaxation,
    private readonly columns: readonly Column[],
  ) {
    this.equation = new RowSum(columns.length + relaxation.basis.room.rows);
    this.cut = new RowSum(columns.length);
  }

  /** What a variable and its bounds are always multiples of, or 0. */
  private stepOf(variable: number): number {
    const { columns, steps } = this;
    if (variable < columns.length) return Number(columns[variable].isWhole);
    const row = this.relaxation.rows[variable - columns.length];
    if (!row.columns.every((j) => columns[j].isWhole)) return 0;
    const sides = [row.lower, row.upper].filter((side) => side !== 0 && Number.isFinite(side));
    const step = steps.get(row) ?? commonStep([...row.values, ...sides]);
    steps.set(row, step);
    return step;
  }

  addRow(i: number, weight: number): void {
    const { columns, values } = this.relaxation.rows[i];
    for (let at = 0; at < columns.length; at++) this.equation.add(columns[at], weight * values[at]);
    this.equation.add(this.columns.length + i, weight);
    this.work += columns.length;
  }

  /** The deepest cut that a few divisors give: these, or the coefficients of whole variables between their bounds. */
  round(given?: readonly number[]): Row | undefined {
    this.work += this.equation.columns.length;
    const shifted = this.shift();
    if (!shifted) return undefined;
    const { variables, side } = shifted;
    const inside = variables.filter(({ isWhole, value }) => isWhole && Math.abs(value) > WHOLE_TOLERANCE);
    const divisors =
      given ?? [...new Set(inside.map(({ coefficient }) => Math.abs(coefficient)))].slice(0, MOST_DIVISORS);
    let [best, most] = [0, 0];
    const attempt = (divisor: number): void => {
      const depth = this.estimateDepth(variables, side, divisor);
      if (depth > most) [best, most] = [divisor, depth];
    };
    for (const divisor of divisors) [divisor, -divisor].forEach(attempt);
    if (most === 0) return undefined;
    [best / 2, best / 4, best / 8].forEach(attempt);
    return this.write(shifted, best);
  }

  /** The equation as Σ a t = side, with each variable measured from its nearer bound. */
  private shift(): { variables: Shifted[]; side: number; terms: number } | undefined {
    const { lower, upper, values: x } = this.relaxation.basis.tableau;
    const variables: Shifted[] = [];
    let [side, terms] = [0, 0];
    for (const variable of this.equation.columns) {
      const a = this.equation.values[variable];
      if (a === 0) continue;
      const step = this.stepOf(variable);
      const isFree = lower[variable] === -Infinity && upper[variable] === Infinity;
      if (isFree && step === 0) return undefined;
      const isLower = x[variable] - lower[variable] <= upper[variable] - x[variable];
      const origin = isFree ? 0 : isLower ? lower[variable] : upper[variable];
      side -= a * origin;
      terms += Math.abs(a * origin);
      if (lower[variable] === upper[variable]) continue;
      const direction = (isLower ? 1 : -1) * (step || 1);
      const value = (x[variable] - origin) / direction;
      variables.push({ variable, origin, direction, isWhole: step > 0, isFree, coefficient: a * direction, value });
    }
    return { variables, side, terms };
  }

  private estimateDepth(variables: readonly Shifted[], side: number, divisor: number): number {
    const fraction = side / divisor - Math.floor(side / divisor);
    if (fraction < LEAST_FRACTION || fraction > 1 - LEAST_FRACTION || Math.abs(side / divisor) > WIDEST_RANGE) return 0;
    let [excess, squares] = [-Math.floor(side / divisor), 0];
    for (const { coefficient, isWhole, isFree, value } of variables) {
      if (isFree && !Number.isInteger(coefficient / divisor)) return 0;
      const rounded = roundedCoefficient(coefficient / divisor, isWhole, fraction);
      excess += rounded * value;
      squares += rounded * rounded;
    }
    return excess / Math.sqrt(squares);
  }

  private write(
    { variables, side, terms }: { variables: Shifted[]; side: number; terms: number },
    divisor: number,
  ): Row | undefined {
    const [{ relaxation, columns, cut: sum }, scaled] = [this, side / divisor];
    const fraction = scaled - Math.floor(scaled);
    let [lower, sizes] = [-Math.floor(scaled), terms / Math.abs(divisor)];
    for (const { variable, origin, direction, coefficient, isWhole } of variables) {
      const weight = -roundedCoefficient(coefficient / divisor, isWhole, fraction) / direction;
      lower += weight * origin;
      sizes += Math.abs(weight * origin);
      if (variable < columns.length) sum.add(variable, weight);
      else if (weight !== 0) {
        const row = relaxation.rows[variable - columns.length];
        row.columns.forEach((j, at) => sum.add(j, -weight * row.values[at]));
      }
    }
    const cut = tidyCut(sum.take(lower - (ROUNDING * sizes) / (1 - fraction), Infinity), columns);
    const isSound = cut?.values.every((value) => Math.abs(value) * WIDEST_RANGE >= 1);
    return cut && isSound && depthOf(cut, relaxation.x) > LEAST_DEPTH ? cut : undefined;
  }
}

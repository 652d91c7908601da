// Mixed-integer rounding (Marchand and Wolsey, 2001) of a sum of the relaxation's equations Ax + r = 0. The sum holds
// whatever its weights are, so they need not be accurate. It uses the model's bounds, so a cut holds at every node.
import { ROUNDING } from "../../acceptance/limits.js";
import { WHOLE_TOLERANCE } from "../domain.js";
import type { Effort } from "../effort.js";
import { type Column, type Row, RowSum } from "../model.js";
import type { Relaxation } from "../relaxation.js";
import { depthOf, tidyCut } from "./cut.js";
import type { Distances } from "./distances.js";

/** A side nearer than this to a whole number gives a cut that is shallow or unstable. */
const LEAST_FRACTION = 0.02;
/** Within one step of 0 it may be this near from below, as a small demand is beside a large capacity. */
const LEAST_SHORTFALL = 1e-5;
const LEAST_DEPTH = 1e-5;
/** The ratio of a cut's coefficients, and the size of a number that is rounded. */
const WIDEST_RANGE = 1e6;
/** The most divisors that are tried, and the most variables that are tried from their other bound. */
const MOST_TRIES = 8;

/** A whole variable as t ≥ 0 steps from a bound: variable = origin + direction × t. Without a bound, t has no sign. */
interface Steps {
  readonly variable: number;
  origin: number;
  direction: number;
  coefficient: number;
  value: number;
  /** The steps between its bounds, or NaN if it has neither. */
  readonly span: number;
}

/** Σ a t - Σ weight × distance ≤ side, where each distance is that of a continuous variable from a bound. */
interface Knapsack {
  readonly steps: Steps[];
  readonly bounds: number[];
  readonly weights: number[];
  side: number;
  /** The sizes of the side's terms. */
  terms: number;
  /** The continuous part at the point, and the sum of its weights' squares. */
  distance: number;
  squares: number;
}

function roundedCoefficient(a: number, fraction: number): number {
  // From above, so that a small negative one keeps its digits.
  const above = Math.ceil(a);
  return above - Math.min(1, (above - a) / (1 - fraction));
}

function estimateDepth({ steps, side, distance, squares }: Knapsack, divisor: number): number {
  const fraction = side / divisor - Math.floor(side / divisor);
  const shortfall = Math.abs(side) < divisor ? LEAST_SHORTFALL : LEAST_FRACTION;
  if (fraction < LEAST_FRACTION || fraction > 1 - shortfall || Math.abs(side / divisor) > WIDEST_RANGE) return 0;
  const weight = 1 / (divisor * (1 - fraction));
  let excess = -Math.floor(side / divisor) - weight * distance;
  let length = weight * weight * squares;
  for (const { coefficient, span, value } of steps) {
    if (Number.isNaN(span) && !Number.isInteger(coefficient / divisor)) return 0;
    const rounded = roundedCoefficient(coefficient / divisor, fraction);
    excess += rounded * value;
    length += rounded * rounded;
  }
  return excess / Math.sqrt(length);
}

/** Measures it from its other bound. */
function complement(knapsack: Knapsack, own: Steps): void {
  knapsack.side -= own.coefficient * own.span;
  knapsack.terms += Math.abs(own.coefficient * own.span);
  own.origin += own.direction * own.span;
  own.value = own.span - own.value;
  own.direction *= -1;
  own.coefficient *= -1;
}

export class Rounding {
  /** Over the columns, and then the rows' logical variables. */
  readonly equation: RowSum;
  private readonly whole: RowSum;
  private readonly cut: RowSum;

  constructor(
    private readonly relaxation: Relaxation,
    private readonly columns: readonly Column[],
    private readonly distances: Distances,
    private readonly effort: Effort,
  ) {
    const breadth = columns.length + relaxation.basis.room.rows;
    [this.equation, this.whole, this.cut] = [new RowSum(breadth), new RowSum(breadth), new RowSum(columns.length)];
  }

  addRow(i: number, weight: number): void {
    const { columns, values } = this.relaxation.rows[i];
    for (let at = 0; at < columns.length; at++) this.equation.add(columns[at], weight * values[at]);
    this.equation.add(this.columns.length + i, weight);
    this.effort.add(4 * columns.length);
  }

  /** The deeper cut of the equation's two inequalities. @param first A divisor to try before the others. */
  round(first?: number): Row | undefined {
    let best: { knapsack: Knapsack; divisor: number; depth: number } | undefined;
    for (const sign of [1, -1]) {
      const knapsack = this.toKnapsack(sign);
      const choice = knapsack && this.chooseDivisor(knapsack, first);
      if (choice && choice.depth > (best?.depth ?? LEAST_DEPTH)) best = { knapsack, ...choice };
    }
    return best && this.write(best.knapsack, best.divisor);
  }

  /** From `sign` times the equation ≤ 0. A continuous variable whose distance only adds to that is left out. */
  private toKnapsack(sign: number): Knapsack | undefined {
    const [{ equation, whole, distances }, { x }] = [this, this.relaxation];
    const knapsack: Knapsack = { steps: [], bounds: [], weights: [], side: 0, terms: 0, distance: 0, squares: 0 };
    this.effort.add(100 + 20 * equation.columns.length);
    whole.clear();
    for (const variable of equation.columns) {
      const a = sign * equation.values[variable];
      if (a === 0) continue;
      if (distances.steps[variable] > 0) {
        whole.add(variable, a);
        continue;
      }
      const bound = distances.nearestBound(variable, a < 0);
      if (distances.values[bound] === Infinity) return undefined;
      // With the bound's sign: variable = constant + slope × control - distance.
      const weight = bound & 1 ? a : -a;
      const given = distances.variableBounds[bound];
      const constant = given?.constant ?? distances.constants[bound];
      if (given) whole.add(given.control, weight * given.slope);
      knapsack.side -= weight * constant;
      knapsack.terms += Math.abs(weight * constant) + (given ? Math.abs(weight * given.slope) : 0);
      if (weight <= 0 || distances.isFixed(variable)) continue;
      knapsack.bounds.push(bound);
      knapsack.weights.push(weight);
      knapsack.distance += weight * distances.values[bound];
      knapsack.squares += weight * weight;
    }
    for (const variable of whole.columns) {
      const a = whole.values[variable];
      const lower = -distances.constants[2 * variable];
      const upper = distances.constants[2 * variable + 1];
      const isFree = lower === -Infinity && upper === Infinity;
      const isLower = x[variable] - lower <= upper - x[variable];
      const origin = isFree ? 0 : isLower ? lower : upper;
      knapsack.side -= a * origin;
      knapsack.terms += Math.abs(a * origin);
      if (a === 0 || lower === upper) continue;
      const direction = (isLower ? 1 : -1) * distances.steps[variable];
      const span = isFree ? NaN : Math.round((upper - lower) / distances.steps[variable]);
      const value = (x[variable] - origin) / direction;
      knapsack.steps.push({ variable, origin, direction, coefficient: a * direction, value, span });
    }
    return knapsack;
  }

  /** Among the coefficients of the variables that are between their bounds. It complements those where that helps. */
  private chooseDivisor(knapsack: Knapsack, first?: number): { divisor: number; depth: number } | undefined {
    const inside = knapsack.steps.filter(({ value }) => Math.abs(value) > WHOLE_TOLERANCE);
    const best = { divisor: 0, depth: 0 };
    const attempt = (divisor: number): boolean => {
      this.effort.add(20 + 3 * knapsack.steps.length);
      const depth = estimateDepth(knapsack, divisor);
      if (!(depth > best.depth)) return false;
      best.divisor = divisor;
      best.depth = depth;
      return true;
    };
    const tried = first ? [first] : [];
    for (const { coefficient } of inside)
      if (tried.length < MOST_TRIES && !tried.includes(Math.abs(coefficient))) tried.push(Math.abs(coefficient));
    tried.forEach(attempt);
    if (best.depth === 0) return undefined;
    [best.divisor / 2, best.divisor / 4, best.divisor / 8].forEach(attempt);
    for (const own of inside.filter(({ span }) => span < WIDEST_RANGE).slice(0, MOST_TRIES)) {
      complement(knapsack, own);
      if (!attempt(best.divisor)) complement(knapsack, own);
    }
    return best;
  }

  private write({ steps, bounds, weights, side, terms }: Knapsack, divisor: number): Row | undefined {
    const [{ relaxation, columns, distances, cut: sum }, scaled] = [this, side / divisor];
    const fraction = scaled - Math.floor(scaled);
    let [lower, sizes] = [-Math.floor(scaled), 1 + terms / divisor];
    const add = (variable: number, weight: number, origin: number): void => {
      lower += weight * origin;
      sizes += Math.abs(weight * origin);
      if (variable < columns.length) return sum.add(variable, weight);
      const row = relaxation.rows[variable - columns.length];
      for (let at = 0; weight !== 0 && at < row.columns.length; at++)
        sum.add(row.columns[at], -weight * row.values[at]);
      this.effort.add(4 * row.columns.length);
    };
    for (const { variable, origin, direction, coefficient } of steps)
      add(variable, -roundedCoefficient(coefficient / divisor, fraction) / direction, origin);
    bounds.forEach((bound, k) => {
      const [weight, sign] = [weights[k] / (divisor * (1 - fraction)), bound & 1 ? 1 : -1];
      const given = distances.variableBounds[bound];
      add(bound >> 1, -sign * weight, sign * (given?.constant ?? distances.constants[bound]));
      if (given) add(given.control, weight * given.slope, 0);
    });
    this.effort.add(40 * sum.columns.length);
    const cut = tidyCut(sum.take(lower - (ROUNDING * sizes) / (1 - fraction), Infinity), columns, 1 / WIDEST_RANGE);
    const isSound = cut?.values.every((value) => Math.abs(value) * WIDEST_RANGE >= 1);
    return cut && isSound && depthOf(cut, relaxation.x) > LEAST_DEPTH ? cut : undefined;
  }
}

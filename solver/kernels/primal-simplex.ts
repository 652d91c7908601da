// The loops of the primal simplex method, with Harris's (1973) ratio test and Devex weights.
import { Pick, Reals } from "./arrays";
import { visit } from "./basis-solve";
import { dualViolation, jitter, Tableau } from "./tableau";

/** The variable that improves the objective most beside its weight, or -1. */
export function chooseEntering(tableau: Tableau, weights: Reals, tolerance: f64): i32 {
  const moves = tableau.moves,
    reducedCosts = tableau.reducedCosts,
    end = tableau.columns + tableau.rows;
  let best = -1,
    most = 0.0;
  for (let j = 0; j < end; j++) {
    const gain = dualViolation(moves[j], reducedCosts[j]);
    if (gain <= tolerance || gain * gain <= most * weights[j]) continue;
    most = (gain * gain) / weights[j];
    best = j;
  }
  visit(end);
  return best;
}

/** How far a basic variable can go at this rate of fall. */
function roomOf(tableau: Tableau, position: i32, rate: f64): f64 {
  const value = tableau.basicValues[position];
  return Pick.larger(0, rate > 0 ? value - tableau.basicLower[position] : tableau.basicUpper[position] - value);
}

/** The longest move of the column's variable in a direction, when each basic one may pass its bound by the tolerance. */
export function longestPrimalStep(tableau: Tableau, sign: f64, tolerance: f64, leastPivot: f64): f64 {
  const column = tableau.column;
  let step = Infinity;
  for (let k = 0; k < column.count; k++) {
    const position = column.indices[k],
      rate = sign * column.values[position];
    if (abs(rate) < leastPivot) continue;
    const room = roomOf(tableau, position, rate) + tolerance;
    if (room < step * abs(rate)) step = room / abs(rate);
  }
  return step;
}

/** Of the positions that reach a bound within a step, that with the largest pivot. */
export function chooseLeavingWithin(tableau: Tableau, sign: f64, step: f64): i32 {
  const column = tableau.column;
  let best = -1,
    largest = 0.0;
  for (let k = 0; k < column.count; k++) {
    const position = column.indices[k],
      rate = sign * column.values[position];
    if (abs(rate) <= largest || roomOf(tableau, position, rate) > step * abs(rate) * (1 + 4 * f64.EPSILON)) continue;
    largest = abs(rate);
    best = position;
  }
  return best;
}

/** The weights after this variable has entered at a position. */
export function updateDevexWeights(tableau: Tableau, weights: Reals, entering: i32, position: i32): void {
  const row = tableau.row,
    pivot = tableau.column.values[position];
  const own = weights[entering] / (pivot * pivot);
  for (let k = 0; k < row.count; k++) {
    const j = row.indices[k];
    weights[j] = Pick.larger(weights[j], own * row.values[j] * row.values[j]);
  }
  weights[tableau.basic[position]] = Pick.larger(1, own);
}

/** Widens the bounds of the basic variables to take in their values, and by about this share more, which breaks ties. */
export function widenBounds(tableau: Tableau, share: f64): void {
  for (let position = 0; position < tableau.rows; position++) {
    const value = tableau.basicValues[position],
      margin = share * (1 + abs(value)) * jitter(tableau.basic[position]);
    tableau.basicLower[position] = Pick.smaller(tableau.basicLower[position], value - margin);
    tableau.basicUpper[position] = Pick.larger(tableau.basicUpper[position], value + margin);
  }
}

/** The longest change of a basic variable's cost, along `sign` times the row, that leaves every reduced cost its sign. */
export function longestDualStep(tableau: Tableau, sign: f64, leastPivot: f64): f64 {
  const row = tableau.row;
  let step = Infinity;
  for (let k = 0; k < row.count; k++) {
    const j = row.indices[k],
      rate = sign * row.values[j];
    if (dualViolation(tableau.moves[j], -rate) >= leastPivot)
      step = Pick.smaller(step, Pick.larger(0, tableau.reducedCosts[j] / rate));
  }
  return step;
}

// The loops of the dual simplex method, after Koberstein (2005).
import { Ints, Pick, Reals } from "./arrays";
import { BasisFactor, clearVector, solveColumn, Vectors, visit } from "./basis-solve";
import { Columns, DOWN, dualViolation, jitter, placeAtBound, subtractVector, Tableau, UP } from "./tableau";

/** The variables that the dual step meets: each with its rate, and how far its reduced cost is from 0. */
@unmanaged
export class Breakpoints {
  /** The first `passed` go to their other bound. */
  passed: i32;
  variables: Ints;
  rates: Reals;
  distances: Reals;
}

/** A longer step is not worth a pivot below this share of the largest that it passes. */
const PIVOT_SHARE = 0.1;
const LEAST_WEIGHT = 1e-4;
/** Most ratio tests end within so many groups of breakpoints, and a range of so many is not worth splitting. */
const FEW_GROUPS = 16,
  SHORT_RANGE = 64;
/** A step is a quotient, and times this it surely reaches the breakpoint that it came from. */
const ROUND_UP = 1 + 4 * f64.EPSILON;

/** The position whose bound is missed by most beside its weight, or -1. */
export function chooseLeaving(tableau: Tableau, weights: Reals, tolerance: f64): i32 {
  const values = tableau.basicValues,
    lower = tableau.basicLower,
    upper = tableau.basicUpper;
  const tolerances = f64x2.splat(tolerance);
  let best = -1,
    most = 0.0;
  for (let position = 0, rows = tableau.rows; position < rows; position++) {
    // Most are within their bounds, and are passed over two at a time.
    for (; position + 2 < rows; position += 2) {
      const pair = values.pair(position);
      const misses = f64x2.pmax(f64x2.sub(lower.pair(position), pair), f64x2.sub(pair, upper.pair(position)));
      if (v128.any_true(f64x2.gt(misses, tolerances))) break;
    }
    const miss = Pick.larger(lower[position] - values[position], values[position] - upper[position]);
    if (miss <= tolerance || miss * miss <= most * weights[position]) continue;
    most = (miss * miss) / weights[position];
    best = position;
  }
  visit(tableau.rows >> 1);
  return best;
}

function swap(points: Breakpoints, first: i32, second: i32): void {
  const variable = points.variables[first],
    rate = points.rates[first],
    distance = points.distances[first];
  points.variables[first] = points.variables[second];
  points.rates[first] = points.rates[second];
  points.distances[first] = points.distances[second];
  points.variables[second] = variable;
  points.rates[second] = rate;
  points.distances[second] = distance;
}

/** What `gatherUpTo` has found: by how much its breakpoints lower the slope, and the step that reaches the next ones. */
let fall = 0.0,
  nextStep = 0.0;

/** Moves the breakpoints up to a step to the front of a range, and returns where they end. */
function gatherUpTo(tableau: Tableau, points: Breakpoints, first: i32, end: i32, step: f64, tolerance: f64): i32 {
  const rates = points.rates,
    distances = points.distances;
  let next = Infinity;
  fall = 0;
  for (let k = first; k < end; k++) {
    if (distances[k] <= step * rates[k]) {
      fall += rates[k] * (tableau.upper[points.variables[k]] - tableau.lower[points.variables[k]]);
      swap(points, k, first++);
    } else if (distances[k] + tolerance < next * rates[k]) {
      next = (distances[k] + tolerance) / rates[k];
    }
  }
  nextStep = next;
  return first;
}

/** How far `passGroups` has come: the entering variable so far, the largest rate that it has met, and the slope. */
let chosen = -1,
  largestRate = 0.0,
  slopeLeft = 0.0;

/**
 * Passes the breakpoints of a range in the order of their steps, from `nextStep`, until the slope turns. Each group takes
 * a pass over the range. So after `patience` groups a long range is split at a step, as in quicksort.
 */
function passGroups(tableau: Tableau, points: Breakpoints, first: i32, end: i32, patience: i32, tolerance: f64): void {
  const rates = points.rates;
  for (; first < end && slopeLeft >= 0; patience--) {
    if (patience <= 0) visit(end - first);
    if (patience <= 0 && end - first > SHORT_RANGE) {
      const sample = (first + end) >> 1,
        step = Pick.larger(nextStep, points.distances[sample] / rates[sample]),
        firstStep = nextStep;
      const middle = gatherUpTo(tableau, points, first, end, step * ROUND_UP, tolerance),
        laterStep = nextStep;
      nextStep = firstStep;
      if (middle > first && middle < end) {
        passGroups(tableau, points, first, middle, 0, tolerance);
        first = middle;
        nextStep = laterStep;
        continue;
      }
    }
    const next = gatherUpTo(tableau, points, first, end, nextStep * ROUND_UP, tolerance);
    if (next == first) return;
    let best = first;
    for (let k = first + 1; k < next; k++) if (rates[k] > rates[best]) best = k;
    largestRate = Pick.larger(largestRate, rates[best]);
    if (rates[best] >= PIVOT_SHARE * Pick.smaller(largestRate, 1 / PIVOT_SHARE)) {
      chosen = points.variables[best];
      points.passed = first;
    }
    slopeLeft -= fall;
    first = next;
  }
}

/**
 * The ratio test along `sign` times the row, with bound flipping and Harris's tolerance. It passes breakpoints for as
 * long as the dual objective, which begins with this slope, rises. Returns the entering variable, or -1 if none ends that.
 */
export function chooseEnteringByRatio(
  tableau: Tableau,
  points: Breakpoints,
  sign: f64,
  slope: f64,
  tolerance: f64,
  leastPivot: f64,
): i32 {
  const indices = tableau.row.indices,
    values = tableau.row.values,
    moves = tableau.moves,
    rates = points.rates;
  let count = 0,
    firstStep = Infinity;
  for (let k = 0, end = tableau.row.count; k < end; k++) {
    const j = indices[k],
      entry = sign * values[j];
    if ((moves[j] & (entry > 0 ? UP : DOWN)) == 0 || abs(entry) < leastPivot) continue;
    const distance = Pick.larger(0, tableau.reducedCosts[j] * copysign(1.0, entry));
    points.variables[count] = j;
    points.distances[count] = distance;
    rates[count++] = abs(entry);
    if (distance + tolerance < firstStep * abs(entry)) firstStep = (distance + tolerance) / abs(entry);
  }
  // Long strides leave out those beyond the end, and then groups within the tolerance of each other are passed.
  let within = 0,
    left = slope;
  points.passed = 0;
  for (nextStep = firstStep; within < count && left >= 0; left -= fall) {
    const end = gatherUpTo(tableau, points, within, count, 10 * nextStep, tolerance);
    // A distance that is no number is never reached.
    if (end == within) return -1;
    within = end;
  }
  if (left >= 0) return -1;
  chosen = -1;
  largestRate = 0;
  slopeLeft = slope;
  nextStep = firstStep;
  passGroups(tableau, points, 0, within, FEW_GROUPS, tolerance);
  return chosen;
}

/** Sends the variables that the ratio test has passed to their other bounds, and moves the basic ones to match. */
export function flipPassed(tableau: Tableau, factor: BasisFactor, points: Breakpoints): void {
  if (points.passed == 0) return;
  for (let k = 0; k < points.passed; k++) {
    const j = points.variables[k],
      before = tableau.values[j];
    placeAtBound(tableau, j, tableau.moves[j] == UP);
    Columns.add(tableau.byColumns, j, tableau.values[j] - before, tableau.spare);
  }
  moveBasicValues(tableau, factor);
}

/** For the change of the nonbasic columns' sum that is in `spare`. */
function moveBasicValues(tableau: Tableau, factor: BasisFactor): void {
  if (tableau.spare.count == 0) return;
  solveColumn(factor, tableau.spare, false);
  subtractVector(1, tableau.spare, tableau.basicValues);
  clearVector(tableau.spare);
}

/** The squared lengths of the rows of inverse(B) after a pivot at this position (Forrest and Goldfarb, 1992). */
export function updateEdgeWeights(tableau: Tableau, factor: BasisFactor, weights: Reals, position: i32): void {
  const inverseRow = tableau.inverseRow,
    overlaps = tableau.spare,
    column = tableau.column;
  for (let k = 0; k < inverseRow.count; k++)
    Vectors.add(overlaps, inverseRow.indices[k], inverseRow.values[inverseRow.indices[k]]);
  solveColumn(factor, overlaps, false);
  const inverse = 1 / column.values[position],
    own = weights[position];
  for (let k = 0; k < column.count; k++) {
    const i = column.indices[k],
      share = column.values[i] * inverse;
    weights[i] = Pick.larger(LEAST_WEIGHT, weights[i] + share * (share * own - 2 * overlaps.values[i]));
  }
  weights[position] = Pick.larger(LEAST_WEIGHT, own * inverse * inverse);
  clearVector(overlaps);
}

/**
 * Mends each reduced cost of the wrong sign: by sending its variable to the other bound, or else by a shift of its cost
 * that leaves it about `margin` on the right side.
 */
export function makeDualFeasible(tableau: Tableau, tolerance: f64, margin: f64): void {
  for (let j = 0, end = tableau.columns + tableau.rows; j < end; j++) {
    const moves = tableau.moves[j],
      reducedCost = tableau.reducedCosts[j];
    if (dualViolation(moves, reducedCost) <= tolerance) continue;
    if (tableau.upper[j] - tableau.lower[j] < Infinity) {
      placeAtBound(tableau, j, reducedCost < 0);
    } else {
      tableau.reducedCosts[j] = (moves == UP ? margin : moves == DOWN ? -margin : 0) * jitter(j);
      tableau.shiftedCosts[j] += tableau.reducedCosts[j] - reducedCost;
    }
  }
}

/**
 * Takes the present bounds into a basis whose values and reduced costs are up to date. Returns whether the side that each
 * reduced cost asks for has a bound.
 */
export function moveToBounds(tableau: Tableau, factor: BasisFactor, tolerance: f64): bool {
  const positions = tableau.positions,
    values = tableau.values,
    moves = tableau.moves,
    lower = tableau.lower,
    upper = tableau.upper,
    end = tableau.columns + tableau.rows;
  let isDualFeasible = true;
  for (let j = 0; j < end; j++) {
    const position = positions[j];
    if (position >= 0) {
      tableau.basicLower[position] = lower[j];
      tableau.basicUpper[position] = upper[j];
      continue;
    }
    const before = values[j],
      reducedCost = tableau.reducedCosts[j];
    if (before == lower[j] && before < upper[j] && reducedCost >= -tolerance && moves[j] == UP) continue;
    placeAtBound(tableau, j, abs(reducedCost) > tolerance ? reducedCost < 0 : before == upper[j]);
    if (dualViolation(moves[j], reducedCost) > tolerance) isDualFeasible = false;
    if (values[j] != before) Columns.add(tableau.byColumns, j, values[j] - before, tableau.spare);
  }
  moveBasicValues(tableau, factor);
  visit(2 * end);
  return isDualFeasible;
}

/** Writes the basic variables' values, and the multipliers, from what the pivots have kept up to date. */
export function readSolution(tableau: Tableau): void {
  for (let k = 0, rows = tableau.rows; k < rows; k++) {
    tableau.values[tableau.basic[k]] = tableau.basicValues[k];
    tableau.multipliers[k] = tableau.reducedCosts[tableau.columns + k];
  }
}

/** Moves each nonbasic cost by about this share to the side that its bound allows, which breaks the ratio test's ties. */
export function perturbCosts(tableau: Tableau, share: f64): void {
  for (let j = 0, end = tableau.columns + tableau.rows; j < end; j++) {
    const moves = tableau.moves[j];
    const shift = (moves == UP ? share : moves == DOWN ? -share : 0) * (1 + abs(tableau.costs[j])) * jitter(j);
    tableau.shiftedCosts[j] += shift;
    tableau.reducedCosts[j] += shift;
  }
}

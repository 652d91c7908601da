// Reductions of one row, which keep every whole point that meets it.
import { reals } from "../../linalg/arrays.js";
import { DATA_ROUNDING, ROUNDING } from "../../acceptance/limits.js";
import { type Domain, WHOLE_TOLERANCE } from "../domain.js";
import { commonStep, DISAGREEMENT, isExact, type Row, scatter } from "../model.js";

/** The largest value of `sign` times one term of a row. */
export function termOf({ columns, values }: Row, at: number, sign: number, { lower, upper }: Domain): number {
  return sign * values[at] * (sign * values[at] > 0 ? upper : lower)[columns[at]];
}

/** The largest value of `sign` times a row, and the terms of that sum. */
export function mostOf(row: Row, sign: number, domain: Domain): [most: number, terms: number] {
  let most = 0;
  let terms = 0;
  for (let at = 0; at < row.columns.length; at++) {
    const term = termOf(row, at, sign, domain);
    most += term;
    terms += Math.abs(term);
  }
  return [most, terms];
}

function continuousTerms(row: Row, sign: number, domain: Domain): number {
  return row.columns.reduce((sum, j, at) => sum + (domain.isWhole[j] ? 0 : Math.abs(termOf(row, at, sign, domain))), 0);
}

/** A row of whole columns takes only multiples of its coefficients' common step. */
export function roundSides(row: Row, { isWhole, lower, upper }: Domain): void {
  const step = row.columns.every((j) => isWhole[j]) ? commonStep(row.values) : 0;
  if (step === 0) return;
  // A coefficient is a multiple only to rounding, and a column with no bound is taken to mean that multiple.
  let slack = WHOLE_TOLERANCE + row.leeway / step;
  for (let at = 0; at < row.values.length; at++) {
    const multiple = row.values[at] / step;
    const size = Math.max(-lower[row.columns[at]], upper[row.columns[at]]);
    row.values[at] = Math.round(multiple);
    if (size < Infinity && !isExact(step)) slack += Math.min(1, ROUNDING * Math.abs(multiple) * size);
  }
  const roundDown = (side: number): number =>
    Number.isSafeInteger(side) && slack < 1 ? side : Math.floor(side + slack + ROUNDING * Math.abs(side));
  [row.lower, row.upper, row.leeway] = [-roundDown(-row.lower / step), roundDown(row.upper / step), 0];
}

/** Where one step of a whole column from its bound leaves a row slack, a smaller coefficient says the same. */
function tightenCoefficients(row: Row, sign: number, { lower, upper, isWhole }: Domain, excess: number): void {
  row.columns.forEach((j, at) => {
    const value = row.values[at];
    if (!isWhole[j] || Math.abs(value) <= excess * (1 + WHOLE_TOLERANCE)) return;
    const bound = sign * value > 0 ? upper[j] : lower[j];
    row.values[at] = Math.sign(value) * excess;
    row[sign > 0 ? "upper" : "lower"] += row.values[at] * bound - value * bound;
  });
}

/** Frees the sides that the bounds imply, and tightens a row that is left with one. */
export function reduceRow(row: Row, domain: Domain): void {
  const excesses = [1, -1].map((sign) => {
    const [name, [most, terms]] = [sign > 0 ? "upper" : "lower", mostOf(row, sign, domain)] as const;
    const [excess, rounding] = [most - sign * row[name], ROUNDING * (terms + Math.abs(row[name]))];
    // The bounds of continuous columns have been left this loose by propagation.
    const looseBy = (sizes: number): number => rounding + 4 * DISAGREEMENT * Math.min(sizes, Math.abs(row[name]));
    const isImplied =
      excess <= looseBy(terms) && (excess <= rounding || excess <= looseBy(continuousTerms(row, sign, domain)));
    if (most < Infinity && isImplied && row.lower !== row.upper) row[name] = sign * Infinity;
    return { sign, excess, rounding, terms };
  });
  for (const { sign, excess, rounding, terms } of excesses) {
    const isOneSided =
      sign > 0 ? row.lower === -Infinity && row.upper < Infinity : row.upper === Infinity && row.lower > -Infinity;
    if (!isOneSided || excess === Infinity) continue;
    const before = sign > 0 ? row.upper : row.lower;
    tightenCoefficients(row, sign, domain, excess);
    // The sums above may have lost digits to a large coefficient, and that must not cut off a point.
    const isWhole =
      [before, ...row.values].every(Number.isInteger) && terms + Math.abs(before) <= Number.MAX_SAFE_INTEGER;
    if (before !== (sign > 0 ? row.upper : row.lower) && !isWhole)
      row[sign > 0 ? "upper" : "lower"] += (sign * rounding) / 8;
  }
}

/** Of rows that are multiples of each other, the first takes the sides of the rest, which are left free. */
export function mergeParallelRows(rows: readonly Row[], breadth: number): void {
  const [firsts, spread] = [new Map<number, { row: Row; unit: number }>(), reals(breadth)];
  for (const row of rows) {
    const { columns, values } = row;
    const unit = values[columns.reduce((least, j, at) => (j < columns[least] ? at : least), 0)];
    const key = Math.fround(columns.reduce((sum, j, at) => sum + (scatter(j) * values[at]) / unit, 0));
    const first = firsts.get(key);
    if (!first) firsts.set(key, { row, unit });
    if (first?.row.columns.length !== columns.length) continue;
    const [kept, ratio] = [first.row, first.unit / unit];
    columns.forEach((j, at) => (spread[j] = ratio * values[at]));
    const [isParallel, isSimilar] = [DATA_ROUNDING, DISAGREEMENT].map((share) =>
      kept.columns.every((j, at) => isNear(spread[j], kept.values[at], share)),
    );
    for (const j of columns) spread[j] = 0;
    const lower = Math.max(kept.lower, ratio * (ratio > 0 ? row.lower : row.upper));
    const upper = Math.min(kept.upper, ratio * (ratio > 0 ? row.upper : row.lower));
    const isEquation = isNear(lower, upper, DATA_ROUNDING);
    // To lose a row never cuts off a point, so that needs less certainty.
    const addsLittle = !(
      Math.max(lower - kept.lower || 0, kept.upper - upper || 0) >
      DISAGREEMENT * Math.abs(first.unit)
    );
    if (isParallel && (isEquation || lower < upper)) [kept.lower, kept.upper] = [lower, isEquation ? lower : upper];
    else if (!isSimilar || !addsLittle) continue;
    kept.leeway += Math.abs(ratio) * row.leeway;
    [row.lower, row.upper] = [-Infinity, Infinity];
  }
}

function isNear(first: number, second: number, share: number): boolean {
  return (
    Math.abs(first - second) <= share * Math.min(Math.abs(first), Math.abs(second)) && Number.isFinite(first - second)
  );
}

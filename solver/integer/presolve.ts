// Reductions that keep every whole feasible point. None needs an undo: a continuous solve completes the whole values.
import { ROUNDING } from "../acceptance/limits.js";
import { Kind } from "../cones/kinds.js";
import { powerOfTwoNear } from "../linalg/arrays.js";
import { transpose } from "../linalg/sparse.js";
import { skewMatrix } from "../form/form.js";
import { chooseUnits } from "../simplex/units.js";
import { Domain, WHOLE_TOLERANCE } from "./domain.js";
import {
  type Column,
  columnTerm,
  commonStep,
  constantTerm,
  type Model,
  type Row,
  normalise,
  substitute,
  type Term,
  toSparse,
} from "./model.js";

const MOST_PASSES = 20;
/** A column is not written as a larger or a smaller multiple of another. */
const WIDEST_RATIO = 1e3;

/** The largest value of `sign` times a row, and the terms of that sum. */
function mostOf({ columns, values }: Row, sign: number, { lower, upper }: Domain): [most: number, terms: number] {
  let [most, terms] = [0, 0];
  columns.forEach((j, at) => {
    const term = sign * values[at] * (sign * values[at] > 0 ? upper[j] : lower[j]);
    most += term;
    terms += Math.abs(term);
  });
  return [most, terms];
}

/** A row of whole columns takes only multiples of its coefficients' common step. */
function roundSides(row: Row, { isWhole }: Domain): void {
  const step = row.columns.every((j) => isWhole[j]) ? commonStep(row.values) : 0;
  if (step === 0) return;
  const roundDown = (side: number): number => Math.floor(side + WHOLE_TOLERANCE + ROUNDING * Math.abs(side));
  row.values.forEach((value, at) => (row.values[at] = Math.round(value / step)));
  [row.lower, row.upper] = [-roundDown(-row.lower / step), roundDown(row.upper / step)];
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
function reduceRow(row: Row, domain: Domain): void {
  const excesses = [1, -1].map((sign) => {
    const [name, [most, terms]] = [sign > 0 ? "upper" : "lower", mostOf(row, sign, domain)] as const;
    const [excess, rounding] = [most - sign * row[name], ROUNDING * (terms + Math.abs(row[name]))];
    if (most < Infinity && excess <= rounding && row.lower !== row.upper) row[name] = sign * Infinity;
    return { sign, excess, rounding };
  });
  for (const { sign, excess, rounding } of excesses) {
    const isOneSided =
      sign > 0 ? row.lower === -Infinity && row.upper < Infinity : row.upper === Infinity && row.lower > -Infinity;
    if (!isOneSided || excess === Infinity) continue;
    const before = sign > 0 ? row.upper : row.lower;
    tightenCoefficients(row, sign, domain, excess);
    // The sums above may have lost digits to a large coefficient, and that must not cut off a point.
    if (before !== (sign > 0 ? row.upper : row.lower) && !row.values.every(Number.isInteger))
      row[sign > 0 ? "upper" : "lower"] += (sign * rounding) / 8;
  }
}

/** For each equation in two columns, one as a term of the other, which takes its bounds. A whole one must stay whole. */
function findAggregations(rows: readonly Row[], columns: readonly Column[]): Map<number, Term> {
  const [found, isKept] = [new Map<number, Term>(), new Set<number>()];
  for (const row of rows) {
    if (row.columns.length !== 2 || row.lower !== row.upper) continue;
    if (row.columns.some((j) => found.has(j) || columns[j].lower === columns[j].upper)) continue;
    const isWholeRow =
      row.columns.every((j) => columns[j].isWhole) && [...row.values, row.upper].every(Number.isInteger);
    const canGo = (j: number, at: number): boolean =>
      !columns[j].isWhole || (isWholeRow && Math.abs(row.values[at]) === 1);
    const at = row.columns.findIndex((j, k) => canGo(j, k) && !isKept.has(j));
    const scale = -row.values[1 - at] / row.values[at];
    if (at < 0 || Math.abs(scale) > WIDEST_RATIO || Math.abs(scale) < 1 / WIDEST_RATIO) continue;
    const [gone, column, shift] = [columns[row.columns[at]], row.columns[1 - at], row.upper / row.values[at]];
    found.set(row.columns[at], { column, scale, shift });
    isKept.add(column);
    // The equation becomes the bounds of the column that goes.
    row.values[at] = 0;
    row.values[1 - at] = scale;
    [row.lower, row.upper] = [gone.lower - shift, gone.upper - shift];
  }
  return found;
}

function withoutColumns(model: Model, aggregations: ReadonlyMap<number, Term>, checkpoint: () => void): Model {
  const kept: Column[] = [];
  const terms = model.columns.map((column, j) =>
    column.lower === column.upper || aggregations.has(j)
      ? constantTerm(column.lower)
      : columnTerm(kept.push(column) - 1),
  );
  for (const [j, term] of aggregations) terms[j] = { ...term, column: terms[term.column].column };
  return substitute(model, terms, kept, checkpoint);
}

/**
 * Undefined if no whole point is feasible.
 * @param isWanted Without it, rows of one entry become bounds and no more.
 */
export function presolve(given: Model, isWanted: boolean, checkpoint: () => void): Model | undefined {
  let model = given;
  for (let pass = 0; pass < (isWanted ? MOST_PASSES : 1); pass++) {
    const [{ columns }, domain] = [model, new Domain(model)];
    checkpoint();
    if (!domain.propagate()) return undefined;
    columns.forEach((column, j) => ([column.lower, column.upper] = [domain.lower[j], domain.upper[j]]));
    const rows = model.rows.filter((row) => row.columns.length > 1);
    for (const row of isWanted ? rows : []) {
      checkpoint();
      roundSides(row, domain);
      if (row.lower > row.upper) return undefined;
      reduceRow(row, domain);
    }
    const held = rows.filter((row) => row.lower > -Infinity || row.upper < Infinity);
    const isLast = !isWanted || pass === MOST_PASSES - 1;
    const before = model;
    model = withoutColumns({ ...model, rows: held }, isLast ? new Map() : findAggregations(held, columns), checkpoint);
    if (pass > 0 && model.rows.length === before.rows.length && model.columns.length === columns.length) break;
  }
  return model;
}

/** Units for the rows and the continuous columns, in powers of two. A whole column keeps its own. */
export function scale(model: Model, checkpoint: () => void): Model {
  const [count, rows] = [model.columns.length, model.rows.length];
  const skew = skewMatrix(transpose(toSparse(model.rows), count), count + rows, 0);
  checkpoint();
  const continuous = [...model.columns.keys()].filter((j) => !model.columns[j].isWhole);
  const units = chooseUnits(
    skew,
    count,
    continuous,
    Array.from(model.rows, (_, i) => count + i),
  );
  const sizeOf = ({ column, scale, shift }: Term): number => Math.abs(scale && scale * units[column]) + Math.abs(shift);
  // No row says how large the p of 2pq ≥ z² is, where it only has a cost.
  for (const { kind, entries } of model.cones) {
    if (kind !== Kind.SOCRotated || entries[0].scale === 0) continue;
    const [{ column, scale }, q, z] = entries;
    const unit = sizeOf(z) ** 2 / sizeOf(q) / Math.abs(scale);
    const isAlone = skew.starts[column] === skew.starts[column + 1] && !model.columns[column].isWhole;
    if (isAlone && unit > 0 && unit < Infinity) units[column] = powerOfTwoNear(unit);
  }
  const columns = model.columns.map((column, j) => ({
    ...column,
    lower: column.lower / units[j],
    upper: column.upper / units[j],
  }));
  const scaled = substitute(
    model,
    columns.map((_, j) => columnTerm(j, units[j])),
    columns,
    checkpoint,
  );
  scaled.rows.forEach(normalise);
  return scaled;
}

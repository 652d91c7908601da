// Columns that leave the model as a constant, or as a term of another.
import { type Column, columnTerm, constantTerm, type Model, type Row, substitute, type Term } from "../model.js";

/** A column is not written as a larger or a smaller multiple of another. */
export const WIDEST_RATIO = 1e3;

/** For each equation in two columns, one as a term of the other, which takes its bounds. A whole one must stay whole. */
export function findAggregations(rows: readonly Row[], columns: readonly Column[]): Map<number, Term> {
  const [found, isKept] = [new Map<number, Term>(), new Set<number>()];
  for (const row of rows) {
    if (row.columns.length !== 2 || row.lower !== row.upper) continue;
    if (row.columns.some((j) => found.has(j) || columns[j].lower === columns[j].upper)) continue;
    const isWholeRow =
      row.columns.every((j) => columns[j].isWhole) && [...row.values, row.upper].every(Number.isSafeInteger);
    const canGo = (j: number, at: number): boolean =>
      !columns[j].isWhole || (isWholeRow && Math.abs(row.values[at]) === 1);
    const at = row.columns.findIndex((j, k) => canGo(j, k) && !isKept.has(j));
    const scale = -row.values[1 - at] / row.values[at];
    if (at < 0 || Math.abs(scale) > WIDEST_RATIO || Math.abs(scale) < 1 / WIDEST_RATIO) continue;
    const [gone, column, value] = [row.columns[at], row.columns[1 - at], row.values[at]];
    found.set(gone, { column, scale, shift: row.upper / value });
    isKept.add(column);
    // The equation becomes the bounds of the column that goes.
    [row.values[at], row.values[1 - at], row.leeway] = [1, 0, row.leeway / Math.abs(value)];
    [row.lower, row.upper] = [columns[gone].lower, columns[gone].upper];
  }
  return found;
}

export function withoutColumns(model: Model, aggregations: ReadonlyMap<number, Term>, checkpoint: () => void): Model {
  const kept: Column[] = [];
  const terms = model.columns.map((column, j) =>
    column.lower === column.upper || aggregations.has(j)
      ? constantTerm(column.lower)
      : columnTerm(kept.push(column) - 1),
  );
  for (const [j, term] of aggregations) terms[j] = { ...term, column: terms[term.column].column };
  return substitute(model, terms, kept, checkpoint);
}

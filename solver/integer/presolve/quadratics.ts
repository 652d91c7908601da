// A dense ‖Fx + g‖² as x'Dx + ‖Rx + r‖² + κ, with a triangular R. That takes fewer cones where F is tall, and each square
// of the diagonal D has a perspective or secants (Frangioni and Gentile, 2007).
import { ROUNDING } from "../../acceptance/limits.js";
import { reals } from "../../linalg/arrays.js";
import type { Effort } from "../effort.js";
import {
  addColumn,
  columnTerm,
  constantTerm,
  countInCones,
  type Model,
  type ModelCone,
  NO_SOURCE,
  type Row,
  type Term,
} from "../model.js";
import { findVariableBounds, type VariableBounds } from "../variable-bounds.js";
import { asRotated, isSplit } from "./split.js";

/** The work is cubic in the number of columns. */
const MOST_COLUMNS = 200;
/** With a smaller pivot, beside its diagonal, F'F has lost too many digits. */
const LEAST_PIVOT = 1e-7;
/** The weights of log det(F'F - D) against Σ log d, for one sweep each. */
const BARRIERS = [16, 8, 4, 2, 1, 1, 0.5, 0.5, 0.25, 0.25, 0.12, 0.12];
/** A smaller mean share of the diagonal is not worth its cones. */
const LEAST_SHARE = 0.02;

type Matrix = Float64Array[];

/** The rows of R with R'R = Q, for the first `order` of them. Undefined if a pivot is too small beside 1. */
function cholesky(Q: Matrix, order: number): Matrix | undefined {
  const R = Q.map((row) => row.slice());
  for (let k = 0; k < order; k++) {
    if (!(R[k][k] > LEAST_PIVOT)) return undefined;
    const [row, root] = [R[k].fill(0, 0, k), Math.sqrt(R[k][k])];
    for (let j = k; j < R.length; j++) row[j] /= root;
    for (let i = k + 1; i < R.length; i++) for (let j = i; j < R.length; j++) R[i][j] -= row[i] * row[j];
  }
  return R;
}

/** V += weight vv' */
function addSquare(V: Matrix, weight: number, v: Float64Array): void {
  V.forEach((row, i) => {
    for (let j = 0, own = weight * v[i]; j < row.length; j++) row[j] += own * v[j];
  });
}

/** By coordinate ascent, with V = inverse(Q - D). Alone, d[j] could rise by 1 / V[j][j]. */
function largeDiagonal(R: Matrix, isWanted: readonly boolean[], effort: Effort): Float64Array {
  const order = isWanted.length;
  const [V, d] = [isWanted.map(() => reals(order)), reals(order)];
  for (let k = 0; k < order; k++) {
    const v = reals(order);
    for (let i = k; i >= 0; i--) v[i] = v.reduce((sum, entry, j) => sum - R[i][j] * entry, Number(i === k)) / R[i][i];
    addSquare(V, 1, v);
  }
  for (const barrier of BARRIERS) {
    effort.checkpoint();
    for (let j = 0; j < order; j++) {
      const step = isWanted[j] ? (d[j] + 1 / V[j][j]) / (1 + barrier) - d[j] : 0;
      if (step !== 0) addSquare(V, step / (1 - step * V[j][j]), V[j].slice());
      d[j] += step;
    }
  }
  return d;
}

/** For each column that only an equation and one entry of a cone have, that equation. */
function findDefinitions(model: Model): Map<number, Row> {
  const [{ columns, rows }, counts, definitions] = [model, countInCones(model), new Map<number, Row>()];
  for (const row of rows) for (const j of row.columns) counts[j] += 2;
  for (const row of rows) {
    const j = row.columns.findLast((k) => counts[k] === 3 && !columns[k].isWhole && columns[k].cost === 0);
    if (j !== undefined && row.lower === row.upper) definitions.set(j, row);
  }
  return definitions;
}

/** The columns of F, and the rows of [F g]. Undefined unless F is dense, and no wider than it is tall. */
function expand(terms: readonly Term[], definitions: ReadonlyMap<number, Row>): [number[], Matrix] | undefined {
  const lines = terms.map(({ column, scale, shift }) => {
    const row = definitions.get(column);
    if (!row) return { entries: scale === 0 ? [] : [[column, scale]], shift };
    const weight = -scale / row.values[row.columns.indexOf(column)];
    const entries = row.columns.map((j, at) => [j, weight * row.values[at]]).filter(([j]) => j !== column);
    return { entries, shift: shift - weight * row.lower };
  });
  const all = lines.flatMap(({ entries }) => entries.map(([j]) => j));
  const members = [...new Set(all)];
  const { length: order } = members;
  if (order > Math.min(MOST_COLUMNS, terms.length) || all.length < Math.max(order + 1, order ** 2 / 4))
    return undefined;
  const F = lines.map(({ entries, shift }) => {
    const line = reals(order + 1).fill(shift, order);
    for (const [j, value] of entries) line[members.indexOf(j)] = value;
    return line;
  });
  return [members, F];
}

/** A bound that a binary can close on 0, the value that a diagonal square is centred on. */
function isSwitched(j: number, { columns }: Model, bounds: VariableBounds): boolean {
  const closes = (sign: number): boolean =>
    (sign > 0 ? columns[j].upper : columns[j].lower) === 0 ||
    bounds[j].some((bound) => bound.sign === sign && (bound.constant === 0 || bound.constant + bound.slope === 0));
  return columns[j].isWhole || (closes(1) && closes(-1));
}

export function refactorQuadratics(model: Model, effort: Effort): Model {
  const [columns, rows, definitions] = [model.columns.slice(), model.rows.slice(), findDefinitions(model)];
  let bounds: VariableBounds | undefined;
  const refactor = (cone: ModelCone): ModelCone | undefined => {
    const [p, q, ...terms] = cone.entries;
    const [members = [], F = []] = expand(terms, definitions) ?? [];
    const [order, Q] = [members.length, Array.from(F[0] ?? [], () => reals(members.length + 1))];
    for (const line of F) addSquare(Q, 1, line);
    const units = Q.map((row, j) => Math.sqrt(row[j]) || 1);
    // What rounding can add to the sums and to their factors is taken off, so the new cone holds the old one.
    const margin = ROUNDING * (F.length + order);
    Q.forEach((row, i) =>
      row.forEach((entry, j) => (row[j] = (entry / units[i] / units[j]) * (1 - margin * +(i === j)))),
    );
    const plain = order > 0 ? cholesky(Q, order) : undefined;
    if (!plain || !effort.uses("dense quadratics")) return undefined;
    const isConstant = q.scale === 0 && q.shift > 0;
    const isWanted = members.map(
      (j) => isConstant && isSwitched(j, model, (bounds ??= findVariableBounds(model, effort))),
    );
    const d = largeDiagonal(plain, isWanted, effort);
    d.forEach((entry, j) => (Q[j][j] -= entry));
    const shifted = d.reduce((sum, entry) => sum + entry) > LEAST_SHARE * order ? cholesky(Q, order) : undefined;
    if (!shifted && terms.length <= order + 1) return undefined;
    const R = shifted ?? plain;
    const entries = members.map((_, k): Term => {
      const column = addColumn({ columns });
      const values = members.map((__, j) => R[k][j] * units[j]);
      const side = -R[k][order] * units[order];
      rows.push({
        columns: [...members.slice(k), column],
        values: [...values.slice(k), -1],
        lower: side,
        upper: side,
        leeway: 0,
      });
      return columnTerm(column);
    });
    members.forEach((j, k) => shifted && d[k] > 0 && entries.push(columnTerm(j, Math.sqrt(d[k]) * units[k])));
    const rest = R[order][order] * units[order] ** 2;
    if (!isConstant && rest < 0) return undefined;
    if (isConstant) entries.unshift({ ...p, shift: p.shift - rest / (2 * q.shift) }, q);
    else entries.unshift(p, q, constantTerm(Math.sqrt(rest)));
    return { ...cone, entries, sources: entries.map(() => NO_SOURCE) };
  };
  const cones = model.cones.map((cone) => (isSplit(cone) && refactor(asRotated(cone, columns))) || cone);
  return { ...model, columns, rows, cones };
}

// Reductions that keep the optimum for any whole values, though not every point. A continuous column that they take out is
// left fixed at 0. They never choose among whole values: the model is looser than the problem by its tolerances, so the value
// that it prefers may be one that the problem refuses.
import { CONES } from "../../cones/table.js";
import { reals } from "../../linalg/arrays.js";
import { type Domain, LARGEST_IMPLIED, LEAST_GAIN } from "../domain.js";
import { countInCones, DISAGREEMENT, type Model, type ModelCone, type Row } from "../model.js";
import { WIDEST_RATIO } from "./aggregate.js";
import { mostOf, termOf } from "./rows.js";

/** Says that a constraint holds, whatever its other columns are, while `direction` times this one is at least `value`. */
type Need = (column: number, direction: number, value: number) => void;

function noteRow(row: Row, sign: number, domain: Domain, need: Need): void {
  const side = sign > 0 ? row.upper : -row.lower;
  if (side === Infinity) return;
  let [most, terms, open] = [0, Math.abs(side), 0];
  for (let at = 0; at < row.columns.length; at++) {
    const term = termOf(row, at, sign, domain);
    if (term === Infinity) open++;
    else [most, terms] = [most + term, terms + Math.abs(term)];
  }
  row.columns.forEach((j, at) => {
    const [value, term] = [sign * row.values[at], termOf(row, at, sign, domain)];
    const others = open > Number(term === Infinity) ? Infinity : most - (open > 0 ? 0 : term);
    need(j, value > 0 ? -1 : 1, (others - side + DISAGREEMENT * terms) / Math.abs(value));
  });
}

/** A cone is convex, so it holds within the bounds of the other two entries if it does at their corners. */
function noteCone({ kind, alpha, entries }: ModelCone, { lower, upper }: Domain, need: Need): void {
  const { cuts } = CONES[kind];
  entries.forEach(({ column, scale, shift }, at) => {
    if (scale === 0) return;
    const way = (entries.length === 3 && cuts?.recession?.[at]) || 0;
    if (way === 0) return [1, -1].forEach((direction) => need(column, direction, Infinity));
    for (let corner = 0; corner < 8; corner++) {
      const point = entries.map(
        (term, k) => term.shift + (term.scale && term.scale * ((corner >> k) & 1 ? upper : lower)[term.column]),
      );
      const boundary = point.every((entry, k) => k === at || Number.isFinite(entry))
        ? cuts?.boundary?.(point, at, alpha)
        : NaN;
      const value = way * ((boundary ?? NaN) - shift) + DISAGREEMENT * (Math.abs(boundary ?? NaN) + Math.abs(shift));
      need(column, way * Math.sign(scale), Number.isNaN(value) ? Infinity : value / Math.abs(scale));
    }
  });
}

/** A column has no reason to go further, at a cost or none, than its constraints can ask. If they ask nothing, that fixes it. */
export function boundByNeeds(model: Model, domain: Domain): void {
  const needs = reals(2 * model.columns.length).fill(-Infinity);
  const need: Need = (j, direction, value) => {
    const at = 2 * j + Number(direction > 0);
    needs[at] = Math.max(needs[at], value);
  };
  for (const row of model.rows) for (const sign of [1, -1]) noteRow(row, sign, domain, need);
  for (const cone of model.cones) noteCone(cone, domain, need);
  model.columns.forEach((column, j) => {
    for (const direction of column.isWhole ? [] : [1, -1]) {
      const [far, near] = direction > 0 ? [column.lower, column.upper] : [-column.upper, -column.lower];
      const end = Math.max(far, needs[2 * j + Number(direction > 0)]);
      const isUseful =
        end === far ||
        (Math.abs(end) < LARGEST_IMPLIED && near - end >= LEAST_GAIN * (near - Math.max(far, -LARGEST_IMPLIED)));
      if (direction * column.cost >= 0 && end > -Infinity && isUseful)
        column[direction > 0 ? "upper" : "lower"] = direction * end + 0;
    }
    domain.restrict(j, column.lower, column.upper);
  });
}

/** The side of an inequality that the cost of one of its columns presses it against, whatever the others are. */
function tightSide(row: Row, at: number, { columns }: Model, domain: Domain): number | undefined {
  const [{ cost, lower, upper }, value] = [columns[row.columns[at]], row.values[at]];
  const [sign, bound] = [-Math.sign(cost * value), cost > 0 ? lower : upper];
  const side = sign > 0 ? row.upper : row.lower;
  if (cost === 0 || !Number.isFinite(side)) return undefined;
  if (!Number.isFinite(bound)) return side;
  const others = { ...row, columns: row.columns.toSpliced(at, 1), values: row.values.toSpliced(at, 1) };
  return sign * value * bound - mostOf(others, -sign, domain)[0] >= sign * side ? side : undefined;
}

/** A continuous column that is in one equation and nothing else is its slack. Returns what the objective's constant gains. */
export function eliminateSingletons(model: Model, domain: Domain): number {
  const { columns, rows } = model;
  const counts = countInCones(model).map((count) => 2 * count);
  for (const row of rows) for (const j of row.columns) counts[j]++;
  let constant = 0;
  for (const row of rows) {
    const at = row.columns.findIndex((j) => counts[j] === 1 && !columns[j].isWhole && columns[j].cost !== 0);
    if (at < 0 || columns[row.columns[at]].lower === columns[row.columns[at]].upper) continue;
    const [column, value] = [columns[row.columns[at]], row.values[at]];
    const side = row.lower === row.upper ? row.lower : tightSide(row, at, model, domain);
    const rate = column.cost / value;
    // A large term, or a cost that is added to a much smaller one, would take the objective's digits.
    const isSafe = (j: number, k: number): boolean =>
      Math.abs(rate * row.values[k]) <=
      WIDEST_RATIO * Math.min(Math.abs(column.cost), Math.abs(columns[j].cost) || Infinity);
    if (side === undefined || Math.abs(side / value) > WIDEST_RATIO ** 2 || !row.columns.every(isSafe)) continue;
    row.columns.forEach((j, k) => (columns[j].cost -= rate * row.values[k]));
    constant += rate * side;
    [row.lower, row.upper] = [column.lower, column.upper].map((bound) => side - value * bound).sort((a, b) => a - b);
    const bounds = [column.lower, column.upper].filter(Number.isFinite).map(Math.abs);
    row.leeway += model.tolerance * Math.abs(value) * Math.max(0, ...bounds);
    row.columns.splice(at, 1);
    row.values.splice(at, 1);
    column.lower = column.upper = column.cost = 0;
  }
  return constant;
}

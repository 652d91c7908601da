// Bounds that depend on one whole column, such as x ≤ Mz: those that rows state, and those that probing finds.
import { ROUNDING } from "../acceptance/limits.js";
import { Domain } from "./domain.js";
import type { Effort } from "./effort.js";
import type { Model, Row } from "./model.js";
import { probe } from "./probing.js";

/** Of those that probing finds, a column keeps so many. */
const MOST_FOR_COLUMN = 32;
/** One on a continuous column earns probing this share of what a reduction does. */
const WORTH = 0.05;

/** sign × column ≤ constant + slope × control */
export interface VariableBound {
  readonly column: number;
  readonly sign: number;
  readonly control: number;
  readonly slope: number;
  readonly constant: number;
}

/** For each column. */
export type VariableBounds = readonly (readonly VariableBound[])[];

export function slackOf({ column, sign, control, slope, constant }: VariableBound, x: Float64Array): number {
  return constant + slope * x[control] - sign * x[column];
}

export function toRow({ column, sign, control, slope, constant }: VariableBound): Row {
  return { columns: [column, control], values: [-sign, slope], lower: -constant, upper: Infinity, leeway: 0 };
}

export function findVariableBounds(model: Model, effort: Effort): VariableBounds {
  const { columns, rows } = model;
  const found = columns.map((): VariableBound[] => []);
  for (const { columns: pair, values, lower, upper } of rows) {
    const at = pair.length === 2 ? pair.findIndex((j) => !columns[j].isWhole) : -1;
    if (at < 0 || !columns[pair[1 - at]].isWhole) continue;
    for (const direction of [1, -1]) {
      const [size, side] = [Math.abs(values[at]), direction > 0 ? upper : -lower];
      const [sign, slope] = [direction * Math.sign(values[at]), (-direction * values[1 - at]) / size];
      if (side < Infinity)
        found[pair[at]].push({ column: pair[at], sign, control: pair[1 - at], slope, constant: side / size });
    }
  }
  const domain = new Domain(model, effort, true);
  if (!effort.uses("probing") || !domain.propagate()) return found;
  let count = 0;
  probe(model, domain, effort, {
    countReductions: () => count * WORTH,
    atBinary(control, down, up) {
      for (const column of new Set([...down.keys(), ...up.keys()])) {
        const own = [domain.lower[column], domain.upper[column]];
        for (let end = 0; end < 2 && found[column].length < MOST_FOR_COLUMN; end++) {
          const sign = 2 * end - 1;
          const [first, second] = [sign * (down.get(column) ?? own)[end], sign * (up.get(column) ?? own)[end]];
          const [slope, origin] = [second - first, domain.lower[control]];
          if (slope === 0 || !Number.isFinite(slope)) continue;
          // The sum at the second value is rounded, unless a term is 0.
          const rounding = first === 0 || second === 0 ? 0 : ROUNDING * Math.abs(first);
          if (origin !== 0) continue;
          found[column].push({ column, sign, control, slope, constant: first + rounding });
          if (!columns[column].isWhole) count++;
        }
      }
    },
  });
  return found;
}

// From a form to the tree's model, which has a column for each sum inside a cone and one for a quadratic objective.
import { DATA_ROUNDING, LARGEST_SCALE, ROUNDING } from "../acceptance/limits.js";
import { isLinear, Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import type { Accuracy } from "../form/form.js";
import { constantsAt } from "../form/origin.js";
import type { Statement } from "../form/statement.js";
import { largest, reals } from "../linalg/arrays.js";
import { type RootRow, squareRoot } from "../linalg/square-root.js";
import { objectiveAt, zeroPoint } from "../problem/problem.js";
import type { Vectors } from "../problem/start.js";
import {
  addColumn,
  type Column,
  columnTerm,
  constantTerm,
  isExact,
  type Model,
  type ModelCone,
  type Row,
  type Term,
} from "./model.js";

/** In tolerances of its terms: the rule lets a row be missed by two, and the bounds of those terms by two more. */
const TOLERATED = 4;

/**
 * What a search takes of V8's heap at its peak, with presolve's copies of the model, the pool of cuts and their garbage.
 * An entry of a cone may get a column and a cone of its own. docs/integers.md, "Limits", has the measurement.
 */
const BYTES = { column: 1000, row: 1500, entry: 200, inCone: 3000 };

function rangeOf(kind: number): [lower: number, upper: number] {
  const [hasLower, hasUpper] = [Kind.NonNeg, Kind.NonPos].map((signed) => kind === signed || kind === Kind.Zero);
  return [hasLower ? 0 : -Infinity, hasUpper ? 0 : Infinity];
}

/** The terms that the origin has taken out of a row had their rounding, and their share of the rule's tolerance. */
function allowForMove(
  row: Row,
  constant: number,
  origin: Float64Array,
  columns: readonly Column[],
  tolerance: number,
): void {
  const moved = row.columns.reduce((sum, j, at) => sum + Math.abs(row.values[at] * origin[j]), 0);
  if (row.columns.some((j) => !columns[j].isWhole))
    row.leeway = tolerance * Math.min(moved, LARGEST_SCALE.all) + ROUNDING * moved;
  if (moved === 0 || [constant, ...row.values].every(isExact)) return;
  const rounding = DATA_ROUNDING * (moved + Math.abs(constant));
  [row.lower, row.upper] = [row.lower - rounding, row.upper + rounding];
}

export class Lifting {
  readonly model: Model;
  /** F, with F'F = P. The objective has t, with t ≥ ‖Fx‖² / 2. */
  private readonly roots: readonly RootRow[];

  /**
   * @param origin The x that the columns count from. It is whole, and 0 in a cone that is not linear.
   * @param reserve Is told the bytes that the search will take for a part of the model, before that is made.
   */
  constructor(
    readonly statement: Statement,
    whole: Int32Array,
    private readonly origin: Float64Array,
    { tolerance: epsilon, checkpoint }: Accuracy,
    reserve: (bytes: number) => void,
  ) {
    const { size, split, skew, quadratic, kinds, blocks, constants } = statement.form;
    const inCones = blocks.reduce((count, { indices }) => count + indices.length, 0);
    reserve(
      BYTES.column * split + BYTES.row * (size - split) + BYTES.entry * skew.starts[split] + BYTES.inCone * inCones,
    );
    const u = reals(size);
    u.set(origin);
    const [q, tolerance] = [constantsAt(statement.form, u), TOLERATED * epsilon];
    const hasMoved = largest(origin) > 0;
    const isWhole = new Set(whole);
    const columns = Array.from({ length: split }, (_, j): Column => {
      const [lower, upper] = rangeOf(kinds[j]);
      return { lower: lower - origin[j], upper: upper - origin[j], cost: q[j], isWhole: isWhole.has(j) };
    });
    const rows: Row[] = [];
    const lineOf = (i: number): RootRow => ({
      indices: skew.indices.subarray(skew.starts[i], skew.starts[i + 1]),
      values: skew.values.subarray(skew.starts[i], skew.starts[i + 1]),
    });
    const termOf = ({ indices, values }: RootRow, shift: number): Term => {
      if (indices.length === 0) return constantTerm(shift);
      if (indices.length === 1) return { column: indices[0], scale: values[0], shift };
      const column = addColumn({ columns });
      rows.push({ columns: [...indices, column], values: [...values, -1], lower: -shift, upper: -shift, leeway: 0 });
      return columnTerm(column);
    };

    for (let i = split; i < size; i++) {
      if (!isLinear(kinds[i]) || kinds[i] === Kind.Zero) continue;
      const [{ indices, values }, [lower, upper]] = [lineOf(i), rangeOf(CONES[kinds[i]].dual)];
      const row = { columns: [...indices], values: [...values], lower: lower - q[i], upper: upper - q[i], leeway: 0 };
      if (hasMoved) allowForMove(row, constants.q[i], origin, columns, tolerance);
      rows.push(row);
      checkpoint();
    }
    const cones = blocks.map(({ kind, alpha, indices }): ModelCone => {
      const isOnRows = indices[0] >= split;
      const entries = Array.from(indices, (i) => (isOnRows ? termOf(lineOf(i), q[i]) : columnTerm(i)));
      return { kind: isOnRows ? CONES[kind].dual : kind, alpha, entries, sources: [...indices] };
    });
    // Without its squares the model is still a relaxation.
    const curved = quadratic.starts.filter((start, j) => start < quadratic.starts[j + 1]).length;
    if (curved > 0) reserve((BYTES.column + BYTES.row + BYTES.inCone) * curved);
    this.roots =
      (curved > 0 && squareRoot(quadratic, checkpoint, (entries) => reserve(BYTES.entry * entries))?.rows) || [];
    if (this.roots.length > 0) {
      const squares = this.roots.map((root) => termOf(root, 0));
      const entries = [columnTerm(addColumn({ columns }, 0, 1)), constantTerm(1), ...squares];
      cones.push({ kind: Kind.SOCRotated, alpha: 0, entries, sources: entries.map((_, at) => size + at) });
    }
    for (const { kind, entries } of cones) {
      for (const [at, sign] of CONES[kind].cuts?.signs(entries.length) ?? []) {
        const { column, scale, shift } = entries[at];
        if (scale !== 0)
          rows.push({ columns: [column], values: [sign * scale], lower: -sign * shift, upper: Infinity, leeway: 0 });
      }
    }
    const variables = Array.from(origin, (shift, column) => ({ column, scale: 1, shift }));
    const constant = statement.problem.sense * objectiveAt(statement.problem, origin);
    this.model = { columns, rows, cones, constant, variables, tolerance };
  }

  /** What the cones' `sources` point into, from a solution or a ray of the problem's dual. */
  multipliers({ x, dual, vardual }: Vectors): Float64Array {
    const { size, split } = this.statement.form;
    const given = zeroPoint(size);
    given.u.set(x ?? []);
    given.u.set(dual ?? [], split);
    given.v.set(vardual ?? []);
    const { u, v } = this.statement.carry(given);
    const all = reals(size + 2 + this.roots.length).fill(1, size);
    all.set(u);
    all.set(v.subarray(0, split));
    this.roots.forEach(({ indices, values }, k) => {
      all[size + 2 + k] = -values.reduce(
        (sum, value, at) => sum + value * (u[indices[at]] - this.origin[indices[at]]),
        0,
      );
    });
    return all;
  }
}

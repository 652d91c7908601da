// From a form to the tree's model, which has a column for each sum inside a cone and for each square of the objective.
import { isLinear, Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import type { Statement } from "../form/statement.js";
import { reals } from "../linalg/arrays.js";
import { type RootRow, squareRoot } from "../linalg/square-root.js";
import { zeroPoint } from "../problem/problem.js";
import type { Vectors } from "../problem/start.js";
import {
  addColumn,
  type Column,
  columnTerm,
  constantTerm,
  type Model,
  type ModelCone,
  type Row,
  RowSum,
  type Term,
} from "./model.js";

/** A longer second-order cone is split. */
const LONGEST_WHOLE_CONE = 3;

function rangeOf(kind: number): [lower: number, upper: number] {
  const [hasLower, hasUpper] = [Kind.NonNeg, Kind.NonPos].map((signed) => kind === signed || kind === Kind.Zero);
  return [hasLower ? 0 : -Infinity, hasUpper ? 0 : Infinity];
}

export class Lifting {
  readonly model: Model;
  /** F, with F'F = P. The objective has t for each t ≥ (row of F times x)² / 2. */
  private readonly roots: readonly RootRow[];

  constructor(
    readonly statement: Statement,
    whole: Int32Array,
    checkpoint: () => void,
  ) {
    const { size, split, skew, quadratic, kinds, blocks, constants } = statement.form;
    const isWhole = new Set(whole);
    const columns = Array.from({ length: split }, (_, j): Column => {
      const [lower, upper] = rangeOf(kinds[j]);
      return { lower, upper, cost: constants.q[j], isWhole: isWhole.has(j) };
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
      rows.push({ columns: [...indices, column], values: [...values, -1], lower: -shift, upper: -shift });
      return columnTerm(column);
    };

    for (let i = split; i < size; i++) {
      if (!isLinear(kinds[i]) || kinds[i] === Kind.Zero) continue;
      const [{ indices, values }, [lower, upper]] = [lineOf(i), rangeOf(CONES[kinds[i]].dual)];
      rows.push({
        columns: [...indices],
        values: [...values],
        lower: lower - constants.q[i],
        upper: upper - constants.q[i],
      });
      checkpoint();
    }
    const cones = blocks.map(({ kind, alpha, indices }): ModelCone => {
      const isOnRows = indices[0] >= split;
      const entries = Array.from(indices, (i) => (isOnRows ? termOf(lineOf(i), constants.q[i]) : columnTerm(i)));
      return { kind: isOnRows ? CONES[kind].dual : kind, alpha, entries, sources: indices };
    });
    // Without its squares the model is still a relaxation.
    this.roots = (quadratic.values.length > 0 && squareRoot(quadratic, checkpoint)?.rows) || [];
    this.roots.forEach((root, k) => {
      const entries = [columnTerm(addColumn({ columns }, 0, 1)), constantTerm(1), termOf(root, 0)];
      cones.push({ kind: Kind.SOCRotated, alpha: 0, entries, sources: [0, 0, 1].map((at) => size + 2 * k + at) });
    });
    for (const { kind, entries } of cones) {
      for (const [at, sign] of CONES[kind].cuts?.signs(entries.length) ?? []) {
        const { column, scale, shift } = entries[at];
        if (scale !== 0)
          rows.push({ columns: [column], values: [sign * scale], lower: -sign * shift, upper: Infinity });
      }
    }
    const { sense, offset } = statement.problem;
    const variables = Array.from({ length: split }, (_, j) => columnTerm(j));
    this.model = { columns, rows, cones, constant: sense * offset, variables };
  }

  /** What the cones' `sources` point into, from a solution or a ray of the problem's dual. */
  multipliers({ x, dual, vardual }: Vectors): Float64Array {
    const { size, split } = this.statement.form;
    const given = zeroPoint(size);
    given.u.set(x ?? []);
    given.u.set(dual ?? [], split);
    given.v.set(vardual ?? []);
    const { u, v } = this.statement.carry(given);
    const all = reals(size + 2 * this.roots.length);
    all.set(u);
    all.set(v.subarray(0, split));
    this.roots.forEach(({ indices, values }, k) => {
      all[size + 2 * k] = 1;
      all[size + 2 * k + 1] = -values.reduce((sum, value, at) => sum + value * u[indices[at]], 0);
    });
    return all;
  }
}

/**
 * 2pq ≥ Σ x² becomes 2 π q ≥ x² for each x, and Σ π ≤ p, where a few cuts do what exponentially many would (Vielma and
 * others, 2017). A second-order cone has p = t / 2 and q = t.
 */
export function splitCones(model: Model): Model {
  const [columns, rows] = [model.columns.slice(), model.rows.slice()];
  const sum = new RowSum(model.cones.reduce((count, cone) => count + cone.entries.length, columns.length));
  const spanOf = ({ column, scale }: Term): number =>
    scale && Math.abs(scale) * (columns[column].upper - columns[column].lower);
  const cones = model.cones.flatMap((cone): ModelCone[] => {
    const { kind, entries, sources } = cone;
    const isRotated = kind === Kind.SOCRotated;
    if (!isRotated && (kind !== Kind.SOC || entries.length <= LONGEST_WHOLE_CONE)) return [cone];
    // The cuts are tangents of p as a function of the others, so q is the one that moves less.
    const [p, q] = !isRotated ? [0, 0] : spanOf(entries[0]) < spanOf(entries[1]) ? [1, 0] : [0, 1];
    const piece = (square: Term, at: number): ModelCone => ({
      kind: Kind.SOCRotated,
      alpha: 0,
      entries: [square, entries[q], entries[at]],
      sources: [sources[p], sources[q], sources[at]],
    });
    if (entries.length === LONGEST_WHOLE_CONE) return [piece(entries[p], 2)];
    const pieces = [...entries.keys()].slice(isRotated ? 2 : 1).map((at) => {
      const square = columnTerm(addColumn({ columns }, 0));
      sum.addTerm(square, -1);
      return piece(square, at);
    });
    sum.addTerm(entries[p], isRotated ? 1 : 1 / 2);
    rows.push(sum.take(0, Infinity));
    return pieces;
  });
  return { ...model, columns, rows, cones };
}

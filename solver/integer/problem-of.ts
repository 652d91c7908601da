// A model without its integrality, as a problem for the continuous solver. Its cones come first, in their order.
import { Kind } from "../cones/kinds.js";
import { emptyMatrix, transpose } from "../linalg/sparse.js";
import type { Problem } from "../problem/problem.js";
import { type Model, type Row, toSparse } from "./model.js";

/** Each entry is its row's sum less that row's lower side. */
export interface RowCone {
  readonly kind: number;
  readonly alpha: number;
  readonly entries: readonly Row[];
}

export function problemOf({ columns, rows }: Model, given: readonly RowCone[]): Problem {
  const all = [
    ...rows,
    ...columns.map(({ lower, upper }, j) => ({ columns: [j], values: [1], lower, upper, leeway: 0 })),
  ];
  const sides = all.flatMap((row) => {
    const flipped = { ...row, values: row.values.map((value) => -value), lower: -row.upper };
    return row.lower === row.upper ? [] : [row, flipped].filter(({ lower }) => lower > -Infinity);
  });
  const cones = [
    ...given,
    { kind: Kind.Zero, alpha: 0, entries: all.filter(({ lower, upper }) => lower === upper) },
    { kind: Kind.NonNeg, alpha: 0, entries: sides },
  ].filter(({ entries }) => entries.length > 0);
  const lines = cones.flatMap(({ entries }) => entries);
  const A = transpose(toSparse(lines), columns.length);
  let count = 0;
  return {
    c: Float64Array.from(columns, ({ cost }) => cost),
    b: Float64Array.from(lines, ({ lower }) => 0 - lower),
    A: { ...A, values: A.values.map((value) => -value) },
    P: emptyMatrix(columns.length),
    constraintCones: {
      kinds: Int32Array.from(cones, ({ kind }) => kind),
      starts: Int32Array.from([0, ...cones.map(({ entries }) => (count += entries.length))]),
      indices: Int32Array.from(lines.keys()),
      alphas: Float64Array.from(cones, ({ alpha }) => alpha),
    },
    variableCones: {
      kinds: Int32Array.of(Kind.Free),
      starts: Int32Array.of(0, columns.length),
      indices: Int32Array.from(columns.keys()),
      alphas: Float64Array.of(0),
    },
    offset: 0,
    sense: 1,
  };
}

// New numbers for a problem, and directions in which they could move.
import { ints, reals } from "../linalg/arrays.js";
import { compress, emptyMatrix, type Sparse, tidy, transpose } from "../linalg/sparse.js";
import type { Budget } from "../linalg/workspace.js";
import { readConvex } from "./convexity.js";
import { InvalidProblemError, type MatrixInput, type Numbers } from "./input.js";
import type { Problem } from "./problem.js";
import { largestEntry, readVector } from "./read.js";
import { readMatrix } from "./read-matrix.js";
import { type IndexRange, readIndices, readReals, requireLength } from "./read-numbers.js";

export type VectorChangeInput =
  Numbers | { readonly indices: Numbers; readonly values: Numbers; readonly index_base?: 0 | 1 };
export type MatrixChangeInput =
  | MatrixInput
  | { readonly rows: Numbers; readonly cols: Numbers; readonly values: Numbers; readonly index_base?: 0 | 1 };

/** Each is the whole vector or matrix, or some of its entries. An entry of P sets its mirror image too. */
export interface ChangesInput {
  readonly b?: VectorChangeInput;
  readonly c?: VectorChangeInput;
  readonly A?: MatrixChangeInput;
  readonly P?: MatrixChangeInput;
  readonly objective_offset?: number;
  readonly index_base?: 0 | 1;
}

/** New values for a vector: all of them, or those at `indices`. */
export interface VectorChange {
  readonly indices?: Int32Array;
  readonly values: Float64Array;
}

export interface MatrixChange {
  /** By sorted columns. Unless it is whole, its zeros count. */
  readonly entries: Sparse;
  readonly isWhole: boolean;
}

export interface Changes {
  readonly b?: VectorChange;
  readonly c?: VectorChange;
  readonly A?: MatrixChange;
  readonly P?: MatrixChange;
  readonly offset?: number;
}

export interface Dimensions {
  readonly rows: number;
  readonly variables: number;
}

function readVectorChange(given: VectorChangeInput, name: "b" | "c", range: IndexRange, pointer: string): VectorChange {
  if (typeof given !== "object" || !("indices" in given))
    return { values: readVector(given, name, range.count, pointer) };
  requireLength(given.values, `${pointer}/values`, given.indices.length, "one for each index");
  const indices = readIndices(given.indices, `${pointer}/indices`, { ...range, base: given.index_base ?? range.base });
  const seen = new Set<number>();
  const repeat = indices.findIndex((index) => seen.size === seen.add(index).size);
  if (repeat >= 0)
    throw new InvalidProblemError(
      `${pointer}/indices/${repeat}`,
      `Index ${given.indices[repeat]} comes twice. Give it one value.`,
    );
  return { indices, values: readReals(given.values, `${pointer}/values`, largestEntry(name)) };
}

/** Keeps one of each entry, where they agree and `mayRepeat`. */
function dropRepeats({ starts, indices, values }: Sparse, mayRepeat: boolean, base: number, pointer: string): Sparse {
  let kept = 0;
  for (let j = 0, at = 0; j + 1 < starts.length; j++) {
    for (const [first, end] = [kept, starts[j + 1]]; at < end; at++) {
      const isRepeat = kept > first && indices[kept - 1] === indices[at];
      if (isRepeat && !(mayRepeat && values[kept - 1] === values[at])) {
        const place = `Entry (${indices[at] + base}, ${j + base})${mayRepeat ? ", or its mirror image," : ""}`;
        throw new InvalidProblemError(`${pointer}/values`, `${place} comes twice. Give it one value.`);
      }
      if (isRepeat) continue;
      indices[kept] = indices[at];
      values[kept++] = values[at];
    }
    starts[j + 1] = kept;
  }
  return { starts, indices: indices.subarray(0, kept), values: values.subarray(0, kept) };
}

function readMatrixChange(
  given: MatrixChangeInput,
  name: "A" | "P",
  rows: IndexRange,
  columns: IndexRange,
  pointer: string,
): MatrixChange {
  if (typeof given !== "object" || !("rows" in given) || "format" in given) {
    const isEmpty = name === "P" && Array.isArray(given) && given.length === 0;
    return {
      entries: isEmpty ? emptyMatrix(columns.count) : readMatrix(given, pointer, rows, columns),
      isWhole: true,
    };
  }
  const base = given.index_base ?? rows.base;
  const values = readReals(given.values, `${pointer}/values`);
  const [down, across] = (["rows", "cols"] as const).map((field) => {
    requireLength(given[field], `${pointer}/${field}`, values.length, "one for each value");
    return readIndices(given[field], `${pointer}/${field}`, { ...(field === "rows" ? rows : columns), base });
  });
  const byRows =
    name === "P"
      ? compress(rows.count, [...down, ...across], [...across, ...down], [...values, ...values])
      : compress(rows.count, down, across, values);
  return { entries: dropRepeats(transpose(byRows, columns.count), name === "P", base, pointer), isWhole: false };
}

/** @param pointerTo The JSON pointer to each field. */
export function readChanges(
  input: ChangesInput,
  dimensions: Dimensions,
  pointerTo = (name: string): string => `/${name}`,
): Changes {
  const { b, c, A, P, objective_offset: offset, index_base: base = 0 } = input;
  if (!Number.isFinite(offset ?? 0))
    throw new InvalidProblemError(pointerTo("objective_offset"), "objective_offset must be a finite number.");
  const rows = { noun: "row", count: dimensions.rows, base };
  const variables = { noun: "variable", count: dimensions.variables, base };
  return {
    offset,
    b: b && readVectorChange(b, "b", rows, pointerTo("b")),
    c: c && readVectorChange(c, "c", variables, pointerTo("c")),
    A: A && readMatrixChange(A, "A", rows, variables, pointerTo("A")),
    P: P && readMatrixChange(P, "P", variables, variables, pointerTo("P")),
  };
}

export function changeVector(vector: Float64Array, change: VectorChange | undefined): Float64Array {
  if (!change?.indices) return change?.values ?? vector;
  const changed = vector.slice();
  change.indices.forEach((index, k) => (changed[index] = change.values[k]));
  return changed;
}

function changeMatrix(matrix: Sparse, { entries, isWhole }: MatrixChange): Sparse {
  const capacity = entries.values.length + (isWhole ? 0 : matrix.values.length);
  const out = { starts: ints(matrix.starts.length), indices: ints(capacity), values: reals(capacity) };
  for (let j = 0, old = 0, own = 0, end = 0; j + 1 < out.starts.length; j++) {
    const [lastOld, lastOwn] = [isWhole ? 0 : matrix.starts[j + 1], entries.starts[j + 1]];
    while (old < lastOld || own < lastOwn) {
      const isOwn = own < lastOwn && (old >= lastOld || entries.indices[own] <= matrix.indices[old]);
      if (isOwn && old < lastOld && entries.indices[own] === matrix.indices[old]) old++;
      out.indices[end] = isOwn ? entries.indices[own] : matrix.indices[old];
      out.values[end++] = isOwn ? entries.values[own++] : matrix.values[old++];
    }
    out.starts[j + 1] = end;
  }
  return tidy(out);
}

/** A new problem, which shares what is unchanged. A new P is checked, and its faults are placed at `pointerToP`. */
export function applyChanges(
  problem: Problem,
  { b, c, A, P, offset = problem.offset }: Changes,
  budget: Budget = {},
  pointerToP = "/P",
): Problem {
  const changed = {
    ...problem,
    offset,
    b: changeVector(problem.b, b),
    c: changeVector(problem.c, c),
    A: A ? changeMatrix(problem.A, A) : problem.A,
  };
  if (!P) return changed;
  try {
    const convex = readConvex(changeMatrix(problem.P, P), problem.sense, 0, budget);
    const kept = problem.warnings?.filter(({ code }) => !code.startsWith("p_")) ?? [];
    return { ...changed, P: convex.P, warnings: [...kept, ...convex.warnings] };
  } catch (error) {
    throw error instanceof InvalidProblemError ? new InvalidProblemError(pointerToP, error.message) : error;
  }
}

export function dimensionsOf({ b, c }: Problem): Dimensions {
  return { rows: b.length, variables: c.length };
}

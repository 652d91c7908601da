// New rows or new variables for a problem, which come after those that it has.
import type { ConeList } from "../cones/kinds.js";
import { ints, reals } from "../linalg/arrays.js";
import type { Sparse } from "../linalg/sparse.js";
import { applyChanges, type Dimensions, type MatrixChange } from "./changes.js";
import type { ProblemInput } from "./input.js";
import type { Problem } from "./problem.js";
import { readVector } from "./read.js";
import { readCones } from "./read-cones.js";
import { readMatrix } from "./read-matrix.js";
import { readBase } from "./read-numbers.js";
import { completeStart, type Start, type Vectors } from "./start.js";
import { readVariableTypes } from "./variable-types.js";

/** `A` has a row for each entry of `b`, and the cones count from the first of those. */
export type ConstraintsInput = Pick<ProblemInput, "A" | "b" | "constr_cones" | "index_base">;
/** `A` has a column for each entry of `c`, and every other index counts from the first of those. */
export type VariablesInput = Pick<ProblemInput, "c" | "A" | "var_cones" | "integers" | "binaries" | "index_base">;

export interface Growth {
  /** With the new rows or columns, which hold nothing yet. */
  readonly extended: Problem;
  /** Their entries. */
  readonly A: MatrixChange;
}

function joinReals(first: Float64Array, second: Float64Array): Float64Array {
  const joined = reals(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

/** The second list, with `shift` added to each entry, after the first. */
function joinInts(first: Int32Array, second: Int32Array, shift: number): Int32Array {
  const joined = ints(first.length + second.length);
  joined.set(first);
  for (let at = 0; at < second.length; at++) joined[first.length + at] = second[at] + shift;
  return joined;
}

function joinCones(first: ConeList, second: ConeList): ConeList {
  return {
    kinds: joinInts(first.kinds, second.kinds, 0),
    starts: joinInts(first.starts, second.starts.subarray(1), first.indices.length),
    indices: joinInts(first.indices, second.indices, first.indices.length),
    alphas: joinReals(first.alphas, second.alphas),
  };
}

export function withEmptyLines(matrix: Sparse, count: number): Sparse {
  return { ...matrix, starts: joinInts(matrix.starts, ints(count), matrix.values.length) };
}

export function readConstraints(problem: Problem, input: ConstraintsInput): Growth {
  const [base, b] = [readBase(input), readVector(input.b, "b")];
  const rows = { noun: "new row", count: b.length, base };
  const entries = readMatrix(input.A, "/A", rows, { noun: "variable", count: problem.c.length, base });
  const constraintCones = joinCones(problem.constraintCones, readCones(input.constr_cones, "constr_cones", rows));
  const indices = entries.indices.map((row) => problem.b.length + row);
  return {
    extended: { ...problem, b: joinReals(problem.b, b), constraintCones },
    A: { entries: { ...entries, indices }, isWhole: false },
  };
}

export function readVariables(problem: Problem, input: VariablesInput): Growth {
  const [base, c] = [readBase(input), readVector(input.c, "c")];
  const columns = { noun: "new variable", count: c.length, base };
  const entries = readMatrix(input.A, "/A", { noun: "row", count: problem.b.length, base }, columns);
  const variableCones = joinCones(problem.variableCones, readCones(input.var_cones, "var_cones", columns));
  const [A, P] = [problem.A, problem.P].map((matrix) => withEmptyLines(matrix, c.length));
  const types = readVariableTypes(input, c.length, columns.noun);
  const [integers, binaries] = (["integers", "binaries"] as const).map((name) =>
    types[name] ? joinInts(problem[name] ?? ints(0), types[name], problem.c.length) : problem[name],
  );
  return {
    extended: { ...problem, c: joinReals(problem.c, c), A, P, variableCones, integers, binaries },
    A: { entries: { ...entries, starts: joinInts(ints(problem.c.length), entries.starts, 0) }, isWhole: false },
  };
}

export function applyGrowth({ extended, A }: Growth): Problem {
  return applyChanges(extended, { A });
}

/** With 0 for each new entry. */
export function growVectors({ x, dual, vardual }: Vectors, { b, c }: Problem): Vectors {
  const padded = (vector: Float64Array | undefined, length: number): Float64Array | undefined =>
    vector && joinReals(vector, reals(length - vector.length));
  return { x: padded(x, c.length), dual: padded(dual, b.length), vardual: padded(vardual, c.length) };
}

/** New variables are 0 and new rows have no multiplier, so a basis takes the slacks of the rows and stays one. */
export function growStart(start: Start, { variables, rows }: Dimensions, problem: Problem): Start | undefined {
  if (start.u.length !== variables + rows) return undefined;
  const n = problem.c.length;
  const { u, v } = completeStart(
    problem,
    growVectors({ x: start.u.subarray(0, variables), dual: start.u.subarray(variables) }, problem),
  );
  v.set(start.v.subarray(0, variables));
  v.set(start.v.subarray(variables), n);
  if (!start.basis) return { ...start, u, v };
  const basis = new Uint8Array(u.length).fill(1, n);
  basis.set(start.basis.subarray(0, variables));
  basis.set(start.basis.subarray(variables), n);
  return { ...start, u, v, basis };
}

import { emptyMatrix } from "../linalg/sparse.js";
import type { Budget } from "../linalg/workspace.js";
import { readConvex } from "./convexity.js";
import { InvalidProblemError, type Numbers, type ProblemInput } from "./input.js";
import type { Problem } from "./problem.js";
import { readCones } from "./read-cones.js";
import { readMatrix } from "./read-matrix.js";
import { LARGEST_NUMBER, readBase, readReals, requireLength } from "./read-numbers.js";
import { readVariableTypes } from "./variable-types.js";

/** Only b may hold a number that stands for infinity. */
export function largestEntry(name: "b" | "c"): number {
  return name === "b" ? Number.MAX_VALUE : LARGEST_NUMBER;
}

/** Reads a whole b or c, of the given length if there is one. */
export function readVector(values: Numbers, name: "b" | "c", length?: number, pointer = `/${name}`): Float64Array {
  if (length !== undefined) requireLength(values, pointer, length, `one for each ${name === "b" ? "row" : "variable"}`);
  return readReals(values, pointer, largestEntry(name));
}

/** Checks a problem and copies it into typed arrays. */
export function readProblem(input: ProblemInput, budget: Budget = {}): Problem {
  const [base, { objective_offset: offset = 0, sense: senseName = "min" }] = [readBase(input), input];
  if (senseName !== "min" && senseName !== "max")
    throw new InvalidProblemError("/sense", 'sense must be "min" or "max".');
  if (!Number.isFinite(offset))
    throw new InvalidProblemError("/objective_offset", "objective_offset must be a finite number.");
  const sense = senseName === "min" ? 1 : -1;
  const c = readVector(input.c, "c");
  const b = readVector(input.b, "b");
  const rows = { noun: "row", count: b.length, base };
  const variables = { noun: "variable", count: c.length, base };
  const A = readMatrix(input.A, "/A", rows, variables);
  const constraintCones = readCones(input.constr_cones, "constr_cones", rows);
  const variableCones = readCones(input.var_cones, "var_cones", variables);
  const types = readVariableTypes(input, c.length);
  const { P, warnings } =
    input.P === undefined
      ? { P: emptyMatrix(c.length), warnings: [] }
      : readConvex(readMatrix(input.P, "/P", variables, variables), sense, base, budget);
  return { c, b, A, P, constraintCones, variableCones, offset, sense, warnings, ...types };
}

// The user's problem with more rows, after which a whole variable has no other constraint of its own than a sign.
import { CONE_NAMES, isLinear, Kind } from "../cones/kinds.js";
import { multiplyColumns, multiplyLines } from "../linalg/sparse.js";
import { applyGrowth, readConstraints } from "../problem/growth.js";
import type { ConeInput } from "../problem/input.js";
import type { Problem } from "../problem/problem.js";
import { wholeVariables, withVariableTypes } from "../problem/variable-types.js";
import type { Result } from "../result.js";

/** Has rows for 0 ≤ x ≤ 1 of the binaries and for each cone that holds a whole variable, and declares none whole. */
export function extend(problem: Problem): Problem {
  const [cols, values, b, cones]: [number[], number[], number[], ConeInput[]] = [[], [], [], []];
  const addRows = (kind: number, members: Int32Array, sign: number, constant: number, alpha?: number): void => {
    cones.push({ cone: CONE_NAMES[kind], indices: { start: b.length, length: members.length }, alpha });
    for (const j of members) {
      cols.push(j);
      values.push(-sign);
      b.push(constant);
    }
  };
  if (problem.binaries) {
    addRows(Kind.NonNeg, problem.binaries, 1, 0);
    addRows(Kind.NonNeg, problem.binaries, -1, 1);
  }
  const [isWhole, { variableCones }] = [new Set(wholeVariables(problem)), problem];
  const kinds = variableCones.kinds.map((kind, k) => {
    const members = variableCones.indices.subarray(variableCones.starts[k], variableCones.starts[k + 1]);
    if (isLinear(kind) || !members.some((j) => isWhole.has(j))) return kind;
    addRows(kind, members, 1, 0, variableCones.alphas[k] || undefined);
    return Kind.Free;
  });
  const freed = { ...withVariableTypes(problem, {}), variableCones: { ...variableCones, kinds } };
  if (b.length === 0) return freed;
  const A = { format: "coo", rows: b.map((_, i) => i), cols, values } as const;
  return applyGrowth(readConstraints(freed, { A, b, constr_cones: cones }));
}

/** Px + c + A'y over the problem's own rows, or A'y where there is no x. */
export function reducedCosts({ A, P, c, sense }: Problem, y: Float64Array, x?: Float64Array): Float64Array {
  const curvature = x && multiplyColumns(P, c.length, 1, x);
  return multiplyLines(A, y).map((entry, j) => entry + (curvature ? sense * (c[j] + curvature[j]) : 0));
}

/** A result of the extension as one of the problem. The multipliers of the new rows become part of `vardual`. */
export function withoutExtension(problem: Problem, result: Result): Result {
  const { dual, x, conflict } = result;
  const rows = problem.b.length;
  if (!dual || dual.length === rows) return result;
  const vardual = reducedCosts(problem, dual, x);
  return { ...result, dual: dual.slice(0, rows), vardual, conflict: conflict?.filter(({ row }) => row < rows) };
}

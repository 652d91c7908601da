// The user's problem with more rows, after which a whole variable has no other constraint of its own than a sign.
import { CONE_NAMES, isLinear, Kind } from "../cones/kinds.js";
import { multiplyColumns, multiplyLines } from "../linalg/sparse.js";
import { applyGrowth, readConstraints } from "../problem/growth.js";
import type { Problem } from "../problem/problem.js";
import { wholeVariables, withVariableTypes } from "../problem/variable-types.js";
import type { Result } from "../result.js";

interface Membership {
  readonly kind: number;
  readonly alpha?: number;
  /** `sign` times each of these, plus the constant, is in the cone. */
  readonly variables: Int32Array;
  readonly sign: number;
  readonly constant: number;
}

export function withRows(problem: Problem, added: readonly Membership[]): Problem {
  if (added.length === 0) return problem;
  const each = (entryOf: (membership: Membership, j: number) => number): number[] =>
    added.flatMap((membership) => Array.from(membership.variables, (j) => entryOf(membership, j)));
  const [b, cols, values] = [each(({ constant }) => constant), each((_, j) => j), each(({ sign }) => -sign)];
  let end = 0;
  const cones = added.map(({ kind, alpha, variables: { length } }) => ({
    cone: CONE_NAMES[kind],
    indices: { start: (end += length) - length, length },
    alpha,
  }));
  const A = { format: "coo", rows: [...b.keys()], cols, values } as const;
  return applyGrowth(readConstraints(problem, { A, b, constr_cones: cones }));
}

/** No variable is whole, and further rows keep the binaries from 0 to 1. */
export function relaxationOf(problem: Problem): Problem {
  const { binaries: variables } = problem;
  const bounds = [0, 1].flatMap((constant) =>
    variables ? { kind: Kind.NonNeg, variables, sign: 1 - 2 * constant, constant } : [],
  );
  return withRows(withVariableTypes(problem, {}), bounds);
}

/** The relaxation, with rows in place of each cone of variables that has a whole one and is not linear. */
export function extend(problem: Problem): Problem {
  const [isWhole, { variableCones: cones }, moved] = [new Set(wholeVariables(problem)), problem, [] as Membership[]];
  const kinds = cones.kinds.map((kind, k) => {
    const variables = cones.indices.subarray(cones.starts[k], cones.starts[k + 1]);
    if (isLinear(kind) || !variables.some((j) => isWhole.has(j))) return kind;
    moved.push({ kind, alpha: cones.alphas[k] || undefined, variables, sign: 1, constant: 0 });
    return Kind.Free;
  });
  return withRows({ ...relaxationOf(problem), variableCones: { ...cones, kinds } }, moved);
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

// A result in the terms of the file that the problem came from.
import { multiplyColumns, multiplyLines, reals, type Result, type StartInput } from "../../../solver/internal.js";
import type { FileView, MappedProblem, Names } from "../../data/parts.js";

/** Undefined unless the problem came from a file with names. A ray has only its own half. */
export function viewOf(
  { mapping, A, b }: MappedProblem,
  { status, x, dual, vardual }: Pick<Result, "status" | "x" | "dual" | "vardual">,
): FileView | undefined {
  if (!mapping) return undefined;
  const { variables, constants, onVariables, onRows, onSquares, onSlacks, bounds, sign } = mapping;
  const view: { -readonly [Name in keyof FileView]: FileView[Name] } = {};
  const rows = multiplyColumns(A, b.length, 1, x ?? reals(0));
  const isRay = status.endsWith("Unbounded");
  const slacks = rows.map((entry, i) => (isRay ? 0 : b[i]) - entry);
  if (x) {
    const parts = [
      multiplyLines(onVariables, x),
      multiplyLines(onRows, rows),
      multiplyLines(
        onSquares,
        rows.map((entry) => entry * entry),
      ),
      ...(onSlacks ? [multiplyLines(onSlacks, slacks)] : []),
    ];
    view.values = x.slice(0, variables);
    view.activities = constants.map((constant, k) => parts.reduce((sum, part) => sum + part[k], isRay ? 0 : constant));
  }
  if (dual && vardual) {
    const divisors = multiplyLines(mapping.divisors, x ? slacks : rows);
    view.duals = multiplyLines(mapping.duals, dual).map((entry, k) => entry / (-divisors[k] || 1) + 0);
    view.reducedCosts = multiplyLines(bounds, dual).map((entry, j) => sign * (vardual[j] + entry) + 0);
  }
  return view;
}

export interface NamedView {
  readonly variables: { name: string; value?: number; reduced_cost?: number }[];
  readonly constraints: { name: string; activity?: number; dual?: number }[];
}

export function nameView({ values, reducedCosts, activities, duals }: FileView, names: Names): NamedView {
  const variables = names.variables.slice(0, (values ?? reducedCosts)?.length ?? 0);
  const constraints = activities || duals ? (names.own ?? []) : [];
  return {
    variables: variables.map((name, j) => ({ name, value: values?.[j], reduced_cost: reducedCosts?.[j] })),
    constraints: constraints.map((name, k) => ({ name, activity: activities?.[k], dual: duals?.[k] })),
  };
}

/** For a problem with no view of its own: x and s, and y, by the names that there are or by number. */
export function plainView({ x, dual, vardual }: StartInput, names?: Names): NamedView {
  return {
    variables: Array.from(x ?? vardual ?? [], (_, j) => ({
      name: names?.variables[j] ?? `x[${j}]`,
      value: x?.[j],
      reduced_cost: vardual?.[j],
    })),
    constraints: Array.from(dual ?? [], (entry, i) => ({ name: names?.constraints[i] ?? `row[${i}]`, dual: entry })),
  };
}

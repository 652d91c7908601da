import { readFileSync } from "node:fs";
import { PROBLEM_EXAMPLES } from "#dist/schemas/examples.js";
import { range } from "./algebra.js";
import { generator } from "./random.js";

/** Its answer is 2.8 at (1.2, 1.6), with the duals (-0.4, -0.2). */
export const LINEAR = PROBLEM_EXAMPLES.linear.value;
export const INFEASIBLE = PROBLEM_EXAMPLES.infeasible.value;

export const fixture = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url));

/** A covering LP whose factor fills in, so that its solve takes long for its size: seconds at 3000 rows. */
export function slowProblem(size) {
  const random = generator(size);
  const rows = range(8 * size).map((at) => at % size);
  const all = { start: 0, length: size };
  return {
    c: range(size).map(() => random.between(1, 2)),
    A: {
      format: "coo",
      rows,
      cols: rows.map(() => random.whole(0, size - 1)),
      values: rows.map(() => random.between(1, 2)),
    },
    b: range(size).map(() => random.between(1, 2)),
    constr_cones: [{ cone: "NonPos", indices: all }],
    var_cones: [{ cone: "NonNeg", indices: all }],
  };
}

/** The same with x'x / 2 in its objective. */
export function slowQuadratic(size) {
  return {
    ...slowProblem(size),
    P: { format: "coo", rows: range(size), cols: range(size), values: range(size).fill(1) },
  };
}

export const caseOf = (name) => JSON.parse(fixture(`cases/${name}.json`));

/** Free variables under cones of constraints. Each cone is [name, ...rows], and each row its entries and then its b. */
export function overFreeVariables(c, ...cones) {
  const rows = cones.flatMap(([, ...own]) => own);
  let next = 0;
  return {
    c,
    A: rows.map((row) => row.slice(0, -1)),
    b: rows.map((row) => row.at(-1)),
    constr_cones: cones.map(([cone, ...own]) => ({ cone, indices: own.map(() => next++) })),
    var_cones: [{ cone: "Free", indices: range(c.length) }],
  };
}

/** The least t with t ≥ 1 + excess and t ≤ 1. */
export const emptyInterval = (excess) => overFreeVariables([1], ["NonNeg", [-1, -1 - excess], [1, 1]]);

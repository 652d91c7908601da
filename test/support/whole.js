// Small problems with integer variables, and their answers by enumeration.
import assert from "node:assert/strict";
import { solve } from "#dist/solver/index.js";
import { IntegerSolve } from "#dist/solver/integer/solve.js";
import { readProblem } from "#dist/solver/problem/read.js";
import { completeSettings } from "#dist/solver/settings.js";
import { solveOnce } from "#dist/solver/solver.js";
import { dot, norm, plus, range, times } from "./algebra.js";
import { isInside, isLinear } from "./cones.js";
import { ALL_CONES, feasibleProblem } from "./planted.js";

/** A search on one thread that leaves out these techniques, with the work that it took. */
export function searchWithout(problem, techniques, settings) {
  const search = new IntegerSolve(
    readProblem(problem),
    completeSettings({ threads: 1, ...settings }),
    {},
    solveOnce,
    techniques,
  );
  return { result: search.solve(), work: search.effort.work };
}

export function withRows(problem, cone, rows, b) {
  return {
    ...problem,
    A: [...problem.A, ...rows],
    b: [...problem.b, ...b],
    constr_cones: [...problem.constr_cones, { cone, indices: range(b.length, problem.b.length) }],
  };
}

const unitRow = ({ c }, j, value = 1) => c.map((_, k) => (k === j ? value : 0));

/** With a new free variable, which has these entries in the rows. */
export function withVariable(problem, cost, column = []) {
  const { c, A, P, var_cones: cones } = problem;
  return {
    ...problem,
    c: [...c, cost],
    A: A.map((row, i) => [...row, column[i] ?? 0]),
    ...(P && { P: [...P.map((row) => [...row, 0]), range(c.length + 1).fill(0)] }),
    var_cones: [...cones, { cone: "Free", indices: [c.length] }],
  };
}

/** Some variables of any cone are whole, from -1 to 2, and a binary may switch another off through a large number. */
export function wholeProblem(random, names = ALL_CONES) {
  let { problem } = feasibleProblem(random, { names, quadratic: random.pick([true, false, false]) });
  const integers = random.permutation(problem.c.length).slice(0, random.whole(1, 2));
  const binaries = range(random.whole(0, 2), problem.c.length);
  while (problem.c.length <= binaries.at(-1))
    problem = withVariable(problem, random.between(-1, 1), random.vector(problem.b.length));
  for (const j of integers)
    problem = withRows(problem, "NonNeg", [unitRow(problem, j), unitRow(problem, j, -1)], [2, 1]);
  for (const z of binaries.slice(1)) {
    const [j, large, isReversed] = [random.whole(0, z - 2), random.pick([3, 1e4, 1e9]), random.pick([0, 1])];
    const row = plus(unitRow(problem, j), unitRow(problem, z), isReversed ? large : -large);
    problem = withRows(problem, "NonNeg", [row], [isReversed * large + 0.5]);
  }
  return { ...problem, integers, binaries };
}

/** The whole variables as constants, and as free ones that nothing else has. */
function fixedAt({ integers = [], binaries = [], ...problem }, values) {
  const whole = [...integers, ...binaries];
  const x = problem.c.map((_, j) => values[whole.indexOf(j)] ?? 0);
  const A = problem.A.map((row) => row.map((value, j) => (whole.includes(j) ? 0 : value)));
  const moved = { ...problem, A, b: plus(problem.b, times(problem.A, x), -1) };
  return withRows(
    moved,
    "Zero",
    whole.map((j) => unitRow(problem, j)),
    values,
  );
}

/** Every whole point of a `wholeProblem`, each with the continuous solver's result. */
export function enumerate(problem) {
  const choices = [...problem.integers.map(() => [-1, 0, 1, 2]), ...problem.binaries.map(() => [0, 1])];
  const points = choices.reduce(
    (heads, values) => heads.flatMap((head) => values.map((value) => [...head, value])),
    [[]],
  );
  return points.map((values) => solve(fixedAt(problem, values), { max_iterations: 60 }));
}

/** The least objective, or Infinity. Undefined if some whole point has no firm answer. */
export function leastObjective(results) {
  if (!results.every(({ status }) => status === "Optimal" || status === "Infeasible")) return undefined;
  return Math.min(...results.map(({ objective_value: value }) => value ?? Infinity));
}

/** It is whole, has its objective, and meets each constraint on the terms of its continuous variables. */
export function assertWholePoint(problem, { x, objective_value: objective }) {
  const { c, A, b, P, integers = [], binaries = [], objective_offset: offset = 0 } = problem;
  for (const j of integers) assert.ok(Number.isInteger(x[j]), `x[${j}] is ${x[j]}`);
  for (const j of binaries) assert.ok(x[j] === 0 || x[j] === 1, `x[${j}] is ${x[j]}`);
  const value = dot(c, x) + (P ? dot([...x], times(P, x)) / 2 : 0) + offset;
  assert.ok(Math.abs(value - objective) <= 1e-9 * (1 + Math.abs(value)), "the objective is that of x");
  const isWhole = (j) => integers.includes(j) || binaries.includes(j);
  const constants = plus(
    b,
    times(
      A,
      x.map((entry, j) => (isWhole(j) ? entry : 0)),
    ),
    -1,
  );
  const sizes = x.map((entry, j) => (isWhole(j) ? 0 : Math.abs(entry)));
  const terms = A.map((row, i) => Math.abs(constants[i]) + dot(row.map(Math.abs), sizes));
  const check = (cones, vector, scales) => {
    for (const cone of cones) {
      const [entries, own] = [vector, scales].map((each) => cone.indices.map((i) => each[i]));
      const slacks = own.map((size) => 2e-8 * (1 + (isLinear(cone) ? size : norm(own))));
      assert.ok(isInside(cone, entries, slacks), `outside ${cone.cone} at ${cone.indices[0]}`);
    }
  };
  check(problem.constr_cones, plus(b, times(A, x), -1), terms);
  check(problem.var_cones, x, x.map(Math.abs));
}

// Ways to put large and small numbers into a problem that must not change its answer.
import { range } from "./algebra.js";

const LARGE = 1e9;

function extended(problem, { c, rows, b }) {
  const [n, m] = [problem.c.length, problem.b.length];
  const zeros = (length) => range(length).fill(0);
  return {
    ...problem,
    c: [...problem.c, ...c],
    A: [...problem.A.map((row) => [...row, ...zeros(c.length)]), ...rows],
    b: [...problem.b, ...b],
    ...(problem.P && {
      P: [...problem.P.map((row) => [...row, ...zeros(c.length)]), ...c.map(() => zeros(n + c.length))],
    }),
    constr_cones: [...problem.constr_cones, { cone: "NonNeg", indices: range(b.length, m) }],
    var_cones: [...problem.var_cones, { cone: "NonNeg", indices: range(c.length, n) }],
  };
}

/** Two unrelated parts, one with huge amounts and one with huge prices. Each adds 1 to an optimum. */
export function besideLargeNumbers(random, problem) {
  const before = problem.c.map(() => 0);
  const [first, second] = [random.between(1, 2), random.between(1, 2)];
  const rows = [
    [...before, -1, -1, 0, 0],
    [...before, 1, -first, 0, 0],
    [...before, 0, 0, -1, -1],
    [...before, 0, 0, 1, -second],
  ];
  const c = [1 / LARGE, 1 / LARGE, LARGE, LARGE];
  return extended(problem, { c, rows, b: [-LARGE, 0, -1 / LARGE, 0] });
}

/** A huge demand that every variable may help to meet, but that a cheap new one can meet alone. It adds 1 to an optimum. */
export function withinLargeRow(random, problem) {
  const weights = random.vector(problem.c.length);
  const cost = 1 / LARGE;
  // The costs make up for the help, so that the optimum stays where it was.
  const c = problem.c.map((value, j) => value + cost * weights[j]);
  return extended({ ...problem, c }, { c: [cost], rows: [[...weights.map((value) => -value), -1]], b: [-LARGE] });
}

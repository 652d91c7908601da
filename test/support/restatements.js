// Small models with short data, and ways to restate them that cannot change their answer. Each restatement gives the new
// problem, and the way from its x back to the model's.
import { dot, plus, range, times } from "./algebra.js";
import { withRows, withVariable } from "./whole.js";

const unitRow = ({ c }, entries) => c.map((_, j) => entries[j] ?? 0);

/** A cone that holds at a point with little to spare, as rows of whole numbers on differences of variables. */
function coneAround(random, point, difference) {
  const entry = (value) => {
    const row = difference();
    return [row, dot(row, point) + value];
  };
  const constant = (value) => [point.map(() => 0), value];
  const [small, large] = [() => entry(random.whole(-2, 2)), () => entry(random.whole(4, 7))];
  return random.pick([
    () => ["SOC", constant(random.whole(4, 7)), small(), small()],
    () => ["SOCRotated", large(), constant(2), small()],
    () => ["ExpPrimal", small(), constant(2), entry(random.whole(6, 9))],
    () => ["PowPrimal", large(), large(), small()],
    () => ["SDP", large(), small(), large()],
  ])();
}

/** Differences of variables as in a schedule, and a few dense rows, in a box. Some are infeasible. */
export function schedule(random, { whole = false, curved = false } = {}) {
  const n = random.whole(4, 8);
  const point = range(n).map(() => random.whole(0, 19));
  let problem = {
    ...{ c: range(n).map(() => random.whole(-9, 9)), A: [], b: [], constr_cones: [] },
    var_cones: [{ cone: "Free", indices: range(n) }],
    integers: range(n).filter((j) => whole && (j === 0 || random.between(0, 1) < 0.6)),
  };
  const difference = () => {
    const [i, j] = random.permutation(n);
    return unitRow(problem, { [i]: 1, [j]: -1 });
  };
  const dense = () => range(n).map(() => random.whole(-9, 9));
  const near = (rows) => rows.map((row) => dot(row, point) + random.whole(-2, 8));
  const [rows, equation] = [[...range(n).map(difference), dense(), dense()], [dense()]];
  problem = withRows(withRows(problem, "NonNeg", rows, near(rows)), "Zero", equation, near(equation));
  const units = range(n).map((j) => unitRow(problem, { [j]: 1 }));
  problem = withRows(withRows(problem, "NonNeg", units, range(n).fill(20)), "NonPos", units, range(n).fill(0));
  for (let count = curved ? 2 : 0; count > 0; count--) {
    const [cone, ...entries] = coneAround(random, point, difference);
    problem = withRows(problem, cone, ...[0, 1].map((field) => entries.map((entry) => entry[field])));
    if (cone === "PowPrimal") problem.constr_cones.at(-1).alpha = 0.25;
  }
  return problem;
}

/** With further variables that cost nothing. Each row is its cone, its entries from the first new variable on, and its b. */
function beside(plain, count, rows, integers = []) {
  const n = plain.c.length;
  let problem = range(count).reduce((wider) => withVariable(wider, 0), plain);
  for (const [cone, entries, b] of rows) problem = withRows(problem, cone, [[...range(n).fill(0), ...entries]], [b]);
  const whole = [...plain.integers, ...integers.map((k) => n + k)];
  return { problem: { ...problem, integers: whole }, back: (x) => x.slice(0, n) };
}

/** Another origin, as for times in seconds or milliseconds since 1970. Half of them also say that a time is not negative. */
function moved(random, plain) {
  const origin = Math.round(10 ** random.between(7, 12.3));
  const shift = plain.c.map(() => origin);
  const problem = {
    ...{ ...plain, b: plus(plain.b, times(plain.A, shift)), objective_offset: -dot(plain.c, shift) },
    var_cones: [{ cone: random.pick(["Free", "NonNeg"]), indices: range(shift.length) }],
  };
  return { problem, back: (x) => plus(x, shift, -1), origin };
}

/** x is u + kt for free u and t, so that one direction costs nothing and never ends. */
function drifting(random, plain) {
  const steps = plain.c.map(() => random.whole(1, 7));
  const problem = withVariable(plain, dot(plain.c, steps), times(plain.A, steps));
  const integers = plain.integers.length > 0 ? [...plain.integers, steps.length] : [];
  return { problem: { ...problem, integers }, back: (x) => plus(x.slice(0, -1), steps, x.at(-1)) };
}

/** Beside shares that were printed to nine digits or more, and must add up to their total. Binaries may switch them on. */
function rounded(random, plain) {
  const [parts, total] = [random.pick([3, 7, 9]), 10 ** random.whole(0, 4)];
  const share = Number((total / parts).toPrecision(random.whole(9, 12)));
  const count = plain.integers.length > 0 && random.pick([true, false]) ? parts + 1 : parts;
  const row = (entries) => range(2 * count).map((k) => entries[k] ?? 0);
  const each = (first) => row(Object.fromEntries(range(count, first).map((k) => [k, 1])));
  const isSwitched = count > parts;
  const rows = range(count).flatMap((k) => [
    ["NonPos", row({ [k]: 1 }), 0],
    isSwitched ? ["NonNeg", row({ [k]: 1, [count + k]: -share }), 0] : ["NonNeg", row({ [k]: 1 }), share],
    ["NonNeg", row({ [count + k]: 1 }), 1],
  ]);
  const sums = [
    ["Zero", each(0), total],
    ["NonNeg", each(count), parts],
  ];
  return beside(plain, 2 * count, [...rows, ...sums], isSwitched ? range(count, count) : []);
}

/** The first variable is what is left of a large total, ax + 1000 w = R, and w's bound repeats x's upper one. */
function converted(random, plain) {
  const [least, a] = [Math.round(10 ** random.between(6, 9)), random.whole(1, 7)];
  const wider = beside(plain, 1, [
    ["NonPos", [1], least],
    ["Zero", [1000], 1000 * least + 20 * a],
  ]);
  wider.problem.A.at(-1)[0] = a;
  return wider;
}

/** A row, in tenths, holds only if a binary is 1, by a large M. Another row makes it 1. An integer with no end stands by. */
function switched(random, plain) {
  const large = random.pick([2 ** random.whole(24, 36), 10 ** random.whole(6, 10)]);
  const rows = [
    ["NonNeg", [1, 0], 1],
    ["NonPos", [2, 0], 1],
    ["NonPos", [0, 1], 0],
  ];
  const wider = beside(plain, 2, rows, [0, 1]);
  const { A, b } = wider.problem;
  const unit = random.pick([1, 10]);
  A[0] = A[0].map((value) => value / unit).with(plain.c.length, large);
  b[0] = b[0] / unit + large;
  return wider;
}

/** The same with squares of differences in the objective. They have twice the digits, so the origin has half. */
export function movedWithSquares(random, linear) {
  const P = linear.c.map((_, i) => linear.c.map((_, j) => [2, -1][Math.abs(i - j)] ?? 0));
  const shift = linear.c.map(() => Math.round(10 ** random.between(4, 7)));
  const [plain, slopes] = [{ ...linear, P }, times(P, shift)];
  const problem = {
    ...{ ...plain, c: plus(plain.c, slopes, -1), b: plus(plain.b, times(plain.A, shift)) },
    objective_offset: dot(slopes, shift) / 2 - dot(plain.c, shift),
  };
  return { plain, problem, back: (x) => plus(x, shift, -1), origin: 1e7 };
}

export const RESTATEMENTS = { moved, drifting, rounded, converted, switched };

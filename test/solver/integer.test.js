// Problems with integer variables, through the library.
import assert from "node:assert/strict";
import t from "tap";
import { prepare, solve } from "#dist/solver/index.js";
import { assertNear, near, range } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import { KNAPSACK, lotSizing, marketSplit } from "../support/discrete.js";
import { besideLargeNumbers } from "../support/disguises.js";
import { matches, throws } from "../support/matches.js";
import {
  dualised,
  infeasibleProblem,
  LINEAR,
  permuted,
  repeated,
  rescaled,
  withCopiedCones,
} from "../support/planted.js";
import { fixture, overFreeVariables } from "../support/problems.js";
import { forSeeds } from "../support/random.js";
import { assertWholePoint, enumerate, leastObjective, wholeProblem, withRows, withVariable } from "../support/whole.js";

const EXACT = { relative_gap: 0 };

/** Whatever the status, the point is feasible and the bound true. Returns whether the answer is firm. */
function assertAnswer(problem, result, least) {
  const { status, objective_value: objective, objective_bound: bound } = result;
  const [sign, slack] = [problem.sense === "max" ? -1 : 1, 2e-6 * (1 + Math.abs(least))];
  if (objective !== null) assertWholePoint(problem, result);
  if (least === Infinity) assert.equal(objective, null);
  else assert.ok(bound === null || sign * bound <= least + slack, `the bound ${bound} passes ${least}`);
  if (status === "NumericalError") return false;
  assert.equal(status, least === Infinity ? "Infeasible" : "Optimal");
  if (status === "Optimal") assert.ok(Math.abs(sign * objective - least) <= slack, `${objective} for ${least}`);
  return true;
}

const negated = ({ c, P, ...rest }) => ({
  ...{ ...rest, c: c.map((value) => -value), sense: "max" },
  ...(P && { P: P.map((row) => row.map((value) => -value)) }),
});

/** No whole point is as good as this row asks, though the relaxation may be. */
const pastOptimum = (_, problem, least) => withRows(problem, "NonNeg", [problem.c], [least - 0.01]);

/** Each with what it adds to the optimum. */
const DISGUISES = {
  "as it is": [(_, problem) => problem],
  maximised: [(_, problem) => negated(problem)],
  permuted: [permuted],
  "in other units": [(random, problem) => rescaled(random, problem, 4)],
  "with a cone repeated": [repeated],
  "with its cones on rows": [(_, problem) => withCopiedCones(problem)],
  "beside large numbers": [besideLargeNumbers, 2],
  "with its optimum cut off": [pastOptimum, Infinity],
  "without presolve": [(_, problem) => problem, 0, { presolve: false }],
};

for (const [family, names] of Object.entries({ "mixed cones": undefined, "linear cones": LINEAR })) {
  const counts = { solved: 0, infeasible: 0, unsure: 0 };
  forSeeds(t, `${family} agree with enumeration, in every disguise`, 40, (random) => {
    const problem = wholeProblem(random, names);
    const least = leastObjective(enumerate(problem));
    for (const [name, [disguise, added = 0, settings]] of least === undefined ? [] : Object.entries(DISGUISES)) {
      if (disguise === pastOptimum && (problem.P || least === Infinity)) continue;
      const given = disguise(random, problem, least);
      assert.doesNotThrow(() => {
        const isFirm = assertAnswer(given, solve(given, { ...EXACT, ...settings }), least + added);
        counts[!isFirm ? "unsure" : least + added === Infinity ? "infeasible" : "solved"]++;
      }, name);
    }
  });
  t.ok(counts.infeasible > 15 && counts.solved > 150 && counts.unsure <= counts.solved / 100, JSON.stringify(counts));
}

forSeeds(t, "a search that is stopped at any node has a true bound", 15, (random) => {
  const problem = wholeProblem(random);
  const least = leastObjective(enumerate(problem)) ?? Infinity;
  for (const max_nodes of least < Infinity ? [1, 2, 3] : []) {
    const result = solve(problem, { ...EXACT, max_nodes, presolve: false });
    assert.ok(result.nodes <= max_nodes);
    assertAnswer(problem, { ...result, status: result.status.replace("NodeLimit", "NumericalError") }, least);
  }
});

forSeeds(t, "an infeasible relaxation gives its ray", 20, (random) => {
  const problem = infeasibleProblem(random);
  const result = solve({ ...problem, integers: [random.whole(0, problem.c.length - 1)] });
  assert.equal(result.status, "Infeasible");
  assertCertificate(problem, result);
});

forSeeds(t, "an unbounded relaxation is Unbounded only with a whole point", 20, (random) => {
  const unbounded = dualised(infeasibleProblem(random));
  const [wider, k] = [withVariable(unbounded, 1), unbounded.c.length];
  const unit = (value) => wider.c.map((_, j) => (j === k ? value : 0));
  const within = (low, high) => ({ ...withRows(wider, "NonNeg", [unit(-1), unit(1)], [-low, high]), integers: [k] });
  const result = solve(within(0.5, 1.5));
  assert.equal(result.status, "Unbounded");
  assertCertificate(within(0.5, 1.5), result);
  const { status, x, dual } = solve(within(0.2, 0.8));
  assert.deepEqual([status, x, dual], ["Infeasible", undefined, undefined]);
});

for (const line of fixture("traps/expected.csv").toString().trim().split("\n").slice(1)) {
  const [file, status, objective] = line.trim().split(",");
  t.test(file, async (t) => {
    const problem = JSON.parse(fixture(`traps/${file}`));
    const result = solve(problem, { ...EXACT, max_nodes: 1000 });
    t.equal(result.status, status);
    if (objective) near(t, result.objective_value, Number(objective), "the objective");
    if (objective) t.doesNotThrow(() => assertWholePoint(problem, result));
  });
}

t.test("a large coefficient on a binary lets nothing through", async (t) => {
  for (const large of [1e3, 1e6, 1e9, 1e12, 1e15]) {
    for (const need of [1, 1e-3, 1e-6]) {
      // x ≥ need, and x ≤ large z or x ≤ large (1 - z).
      const on = overFreeVariables([1, 1000], ["NonNeg", [-1, 0, -need], [1, -large, 0]]);
      const off = overFreeVariables([1, -1000], ["NonNeg", [-1, 0, -need], [1, large, large]]);
      for (const presolve of [true, false]) {
        const results = [on, off].map((problem) => solve({ ...problem, binaries: [1] }, { presolve }));
        t.same(
          results.map(({ status, x }) => `${status} ${x[1]}`),
          ["Optimal 1", "Optimal 0"],
          `${need} under ${large}`,
        );
      }
    }
  }
});

t.test("a whole point on the boundary of a cone is kept, and one just outside is not", async (t) => {
  const most = (c, ...cones) => solve({ ...overFreeVariables(c, ...cones), sense: "max", integers: range(c.length) });
  const disc = (radius) => ["SOC", [0, 0, radius], [-1, 0, 0], [0, -1, 0]];
  matches(t, most([3, 4], disc(5)), { status: "Optimal", x: [3, 4] });
  matches(t, most([3, 4], disc(5 - 1e-5)), { status: "Optimal", objective_value: 22 });
  matches(t, most([1], ["ExpPrimal", [-1, 0], [0, 1], [0, Math.exp(3)]]), { status: "Optimal", x: [3] });
  matches(t, most([1], ["SDP", [0, 4], [-Math.SQRT2, 0], [0, 9]]), { status: "Optimal", x: [6] });
  matches(t, most([1], ["NonNeg", [0.1, 0.3]]), { status: "Optimal", x: [3] }, "0.1 x ≤ 0.3");
});

t.test("a binary that switches off an axis of a cone leaves only its face", async (t) => {
  // Each needs p > 0, however large q is, and p ≤ 100 z.
  const cones = [
    ["SOCRotated", [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]],
    ["SOC", [-1, -1, 0, 0], [-1, 1, 0, 0], [0, 0, 0, 2]],
    ["SDP", [-1, 0, 0, 0], [0, 0, 0, 1], [0, -1, 0, 0]],
    ["ExpPrimal", [0, -1, 0, 0], [0, 0, 0, 1], [-1, 0, 0, 0]],
    ["ExpDual", [0, 0, 0, -1], [0, -1, 0, 0], [-1, 0, 0, 0]],
    ["PowPrimal", [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]],
    ["PowDual", [0, -1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 1]],
  ];
  for (const cone of cones) {
    const problem = overFreeVariables([0, 0, 1], cone, ["NonNeg", [1, 0, -100, 0]]);
    if (cone[0].startsWith("Pow")) problem.constr_cones[0].alpha = 0.3;
    matches(t, solve({ ...problem, binaries: [2] }), { status: "Optimal", objective_value: 1 }, cone[0]);
  }
  // Lubin, Yamangil, Bent and Vielma's example, which no outer approximation closes: the least w with 2 · 0 · q ≥ w².
  const face = ["SOCRotated", [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, -1, 0]];
  const result = solve({ ...overFreeVariables([0, 0, 1], face, ["Zero", [1, 0, 0, 0]]), binaries: [0] });
  t.equal(result.status, "Optimal");
  near(t, result.objective_value, 0, "the objective");
});

t.test("the tolerance does not give log 0 a value", async (t) => {
  // The least 50 z - log(x - least) with x ≤ least + z.
  const [plain, shifted] = [0, 5].map((least) => {
    const cone = ["ExpPrimal", [-1, 0, 0, 0], [0, 0, 0, 1], [0, -1, 0, -least]];
    return solve({ ...overFreeVariables([-1, 0, 50], cone, ["NonNeg", [0, 1, -1, least]]), binaries: [2] });
  });
  t.same([plain.status, shifted.status], ["Optimal", "Optimal"]);
  near(t, [plain.objective_value, shifted.objective_value], [50, 50], "the objective");
});

t.test("a row of whole numbers holds exactly, however large they are", async (t) => {
  const problem = overFreeVariables([-1, -1, -1], ["NonNeg", [1e9, 1e9, 1e9 + 1, 3e9]]);
  matches(t, solve({ ...problem, binaries: range(3) }), { status: "Optimal", objective_value: -2 });
  matches(t, solve({ ...overFreeVariables([1], ["NonNeg", [-1, -1 - 1e-7]]), integers: [0] }), { x: [2] });
  const parity = overFreeVariables([0, 0, 0], ["Zero", [1, -2, 0, 0], [1, 0, -2, 1]]);
  t.equal(solve({ ...parity, integers: range(3) }, { max_nodes: 100 }).status, "Infeasible", "x = 2y = 2z + 1");
});

t.test("the duals are those of the problem with the integers fixed", async (t) => {
  // The least 2 x + 3 z with x + z ≥ 2.5, x ≥ 0 and z ≥ 1.2.
  const problem = overFreeVariables([2, 3], ["NonNeg", [-1, -1, -2.5], [-1, 0, 0], [0, -1, -1.2]]);
  const { x, dual, vardual, objective_value, dual_objective_value } = solve({ ...problem, integers: [1] });
  near(t, [...x, ...dual, ...vardual, objective_value, dual_objective_value], [0.5, 2, 2, 0, 0, 0, 1, 7, 7], "all");
});

t.test("relax leaves a binary its bounds", async (t) => {
  const relaxed = solve(KNAPSACK, { relax: true });
  near(t, [relaxed.objective_value, ...relaxed.x], [14.25, 0.25, 1, 0, 1], "the relaxation");
  t.same([relaxed.nodes, relaxed.dual.length], [undefined, 1]);
});

t.test("either gap ends the search", async (t) => {
  const problem = marketSplit(5);
  for (const gap of [{ absolute_gap: 300 }, { relative_gap: 1 }]) {
    const { status, objective_value: objective, objective_bound: bound, relative_gap } = solve(problem, gap);
    t.equal(status, "Optimal");
    t.ok(bound < objective && objective - bound <= (gap.absolute_gap ?? objective));
    near(t, relative_gap, (objective - bound) / objective, "the gap that is reported");
  }
});

t.test("each limit returns the best point and the bound", async (t) => {
  const [problem, reports] = [marketSplit(5), []];
  const onProgress = (report, x) => reports.push({ ...report, x });
  const stopped = {
    NodeLimit: solve(problem, { max_nodes: 50 }),
    TimeLimit: solve(problem, { time_limit: 1 }),
    Cancelled: solve(problem, {}, { onProgress, isCancelled: () => reports.filter(({ x }) => x).length === 3 }),
  };
  for (const [status, result] of Object.entries(stopped)) {
    t.equal(result.status, status);
    t.doesNotThrow(() => assertWholePoint(problem, result), "its point");
    near(t, result.objective_bound, 0, "its bound");
  }
  t.equal(stopped.NodeLimit.nodes, 50);
  const found = reports.filter(({ event }) => event === "incumbent");
  t.ok(found.every((each, k) => k === 0 || each.objective_value < found[k - 1].objective_value));
  t.same(found.at(-1).x, stopped.Cancelled.x);
  matches(t, solve(problem, { time_limit: 1e-9 }), { status: "TimeLimit", x: undefined, objective_bound: null });
});

t.test("a search with no end stops at the memory limit", async (t) => {
  // x + y is even and x - y odd, which no row alone shows to be infeasible.
  const problem = {
    ...overFreeVariables([0, 0, 0, 0], ["Zero", [1, 1, -2, 0, 0], [1, -1, 0, -2, 1]]),
    integers: range(4),
  };
  const result = solve(problem, {}, { memoryLimit: 2 ** 24 });
  matches(t, result, { status: "NodeLimit", x: undefined, warnings: [{ code: "tree_memory" }] });
});

t.test("the same problem has the same answer", async (t) => {
  const [first, second] = range(2).map(() => ({
    ...solve(marketSplit(4), { max_nodes: 500 }),
    solve_time: 0,
    timings: {},
  }));
  t.strictSame(first, second);
});

t.test("the last solution, or a start, is the first incumbent", async (t) => {
  const problem = lotSizing(12);
  const model = prepare(problem);
  const cold = model.solve(EXACT);
  const firstReport = (model) => {
    const reports = [];
    const { warm_started } = model.solve(EXACT, { onProgress: (report) => reports.push(report) });
    return { warm_started, ...reports[0] };
  };
  model.update({ b: { indices: [11], values: [problem.b[11] + 1] } });
  const first = firstReport(model);
  matches(t, first, { warm_started: true, event: "incumbent", nodes: 0, objective_bound: null });
  assertNear(first.objective_value, cold.objective_value, 1e-2);
  const other = prepare(problem);
  other.setStart({ x: problem.c.map(() => 0) });
  t.equal(firstReport(other).warm_started, false, "an infeasible start is passed over");
});

t.test("types can be replaced, and are checked", async (t) => {
  const model = prepare(KNAPSACK);
  t.equal(model.solve().objective_value, 13);
  throws(t, () => model.ranges(), /without integer variables/);
  model.setVariableTypes({ binaries: [0, 2, 3] });
  near(t, model.solve().objective_value, 15, "with any amount of the second item");
  throws(t, () => solve({ ...KNAPSACK, integers: [4] }), { pointer: "/integers/0" });
  throws(t, () => solve({ ...KNAPSACK, binaries: [0, 0.5] }), { pointer: "/binaries/1" });
  throws(t, () => solve(KNAPSACK, { relative_gap: -1 }), { pointer: "/settings/relative_gap" });
});

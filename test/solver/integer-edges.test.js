// Searches at the edge of their numbers, and of their memory.
import t from "tap";
import { Fixing, holdsAsGiven } from "#dist/solver/acceptance/whole.js";
import { solve } from "#dist/solver/index.js";
import { Completer } from "#dist/solver/integer/completion.js";
import { Domain } from "#dist/solver/integer/domain.js";
import { Search } from "#dist/solver/integer/search.js";
import { limitThreads } from "#dist/solver/internal.js";
import { Rounds } from "#dist/solver/integer/threads/rounds.js";
import { Tree } from "#dist/solver/integer/tree.js";
import { readProblem } from "#dist/solver/problem/read.js";
import { near, norm, range } from "../support/algebra.js";
import { lotSizing } from "../support/discrete.js";
import { matches } from "../support/matches.js";
import { fixture, overFreeVariables } from "../support/problems.js";
import { assertWholePoint } from "../support/whole.js";

const reported = (file) => JSON.parse(fixture(`reported/${file}`));
const ACCURACY = { tolerance: 1e-8, checkpoint: () => undefined };

for (const line of fixture("reported/expected.csv").toString().trim().split("\n").slice(1)) {
  const [file, status, objective] = line.split(",");
  t.test(file, async (t) => {
    const isEndless = file.startsWith("drift");
    for (const presolve of isEndless ? [true] : [true, false]) {
      const result = solve(reported(file), { max_nodes: 20_000, presolve });
      t.equal(result.status, isEndless ? "NodeLimit" : status);
      if (objective) near(t, result.objective_value, Number(objective), "the objective");
      if (isEndless) t.ok(norm([...result.x]) < 1000 && result.objective_bound <= Number(objective));
    }
  });
}

t.test("a search with no end stops at its limit on two threads", async (t) => {
  limitThreads(() => 2, 2);
  const isCancelled = () => nodes > 150_000;
  let nodes = 0;
  const onProgress = (report) => (nodes = report.nodes);
  const result = solve(reported("drift-hangs-on-threads.json"), { threads: 2 }, { onProgress, isCancelled });
  matches(t, result, { status: "Cancelled", objective_value: -353 });
});

t.test("a thread gives away only so many branches in a round, however deep its tree is", async (t) => {
  const tree = new Tree(Infinity);
  for (let node = tree.create(0), depth = 0; depth < 20_000; depth++) {
    const branch = { column: 0, lower: 0, upper: 0 };
    tree.push(tree.create(0, node, branch));
    node = tree.create(0, node, branch);
  }
  const search = { tree, subproblem: { standing: {} }, branching: { takeNews: () => [] } };
  const gifts = new Rounds(search, { address: { ports: [undefined, {}] } }).chooseGifts(1000);
  t.ok(gifts.length > 0 && gifts.flatMap(([, { branches }]) => branches).length <= 1e5);
  t.equal(tree.size + gifts.length, 20_000);
});

t.test("whole values move into b exactly, and a decimal comes out from beside a large M", async (t) => {
  const leftOf = (row, values) => {
    const problem = readProblem(overFreeVariables([0, 0, 0], ["NonNeg", row]));
    return new Fixing(problem, Int32Array.of(0, 1)).problemAt(Float64Array.from(values), 1e-8).b[0];
  };
  t.equal(leftOf([2 ** 30 + 1, -(2 ** 30), 1, 0], [2 ** 30 + 1, 2 ** 30 + 2]), -1);
  t.equal(leftOf([1e10, 0, 1, 10000000009.79], [1, 0]), 9.79);
});

t.test("large whole values excuse no miss that the problem's own numbers would not", async (t) => {
  const problem = readProblem(overFreeVariables([0, 0], ["Zero", [1, -3, 1]]));
  t.ok(holdsAsGiven(problem, Float64Array.of(3e14 + 1, 1e14), ACCURACY));
  t.notOk(holdsAsGiven(problem, Float64Array.of(3e14 + 1, 1e14 + 2 ** -6), ACCURACY));
});

t.test("a bound that the incumbent refutes is withheld, and proves nothing", async (t) => {
  const { close } = Search.prototype;
  // A search that loses its nodes.
  t.capture(Search.prototype, "close", function () {
    close.call(this, Infinity);
  });
  const problem = lotSizing(12);
  const result = solve(problem);
  matches(t, result, { status: "NumericalError", objective_bound: null, warnings: [{ code: "contradiction" }] });
  t.doesNotThrow(() => assertWholePoint(problem, result));
});

t.test("a node whose completions keep failing beside an integer with no end is given up", async (t) => {
  t.capture(Completer.prototype, "complete", () => ({ bound: -Infinity }));
  const problem = { ...overFreeVariables([1, 0], ["NonNeg", [-1, 0, 0], [1, 0, 1]]), integers: [0, 1] };
  matches(t, solve(problem, { max_nodes: 1000 }), { status: "NumericalError", warnings: [{ code: "unsolved_node" }] });
});

function chainOfSquares(size) {
  const all = { start: 0, length: size };
  const entries = range(size).flatMap((j) => [
    [j, j, 3],
    ...(j > 0
      ? [
          [j, j - 1, -1],
          [j - 1, j, -1],
        ]
      : []),
  ]);
  const [rows, cols, values] = range(3).map((field) => entries.map((entry) => entry[field]));
  return {
    ...{
      c: range(size)
        .map(Math.sin)
        .map((cost) => 9 * cost),
      P: { format: "coo", rows, cols, values },
    },
    ...{ A: [], b: [], constr_cones: [], var_cones: [{ cone: "Free", indices: all }], integers: all },
  };
}

t.test("a model that is too large for the memory is not built, and its rounded relaxation is the answer", async (t) => {
  const propagations = t.capture(Domain.prototype, "propagate", Domain.prototype.propagate);
  const result = solve(chainOfSquares(20_000), {}, { memoryLimit: 2 ** 26 });
  matches(t, result, { status: "NodeLimit", x: { length: 20_000 }, warnings: [{ code: "tree_memory" }] });
  t.ok(result.objective_bound < result.objective_value);
  t.equal(propagations().length, 0);
});

t.test("a long knapsack gets its point by rounding", async (t) => {
  const weights = range(20_000).map((j) => 10 + ((j * 37) % 89));
  const problem = overFreeVariables(
    weights.map((weight, j) => -weight - Math.sin(j)),
    ["NonNeg", [...weights, 500_000.5]],
  );
  matches(t, solve({ ...problem, binaries: range(20_000) }, { max_nodes: 0 }), { status: "Optimal", nodes: 0 });
});

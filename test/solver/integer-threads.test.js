// A search that is shared among threads.
import { once } from "node:events";
import { syncBuiltinESMExports } from "node:module";
import { setTimeout } from "node:timers/promises";
import threads from "node:worker_threads";
import t from "tap";
import { solve } from "#dist/solver/index.js";
import { limitThreads } from "#dist/solver/internal.js";
import { near } from "../support/algebra.js";
import { marketSplit, setCover } from "../support/discrete.js";
import { matches } from "../support/matches.js";
import { assertWholePoint } from "../support/whole.js";

/** Beside those of the test runner. */
const countHelpers = () => process.report.getReport().workers.length - OTHER_THREADS;
const OTHER_THREADS = process.report.getReport().workers.length;
const PROBLEM = setCover(50, 250);
const answerOn = (count, cores) => {
  limitThreads(() => cores, 3);
  return { ...solve(PROBLEM, { threads: count, time_limit: 60 }), solve_time: 0, timings: {} };
};

t.test("the answer depends on the threads that are asked for, and not on the cores that are free", async (t) => {
  const [one, two, three] = [answerOn(1, 3), answerOn(2, 2), answerOn(3, 3)];
  for (const result of [one, two, three]) {
    t.equal(result.status, "Optimal");
    near(
      t,
      [result.objective_value, result.objective_bound],
      [one.objective_value, one.objective_value],
      "the optimum",
    );
    t.doesNotThrow(() => assertWholePoint(PROBLEM, result));
  }
  t.equal(new Set([one, two, three].map(({ pivots }) => pivots)).size, 3, "each has taken its own way");
  t.strictSame(answerOn(2, 1), two);
  t.strictSame(answerOn(64, 2), three);
});

t.test("the nodes of a helper that fails are not lost", async (t) => {
  const { Worker } = threads;
  let [started, exit] = [0];
  threads.Worker = function (url, options) {
    started++;
    const worker = new Worker(url, { ...options, workerData: { ...options.workerData, memoryLimit: 1 } });
    exit = once(worker, "exit");
    return worker;
  };
  syncBuiltinESMExports();
  t.teardown(() => syncBuiltinESMExports(Object.assign(threads, { Worker })));
  const [alone, failed] = [answerOn(1, 2), answerOn(2, 2)];
  t.same([started, failed.status, failed.objective_value], [1, "Optimal", alone.objective_value]);
  t.same([alone.warnings, failed.warnings.map(({ code }) => code)], [[], ["one_thread"]]);
  t.ok(failed.nodes > alone.nodes / 2);
  const [code] = await Promise.all([exit, setTimeout(500)]).then(([ended]) => ended);
  t.equal(code, 0, "it throws nothing, which could abort the process if it were ended meanwhile");
});

t.test("the bound holds while nodes are under way, and cancelling ends the helpers", async (t) => {
  limitThreads(() => 2, 2);
  const [problem, reports] = [marketSplit(5), []];
  const hooks = { onProgress: (report) => reports.push(report), isCancelled: () => reports.at(-1)?.nodes > 40_000 };
  const result = solve(problem, { time_limit: 60 }, hooks);
  matches(t, result, { status: "Cancelled" });
  t.doesNotThrow(() => assertWholePoint(problem, result));
  t.ok(reports.every(({ objective_bound: bound }) => bound <= 1e-6));
  for (let tries = 0; tries < 100 && countHelpers() > 0; tries++) await setTimeout(100);
  t.equal(countHelpers(), 0);
});

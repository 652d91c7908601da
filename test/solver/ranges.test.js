import assert from "node:assert/strict";
import t from "tap";
import { prepare } from "#dist/solver/index.js";
import { assertNear, near, range } from "../support/algebra.js";
import { matches, throws } from "../support/matches.js";
import { caseOf, INFEASIBLE, LINEAR, overFreeVariables } from "../support/problems.js";
import { forSeeds } from "../support/random.js";

t.test("the ranges of a small program, by hand", async (t) => {
  const prepared = prepare(LINEAR);
  throws(t, () => prepared.ranges(), { message: /Optimal/ });
  prepared.solve();
  const { b, c } = prepared.ranges();
  near(t, [...b.lower, ...b.upper], [2, 2, 12, 12], "b", 1e-12);
  near(t, [...c.lower, ...c.upper], [1 / 3, 0.5, 2, 3], "c", 1e-12);
  prepared.update({ b: [4, -1e20] });
  prepared.solve();
  near(
    t,
    prepared.ranges().b.upper.map((end) => Math.min(end, 99)),
    [99, 2],
    "a row with no bound",
    1e-12,
  );
  prepared.update({ P: { rows: [0], cols: [0], values: [1] } });
  prepared.solve();
  throws(t, () => prepared.ranges(), { message: /linear program/ });
  const infeasible = prepare(INFEASIBLE);
  infeasible.solve();
  throws(t, () => infeasible.ranges(), { message: /Optimal/ });
});

forSeeds(t, "just inside a range the other half of the solution stays, and just outside it moves", 40, (random) => {
  const n = random.whole(2, 6);
  const box = range(2 * n).map((k) => [
    ...range(n).map((j) => (j === k >> 1 ? (-2) ** (k & 1) : 0)),
    random.between(1, 2),
  ]);
  const rows = range(4).map(() => [...random.vector(n), random.between(0.3, 1)]);
  const problem = {
    ...overFreeVariables(random.vector(n), ["NonNeg", ...rows, ...box], ["Zero", [...random.vector(n), 0.01]]),
    sense: random.pick(["min", "max"]),
  };
  const prepared = prepare(problem);
  const solved = prepared.solve({ polish: true });
  const ranges = prepared.ranges();
  for (const [name, kept] of Object.entries({ b: "dual", c: "x" })) {
    problem[name].forEach((value, k) => {
      for (const [end, outwards] of Object.entries({ lower: -1, upper: 1 })) {
        const limit = ranges[name][end][k];
        const isKept = (at) => {
          prepared.update({ b: problem.b, c: problem.c, [name]: problem[name].with(k, at) });
          const result = prepared.solve();
          return (
            result.status === "Optimal" && result[kept].every((entry, i) => Math.abs(entry - solved[kept][i]) < 1e-7)
          );
        };
        assert.ok(outwards * (limit - value) >= 0);
        assert.ok(isKept(Number.isFinite(limit) ? value + 0.999 * (limit - value) : value + 100 * outwards));
        if (Number.isFinite(limit)) assert.ok(!isKept(limit + 1e-3 * outwards * (1 + Math.abs(limit))));
      }
    });
  }
  prepared.update({ b: problem.b, c: problem.c });
  assertNear(prepared.solve().x, solved.x, 1e-9);
});

t.test("the ranges are those of the vertex that was given, after a bound has gone and come back", async (t) => {
  const prepared = prepare(overFreeVariables([0], ["NonPos", [1, 4]], ["NonNeg", [1, 6]]));
  for (const bound of [-1e20, 4]) {
    prepared.update({ b: [bound, 6] });
    prepared.solve();
  }
  const [x] = prepared.solve({ polish: true }).x;
  const { lower, upper } = prepared.ranges().c;
  t.same([x, lower[0], upper[0]], x === 6 ? [6, -Infinity, 0] : [4, 0, Infinity]);
});

t.test("far from the origin, a model has its vertex and its ranges, and is solved again from its basis", async (t) => {
  const [prepared, now] = [prepare(caseOf("timestamps/chain")), 1.7e12];
  matches(t, prepared.solve({ polish: true }), { status: "Optimal", objective_value: 434, polished: true });
  const { lower, upper } = prepared.ranges().b;
  t.same([lower[7] - now, upper[7], lower[8], upper[8] - now], [-4, Infinity, -Infinity, 64]);
  for (const late of [1, 2]) {
    prepared.update({ b: { indices: [7], values: [now + 6 + late] } });
    matches(t, prepared.solve(), { status: "Optimal", objective_value: 434 + late, stage: "basis" });
  }
});

// Presolve, cuts and heuristics together, on models with the structures that they look for.
import assert from "node:assert/strict";
import t from "tap";
import { solve } from "#dist/solver/index.js";
import { range } from "../support/algebra.js";
import { forSeeds } from "../support/random.js";
import { structuredModel } from "../support/structures.js";
import { assertWholePoint, leastObjective, searchWithout } from "../support/whole.js";

/** Heuristics would often find the optimum that a wrong reduction or cut has lost. */
const HEURISTICS = ["rounding", "diving", "neighbourhoods"];
const counts = { Optimal: 0, Infeasible: 0, NumericalError: 0 };

forSeeds(t, "they agree with enumeration", 300, (random) => {
  const model = structuredModel(random);
  const points = range(2 ** model.binaries.length).map((bits) => model.binaries.map((_, k) => (bits >> k) & 1));
  const least = leastObjective(points.map((values) => solve(model.problem(values), { max_iterations: 60 })));
  for (const without of least === undefined ? [] : [[], HEURISTICS]) {
    const [problem, slack] = [model.problem(), 2e-6 * (1 + Math.abs(least))];
    const { result } = searchWithout(problem, without, { relative_gap: 0 });
    const { status, objective_value: objective, objective_bound: bound } = result;
    counts[status]++;
    assert.ok([least < Infinity ? "Optimal" : "Infeasible", "NumericalError"].includes(status), `${status}, ${least}`);
    assert.ok(bound === null || bound <= least + slack, `the bound ${bound} passes ${least}`);
    if (status !== "Optimal") continue;
    assertWholePoint(problem, result);
    assert.ok(Math.abs(objective - least) <= slack, `${objective} for ${least}`);
  }
});

t.ok(counts.Optimal > 400 && counts.NumericalError <= counts.Optimal / 100, JSON.stringify(counts));

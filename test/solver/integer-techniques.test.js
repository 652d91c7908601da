// Each technique of the tree, on a model that needs it. The counts are the same on every run.
import t from "tap";
import { solve } from "#dist/solver/index.js";
import { knapsacks, lotSizing, nearestPoint, setCover } from "../support/discrete.js";

/** A model, and the most of a count that it may take. Without the technique it takes the number in the comment. */
const TECHNIQUES = {
  "rounding cuts": [lotSizing(30), "nodes", 1000], // over 100,000
  "split cones": [nearestPoint(12, true), "nodes", 50], // 230
  "cuts from the duals": [nearestPoint(12, true), "nodes", 24], // 35
  "secants of a whole column": [nearestPoint(30, false), "nodes", 5], // 27
  "a whole objective": [setCover(50, 150), "nodes", 280], // 380
  "trial branchings": [knapsacks(200, 1), "nodes", 120], // 165
  "fixing by reduced costs": [knapsacks(200, 1), "nodes", 200], // 424
  "stored bases": [lotSizing(30), "pivots", 4300], // 5138
};

for (const [name, [problem, count, most]] of Object.entries(TECHNIQUES)) {
  t.test(name, async (t) => {
    const result = solve(problem, { max_nodes: 1000 });
    t.equal(result.status, "Optimal");
    t.ok(result[count] <= most, `${result[count]} ${count}`);
  });
}

t.test("a dive finds a point at the root", async (t) => {
  for (const problem of [lotSizing(30), setCover(50, 150), knapsacks(40, 3)])
    t.type(solve(problem, { max_nodes: 1 }).objective_value, "number");
});

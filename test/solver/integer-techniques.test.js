// Each technique of the search, on a model that needs it. The counts are the same on every run.
import t from "tap";
import { Effort, TECHNIQUES } from "#dist/solver/integer/effort.js";
import { columnTerm } from "#dist/solver/integer/model.js";
import { reduce } from "#dist/solver/integer/presolve/presolve.js";
import { range } from "../support/algebra.js";
import { facilities, knapsacks, lotSizing, nearestPoint, setCover } from "../support/discrete.js";
import { bestSubset, discs, meanRisk, processChain, riskyKnapsacks } from "../support/structures.js";
import { searchWithout } from "../support/whole.js";

/** A model, and the count that is at least a tenth larger without the technique. */
const SAVINGS = {
  "dual reductions": [discs(6), "work"],
  probing: [processChain(12), "work"],
  "cone propagation": [discs(6, 2), "work"],
  "dense quadratics": [bestSubset(12), "work"],
  disjunctions: [processChain(12), "work"],
  perturbation: [discs(6, 2), "work"],
  perspectives: [facilities(10, 20, 2), "work"],
  polymatroids: [meanRisk(30), "work"],
  "slack cones": [discs(6), "work"],
  "priced cuts": [bestSubset(18, 2), "work"],
  secants: [nearestPoint(30, false), "work"],
  "first cuts": [bestSubset(12), "work"],
  "dual cuts": [discs(6), "nodes"],
  "implied bounds": [discs(5, 3), "work"],
  "path cuts": [lotSizing(60, 3), "work"],
  "Gomory cuts": [processChain(25, 2), "work"],
  "tree cuts": [riskyKnapsacks(40, 6, 36), "nodes"],
  "trial branching": [knapsacks(200, 1), "work"],
  "reduced costs": [knapsacks(200, 1), "nodes"],
  "objective step": [setCover(40, 100, 2), "work"],
  "stored bases": [discs(6), "pivots"],
  backtracking: [knapsacks(200, 1), "nodes"],
};

for (const [technique, [problem, count]] of Object.entries(SAVINGS)) {
  t.test(technique, async (t) => {
    const [own, other] = [[], [technique]].map((without) => {
      const { result, work } = searchWithout(problem, without, { max_nodes: 3000 });
      return { ...result, work };
    });
    t.equal(own.status, "Optimal");
    t.ok(other[count] > 1.1 * own[count], `${own[count]} with it, and ${other[count]} without`);
  });
}

/** A model, and the nodes after which its best point is better with the heuristic. */
const HEURISTICS = {
  rounding: [lotSizing(30), 0],
  diving: [setCover(50, 150), 1],
  neighbourhoods: [discs(16), 600],
};

for (const [technique, [problem, max_nodes]] of Object.entries(HEURISTICS)) {
  t.test(technique, async (t) => {
    const [own, other] = [[], [technique]].map(
      (without) => searchWithout(problem, without, { max_nodes }).result.objective_value ?? Infinity,
    );
    t.ok(own < other, `${own} with it, and ${other} without`);
  });
}

t.test("parallel rows", async (t) => {
  const [own, other] = [[], ["parallel rows"]].map((without) => {
    const columns = range(3).map(() => ({ lower: 0, upper: 9, cost: 1, isWhole: true }));
    const rows = [1, -3].map((sign) => ({
      columns: range(3),
      values: [sign, sign, -sign],
      lower: sign,
      upper: Infinity,
      leeway: 0,
    }));
    const model = {
      columns,
      rows,
      cones: [],
      constant: 0,
      variables: range(3).map((j) => columnTerm(j)),
      tolerance: 4e-8,
    };
    return reduce(model, new Effort(() => undefined, without), 0).rows.map(({ lower, upper }) => upper - lower);
  });
  t.same([own, other], [[0], [Infinity, Infinity]]);
});

t.same(
  [...Object.keys({ ...SAVINGS, ...HEURISTICS }), "parallel rows"].sort(),
  TECHNIQUES.toSorted(),
  "that is all of them",
);

t.test("a capacity that is far above each demand is no obstacle to the cuts", async (t) => {
  t.equal(searchWithout(lotSizing(120), [], { max_nodes: 10 }).result.status, "Optimal");
});

// Models with integer variables, of the kinds that people write.
import { dot, range } from "./algebra.js";
import { overFreeVariables } from "./problems.js";
import { generator } from "./random.js";

/** A row for `overFreeVariables` of so many variables: Σ value x[j] ≤ b, from [j, value] pairs. */
const rowOf = (size, b, ...entries) =>
  entries.reduce((row, [j, value]) => row.with(j, row[j] + value), [...range(size).fill(0), b]);

/** The most value within a weight of 10. Items 1 and 3 give 13, and the relaxation 14.25. */
export const KNAPSACK = {
  ...overFreeVariables([5, 6, 3, 7], ["NonNeg", [4, 4, 3, 5, 10]]),
  sense: "max",
  binaries: [0, 1, 2, 3],
};

/** Cornuéjols and Dawande's market split, with the least total miss. Five markets take hours, and give points at once. */
export function marketSplit(markets, seed = 1) {
  const [random, items] = [generator(seed), 10 * (markets - 1)];
  const rows = range(markets).map((i) => {
    const weights = range(items).map(() => random.whole(0, 99));
    const misses = range(2 * markets).map((k) => (k >> 1 === i ? (-1) ** k : 0));
    return [...weights, ...misses, Math.floor(weights.reduce((sum, weight) => sum + weight) / 2)];
  });
  const c = range(items + 2 * markets).map((j) => Number(j >= items));
  const var_cones = [{ cone: "NonNeg", indices: range(c.length) }];
  return { ...overFreeVariables(c, ["Zero", ...rows]), var_cones, binaries: range(items) };
}

/** What to make, what to store and whether to set up, in each period. */
export function lotSizing(periods, seed = 1) {
  const [random, size] = [generator(seed), 3 * periods];
  const [make, store, setUp] = range(3).map((part) => (k) => part * periods + k);
  const balances = range(periods).map((k) =>
    rowOf(size, random.whole(20, 90), [make(k), 1], [store(k), -1], ...(k > 0 ? [[store(k - 1), 1]] : [])),
  );
  const switches = range(periods).map((k) => rowOf(size, 0, [make(k), 1], [setUp(k), -90 * periods]));
  const c = range(size).map((j) => [1, 1, 150][Math.floor(j / periods)] * random.between(1, 2));
  const var_cones = [{ cone: "NonNeg", indices: range(size) }];
  const binaries = range(periods, setUp(0));
  return { ...overFreeVariables(c, ["Zero", ...balances], ["NonNeg", ...switches]), var_cones, binaries };
}

/** The most value within several capacities, each half of all the weight. */
export function knapsacks(items, capacities, seed = 1) {
  const random = generator(seed);
  const weights = range(capacities).map(() => range(items).map(() => random.whole(10, 99)));
  const ones = range(items).fill(1);
  const c = range(items).map((j) => weights.reduce((sum, row) => sum + row[j], 0) * random.between(0.7, 1.3));
  const rows = weights.map((row) => [...row, Math.floor(dot(row, ones) / 2)]);
  return { ...overFreeVariables(c, ["NonNeg", ...rows]), sense: "max", binaries: range(items) };
}

/** The least cost of opening sites and serving customers, where the load on a site costs its square. */
export function facilities(sites, customers, seed = 1) {
  const [random, size] = [generator(seed), sites * (1 + customers)];
  const share = (i, k) => sites + i * customers + k;
  const served = range(customers).map((k) => rowOf(size, 1, ...range(sites).map((i) => [share(i, k), 1])));
  const open = range(sites).flatMap((i) => range(customers).map((k) => rowOf(size, 0, [share(i, k), 1], [i, -1])));
  const c = range(size).map((j) => (j < sites ? random.between(20, 60) : 0));
  const diagonal = range(size - sites, sites);
  const P = { format: "coo", rows: diagonal, cols: diagonal, values: diagonal.map(() => random.between(5, 50)) };
  const var_cones = [{ cone: "NonNeg", indices: range(size) }];
  return { ...overFreeVariables(c, ["Zero", ...served], ["NonNeg", ...open]), P, var_cones, binaries: range(sites) };
}

/** The whole point that is nearest to a target: by a norm, or by a sum of squares. */
export function nearestPoint(size, isNorm, seed = 1) {
  const target = generator(seed)
    .vector(size)
    .map((value) => 5 * value);
  if (isNorm) {
    const cone = ["SOC", rowOf(size + 1, 0, [size, -1]), ...target.map((value, j) => rowOf(size + 1, value, [j, 1]))];
    return { ...overFreeVariables([...target.map(() => 0), 1], cone), integers: range(size) };
  }
  const P = { format: "coo", rows: range(size), cols: range(size), values: target.map(() => 1) };
  return { ...overFreeVariables(target), P, integers: range(size) };
}

/** The fewest sets that cover every element. */
export function setCover(sets, elements, seed = 1) {
  const random = generator(seed);
  const rows = range(elements).map(() =>
    rowOf(
      sets,
      -1,
      ...random
        .permutation(sets)
        .slice(0, 4)
        .map((j) => [j, -1]),
    ),
  );
  return { ...overFreeVariables(range(sets).fill(1), ["NonNeg", ...rows]), binaries: range(sets) };
}

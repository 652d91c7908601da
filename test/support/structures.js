// Models with the structures that the search looks for, written as a modelling tool would.
import { range } from "./algebra.js";
import { generator } from "./random.js";

/** A sum is a list of [variable, coefficient] pairs and constants. */
export class Builder {
  c = [];
  binaries = [];
  cones = [];

  variable(cost = 0, lower = -Infinity, upper = Infinity) {
    const j = this.c.push(cost) - 1;
    if (lower > -Infinity) this.nonnegative([j, 1], -lower);
    if (upper < Infinity) this.nonnegative([j, -1], upper);
    return j;
  }

  binary(cost = 0) {
    return this.binaries[this.binaries.push(this.variable(cost)) - 1];
  }

  cone(cone, ...sums) {
    return this.cones[this.cones.push({ cone, sums }) - 1];
  }

  nonnegative(...sum) {
    this.cone("NonNeg", sum);
  }

  zero(...sum) {
    this.cone("Zero", sum);
  }

  /** With `values`, the binaries are those constants. */
  problem(values) {
    const sums = this.cones.flatMap((cone) => cone.sums);
    const [A, b] = [sums.map(() => this.c.map(() => 0)), sums.map(() => 0)];
    const valueOf = (j) => values?.[this.binaries.indexOf(j)];
    sums.forEach((sum, i) => {
      // The large terms first, so that they cancel exactly.
      for (const term of sum.toSorted((p, q) => Math.abs(q[1] ?? q) - Math.abs(p[1] ?? p))) {
        if (typeof term === "number") b[i] += term;
        else if (valueOf(term[0]) === undefined) A[i][term[0]] -= term[1];
        else b[i] += term[1] * valueOf(term[0]);
      }
    });
    let next = 0;
    const constr_cones = this.cones.map(({ sums: own, ...cone }) => ({ ...cone, indices: own.map(() => next++) }));
    const problem = { A, b, constr_cones, var_cones: [{ cone: "Free", indices: range(this.c.length) }] };
    if (!values) return { ...problem, c: this.c, binaries: this.binaries };
    const objective_offset = this.binaries.reduce((sum, j) => sum + this.c[j] * valueOf(j), 0);
    return { ...problem, c: this.c.map((cost, j) => (valueOf(j) === undefined ? cost : 0)), objective_offset };
  }
}

const times = (factor, sum) => sum.map((term) => (term.length ? [term[0], factor * term[1]] : factor * term));

/** A new variable t, with t ≥ f(sum) for a convex f. The sum must not be negative, but for the first three. */
const EPIGRAPHS = [
  (model, t, sum) => model.cone("SOCRotated", [[t, 1]], [0.5], sum),
  (model, t, sum) => model.cone("SOC", [[t, 1], 1], [[t, 1], -1], times(2, sum)),
  (model, t, sum) => model.cone("ExpPrimal", times(0.5, sum), [1], [[t, 1], 1]),
  (model, t, sum) => model.cone("ExpPrimal", [[t, -1]], [1], [...sum, 1]),
  (model, t, sum) => Object.assign(model.cone("PowPrimal", [[t, 1]], [1], sum), { alpha: 0.6 }),
  (model, t, sum) => model.cone("SOC", [[t, 1]], [1], sum),
];

/** Each adds to a model that has these bounded variables and binaries. */
const PARTS = {
  switched(random, model, xs, zs, large) {
    const [x, z, t] = [
      model.variable(random.between(-4, 0), 0),
      random.pick(zs),
      model.variable(random.between(0.5, 2)),
    ];
    const isReversed = random.pick([0, 1]);
    model.nonnegative([x, -1], [z, isReversed ? -large : large], isReversed * large);
    model.nonnegative([x, -1], [random.pick(xs), 0.3], 3);
    if (random.pick([true, false])) model.nonnegative([x, 1], [z, isReversed ? 0.5 : -0.5], -0.5 * isReversed);
    random.pick(EPIGRAPHS)(model, t, [[x, 1], random.pick([0, 0, 0.3])]);
  },
  disjunction(random, model, xs, zs, large) {
    const cases = random
      .permutation(zs.length)
      .slice(0, random.whole(2, 3))
      .map((k) => zs[k]);
    model.cone(random.pick(["Zero", "Zero", "NonNeg"]), [1, ...cases.map((z) => [z, -1])]);
    const [x, y] = random.permutation(xs.length).map((k) => xs[k]);
    for (const z of cases) {
      const sum = [[x, random.pick([0.5, 0.75, random.between(-1, 1)])], [y, -1], random.pick([0, 0, 0.5])];
      for (const sign of random.pick([[1], [-1], [1, -1], [1, -1]]))
        model.nonnegative(...times(sign, sum), [z, -large], large);
    }
  },
  conditionalCone(random, model, xs, zs, large) {
    const ts = range(random.whole(1, 2)).map(() => model.variable());
    for (const t of ts) random.pick(EPIGRAPHS.slice(0, 3))(model, t, [[random.pick(xs), 1], random.between(-2, 0)]);
    model.nonnegative(...ts.map((t) => [t, -1]), random.between(0, 1), [random.pick(zs), -large], large);
  },
  denseSquares(random, model, xs, zs, large) {
    const own = zs.slice(0, 3).map((z) => {
      const x = random.pick([true, true, false]) ? model.variable(0, -4, 4) : z;
      for (const sign of x === z ? [] : [1, -1]) model.nonnegative([x, sign], [z, large]);
      return x;
    });
    const lines = range(random.whole(3, 7)).map(() => [
      ...own.map((x) => [x, random.between(-1, 1)]),
      random.between(-2, 2),
    ]);
    const t = [[model.variable(1), 1]];
    model.cone(
      ...random.pick([
        ["SOCRotated", t, [1]],
        ["SOC", t],
      ]),
      ...lines,
    );
  },
  normOfBinaries(random, model, xs, zs) {
    const lines = zs.map((z) => [[z, random.between(-2, 2)], random.pick([0, 0, 0.7])]);
    const others = random.pick([[], [[0.5]], [[[xs[0], 1]]]]);
    const t = model.variable(random.between(0.2, 1));
    model.cone(
      ...random.pick([
        ["SOC", [[t, 1]]],
        ["SOCRotated", [[t, 1]], [[xs[1], 1], 3]],
      ]),
      ...lines,
      ...others,
    );
  },
  rows(random, model, xs, zs) {
    const sum = [...xs, ...zs]
      .filter(() => random.pick([true, false]))
      .map((j) => [j, random.pick([-3, -1, 1, 2, 0.1])]);
    for (const factor of random.pick([[1], [1, 0.3], [1, -7]]))
      model.nonnegative(...times(factor, sum), random.between(0, 3));
    if (random.pick([true, false])) model.nonnegative(...sum, [model.variable(random.between(0.5, 2), 0), 1], -1);
  },
};

export function structuredModel(random) {
  const model = new Builder();
  const xs = range(3).map(() => model.variable(random.pick([0, random.between(-1, 1)]), random.pick([0, -2]), 3));
  const zs = range(random.whole(3, 4)).map(() => model.binary(random.pick([0, 1, 1]) * random.between(-2, 2)));
  for (let count = random.whole(2, 5); count > 0; count--)
    random.pick(Object.values(PARTS))(random, model, xs, zs, random.pick([4, 30, 1e4, 1e8]));
  return model;
}

/** Stages in a row, each of which passes on a share of its input that depends on the one unit that is bought for it. */
export function processChain(stages, seed = 1) {
  const [random, model] = [generator(seed), new Builder()];
  let input = model.variable(1, 0, 100);
  for (let stage = 0; stage < stages; stage++) {
    const output = model.variable(-0.4, 0, 100);
    const units = range(3).map((k) => model.binary(2 + k * random.between(2, 6)));
    model.zero(1, ...units.map((z) => [z, -1]));
    units.forEach((z, k) => {
      const yields = [
        [output, 1],
        [input, -(0.88 + 0.04 * k + random.between(0, 0.02))],
      ];
      for (const sign of [1, -1]) model.nonnegative(...times(sign, yields), [z, -200], 200);
    });
    input = output;
  }
  return model.problem();
}

/** Points that must each lie in one of some discs, as near to each other as they can be. */
export function discs(points, seed = 1) {
  const [random, model] = [generator(seed), new Builder()];
  const places = range(points).map(() => range(2).map(() => model.variable(0, 0, 10)));
  places.forEach((place, k) => {
    const choices = range(3).map(() => model.binary());
    model.zero(1, ...choices.map((z) => [z, -1]));
    for (const z of choices)
      model.cone("SOC", [1, [z, -15], 15], ...[...place.map((x) => [[x, 1], -random.between(1, 9)]), [0.1]]);
    for (const [axis, x] of k > 0 ? place.entries() : []) {
      const distance = model.variable(1);
      for (const sign of [1, -1]) model.nonnegative([distance, 1], [x, sign], [places[k - 1][axis], -sign]);
    }
  });
  return model.problem();
}

/** Least squares with at most a third of the features. */
export function bestSubset(features, seed = 1) {
  const [random, model] = [generator(seed), new Builder()];
  const [xs, zs] = [range(features).map(() => model.variable()), range(features).map(() => model.binary())];
  xs.forEach((x, k) => [1, -1].forEach((sign) => model.nonnegative([x, sign], [zs[k], 5])));
  model.nonnegative(Math.floor(features / 3), ...zs.map((z) => [z, -1]));
  const lines = range(5 * features).map(() => [...xs.map((x) => [x, random.between(-1, 1)]), random.between(-3, 3)]);
  model.cone("SOCRotated", [[model.variable(1), 1]], [1], ...lines);
  return model.problem();
}

/** The most mean value of some items, less a multiple of its standard deviation. */
export function meanRisk(items, seed = 1) {
  const [random, model] = [generator(seed), new Builder()];
  const zs = range(items).map(() => model.binary(-random.between(1, 2)));
  model.cone("SOC", [[model.variable(Math.sqrt(items)), 1]], ...zs.map((z) => [[z, random.between(0.5, 2.5)]]));
  return model.problem();
}

/** The most value of some items, where each of several uncertain weights must fit with room for its deviation. */
export function riskyKnapsacks(items, capacities, seed = 1) {
  const [random, model] = [generator(seed), new Builder()];
  const zs = range(items).map(() => model.binary(-random.between(1, 2)));
  for (let k = 0; k < capacities; k++) {
    const room = [0.8 * items, ...zs.map((z) => [z, -random.between(0.5, 2.5)])];
    model.cone("SOC", room, ...zs.map((z) => [[z, random.between(0.2, 1.5)]]));
  }
  return model.problem();
}

// Each transform is reached, and undoes its points and its rays. Planted problems keep their answers under symmetries.
import assert from "node:assert/strict";
import { Matrix } from "ml-matrix";
import t from "tap";
import { CONES } from "#dist/solver/cones/table.js";
import { solve } from "#dist/solver/index.js";
import { CONE_NAMES } from "#dist/solver/cones/kinds.js";
import { assertNear, dot, fromPacked, plus, range, times, toPacked, transposed } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import { isInside } from "../support/cones.js";
import { chainOf } from "../support/method.js";
import { ALL_CONES, conePair, dualised, feasibleProblem, randomCone, withCopiedCones } from "../support/planted.js";
import { forSeeds } from "../support/random.js";

const free = (length) => [{ cone: "Free", indices: range(length) }];
const rows = (...cones) => {
  let start = 0;
  return cones.map(([cone, length]) => ({ cone, indices: range(length, (start += length) - length) }));
};

/** In each, the last row bounds the objective, and `b` there decides whether it is feasible. */
const REACHED = {
  "a square as modelling tools write it": [
    "ChangeOfVariables",
    (bound) => ({
      ...{
        c: [1, 0],
        A: [
          [-1, 0],
          [-1, 0],
          [0, -2],
          [0, -1],
          [1, 0],
        ],
        b: [1, -1, 0, -3, bound],
      },
      ...{ constr_cones: rows(["SOC", 3], ["NonNeg", 2]), var_cones: free(2) },
    }),
    9,
  ],
  "a tiny prior": [
    "ChangeOfVariables",
    (bound) => ({
      ...{ c: [1], A: [[1], [0], [0], [1]], b: [0, 1, 1e-9, bound] },
      ...{ constr_cones: rows(["ExpPrimal", 3], ["NonNeg", 1]), var_cones: free(1) },
    }),
    9 * Math.LN10,
  ],
  "a matrix with a null vector": [
    "FacialReduction",
    (bound) => ({
      ...{ c: [1, 0, 0, 1, 0, 1], b: [0, 2, bound] },
      A: [toPacked(Matrix.ones(3, 3)), [1, 0, 0, 0, 0, 0], [1, 0, 0, 1, 0, 1]],
      ...{ constr_cones: rows(["Zero", 2], ["NonNeg", 1]), var_cones: rows(["SDP", 6]) },
    }),
    3,
  ],
  "a second-order cone held to one ray": [
    "FacialReduction",
    (bound) => ({
      ...{
        c: [1, 0, 0],
        A: [
          [5, -3, -4],
          [0, 1, 0],
          [1, 0, 0],
        ],
        b: [0, 3, bound],
      },
      ...{ constr_cones: rows(["Zero", 2], ["NonNeg", 1]), var_cones: rows(["SOC", 3]) },
    }),
    5,
  ],
  "a prior of zero": [
    "FacialReduction",
    (bound) => ({
      ...{
        c: [1, -1],
        A: [
          [1, 0],
          [0, -1],
          [0, 0],
          [1, 0],
        ],
        b: [2, 0, 0, bound],
      },
      ...{ constr_cones: rows(["ExpPrimal", 3], ["NonNeg", 1]), var_cones: free(2) },
    }),
    2,
  ],
};

for (const [name, [transform, make, objective]] of Object.entries(REACHED)) {
  t.test(name, async (t) => {
    const cases = [
      [make(100), "Optimal", objective],
      [dualised(make(100)), "Optimal", -objective],
      [make(1), "Infeasible"],
      [dualised(make(1)), "Unbounded"],
    ];
    for (const [problem, status, value] of cases) {
      const { statement, transforms: later } = chainOf(problem, "full");
      const transforms = statement.rotation ? [statement.rotation, ...later] : later;
      const result = solve(problem);
      t.same([transforms.some((each) => each.constructor.name === transform), result.status], [true, status]);
      t.doesNotThrow(() => assertCertificate(problem, result));
      if (value) t.doesNotThrow(() => assertNear(result.objective_value, value, 1e-6));
    }
  });
}

/** The matrix of a symmetry with units of up to `orders` powers of ten between them, and its inverse. */
function drawSymmetry(random, { cone, alpha = 0, indices }, orders) {
  const [forward, inverse] = [0, 1].map(() => indices.map(() => indices.map(() => 0)));
  const units = Float64Array.from(indices, () => 10 ** random.between(-orders / 2, orders / 2));
  CONES[CONE_NAMES.indexOf(cone)].geometry.symmetry(units, alpha, {
    forward: (i, j, value) => (forward[i][j] += value),
    inverse: (i, j, value) => (inverse[i][j] += value),
  });
  return { forward, inverse };
}

forSeeds(t, "a symmetry keeps its cone and its dual's gap, and has its inverse", 200, (random) => {
  const cone = randomCone(random, random.pick(ALL_CONES));
  const [u] = conePair(random, cone, cone.indices.length, true);
  const { forward, inverse } = drawSymmetry(random, cone, 2);
  assert.ok(isInside(cone, times(forward, u), 0) && isInside(cone, times(inverse, u), 0));
  assertNear(times(inverse, times(forward, u)), u, 1e-12);
});

/** Each cone's rows times a symmetry of it. */
function lopsided(random, problem) {
  const whole = problem.A.map((row, i) => [...row, problem.b[i]]);
  for (const cone of problem.constr_cones) {
    const columns = transposed(
      cone.indices.map((i) => whole[i]),
      problem.c.length + 1,
    );
    drawSymmetry(random, cone, 6).forward.forEach((row, k) => (whole[cone.indices[k]] = times(columns, row)));
  }
  return { ...problem, A: whole.map((row) => row.slice(0, -1)), b: whole.map((row) => row.at(-1)) };
}

/** Each matrix gets a border of new variables around a zero on its diagonal, which holds them at 0 whatever they cost. */
function inFace(random, problem) {
  let { c, A, b } = problem;
  const constr_cones = problem.constr_cones.map((cone) => {
    if (cone.cone !== "SDP") return cone;
    const order = fromPacked(cone.indices).rows;
    const border = range(order + 1, b.length);
    A = A.map((row) => [...row, ...range(order).fill(0)]);
    A = [
      ...A,
      ...range(order + 1).map((k) => range(c.length + order).map((j) => (k > 0 && j === c.length + k - 1 ? -1 : 0))),
    ];
    [c, b] = [
      [...c, ...random.vector(order)],
      [...b, ...border.map(() => 0)],
    ];
    return { ...cone, indices: [...border, ...cone.indices] };
  });
  return { c, A, b, constr_cones, var_cones: free(c.length) };
}

forSeeds(t, "symmetries of up to 1e6, and a face around it, leave the firm objective", 150, (random) => {
  const { problem, objective } = feasibleProblem(random, { known: true, names: [...ALL_CONES, "SDP", "SDP"] });
  const result = solve(lopsided(random, inFace(random, withCopiedCones(problem))));
  assert.equal(result.status, "Optimal");
  assertNear(result.objective_value, objective, 1e-6);
});

forSeeds(t, "a start carried through the transforms comes back as it was", 60, (random) => {
  const problem = lopsided(random, feasibleProblem(random, { names: ALL_CONES.slice(4) }).problem);
  const chain = chainOf(problem, "off");
  const [u, v] = [0, 1].map(() => Float64Array.from(random.vector(problem.b.length + problem.c.length)));
  const carried = chain.carry({ u, v });
  const back = chain.undo(carried, 1, { tolerance: 1e-8, checkpoint: () => undefined });
  assertNear(dot(carried.u, carried.v), dot(u, v), 1e-6);
  assertNear(plus(back.u, back.v), plus(u, v), 1e-6);
});

import assert from "node:assert/strict";
import t from "tap";
import { prepare, solve } from "#dist/solver/index.js";
import { NewtonMatrix } from "#dist/solver/kkt/matrix.js";
import { assertNear, dot, near, plus, range, transposed } from "../support/algebra.js";
import { throws } from "../support/matches.js";
import { ALL_CONES, feasibleProblem, withCopiedCones } from "../support/planted.js";
import { fixture, INFEASIBLE, LINEAR } from "../support/problems.js";
import { forSeeds, generator } from "../support/random.js";

/** A definite P makes x unique. Directions keep the patterns of A and P. */
function setUp(random, cone) {
  const { problem: plain } = feasibleProblem(random, { names: [cone, cone, "Free"], quadratic: true });
  const curved = { ...plain, P: plain.P.map((row, i) => row.map((value, j) => value + Number(i === j))) };
  const negated = { ...curved, sense: "max", c: curved.c.map((v) => -v), P: curved.P.map((row) => row.map((v) => -v)) };
  const problem = random.pick([curved, negated, withCopiedCones(curved), withCopiedCones(plain)]);
  const like = (matrix) => matrix.map((row) => row.map((value) => (value === 0 ? 0 : random.between(-1, 1))));
  const n = problem.c.length;
  const P = range(n).map((i) => range(n).map((j) => (i === j ? (problem.sense ? -1 : 1) * random.between(0, 1) : 0)));
  const directions = { b: random.vector(problem.b.length), c: random.vector(n), A: like(problem.A), P };
  return { problem: problem.P === plain.P ? { ...problem, P: curved.P } : problem, directions };
}

function moved(problem, directions, step) {
  const matrix = (name) => problem[name].map((row, i) => plus(row, directions[name][i], step));
  return {
    ...problem,
    b: plus(problem.b, directions.b, step),
    c: plus(problem.c, directions.c, step),
    A: matrix("A"),
    P: matrix("P"),
  };
}

for (const cone of ALL_CONES) {
  let regular = 0;
  forSeeds(t, `derivatives in ${cone} agree with central differences, and gradients with them`, 14, (random) => {
    const { problem, directions } = setUp(random, cone);
    const prepared = prepare(problem);
    assert.equal(prepared.solve().status, "Optimal");
    const found = prepared.derivative(directions);
    assert.ok([...found.x, ...found.dual, ...found.vardual].every(Number.isFinite));
    if (found.degenerate) return;
    regular++;
    const step = 1e-3;
    const [ahead, behind] = [step, -step].map((each) => solve(moved(problem, directions, each), { tolerance: 1e-13 }));
    assertNear(
      found.objective_value,
      (ahead.objective_value - behind.objective_value) / (2 * step),
      1e-3,
      "the objective",
    );
    for (const name of ["x", "dual", "vardual"])
      assertNear(
        found[name],
        plus(ahead[name], behind[name], -1).map((value) => value / (2 * step)),
        1e-2,
        name,
      );
    const weights = { x: random.vector(problem.c.length), dual: random.vector(problem.b.length) };
    const gradient = prepared.gradient(weights);
    const along = (name) =>
      dot(
        gradient[name].values,
        Array.from(gradient[name].rows, (i, at) => directions[name][i][gradient[name].cols[at]]),
      );
    const backward = dot(gradient.b, directions.b) + dot(gradient.c, directions.c) + along("A") + along("P");
    assertNear(backward, dot(found.x, weights.x) + dot(found.dual, weights.dual), 1e-5, "the adjoint");
  });
  t.ok(regular >= 4, `${regular} of them are regular`);
}

t.test("a linear program has exact derivatives", async (t) => {
  const prepared = prepare(LINEAR);
  throws(t, () => prepared.derivative({}), { name: "Error" });
  prepared.solve();
  const { x, objective_value: objective, degenerate } = prepared.derivative({ b: { indices: [0], values: [1] } });
  near(t, [...x, objective], [0.6, -0.2, 0.4], "the derivative", 1e-8);
  t.equal(degenerate, false);
  const infeasible = prepare(INFEASIBLE);
  infeasible.solve();
  throws(t, () => infeasible.gradient({ x: [1] }), { name: "Error" });
});

t.test("a repeated row is degenerate, and shares the move between its copies", async (t) => {
  const A = [...LINEAR.A, LINEAR.A[0]];
  const prepared = prepare({ ...LINEAR, A, b: [4, 6, 4], constr_cones: [{ cone: "NonPos", indices: [0, 1, 2] }] });
  prepared.solve();
  const [both, one] = [
    [1, 0, 1],
    [1, 0, 0],
  ].map((b) => prepared.derivative({ b }));
  t.equal(both.degenerate, true);
  near(t, transposed([both.x, one.x], 2).flat(), [0.6, 0.3, -0.2, -0.1], "the least-squares moves", 1e-3);
});

t.test("a bound that is met with no force is degenerate", async (t) => {
  const prepared = prepare({
    c: [0],
    P: [[1]],
    A: [],
    b: [],
    constr_cones: [],
    var_cones: [{ cone: "NonNeg", indices: [0] }],
  });
  prepared.solve();
  t.equal(prepared.derivative({ c: [1] }).degenerate, true);
});

t.test("problems on which a derivative is easily got wrong", async (t) => {
  const lines = String(fixture("derivatives.jsonl")).trim().split("\n");
  for (const { fault, problem, direction } of lines.map((line) => JSON.parse(line))) {
    const prepared = prepare(problem);
    prepared.solve();
    const found = prepared.derivative(direction);
    const hasNone = /no derivative|b is 0/.test(fault);
    t.equal(found.degenerate, hasNone, fault);
    if (hasNone) continue;
    const [ahead, behind] = [1e-6, -1e-6].map((step) => {
      const changes = Object.entries(direction).map(([name, along]) => [name, plus(problem[name], along, step)]);
      return solve({ ...problem, ...Object.fromEntries(changes) }, { polish: true }).x;
    });
    near(
      t,
      found.x,
      plus(ahead, behind, -1).map((change) => change / 2e-6),
      "x",
      1e-5,
    );
  }
});

t.test("all derivatives of a solution take one factorisation", async (t) => {
  const prepared = prepare(setUp(generator(3), "SOC").problem);
  prepared.solve();
  const factorisations = t.capture(NewtonMatrix.prototype, "factor", NewtonMatrix.prototype.factor);
  prepared.derivative({ c: { indices: [0], values: [1] } });
  prepared.gradient({});
  t.equal(factorisations().length, 1);
});

// Each remedy has a problem that is not solved without it.
import t from "tap";
import { solve } from "#dist/solver/index.js";
import { REMEDIES } from "#dist/solver/search/remedies.js";
import { Interruption } from "#dist/solver/run.js";
import { near, range } from "../support/algebra.js";
import { lyapunovCondition } from "../support/hard.js";
import { searchOf } from "../support/method.js";
import { dualised, feasibleProblem, LINEAR as LINEAR_CONES, rescaled } from "../support/planted.js";
import { caseOf, emptyInterval, fixture, LINEAR, overFreeVariables, slowProblem } from "../support/problems.js";
import { generator } from "../support/random.js";
import { RESTATEMENTS, schedule } from "../support/restatements.js";

const lopsidedProgram = (random) =>
  rescaled(random, feasibleProblem(random, { names: LINEAR_CONES, known: true }).problem, 10);
const farFromOrigin = (random) => RESTATEMENTS.moved(random, schedule(random, { curved: true })).problem;

const NEEDED_BY = {
  // It is needed where cones are too large to align. A problem of that size takes too long here.
  refined: [lyapunovCondition(generator(5), 10, 8), "Optimal", "aligned"],
  // These three are needed where extended precision is too dear.
  rescaled: [caseOf("far/quartic-bound"), "Optimal", "extended"],
  simplex: [lopsidedProgram(generator(2038)), "Optimal", "extended"],
  aligned: [caseOf("stiff/log-det-polynomial-design"), "Optimal", "extended"],
  moved: [farFromOrigin(generator(14)), "Infeasible"],
  extended: [caseOf("pinned/kl-radius-zero"), "Optimal"],
  literal: [overFreeVariables([0, -1], ["NonNeg", [1, 1e-16, 1], [-1, 0, 0], [0, -1, 0]]), "Optimal"],
  feasibility: [JSON.parse(fixture("remedies/curved-infeasible.json")), "Infeasible"],
  recession: [JSON.parse(fixture("remedies/flat-direction.json")), "Unbounded"],
  reconciled: [emptyInterval(1e-9), "Optimal"],
  denoised: [overFreeVariables([1, 0.3 - 0.1 - 0.2], ["NonNeg", [-1, 0, -1], [1, -1, 0]]), "Optimal"],
};

function firmClaim(problem, remedies) {
  const search = searchOf(problem, "full");
  try {
    search.find(remedies);
  } catch (error) {
    if (!(error instanceof Interruption)) throw error;
  }
  return search.findings.isSettled ? search.findings.best.verdict.claim : undefined;
}

const without = (...names) =>
  Object.fromEntries(
    Object.entries(REMEDIES).map(([cause, listed]) => [cause, listed.filter((each) => !names.includes(each.name))]),
  );

t.same(
  new Set(Object.values(REMEDIES).flatMap((listed) => listed.map(({ name }) => name))),
  new Set(Object.keys(NEEDED_BY)),
);

for (const [name, [problem, claim, unaffordable]] of Object.entries(NEEDED_BY)) {
  t.test(name, async (t) => {
    // These problems turn on rounding, which differs between processors. So each is posed in three last digits.
    const posed = range(3).map((k) => ({ ...problem, c: problem.c.map((cost) => cost * (1 + k * 2 ** -51)) }));
    const solved = (remedies) => posed.filter((each) => firmClaim(each, remedies) === claim).length;
    t.ok(solved(without(unaffordable)) >= 2, "solved with it");
    t.equal(solved(without(name, unaffordable)), 0, "and not without");
  });
}

t.test("the result and the log name the stage", async (t) => {
  const reached = {
    presolve: {
      ...caseOf("reported/all-zero-matrix"),
      P: caseOf("reported/all-zero-matrix").c.map((_, i, c) => c.map(() => 1)),
    },
    warm: { ...LINEAR, start: { x: [1.2, 1.6] } },
    simplex: LINEAR,
    cold: slowProblem(150),
    rescaled: caseOf("far/quartic-bound"),
  };
  for (const [stage, problem] of Object.entries(reached)) {
    const log = [];
    const result = solve(problem, {}, { onIteration: (line) => log.push(line) });
    t.same([result.stage, log.at(-1)?.stage ?? stage], [stage, stage]);
  }
});

t.test("a far optimum is never a firm ray", async (t) => {
  // The least z with z ≥ exp(x) and x ≥ level, and the least end of a chain that doubles.
  for (const level of [20, 30, 45, 80]) {
    const result = solve({ ...caseOf("far/exp-bound"), b: [-level, 0, 1, 0] });
    t.notOk(/^(Infeasible|Unbounded)$/.test(result.status), `exp(${level}) is ${result.status}`);
    if (result.status === "Optimal") near(t, result.objective_value, Math.exp(level), "its value");
  }
  const chain = (n) => ({
    ...{ c: range(n).map((j) => Number(j === n - 1)), b: range(n).map((i) => Number(i === 0)) },
    A: range(n).map((i) => range(n).map((j) => (j === i ? 1 : j === i - 1 ? -2 : 0))),
    ...{ constr_cones: [{ cone: "NonPos", indices: range(n) }], var_cones: [{ cone: "Free", indices: range(n) }] },
  });
  for (const presolve of [true, false]) {
    near(t, solve(chain(36), { presolve }).objective_value, 2 ** 35, "the chain's end");
    for (const n of [50, 90])
      t.notOk(/^(Infeasible|Unbounded)$/.test(solve(chain(n), { presolve }).status), `a chain of ${n}`);
  }
});

t.test("a fit whose columns nearly repeat each other is never a firm ray", async (t) => {
  for (const [origin, degree] of [
    [1.7e9, 2],
    [1990, 5],
    [1.7e12, 1],
  ]) {
    for (const seed of range(3)) {
      const data = generator(seed).vector(31);
      const rows = data.flatMap((value, i) =>
        [1, -1].map((sign) => [
          ...range(degree + 1).map((k) => sign * (origin + i) ** k),
          ...data.map((_, k) => -Number(k === i)),
          sign * value,
        ]),
      );
      const problem = overFreeVariables([...range(degree + 1).fill(0), ...data.map(() => 1)], ["NonNeg", ...rows]);
      for (const posed of [problem, dualised(problem)])
        t.notOk(/^(Infeasible|Unbounded)$/.test(solve(posed).status), `degree ${degree} from ${origin}`);
    }
  }
});

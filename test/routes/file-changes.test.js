// A model from a file, once changed, has the answer of the file that states the change.
import t from "tap";
import { Kind } from "#dist/solver/internal.js";
import { solveOnce } from "#dist/solver/solver.js";
import { readLimits } from "#dist/src/config.js";
import { assemble, packProblem } from "#dist/src/data/parts.js";
import { readUpload } from "#dist/src/formats/read.js";
import { near } from "../support/algebra.js";
import { matches } from "../support/matches.js";
import { startService } from "../support/service.js";

const { call } = await startService(t);
const ask = async (path, body) => (await call("POST", `/v1/models/m/${path}`, body)).body;
const load = (file) => call("PUT", "/v1/models/m", file);
const bound = (name, value) => ({ changes: { b: { names: [name], values: [value] } } });
const entry = (row, column, value) => ({ A: { rows: [row], cols: [column], values: [value] } });
const FIXED = "min\n x + y\nst\n r: y >= 1\nbounds\n x = 0\nend";

t.test("a variable that is fixed at 0 has no sign", async (t) => {
  await load(FIXED);
  t.same((await ask("solve")).constraint_names, ["r", "x:fixed"]);
  near(t, (await ask("solve", bound("x:fixed", -2))).x, [-2, 1], "x");
  matches(t, await ask("solve", bound("y:lower", -2)), { status: 400, detail: /at 0, or not at all, has no row/ });
});

t.test("nor has it in a model that an earlier release stored", async (t) => {
  const { problem } = await readUpload(Buffer.from(FIXED), { limits: readLimits({}) });
  const [kinds, starts, indices] = [[Kind.NonNeg], [0, 2], [0, 1]].map((list) => Int32Array.from(list));
  const stored = packProblem({
    ...problem,
    b: Float64Array.of(1, -2),
    variableCones: { kinds, starts, indices, alphas: new Float64Array(1) },
    mapping: { ...problem.mapping, signs: undefined, onSlacks: undefined },
  });
  near(t, solveOnce(assemble(stored)).x, [-2, 1], "x");
});

t.test("a coefficient of a range changes at both ends", async (t) => {
  const term = { coefficient: 1, variable: "x" };
  const asMof = {
    version: { major: 1, minor: 7 },
    variables: [{ name: "x" }],
    objective: { sense: "min", function: { type: "Variable", name: "x" } },
    constraints: [
      {
        function: { type: "ScalarAffineFunction", terms: [term], constant: 0 },
        set: { type: "Interval", lower: 2, upper: 8 },
      },
    ],
  };
  const asMps = "NAME\nROWS\n N z\n L r\nCOLUMNS\n x z 1 r 1\nRHS\n r 8\nRANGES\n r 6\nENDATA";
  for (const file of [asMps, "min\n x\nst\n r: 2 <= x <= 8\nend", asMof]) {
    for (const changes of [entry(0, 0, 4), entry(1, 0, 4), { A: [[4], [4]] }]) {
      await load(file);
      near(t, (await ask("sweep", { cases: [changes] })).results[0].x, [0.5], "in a sweep");
      const { x, by_name: named } = await ask("solve", { changes });
      near(t, [...x, named.constraints[0].activity], [0.5, 2], "x, and the row's activity");
    }
    near(t, (await ask("derivative", entry(0, 0, 1))).x, [-2 / 16], "a direction");
    matches(t, await ask("solve", { changes: { A: [[3], [5]] } }), { pointer: "/changes/A", detail: /one range/ });
    t.equal((await ask("solve", { changes: { A: [[0], [4]] } })).status, 400, "a whole matrix states both ends");
    t.equal((await ask("solve", { changes: entry(0, 0, 0) })).status, "Infeasible", "a zero is a change too");
  }
});

t.test("both ends of a range keep the constant between them", async (t) => {
  await load("min\n x\nst\n r: 2 <= x + 1 <= 8\nend");
  near(t, (await ask("solve", bound("r:lower", 5))).x, [4], "x");
});

t.test("the activity of a vector's entry follows its row", async (t) => {
  const terms = [{ output_index: 1, scalar_term: { coefficient: 1, variable: "x" } }];
  await load({
    version: { major: 1, minor: 7 },
    variables: [{ name: "x" }],
    objective: { sense: "min", function: { type: "Variable", name: "x" } },
    constraints: [
      {
        function: { type: "VectorAffineFunction", terms, constants: [-3] },
        set: { type: "Nonnegatives", dimension: 1 },
      },
    ],
  });
  const { x, by_name: named } = await ask("solve", { changes: { b: [-8], ...entry(0, 0, -4) } });
  near(t, [...x, named.constraints[0].activity], [2, 0], "x, and the activity");
});

t.test("a change that a quadratic constraint's cone would not follow is refused", async (t) => {
  await load("min\n x\nst\n cone: [ x^2 - t^2 ] <= 0\nbounds\n x free\n t = 2\nend");
  near(t, (await ask("solve", bound("t:fixed", 3))).x, [-3, 3], "the same sign");
  const refused = { status: 400, detail: /Keep it at least 0/ };
  matches(t, await ask("solve", bound("t:fixed", -3)), refused);
  matches(t, await ask("sweep", { cases: [{ b: [1e20, -3, 0, 0] }] }), { ...refused, pointer: "/cases/0/b" });
  matches(t, await ask("solve", { changes: entry(0, 0, 1) }), { status: 400, detail: /has been rewritten/ });
});

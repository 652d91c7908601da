// Growing a model, its stored basis, and its ranges.
import t from "tap";
import { near } from "../support/algebra.js";
import { scratchFolder } from "../support/http.js";
import { matches } from "../support/matches.js";
import { fixture, INFEASIBLE, LINEAR, slowProblem } from "../support/problems.js";
import { startService } from "../support/service.js";

const { call } = await startService(t);
const ask = async (path, body, method = "POST") => (await call(method, `/v1/models/m/${path}`, body)).body;
const load = (problem) => call("PUT", "/v1/models/m", problem);
const one = (cone) => [{ cone, indices: [0] }];
const CUT = { A: [[1, 0]], b: [2], constr_cones: one("NonPos") };

t.test("new rows and variables come last, and the next solve is warm", async (t) => {
  await load(LINEAR);
  await ask("solve");
  matches(t, await ask("constraints", CUT), { version: 2, num_constraints: 3, num_nonzeros: 5, status: null });
  matches(t, await ask("solution", undefined, "GET"), { status: 409 });
  const cut = await ask("solve");
  matches(t, cut, { stage: "basis", warm_started: true, pivots: 1 });
  near(t, cut.x, [2, 4 / 3], "x");
  const column = { c: [0.5], A: { format: "coo", rows: [2], cols: [1], values: [3] }, index_base: 1 };
  matches(t, await ask("variables", { ...column, var_cones: [{ cone: "NonNeg", indices: [1] }] }), { num_vars: 3 });
  near(t, (await ask("solve")).x, [2, 0, 4 / 3], "x");
  const ball = {
    A: [
      [0, 0, 0],
      [0, 0, 1],
    ],
    b: [1, 0],
    constr_cones: [{ cone: "SOC", indices: [0, 1] }],
  };
  await ask("constraints", ball);
  const curved = await ask("solve");
  near(t, curved.x, [2, 1 / 3, 1], "x");
  t.equal(curved.warm_started, true);
  t.equal((await ask("problem", undefined, "GET")).b.length, 5);
});

t.test("a refused growth leaves the model, and a start grows with it", async (t) => {
  const { headers } = await load(LINEAR);
  matches(t, await ask("constraints", { ...CUT, A: [[1, 0, 0]] }), { status: 400, pointer: "/A/0" });
  matches(t, await ask("constraints", { ...CUT, c: [1] }), { status: 400 });
  matches(t, await ask("variables", { c: [1], A: [[1]], var_cones: one("Free") }), { status: 400, pointer: "/A" });
  await ask("start", { x: [2, 1.3], dual: [0, -0.3] }, "PUT");
  const conditional = () => call("POST", "/v1/models/m/constraints", CUT, { "if-match": headers.etag });
  t.same([(await conditional()).status, (await conditional()).status], [200, 412]);
  matches(t, await ask("solve"), { status: "Optimal", warm_started: true });
  // As R and MATLAB write one column.
  await ask("variables", { c: 0.1, A: [1, 1, 1], var_cones: { cone: "NonNeg", indices: 0 } });
  near(t, (await ask("solve")).objective_value, 0.6, "the objective");
});

t.test("a model from a file keeps its names as it grows", async (t) => {
  await load(fixture("plan.mps"));
  const { constraint_names: rows } = await ask("solve");
  // A third feed, which counts towards both ends of the range on bulk.
  const A = { format: "coo", rows: [0, 1], cols: [0, 0], values: [2, 1] };
  await ask("variables", { c: [1], A, var_cones: one("NonNeg") });
  await ask("constraints", { A: [[0, 0, 0, 0, 1]], b: [3], constr_cones: one("NonNeg") });
  const name = `row[${rows.length}]`;
  const { by_name: named, constraint_names: names } = await ask("solve", {
    changes: { b: { names: [name], values: [1] } },
  });
  t.same(names, [...rows, name]);
  matches(t, named.variables.at(-1), { name: "x[4]", value: 1 });
  matches(t, named.constraints.at(-1), { name, activity: 1 });
  t.ok(named.constraints.at(-1).dual < 0, "more of it would lower the cost");
  near(t, named.constraints[1].activity, 5, "bulk is at its lower end");
  t.ok((await call("GET", "/v1/models/m/report")).text.includes(name));
});

t.test("the basis outlives the service", async (t) => {
  const [env, problem] = [{ CONICD_DATA_DIR: scratchFolder() }, slowProblem(200)];
  const first = await startService(t, env);
  await first.call("PUT", "/v1/models/m", problem);
  await first.call("POST", "/v1/models/m/solve");
  await first.stop();
  const second = await startService(t, env);
  const { body } = await second.call("POST", "/v1/models/m/solve", { changes: { b: { indices: [0], values: [2] } } });
  matches(t, body, { status: "Optimal", stage: "basis" });
  t.ok(body.pivots < 30);
});

t.test("ranges, with null for no end, by name and on the page", async (t) => {
  await load(fixture("plan.mps"));
  matches(t, await ask("ranges", undefined, "GET"), { status: 409, code: "no_result" });
  matches(t, await ask("solve?polish=true"), { polished: true });
  const { b, c, by_name: named, version } = await ask("ranges", undefined, "GET");
  t.equal(version, (await ask("solution", undefined, "GET")).version);
  t.same([c.lower[3], c.upper[3]], [null, null], "a fixed variable's cost");
  t.same(
    named.b.find(({ name }) => name === "BULK"),
    { name: "BULK", value: 9, lower: 5, upper: null },
  );
  t.same(
    named.b.map(({ lower }) => lower),
    b.lower,
  );
  matches(
    t,
    (await call("GET", "/v1/models/m/report")).text,
    /<td>BULK<\/td>(<td class="number">[^<]+<\/td>){3}<td class="number">∞/,
  );
  matches(t, (await call("GET", "/v1/models/m/report")).text, /<td>OATS<\/td><td class="number">3</);
  matches(t, await ask("ranges?time_limit=1e-9", undefined, "GET"), { status: 413, limit: "time_limit" });
  await ask("solve", { changes: { P: { rows: [0], cols: [0], values: [1] } } });
  matches(t, await ask("ranges", undefined, "GET"), { status: 409, code: "no_basis" });
  await load(INFEASIBLE);
  await ask("solve");
  matches(t, await ask("ranges", undefined, "GET"), { status: 409, code: "no_result" });
});

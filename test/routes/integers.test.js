// Integer variables, through the routes.
import { decode, encode } from "cbor-x";
import t from "tap";
import { near } from "../support/algebra.js";
import { KNAPSACK, marketSplit } from "../support/discrete.js";
import { jobInState, parseEvents } from "../support/http.js";
import { matches } from "../support/matches.js";
import { fixture, LINEAR } from "../support/problems.js";
import { startService } from "../support/service.js";
import { assertWholePoint } from "../support/whole.js";

const { url, call } = await startService(t);
const ask = async (path, body, method = "POST") => (await call(method, `/v1/models/m/${path}`, body)).body;
const load = (problem, query = "") => call("PUT", `/v1/models/m${query}`, problem);
const once = async (problem, query = "") => (await call("POST", `/v1/solve${query}`, problem)).body;
const PACKED = { status: "Optimal", objective_value: 13, objective_bound: 13, relative_gap: 0, x: [0, 1, 0, 1] };

t.test("each way to list them", async (t) => {
  matches(t, await once(KNAPSACK), { ...PACKED, nodes: Number });
  matches(t, await once({ ...KNAPSACK, binaries: { start: 0, length: 4 } }), PACKED);
  const shifted = (cones) => cones.map(({ cone, indices }) => ({ cone, indices: indices.map((index) => index + 1) }));
  const fromOne = { constr_cones: shifted(LINEAR.constr_cones), var_cones: shifted(LINEAR.var_cones), index_base: 1 };
  near(t, (await once({ ...LINEAR, ...fromOne, integers: 2 })).x, [1, 2], "as R writes a list of one");
  const headers = { "content-type": "application/cbor", accept: "application/cbor" };
  const body = encode({ ...KNAPSACK, binaries: Int32Array.of(0, 1, 2, 3) });
  const response = await fetch(`${url}/v1/solve`, { method: "POST", headers, body });
  matches(t, decode(Buffer.from(await response.arrayBuffer())), PACKED);
  matches(t, await once({ ...KNAPSACK, binaries: [0, 4] }), { status: 400, pointer: "/binaries/1" });
  matches(t, await once({ ...KNAPSACK, settings: { max_nodes: -1 } }), { status: 400 });
  t.notOk("nodes" in (await once({ ...LINEAR, integers: [] })), "a continuous result is as it was");
});

t.test("relax, as a setting and on loading", async (t) => {
  near(t, (await once({ ...KNAPSACK, settings: { relax: true } })).objective_value, 14.25, "in the body");
  for (const problem of [KNAPSACK, fixture("pack.lp")]) {
    near(t, (await once(problem, "?relax=true")).objective_value, 14.25, "in the query");
    matches(t, (await load(problem, "?relax=true")).body, { num_vars: 4, num_integers: undefined });
    near(t, (await ask("solve")).objective_value, 14.25, "loaded without them");
    matches(t, (await load(problem)).body, { num_integers: 4 });
    near(t, (await ask("solve", { settings: { relax: true } })).objective_value, 14.25, "for one solve");
    matches(t, await ask("solve"), PACKED);
  }
});

t.test("setvartype replaces both lists, and makes a new version", async (t) => {
  const { version } = (await load(LINEAR)).body;
  await ask("solve");
  matches(t, await ask("vartype", { integers: [0, 1] }, "PUT"), {
    version: version + 1,
    num_integers: 2,
    status: null,
  });
  matches(t, await ask("solution", undefined, "GET"), { status: 409 });
  matches(t, await ask("solve"), { status: "Optimal", objective_value: 3 });
  await ask("vartype", { binaries: [1] }, "PUT");
  matches(t, await ask("problem", undefined, "GET"), { integers: undefined, binaries: [1] });
  near(t, (await ask("solve")).x, [3, 1], "x");
  matches(t, await ask("vartype", { integers: [2] }, "PUT"), { status: 400, pointer: "/integers/0" });
  await ask("vartype", {}, "PUT");
  matches(t, await ask("solve"), { status: "Optimal", nodes: undefined });
});

t.test("changes, growth and sweeps begin from the last solution", async (t) => {
  await load(KNAPSACK);
  await ask("solve");
  matches(t, await ask("solve", { changes: { b: [12] } }), { objective_value: 16, warm_started: true });
  const { results } = await ask("sweep", { cases: [{ b: [13] }, { b: [16] }, { b: [-1] }] });
  matches(t, results, [
    { objective_value: 18, warm_started: true },
    { objective_value: 21, objective_bound: 21, warm_started: true },
    { status: "Infeasible" },
  ]);
  const column = { c: [1.5], A: [[1]], var_cones: [{ cone: "NonNeg", indices: [0] }], integers: [0] };
  matches(t, await ask("variables", column), { num_integers: 5 });
  matches(t, await ask("solve", { changes: { b: [12.5] } }), { objective_value: 18, warm_started: true });
});

t.test("derivatives, ranges and conflicts are refused", async (t) => {
  await load(KNAPSACK);
  await ask("solve");
  const refusal = { status: 409, code: "not_continuous", detail: /without integer variables.*vartype/ };
  matches(t, await ask("derivative", { b: [1] }), refusal);
  matches(t, await ask("gradient", { x: [1, 0, 0, 0] }), refusal);
  matches(t, await ask("ranges", undefined, "GET"), refusal);
  await ask("solve", { changes: { b: [-1] } });
  matches(t, await ask("conflict"), refusal);
});

t.test("a download solves to the same answer", async (t) => {
  await load(KNAPSACK);
  for (const format of ["json", "cbf"])
    matches(t, await once((await call("GET", `/v1/models/m/problem?format=${format}`)).text), PACKED, format);
});

t.test("a job streams its incumbents, and the report plots them", async (t) => {
  const problem = marketSplit(5);
  await load(problem);
  const { id } = await ask("jobs", { settings: { max_nodes: 300 } });
  const events = parseEvents((await call("GET", `/v1/jobs/${id}/events`)).text);
  matches(t, events.at(-1), { event: "end", data: { status: "NodeLimit" } });
  const found = events.filter(({ event }) => event === "incumbent").map(({ data }) => data);
  const result = await ask("solution", undefined, "GET");
  t.ok(found.length > 1 && events.some(({ event }) => event === "progress"));
  matches(t, found.at(-1), { objective_value: result.objective_value, objective_bound: Number, nodes: Number });
  t.doesNotThrow(() => assertWholePoint(problem, result));
  const rest = parseEvents((await call("GET", `/v1/jobs/${id}/events`, undefined, { "last-event-id": "2" })).text);
  t.same(rest, events.slice(2));
  const { text } = await call("GET", "/v1/models/m/report");
  matches(t, text, /300 nodes, bound[^]*aria-label="The best objective and the bound, by time"/);
  t.notMatch(text, /NaN|undefined/);
});

t.test("a cancelled job has its best point", async (t) => {
  const problem = marketSplit(6);
  const { id } = (await call("POST", "/v1/jobs", problem)).body;
  for await (const chunk of (await fetch(`${url}/v1/jobs/${id}/events`)).body)
    if (Buffer.from(chunk).includes("event: incumbent")) break;
  await call("POST", `/v1/jobs/${id}/cancel`);
  await jobInState(call, id, "finished");
  const { body } = await call("GET", `/v1/jobs/${id}/result`);
  matches(t, body, { status: "Cancelled", objective_bound: Number });
  t.doesNotThrow(() => assertWholePoint(problem, body));
});

t.test("a change cannot undo what the rewriting of an indicator rests on", async (t) => {
  await load("max\n x + 3 z\nst\n if: z = 1 -> x <= 4\nbounds\n x <= 10\nbinary\n z\nend");
  const { constraint_names: names, objective_value: objective } = await ask("solve");
  near(t, objective, 10, "switched off");
  const change = (name, value) => ({ changes: { b: { indices: [names.indexOf(name)], values: [value] } } });
  matches(t, await ask("solve", change("x:upper", 20)), { status: 400, detail: /Keep it at most 10/ });
  matches(t, await ask("solve", change("if", 9)), { status: 400 });
  near(t, (await ask("solve", change("x:upper", 6))).objective_value, 7, "a tighter bound is taken");
});

t.test("nor can it undo a bound that the rows imply", async (t) => {
  const rows = " link: x - y <= 1\n cap: 0 <= y + w <= 5\n other: x + z >= 0\n";
  await load(`max\n x + 2 z\nst\n${rows} if: z = 1 -> x <= 2\nbounds\n w >= 1\nbinary\n z\nend`);
  const { constraint_names: names, objective_value: objective } = await ask("solve");
  near(t, objective, 5, "switched off");
  const side = (name, value) => ask("solve", { changes: { b: { names: [name], values: [value] } } });
  const entry = (name) => ask("solve", { changes: { A: { rows: [names.indexOf(name)], cols: [0], values: [0.5] } } });
  for (const [name, value] of Object.entries({ link: 2, cap: 6, "w:lower": 0 }))
    matches(t, await side(name, value), { status: 400, detail: /rests on\. Keep it at/ });
  for (const name of ["link", "cap", "cap:lower", "w:lower"])
    matches(t, await entry(name), { status: 400, detail: /rests on/ });
  const A = { format: "coo", rows: [names.indexOf("link")], cols: [0], values: [-1] };
  matches(t, await ask("variables", { c: [0], A, var_cones: [["NonNeg", [0]]] }), { status: 400, detail: /rests on/ });
  near(t, (await entry("other")).objective_value, 5, "another row may change");
  near(t, (await side("cap", 3)).objective_value, 4, "and these may get tighter");
});

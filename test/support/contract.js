// What the service must do on either store.
import { near, range } from "./algebra.js";
import { client, jobInState, parseEvents, until } from "./http.js";
import { INFEASIBLE, LINEAR, slowProblem } from "./problems.js";
import { matches } from "./matches.js";

async function models(t, call) {
  const created = await call("POST", "/v1/models", LINEAR);
  const path = created.headers.location;
  matches(t, created, {
    status: 201,
    body: { version: 1, num_vars: 2, num_constraints: 2, status: null, expires_at: null },
  });
  matches(t, await call("GET", `${path}/solution`), { status: 409, body: { code: "no_result" } });
  const first = (await call("POST", `${path}/solve`)).body;
  matches(t, first, { status: "Optimal", version: 1, warm_started: false });
  near(t, first.x, [1.2, 1.6], "x");
  near(t, (await call("GET", `${path}/dual`)).body.dual, [-0.4, -0.2], "the dual");
  near(t, (await call("GET", `${path}/vardual`)).body.vardual, [0, 0], "the vardual");
  t.same((await call("GET", `${path}/solution`)).body, first);
  t.same(
    (await call("POST", `${path}/solve`)).body,
    { ...first, cached: true },
    "an unchanged model is not solved again",
  );
  t.notOk((await call("POST", `${path}/solve`, { settings: { tolerance: 1e-6 } })).body.cached, "other settings are");

  const changes = [
    ["PUT", "b", { b: [4, 7] }, 3],
    ["PATCH", "b", { indices: [1], values: [5], index_base: 1 }, 3.4],
    ["PUT", "c", { c: [2, 2] }, 6.8],
    ["PATCH", "c", { indices: [1], values: [3] }, 8.6],
  ];
  for (const [k, [method, name, body, objective]] of changes.entries()) {
    matches(t, await call(method, `${path}/${name}`, body), { status: 200, body: { version: k + 2, status: null } });
    t.equal((await call("GET", `${path}/dual`)).status, 409, "no stale result");
    const result = (await call("POST", `${path}/solve`)).body;
    matches(t, result, { warm_started: true, version: k + 2 });
    near(t, result.objective_value, objective, `the objective after ${method} ${name}`);
  }
  matches(t, await call("PUT", path, INFEASIBLE), { status: 200, body: { version: 6, num_vars: 1 } });
  matches(t, (await call("POST", `${path}/solve`)).body, {
    status: "Infeasible",
    x: undefined,
    warm_started: false,
    conflict: [{ row: 1 }, { row: 0 }],
  });
  t.equal((await call("DELETE", path)).status, 204);
  matches(t, await call("GET", path), { status: 404, body: { code: "model_not_found" } });
}

async function conditions(t, call) {
  const { etag } = (await call("PUT", "/v1/models/guarded", LINEAR)).headers;
  const racers = await Promise.all(
    range(5).map((k) => call("PUT", "/v1/models/guarded/b", { b: [k, k] }, { "if-match": etag })),
  );
  t.same(racers.map(({ status }) => status).sort(), [200, 412, 412, 412, 412], "one of five writers wins");
  t.equal((await call("DELETE", "/v1/models/guarded", undefined, { "if-match": etag })).status, 412);
  await call("DELETE", "/v1/models/guarded");
  await call("PUT", "/v1/models/guarded", LINEAR);
  t.equal(
    (await call("PUT", "/v1/models/guarded/b", { b: [1, 1] }, { "if-match": etag })).status,
    412,
    "a tag does not outlive its model",
  );
}

async function pages(t, call) {
  for (const id of ["page-b", "page-a", "page-c"]) await call("PUT", `/v1/models/${id}`, LINEAR);
  const first = (await call("GET", "/v1/models?limit=2&after=page-")).body;
  const second = (await call("GET", `/v1/models?limit=2&after=${first.next}`)).body;
  t.same(
    [first, second].map((page) => page.models.map(({ id }) => id)),
    [["page-a", "page-b"], ["page-c"]],
  );
  t.equal(second.next, null);
}

async function overlap(t, call) {
  const problem = slowProblem(1500);
  await call("PUT", "/v1/models/busy", problem);
  const { id } = (await call("POST", "/v1/models/busy/jobs")).body;
  await call("PATCH", "/v1/models/busy/b", { indices: [0], values: [3] });
  await jobInState(call, id, "finished");
  matches(t, (await call("GET", `/v1/jobs/${id}/result`)).body, { status: "Optimal", version: 1 });
  t.equal((await call("GET", "/v1/models/busy/solution")).status, 409, "the result is not filed under version 2");
}

async function sweeps(t, call) {
  await call("PUT", "/v1/models/swept", LINEAR);
  const cases = range(40).map((k) => ({ b: k % 2 ? [4, 6 + k / 10] : { indices: [1], values: [6 + k / 10] } }));
  const wanted = range(40).map((k) => 2.8 + k / 50);
  const { results } = (await call("POST", "/v1/models/swept/sweep", { cases, vectors: ["dual"] })).body;
  near(
    t,
    results.map((result) => result.objective_value),
    wanted,
    "the objectives, in order",
  );
  matches(t, results[1], { index: 1, warm_started: true, x: undefined, dual: Array });
  const streamed = await call("POST", "/v1/models/swept/sweep", { cases }, { accept: "application/x-ndjson" });
  const lines = streamed.text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  near(
    t,
    lines.sort((a, b) => a.index - b.index).map((line) => line.objective_value),
    wanted,
    "the streamed objectives",
  );
  matches(t, (await call("GET", "/v1/models/swept")).body, { version: 1, status: null }, "the model is as it was");
  matches(t, (await call("POST", "/v1/models/swept/sweep", { cases: [{}, { b: [1] }] })).body, {
    status: 400,
    pointer: "/cases/1/b",
  });
}

async function jobs(t, call) {
  // A limit on the iterations asks for the interior-point method, which has several to stream.
  const submitted = await call("POST", "/v1/jobs?max_iterations=100", LINEAR);
  const path = submitted.headers.location;
  matches(t, submitted, { status: 202, body: { state: "queued" } });
  matches(t, await jobInState(call, submitted.body.id, "finished"), { status: "Optimal", attempts: 1 });
  const result = (await call("GET", `${path}/result`)).body;
  const events = parseEvents((await call("GET", `${path}/events`)).text);
  t.same(
    events.map(({ event, data }) => data.iteration ?? event),
    [...range(result.iterations, 1), "end"],
    "a late listener gets everything",
  );
  t.equal(
    parseEvents((await call("GET", `${path}/events`, undefined, { "last-event-id": "2" })).text)[0].data.iteration,
    3,
  );
  t.equal((await call("GET", "/v1/jobs")).body.jobs.at(-1).id, submitted.body.id);
  t.equal((await call("DELETE", path)).status, 204);
  matches(t, await call("GET", `${path}/events`), { status: 404, body: { code: "job_not_found" } });
}

async function retries(t, call, other) {
  const count = async () => (await call("GET", "/v1/jobs")).body.jobs.length;
  const [before, key] = [await count(), { "idempotency-key": '"a/b c"' }];
  const answers = await Promise.all(range(6).map(() => call("POST", "/v1/jobs", LINEAR, key)));
  const { id } = answers[0].body;
  t.same(
    answers.map(({ status, body }) => [status, body.id]),
    range(6).map(() => [202, id]),
  );
  t.equal(await count(), before + 1, "six tries make one job");
  matches(t, await call("POST", "/v1/jobs", INFEASIBLE, key), {
    status: 422,
    body: { code: "idempotency_key_reused" },
  });
  const theirs = (await other("POST", "/v1/jobs", INFEASIBLE, key)).body;
  t.not(theirs.id, id, "each caller has keys of its own");
  await other("DELETE", `/v1/jobs/${theirs.id}`);
  await call("DELETE", `/v1/jobs/${id}`);
  const { etag } = (await call("PUT", "/v1/models/retried", LINEAR)).headers;
  const submit = () => call("POST", "/v1/models/retried/jobs", undefined, { ...key, "if-match": etag });
  const first = await submit();
  t.equal(first.status, 202, "the key goes with its job");
  await call("PUT", "/v1/models/retried/b", { b: [1, 1] });
  t.equal((await submit()).body.id, first.body.id, "a retry is answered though the model has moved on");
}

async function repeats(t, call) {
  const path = "/v1/models/repeated";
  const cone = [{ cone: "NonNeg", indices: [0] }];
  const changes = [
    ["POST", "/v1/models", LINEAR],
    ["PUT", path, LINEAR],
    ["PUT", `${path}/b`, { b: [4, 7] }],
    ["PATCH", `${path}/c`, { indices: [0], values: [2] }],
    ["PUT", `${path}/A`, { A: LINEAR.A }],
    ["PATCH", `${path}/P`, { rows: [0], cols: [0], values: [1] }],
    ["PUT", `${path}/start`, { x: [1, 1] }],
    ["POST", `${path}/solve`],
    ["POST", `${path}/solve`, { changes: { b: [5, 7] }, vectors: ["x"] }],
    ["POST", `${path}/constraints`, { A: [[1, 1]], b: [30], constr_cones: cone }],
    ["POST", `${path}/variables`, { c: [1], A: [[1], [1], [1]], var_cones: cone }],
    ["PUT", `${path}/vartype`, { integers: [0] }],
    ["DELETE", path],
    ["PUT", path, INFEASIBLE],
  ];
  const state = async () => (await call("GET", "/v1/models")).body;
  const count = (await state()).models.length;
  const tries = [];
  let etag;
  for (const [k, [method, url, body]] of changes.entries()) {
    const headers = { "idempotency-key": `change ${k}`, ...(etag && { "if-match": etag }) };
    const send = async () => {
      const { status, text, headers: given } = await call(method, url, body, headers);
      return { status, text, etag: given.etag, location: given.location };
    };
    const [first, ...others] = await Promise.all(range(url.endsWith("solve") ? 1 : 3).map(send));
    t.ok(first.status < 300, `${method} ${url} gets ${first.status}`);
    for (const other of others) t.same(other, first, "and so does a try at the same time");
    etag = k > 0 ? first.etag : undefined;
    tries.push([send, first]);
  }
  const versions = tries.map(([, { text }]) => text && JSON.parse(text).version);
  t.same(versions, [1, 1, 2, 3, 4, 5, 5, 5, 6, 7, 8, 9, "", 1]);
  const before = await state();
  t.equal(before.models.length, count + 2);
  for (const [send, first] of tries) t.same(await send(), first, "a late repeat gets the first answer");
  t.same(await state(), before, "and changes nothing");
  for (const [method, url, body] of [
    ["PUT", `${path}/b`, { b: [1, 1] }],
    ["PATCH", `${path}/b`, changes[2][2]],
    ["POST", "/v1/jobs", LINEAR],
  ])
    t.equal((await call(method, url, body, { "idempotency-key": "change 2" })).status, 422, `${method} ${url}`);
  t.equal((await call("GET", path, undefined, { "idempotency-key": "change 2" })).status, 200);

  const { id } = (await call("POST", "/v1/jobs", slowProblem(3000))).body;
  const cancel = async () =>
    (await call("POST", `/v1/jobs/${id}/cancel`, undefined, { "idempotency-key": "stop" })).body;
  const free = async () => (await call("DELETE", `/v1/jobs/${id}`, undefined, { "idempotency-key": "free" })).status;
  const cancelled = await cancel();
  t.same([await free(), await free(), await cancel()], [204, 204, cancelled]);
}

async function cancelling(t, call) {
  const ids = [];
  for (let k = 0; k < 3; k++) ids.push((await call("POST", "/v1/jobs", slowProblem(6000))).body.id);
  await jobInState(call, ids[0], "running");
  t.equal((await call("GET", `/v1/jobs/${ids[0]}/result`)).status, 409);
  matches(
    t,
    (await call("POST", `/v1/jobs/${ids[2]}/cancel`)).body,
    { state: "finished", status: "Cancelled", attempts: 0 },
    "a waiting job ends at once",
  );
  for (const id of ids) await call("POST", `/v1/jobs/${id}/cancel`);
  for (const id of ids)
    await until(
      "it is cancelled",
      async () => (await call("GET", `/v1/jobs/${id}/result`)).body.status === "Cancelled",
    );
}

async function owners(t, call, other) {
  await call("PUT", "/v1/models/mine", LINEAR);
  const { id } = (await call("POST", "/v1/models/mine/jobs")).body;
  for (const [method, path] of [
    ["GET", "models/mine"],
    ["POST", "models/mine/solve"],
    ["DELETE", "models/mine"],
    ["GET", `jobs/${id}`],
    ["POST", `jobs/${id}/cancel`],
  ]) {
    t.equal((await other(method, `/v1/${path}`)).status, 404, `another key cannot ${method} it`);
  }
  t.same([(await other("GET", "/v1/models")).body.models, (await other("GET", "/v1/jobs")).body.jobs], [[], []]);
}

async function storage(t, _call, other) {
  const load = (id) => other("PUT", `/v1/models/${id}`, slowProblem(20_000));
  t.equal((await load("first")).status, 201);
  matches(t, await load("second"), { status: 413, body: { limit: "CONICD_MAX_STORED_BYTES" } });
  await other("DELETE", "/v1/models/first");
  t.equal((await load("second")).status, 201, "deleting makes room");
}

async function matrices(t, call) {
  const path = "/v1/models/moving";
  await call("PUT", path, LINEAR);
  const objective = async (body) => (await call("POST", `${path}/solve`, body)).body.objective_value;
  await objective();
  const changes = [
    [
      "PUT",
      "A",
      {
        A: [
          [4, 2],
          [2, 6],
        ],
      },
      1.4,
    ],
    ["PATCH", "A", { rows: [1, 2], cols: [2, 1], values: [0, 0], index_base: 1 }, 2],
    [
      "PUT",
      "P",
      {
        P: [
          [2, 0],
          [0, 2],
        ],
      },
      4,
    ],
    ["PATCH", "P", { rows: [0], cols: [1], values: [1] }, 5],
  ];
  for (const [k, [method, name, body, wanted]] of changes.entries()) {
    matches(t, await call(method, `${path}/${name}`, body), { status: 200, body: { version: k + 2, status: null } });
    near(t, await objective(), wanted, `after ${method} ${name}`);
  }
  const indefinite = { changes: { b: [9, 9], P: { rows: [0], cols: [1], values: [5] } } };
  matches(t, (await call("POST", `${path}/solve`, indefinite)).body, { status: 400, pointer: "/changes/P" });
  matches(t, (await call("GET", path)).body, { version: 5, status: "Optimal" }, "a refused change changes nothing");
  const step = { changes: { A: LINEAR.A, P: [], objective_offset: 1 }, vectors: ["x"] };
  const solved = await call("POST", `${path}/solve`, step);
  matches(t, solved.body, { version: 6, warm_started: true, dual: undefined });
  near(t, (await call("GET", `${path}/solution`)).body.objective_value, 3.8, "stored with its result");
  t.equal(solved.headers.etag, (await call("GET", path)).headers.etag);
  const { results } = (
    await call("POST", `${path}/sweep`, {
      cases: [
        {
          A: [
            [4, 2],
            [2, 6],
          ],
        },
        {},
      ],
    })
  ).body;
  near(
    t,
    results.map((result) => result.objective_value),
    [2.4, 3.8],
    "a sweep of A",
  );
  matches(t, (await call("POST", `${path}/sweep`, { cases: [{}, indefinite.changes] })).body, {
    pointer: "/cases/1/P",
  });
}

async function starts(t, call) {
  const problem = slowProblem(300);
  const { x, dual, iterations } = (await call("POST", "/v1/solve", problem)).body;
  const isQuick = ({ body }) => body.status === "Optimal" && body.warm_started && 2 * body.iterations <= iterations;
  t.ok(isQuick(await call("POST", "/v1/solve", { ...problem, start: { x, dual } })));
  await call("PUT", "/v1/models/started", problem);
  matches(t, (await call("PUT", "/v1/models/started/start", { x: [1] })).body, { status: 400, pointer: "/x" });
  matches(t, (await call("PUT", "/v1/models/started/start", { x, dual })).body, { version: 1 });
  t.ok(isQuick(await call("POST", "/v1/models/started/solve")));
  t.ok((await call("POST", "/v1/models/started/solve")).body.cached, "the start is used once");
  const large = slowProblem(2000);
  await call("PUT", "/v1/models/started", large);
  await call("PATCH", "/v1/models/started/A", { rows: [0], cols: [0], values: [7] });
  t.ok(
    (await call("GET", "/v1/models/started/problem")).body.A.values.includes(7),
    "a part in shared memory is stored",
  );
  await call("DELETE", "/v1/models/started");
}

async function questions(t, call) {
  const path = "/v1/models/asked";
  await call("PUT", path, LINEAR);
  matches(t, (await call("POST", `${path}/derivative`, {})).body, { status: 409, code: "no_result" });
  await call("POST", `${path}/solve`);
  const derivative = (await call("POST", `${path}/derivative`, { b: [1, 0] })).body;
  near(t, [...derivative.x, derivative.objective_value], [0.6, -0.2, 0.4], "the derivative");
  const gradient = (await call("POST", `${path}/gradient`, { x: [1, 0] })).body;
  matches(t, gradient, { degenerate: false, version: 1, A: { format: "coo", rows: [0, 1, 0, 1] } });
  near(t, [...gradient.b, ...gradient.A.values], [0.6, -0.2, -0.72, 0.24, -0.96, 0.32], "the gradient");
  t.equal((await call("POST", `${path}/conflict`)).status, 409);
  await call("PUT", path, "min\n x\nst\n easy: x + y <= 9\n low: x - y >= 2\n high: x - y <= 1\nend");
  await call("POST", `${path}/solve`);
  t.same((await call("POST", `${path}/conflict`)).body, {
    ...{ constraints: [1, 2], variables: [], minimal: true, version: 2 },
    ...{ constraint_names: ["low", "high"], variable_names: [] },
  });
  t.ok((await call("GET", `${path}/report`)).text.includes("<li>low</li><li>high</li>"));
  const mended = await call("POST", `${path}/solve`, { changes: { b: { names: ["high"], values: [3] } } });
  near(t, mended.body.objective_value, 2, "a bound is changed by its name");
  matches(t, (await call("PATCH", `${path}/b`, { names: ["hi"], values: [3] })).body, { pointer: "/names/0" });
}

export const CONTRACT_ENV = { CONICD_API_KEYS: "first-key,second-key", CONICD_MAX_STORED_BYTES: "4000000" };

export async function testContract(t, url) {
  const [call, other] = ["first-key", "second-key"].map((key) => client(url, { authorization: `Bearer ${key}` }));
  for (const part of [
    models,
    conditions,
    pages,
    overlap,
    sweeps,
    matrices,
    starts,
    questions,
    jobs,
    retries,
    repeats,
    cancelling,
    owners,
    storage,
  ])
    await t.test(part.name, (t) => part(t, call, other));
}

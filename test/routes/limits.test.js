import { once } from "node:events";
import { request } from "node:http";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import t from "tap";
import { range } from "../support/algebra.js";
import { marketSplit } from "../support/discrete.js";
import { jobInState, metric, until } from "../support/http.js";
import { LINEAR, slowProblem } from "../support/problems.js";
import { startService } from "../support/service.js";
import { matches } from "../support/matches.js";

t.test("each limit is named by its refusal", async (t) => {
  const limits = {
    BODY_BYTES: 400_000,
    INFLATED_BYTES: 500_000,
    DIMENSION: 5000,
    SOLVE_BYTES: 3_000_000,
    SOLVE_SECONDS: 10,
  };
  const { call } = await startService(
    t,
    Object.fromEntries(Object.entries(limits).map(([name, value]) => [`CONICD_MAX_${name}`, String(value)])),
  );
  const cases = [
    ["BODY_BYTES", " ".repeat(400_001)],
    ["INFLATED_BYTES", gzipSync(" ".repeat(500_001))],
    ["NESTING", "[".repeat(33)],
    ["DIMENSION", "VER\n3\nVAR\n1000000000 1\nF 1000000000"],
    ["DIMENSION", "1\n1\n100000\n"],
    ["SOLVE_BYTES", slowProblem(1200)],
    ["SOLVE_SECONDS", { ...LINEAR, settings: { time_limit: 11 } }],
  ];
  for (const [name, body] of cases)
    matches(t, (await call("POST", "/v1/solve", body)).body, {
      status: 413,
      limit: `CONICD_MAX_${name}`,
      detail: new RegExp(name),
    });
});

t.test("too many requests", async (t) => {
  const { call } = await startService(t, { CONICD_MAX_REQUESTS_PER_SECOND: "2", CONICD_API_KEYS: "a,b" });
  const as = (key) => call("GET", "/v1/cones", undefined, { authorization: `Bearer ${key}` });
  const refused = await until("one is refused", async () =>
    (await Promise.all(range(5).map(() => as("a")))).find(({ status }) => status === 429),
  );
  matches(t, refused, { headers: { "retry-after": "1" }, body: { code: "rate_limited" } });
  t.equal((await as("b")).status, 200, "another key has its own rate");
});

t.test("a full queue refuses, and a caller that goes takes its solve with it", async (t) => {
  const { call } = await startService(t, { CONICD_WORKERS: "1", CONICD_MAX_QUEUE: "1" });
  const leaving = new AbortController();
  const callers = range(2).map(() =>
    call("POST", "/v1/solve", slowProblem(6000), {}, leaving.signal).catch(() => undefined),
  );
  await until("one waits", () => metric(call, "conicd_queue_length"));
  matches(t, await call("POST", "/v1/solve", LINEAR), {
    status: 503,
    headers: { "retry-after": "1" },
    body: { limit: "CONICD_MAX_QUEUE" },
  });
  t.equal((await call("POST", "/v1/solve", "?".repeat(100_000))).status, 503, "a large body is not even parsed");
  t.equal((await call("POST", "/v1/solve", {})).status, 400, "bad input does not wait for a worker");
  leaving.abort();
  await Promise.all(callers);
  await until("it is cancelled", () => metric(call, 'conicd_solves_total{status="Cancelled"}'));
  t.equal(await metric(call, "conicd_queue_length"), 0);
});

t.test("a job that waits for a worker takes no room in that queue", async (t) => {
  const env = { CONICD_WORKERS: "1", CONICD_MAX_QUEUE: "1" };
  const { call, services } = await startService(t, env);
  const leaving = new AbortController();
  call("POST", "/v1/solve", slowProblem(6000), {}, leaving.signal).catch(() => undefined);
  await until("it is solving", () => services.pool.busy);
  await call("POST", "/v1/jobs", LINEAR);
  await until("the job waits", () => services.pool.waiting);
  const solve = call("POST", "/v1/solve", LINEAR);
  await Promise.race([solve, until("both wait", () => services.pool.waiting === 2)]);
  leaving.abort();
  t.equal((await solve).body.status, "Optimal");
});

t.test("a worker that dies fails its own request, and is replaced", async (t) => {
  const { call, services } = await startService(t, { CONICD_WORKERS: "1" });
  const doomed = call("POST", "/v1/solve", slowProblem(6000));
  await until("it is solving", () => services.pool.busy);
  await services.pool.workers[0].thread.threads[0].terminate();
  matches(t, (await doomed).body, { status: 500, code: "worker_died" });
  t.equal((await call("POST", "/v1/solve", LINEAR)).body.status, "Optimal");
});

t.test("a search whose worker dies returns its best point, and that is logged", async (t) => {
  const { call, services, logs, url } = await startService(t, { CONICD_WORKERS: "1" });
  const { id } = (await call("POST", "/v1/jobs", marketSplit(5))).body;
  for await (const chunk of (await fetch(`${url}/v1/jobs/${id}/events`)).body)
    if (Buffer.from(chunk).includes("incumbent")) break;
  await services.pool.workers[0].thread.threads[0].terminate();
  await jobInState(call, id, "finished");
  const { body } = await call("GET", `/v1/jobs/${id}/result`);
  matches(t, body, { status: "NumericalError", x: { length: 50 }, warnings: [{ code: "stopped" }] });
  t.equal(logs.filter((line) => JSON.parse(line).msg === "solve stopped").length, 1);
});

t.test("a model returns to its worker, and a cache too small for it costs only time", async (t) => {
  for (const [bytes, hits] of [
    ["1000000000", 3],
    ["1", 0],
  ]) {
    const { call } = await startService(t, { CONICD_CACHE_BYTES: bytes });
    await call("PUT", "/v1/models/m", LINEAR);
    for (const k of range(4)) {
      await call("PUT", "/v1/models/m/b", { b: [4, 6 + k] });
      matches(t, (await call("POST", "/v1/models/m/solve")).body, { status: "Optimal", warm_started: k > 0 });
    }
    t.same(
      [await metric(call, "conicd_prepared_hits_total"), await metric(call, "conicd_warm_starts_total")],
      [hits, 3],
    );
  }
});

t.test("a body of no stated length is read whole, up to the limit", async (t) => {
  const { url } = await startService(t, { CONICD_MAX_BODY_BYTES: "3000000" });
  const send = async (blanks) => {
    const body = Readable.from([...JSON.stringify(LINEAR), " ".repeat(blanks)].map((text) => Buffer.from(text)));
    return (await fetch(`${url}/v1/solve`, { method: "POST", body, duplex: "half" })).json();
  };
  matches(t, await send(2_000_000), { status: "Optimal" });
  matches(t, await send(3_000_000), { status: 413, limit: "CONICD_MAX_BODY_BYTES" });
});

t.test("a body of no stated length counts as it comes, and one for no route is not read", async (t) => {
  const env = { CONICD_MAX_BODY_BYTES: "4000000", CONICD_MAX_PENDING_BYTES: "5000000" };
  const { url, call, services } = await startService(t, env);
  const begin = (path) => {
    const sending = request(url + path, { method: "POST" }).on("error", () => undefined);
    t.teardown(() => sending.destroy());
    sending.write(" ".repeat(3_000_000));
    return once(sending, "response").then(([{ statusCode }]) => statusCode, String);
  };
  t.equal(await begin("/nothing"), 404);
  await call("PUT", "/v1/models/m", slowProblem(10_000));
  void begin("/v1/solve");
  await until("it counts", () => services.pending.total >= 3_000_000);
  t.equal(await begin("/v1/solve"), 503);
  matches(
    t,
    (await call("GET", "/v1/models/m/problem")).body,
    { limit: "CONICD_MAX_PENDING_BYTES" },
    "downloads count",
  );
});

t.test("sweeps and derivatives obey the query's settings, and a sweep's cases are bounded", async (t) => {
  const { call } = await startService(t, { CONICD_MAX_PENDING_BYTES: "1000000" });
  const ask = async (path, body) => (await call("POST", `/v1/models/m/${path}`, body)).body;
  await call("PUT", "/v1/models/m", slowProblem(300));
  await ask("solve");
  matches(t, await ask("sweep?time_limit=1e-9", { cases: [{}] }), { results: [{ status: "TimeLimit" }] });
  for (const path of ["derivative", "gradient"])
    matches(t, await ask(`${path}?time_limit=1e-9`, {}), { status: 413, limit: "time_limit" });
  matches(t, await ask("derivative?timelimit=1", {}), { status: 400 });
  const cases = range(1000).map(() => ({ A: { rows: [0], cols: [0], values: [1] } }));
  matches(t, await ask("sweep", { cases }), { status: 413, limit: "CONICD_MAX_PENDING_BYTES" });
});

t.test("small problems that go to a worker in one batch each get their own answer", async (t) => {
  const { call } = await startService(t, { CONICD_WORKERS: "1" });
  const isBad = (k) => k % 5 === 0;
  const answers = await Promise.all(
    range(60).map((k) => call("POST", "/v1/solve", { ...LINEAR, objective_offset: isBad(k) ? null : k })),
  );
  t.same(
    answers.map(({ body }) => body.pointer ?? body.objective_value.toFixed(4)),
    range(60).map((k) => (isBad(k) ? "/objective_offset" : (k + 2.8).toFixed(4))),
  );
});

import { Redis } from "ioredis";
import t from "tap";
import { range } from "../support/algebra.js";
import { client, jobInState, metric, until } from "../support/http.js";
import { matches } from "../support/matches.js";
import { LINEAR, slowProblem } from "../support/problems.js";
import { CLI, freePort, run, startProcess, startRedis } from "../support/processes.js";
import { startProxy } from "../support/proxy.js";
import { SHARING_ENV, testSharing } from "../support/sharing.js";

async function behindProxy(t, env = {}) {
  const redis = await startRedis(t);
  const proxy = await startProxy(t, redis.port);
  const service = await startProcess(t, { CONICD_REDIS_URL: proxy.url, ...env });
  await service.call("PUT", "/v1/models/m", LINEAR);
  return { redis, proxy, ...service };
}

function admin(t, { url }) {
  const connection = new Redis(url).on("error", () => undefined);
  t.teardown(() => connection.disconnect());
  return connection;
}

const solvesAgain = (call) =>
  until("it solves", async () => (await call("POST", "/v1/solve", LINEAR)).body.status === "Optimal");

t.test("a Redis that can lose data is refused with the mend, unless that is accepted", async (t) => {
  for (const [settings, stderr] of [
    [
      [],
      /appendonly no, appendfsync everysec\. Start it with --appendonly yes --appendfsync always, or set CONICD_REDIS_/,
    ],
    [
      ["--appendonly", "yes", "--appendfsync", "always", "--maxmemory-policy", "volatile-lru"],
      /with --maxmemory-policy noeviction,/,
    ],
    [["--rename-command", "CONFIG", ""], /refuses CONFIG GET.* CONICD_REDIS_ACCEPT_LOSS=true/],
  ]) {
    const env = { CONICD_REDIS_URL: (await startRedis(t, { settings })).url, PORT: await freePort() };
    matches(t, await run(process.execPath, [CLI, "serve"], { env }), { code: 2, stderr });
    const { call, end } = await startProcess(t, { ...env, CONICD_REDIS_ACCEPT_LOSS: "true" });
    t.equal((await call("PUT", "/v1/models/m", LINEAR)).status, 201);
    await end();
  }
});

t.test("one that comes after the start is not used until it is mended", async (t) => {
  const port = await freePort();
  const { call, lines } = await startProcess(t, { CONICD_REDIS_URL: `redis://127.0.0.1:${port}` });
  const redis = await startRedis(t, { port, settings: ["--appendonly", "yes"] });
  await until("the log names the mend", () => lines.some((line) => line.includes("with --appendfsync always")));
  t.same([(await call("GET", "/readyz")).status, (await call("PUT", "/v1/models/m", LINEAR)).status], [503, 503]);
  await admin(t, redis).config("SET", "appendfsync", "always");
  await until("it is ready", async () => (await call("GET", "/readyz")).status === 200);
  t.equal((await call("PUT", "/v1/models/m", LINEAR)).status, 201);
});

t.test("keys share the replicas fairly", async (t) => {
  await testSharing(t, (await startProcess(t, { ...SHARING_ENV, CONICD_REDIS_URL: (await startRedis(t)).url })).url);
});

t.test("jobs take no room from synchronous solves, and waiting solves of a model share one copy", async (t) => {
  const redis = await startRedis(t);
  const env = { ...SHARING_ENV, CONICD_MAX_QUEUED_JOBS: "100", CONICD_REDIS_URL: redis.url, CONICD_ROLE: "api" };
  const { url, call } = await startProcess(t, env);
  const [flood, quiet] = ["flood", "quiet"].map((key) => client(url, { authorization: `Bearer ${key}` }));
  for (let k = 0; k < 10; k++) await flood("POST", "/v1/jobs", LINEAR);
  const { stored_bytes: bytes } = (await quiet("PUT", "/v1/models/m", slowProblem(20_000))).body;
  const solve = () => quiet("POST", "/v1/models/m/solve?time_limit=0.01");
  const solves = range(4).map(solve);
  await Promise.race([...solves, until("they wait", async () => (await metric(call, "conicd_queued_jobs")) === 14)]);
  matches(t, (await solve()).body, { status: 503, limit: "CONICD_MAX_QUEUE" }, "a key has half of the queue");
  const held = Number(await admin(t, redis).get("conicd:data:usage/courier"));
  t.ok(held < 1.1 * bytes, `${held} bytes are stored for a model of ${bytes}`);
  await startProcess(t, { ...env, CONICD_ROLE: "worker" });
  for (const { body } of await Promise.all(solves)) t.equal(body.status, "TimeLimit");
});

t.test("the only replica answers its synchronous solves after SIGTERM, running or waiting", async (t) => {
  const { call, end } = await behindProxy(t);
  const solves = [call("POST", "/v1/solve", slowProblem(3000))];
  await until("one runs", () => metric(call, "conicd_busy_workers"));
  solves.push(call("POST", "/v1/solve", LINEAR));
  await until("one waits", () => metric(call, "conicd_queued_jobs"));
  t.equal(await end("SIGTERM"), 0);
  for (const { body } of await Promise.all(solves)) t.equal(body.status, "Optimal");
});

t.test("a job ends, and can be deleted, while Redis is full", async (t) => {
  const { redis, call } = await behindProxy(t);
  const { id } = (await call("POST", "/v1/jobs", slowProblem(9000))).body;
  await jobInState(call, id, "running");
  await admin(t, redis).config("SET", "maxmemory", "1");
  t.equal((await call("PUT", "/v1/models/n", LINEAR)).status, 507);
  t.equal((await call("DELETE", "/v1/models/m", undefined, { "idempotency-key": "a" })).status, 204);
  t.equal((await call("POST", `/v1/jobs/${id}/cancel`, undefined, { "idempotency-key": "b" })).status, 200);
  t.equal(await until("it ends", async () => (await call("GET", `/v1/jobs/${id}`)).body.finished_at && id), id);
  t.equal((await call("DELETE", `/v1/jobs/${id}`)).status, 204);
});

t.test("SIGTERM ends it while Redis is away, with a job running", async (t) => {
  const { redis, call, end } = await behindProxy(t, { CONICD_DRAIN_SECONDS: "2" });
  await jobInState(call, (await call("POST", "/v1/jobs", slowProblem(9000))).body.id, "running");
  await redis.end();
  t.equal(await end("SIGTERM"), 0);
});

t.test("connections that go silent are replaced", async (t) => {
  const { proxy, call } = await behindProxy(t);
  await solvesAgain(call);
  proxy.silence();
  matches(t, (await call("GET", "/v1/models/m")).body, { status: 503, code: "store_unavailable" });
  await solvesAgain(call);
  t.equal((await call("GET", "/v1/models/m")).status, 200);
});

t.test("on a replica it is not ready, until the address leads to the new primary", async (t) => {
  const { redis, proxy, call } = await behindProxy(t);
  const next = await startRedis(t);
  await admin(t, redis).replicaof("127.0.0.1", next.port);
  matches(t, (await call("PUT", "/v1/models/n", LINEAR)).body, { status: 503, code: "store_unavailable" });
  t.equal((await call("GET", "/readyz")).status, 503);
  proxy.port = next.port;
  await solvesAgain(call);
  t.equal((await call("GET", "/readyz")).status, 200);
});

t.test("a large model crosses a slow link, both ways", async (t) => {
  const { proxy, call } = await behindProxy(t);
  proxy.bytesPerSecond = 400_000;
  matches(t, await call("PUT", "/v1/models/large", slowProblem(20_000)), { status: 201 });
  matches(t, await call("GET", "/v1/models/large/problem"), { status: 200, body: { c: { length: 20_000 } } });
});

t.test("a caller that leaves leaves nothing in Redis", async (t) => {
  const { redis, call } = await behindProxy(t);
  const connection = admin(t, redis);
  const leftovers = async () =>
    (
      await Promise.all(
        ["data:job*", "data:input*", "staged:*", "waiting:*"].map((pattern) => connection.keys(`conicd:${pattern}`)),
      )
    ).flat();
  const leaving = new AbortController();
  const callers = [0, 1].map(() =>
    call("POST", "/v1/solve", slowProblem(9000), {}, leaving.signal).catch(() => undefined),
  );
  await until("one waits", async () => (await connection.keys("conicd:data:job/*")).length === 2);
  leaving.abort();
  await Promise.all(callers);
  await until("nothing is left", async () => (await leftovers()).length === 0);
  t.equal((await call("POST", "/v1/solve", LINEAR)).body.status, "Optimal");
});

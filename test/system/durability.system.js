import { setTimeout as sleep } from "node:timers/promises";
import t from "tap";
import { range } from "../support/algebra.js";
import { jobInState, metric, scratchFolder, until } from "../support/http.js";
import { LINEAR, slowProblem } from "../support/problems.js";
import { CLI, startProcess, startRedis } from "../support/processes.js";
import { generator } from "../support/random.js";
import { matches } from "../support/matches.js";

/** Writes b = (v, v) as version v until the service goes, and returns the last version acknowledged. */
async function writeUntilKilled(call, id, version) {
  for (;;) {
    const answer = await call("PUT", `/v1/models/${id}/b`, { b: [version + 1, version + 1] }).catch(() => undefined);
    if (answer?.status !== 200) return version;
    version = answer.body.version;
  }
}

for (const store of ["lmdb", "redis"]) {
  t.test(`SIGKILL at random moments loses nothing acknowledged, on ${store}`, async (t) => {
    const [random, ids] = [generator(6), range(4).map((k) => `writer-${k}`)];
    let redis = store === "redis" ? await startRedis(t) : undefined;
    const env = { CONICD_DATA_DIR: scratchFolder(), CONICD_REDIS_URL: redis?.url ?? "" };
    let service = await startProcess(t, env);
    for (const id of ids) await service.call("PUT", `/v1/models/${id}`, { ...LINEAR, b: [1, 1] });
    let versions = ids.map(() => 1);
    for (let round = 0; round < 5; round++) {
      const writing = Promise.all(ids.map((id, k) => writeUntilKilled(service.call, id, versions[k])));
      await sleep(random.between(100, 400));
      await Promise.all([service.end(), redis?.end()]);
      const acknowledged = await writing;
      redis &&= await startRedis(t, redis);
      service = await startProcess(t, env);
      const read = (path) =>
        Promise.all(ids.map(async (id) => (await service.call("GET", `/v1/models/${id}${path}`)).body));
      versions = (await read("")).map(({ version }) => version);
      t.ok(
        versions.every((version, k) => version === acknowledged[k] || version === acknowledged[k] + 1),
        `${versions} after ${acknowledged}`,
      );
      t.same(
        (await read("/problem")).map(({ b }) => b),
        versions.map((version) => [version, version]),
        "each b is that of its version",
      );
    }
    t.ok(
      versions.every((version) => version > 5),
      "writes did happen",
    );
  });
}

t.test("SIGTERM drains, and unfinished jobs run after a restart", async (t) => {
  const first = await startProcess(t, { CONICD_WORKERS: "2" });
  const answering = first.call("POST", "/v1/solve", slowProblem(3000));
  await until("it is solving", () => metric(first.call, "conicd_busy_workers"));
  const ids = [];
  for (const size of [3000, 10, 20]) ids.push((await first.call("POST", "/v1/jobs", slowProblem(size))).body.id);
  const ending = first.end("SIGTERM");
  await until("it is not ready", async () => (await first.call("GET", "/readyz")).status === 503);
  matches(t, (await first.call("GET", "/v1/cones")).body, { code: "draining" });
  t.equal((await answering).body.status, "Optimal", "a solve in progress gets its answer");
  t.equal(await ending, 0);
  const second = await startProcess(t, first.env);
  await second.end("SIGKILL");
  const { call } = await startProcess(t, first.env);
  for (const id of ids) t.equal((await jobInState(call, id, "finished")).status, "Optimal");
});

t.test("a solve that outlasts the drain time is told to try again", async (t) => {
  const { call, end, lines } = await startProcess(t, { CONICD_DRAIN_SECONDS: "1" });
  const answering = call("POST", "/v1/solve", slowProblem(12_000));
  await until("it is solving", () => metric(call, "conicd_busy_workers"));
  t.equal(await end("SIGTERM"), 0);
  matches(t, await answering, { status: 503, headers: { "retry-after": "1" }, body: { code: "draining" } });
  t.same(
    lines.filter((line) => JSON.parse(line).level > 30),
    [],
    "the log has no warning",
  );
});

t.test("a store that cannot grow is a clear error, and stays whole", async (t) => {
  // A limit on the size of files stands in for a full disk.
  const limited = ["bash", "-c", 'trap "" XFSZ; ulimit -f 4096; exec "$0" "$@"', process.execPath, CLI];
  const { call, end, env } = await startProcess(t, {}, limited);
  await call("PUT", "/v1/models/small", LINEAR);
  matches(t, await call("PUT", "/v1/models/small", slowProblem(60_000)), { status: 507, body: { code: "store_full" } });
  matches(t, (await call("PUT", "/v1/models/small/b", { b: [4, 7] })).body, { version: 2, num_vars: 2 });
  await end();
  t.equal((await (await startProcess(t, env)).call("POST", "/v1/models/small/solve")).body.status, "Optimal");
});

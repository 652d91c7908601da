// What jobs keep in the store, and what keeping them costs.
import t from "tap";
import { pack } from "#dist/src/data/binary.js";
import { Refusal } from "#dist/src/refusal.js";
import { LmdbStore } from "#dist/src/store/lmdb.js";
import { range } from "../support/algebra.js";
import { jobInState, metric, scratchFolder, until } from "../support/http.js";
import { matches } from "../support/matches.js";
import { LINEAR, slowProblem } from "../support/problems.js";
import { startService } from "../support/service.js";

const STORED = 'conicd_tenant_stored_bytes{tenant="public"}';

t.test("waiting jobs share one copy of their version, which outlives the model", async (t) => {
  const CONICD_DATA_DIR = scratchFolder();
  let { call, stop } = await startService(t, { CONICD_DATA_DIR, CONICD_WORKERS: "1" });
  const terms = range(20_000, 1).map((k) => `+ ${k} x${k}`);
  const file = `min\n ${terms.join(" ")}\nst\n r: ${terms.map((_, k) => `+ x${k + 1}`).join(" ")} = 3\nend`;
  const { stored_bytes: bytes } = (await call("PUT", "/v1/models/m", file)).body;
  const blocker = (await call("POST", "/v1/jobs", slowProblem(9000))).body.id;
  await jobInState(call, blocker, "running");
  const before = await metric(call, STORED);
  const ids = await Promise.all(range(12).map(async () => (await call("POST", "/v1/models/m/jobs")).body.id));
  const added = (await metric(call, STORED)) - before;
  t.ok(added < 1.2 * bytes, `12 jobs add ${added} bytes for a model of ${bytes}`);
  await call("DELETE", "/v1/models/m");
  await call("POST", `/v1/jobs/${ids[0]}/cancel`);
  for (const id of ids.slice(2)) await call("DELETE", `/v1/jobs/${id}`);
  await stop();

  ({ call } = await startService(t, { CONICD_DATA_DIR, CONICD_WORKERS: "1" }));
  await call("DELETE", `/v1/jobs/${blocker}`);
  for (const [k, status] of ["Cancelled", "Optimal"].entries()) {
    await jobInState(call, ids[k], "finished");
    matches(t, (await call("GET", `/v1/jobs/${ids[k]}/result`)).body, { status, variable_names: { length: 20_000 } });
    await call("DELETE", `/v1/jobs/${ids[k]}`);
  }
  t.ok(await until("nothing is left", async () => (await metric(call, STORED)) === 0));
});

t.test("with an Idempotency-Key a job takes the version of its arrival, and a refusal keeps no key", async (t) => {
  const { call, services } = await startService(t, { CONICD_MAX_STORED_BYTES: "20000" });
  await call("PUT", "/v1/models/m", LINEAR);
  const { submitOnce } = services.jobs;
  services.jobs.submitOnce = async (...given) => {
    await call("PUT", "/v1/models/m/b", { b: [4, 7] });
    return submitOnce.apply(services.jobs, given);
  };
  t.equal((await call("POST", "/v1/models/m/jobs", {}, { "idempotency-key": "a" })).body.version, 1);
  const submit = async (problem) => (await call("POST", "/v1/jobs", problem, { "idempotency-key": "b" })).status;
  t.same([await submit(slowProblem(300)), await submit(LINEAR), await submit(slowProblem(3))], [413, 202, 422]);
});

t.test("a job whose result has no room fails, and is not solved again", async (t) => {
  const { call } = await startService(t);
  const { commit } = LmdbStore.prototype;
  t.capture(LmdbStore.prototype, "commit", function (...given) {
    const isResult = given[0].writes.some(([key, value]) => value && /(outcome|result)$/.test(key));
    return isResult ? Promise.reject(new Refusal("store_full", "Full.")) : commit.apply(this, given);
  });
  await call("PUT", "/v1/models/m", LINEAR);
  const { id } = (await call("POST", "/v1/models/m/jobs")).body;
  matches(t, await jobInState(call, id, "failed"), { attempts: 1, error: { status: 507 } });
});

t.test("housekeeping reads what is due, also of an earlier release's jobs", async (t) => {
  const CONICD_DATA_DIR = scratchFolder();
  const store = new LmdbStore(CONICD_DATA_DIR);
  const writes = range(3000).map((k) => {
    const time = new Date(Date.now() - (k % 10 === 0 ? 7200_000 : 0)).toISOString();
    return [
      `job/public/${k}`,
      pack({ meta: { job: { id: `${k}`, state: "finished", finished_at: time } }, sizes: {} }),
    ];
  });
  await store.commit({ guard: ["none", undefined], writes, account: { key: "unused", bytes: 0, limit: 0 } });
  await store.close();
  const { call, services } = await startService(t, { CONICD_DATA_DIR, CONICD_JOB_KEEP_SECONDS: "3600" });
  for (let round = 0; round < 2; round++) await services.housekeeping.run();
  const statusOf = async (id) => (await call("GET", `/v1/jobs/${id}`)).status;
  t.same(await Promise.all([0, 2990, 1, 2999].map(statusOf)), [404, 404, 200, 200]);
  const reads = t.capture(LmdbStore.prototype, "read", LmdbStore.prototype.read);
  await services.housekeeping.run();
  t.same(
    reads().flatMap(({ args }) => args[0]),
    ["usage/public"],
  );
});

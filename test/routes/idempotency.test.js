// Repeats after a failure midway, and how long keys are remembered. The contract has the repeat of each route.
import t from "tap";
import { Refusal } from "#dist/src/refusal.js";
import { LmdbStore } from "#dist/src/store/lmdb.js";
import { range } from "../support/algebra.js";
import { metric, scratchFolder, until } from "../support/http.js";
import { matches } from "../support/matches.js";
import { LINEAR, slowProblem } from "../support/problems.js";
import { startService } from "../support/service.js";

const keyed = (key) => ({ "idempotency-key": key });

t.test("a change and its receipt are one commit, so a lost acknowledgement counts once", async (t) => {
  const { call } = await startService(t);
  await call("PUT", "/v1/models/m", LINEAR);
  const { commit } = LmdbStore.prototype;
  const commits = t.capture(LmdbStore.prototype, "commit", async function (...given) {
    await commit.apply(this, given);
    throw new Refusal("store_unavailable", "The answer is lost.");
  });
  const row = { A: [[1, 1]], b: [9], constr_cones: [{ cone: "NonNeg", indices: [0] }] };
  for (let k = 0; k < 2; k++)
    matches(t, (await call("POST", "/v1/models/m/constraints", row, keyed("a"))).body, {
      version: 2,
      num_constraints: 3,
    });
  t.equal(commits().length, 1);
});

t.test("a solve that was cut off after its changes were stored is solved again without them", async (t) => {
  const CONICD_DATA_DIR = scratchFolder();
  let { call, stop } = await startService(t, { CONICD_DATA_DIR });
  const solve = (id) => call("POST", `/v1/models/${id}/solve`, { changes: { objective_offset: 1 } }, keyed(id));
  for (const id of ["kept", "changed"]) await call("PUT", `/v1/models/${id}`, slowProblem(3000));
  const cut = Promise.allSettled(["kept", "changed"].map(solve));
  await until("both are stored", async () =>
    (await call("GET", "/v1/models")).body.models.every(({ version }) => version === 2),
  );
  await stop();
  t.same(
    (await cut).map(({ status }) => status),
    ["rejected", "rejected"],
  );

  ({ call } = await startService(t, { CONICD_DATA_DIR }));
  const answer = (await solve("kept")).body;
  matches(t, answer, { status: "Optimal", version: 2 });
  for (const id of ["kept", "changed"]) await call("PUT", `/v1/models/${id}`, LINEAR);
  t.same((await solve("kept")).body, answer);
  matches(t, (await solve("changed")).body, { status: 409, code: "no_result" });
  t.equal((await call("GET", "/v1/models/changed")).body.version, 3);
});

t.test("a form is known by its file, whatever its boundary", async (t) => {
  const { url } = await startService(t);
  const upload = async (problem) => {
    const body = new FormData();
    body.set("file", new Blob([JSON.stringify(problem)]));
    return (await fetch(`${url}/v1/models`, { method: "POST", body, headers: keyed("a") })).json();
  };
  t.same(await upload(LINEAR), await upload(LINEAR));
  t.equal((await upload(slowProblem(3))).status, 422);
});

t.test("keys go after a day, the oldest sooner where there are too many, and are no stored bytes", async (t) => {
  const { call, services } = await startService(t, { CONICD_IDEMPOTENCY_BYTES: `${250 * 512}` });
  const { stored_bytes: bytes } = (await call("PUT", "/v1/models/m", LINEAR)).body;
  const change = async (k) => (await call("PUT", "/v1/models/m/b", { b: [4, 7] }, keyed(`${k}`))).body.version;
  for (const k of range(300)) await change(k);
  t.equal(await metric(call, 'conicd_tenant_stored_bytes{tenant="public"}'), bytes);
  const began = Date.now();
  const after = async (seconds, keys) => {
    t.capture(Date, "now", () => began + 1000 * seconds);
    await services.housekeeping.run();
    const versions = [];
    for (const k of keys) versions.push(await change(k));
    return versions;
  };
  t.same(await after(1, [0, 299]), [2, 301], "none goes in its first minute");
  t.same(await after(120, [0, 299]), [302, 301]);
  t.same(await after(86_300, [299]), [301]);
  t.same(await after(86_500, [299]), [303]);
});

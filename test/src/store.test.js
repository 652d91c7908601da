import t from "tap";
import { formatOf, pack, unpack } from "#dist/src/data/binary.js";
import { LmdbStore } from "#dist/src/store/lmdb.js";
import { near } from "../support/algebra.js";
import { jobInState, scratchFolder, until } from "../support/http.js";
import { KNAPSACK } from "../support/discrete.js";
import { fixture, LINEAR } from "../support/problems.js";
import { startService } from "../support/service.js";
import { matches, throws } from "../support/matches.js";

t.test("values survive packing, at any alignment, and a later format is refused", async (t) => {
  const value = {
    name: "é",
    lists: [{ ints: Int32Array.of(1, -2, 3) }],
    reals: Float64Array.of(0.1, 1e300),
    nothing: null,
  };
  const bytes = pack(value);
  t.strictSame(unpack(Buffer.concat([Buffer.alloc(3), bytes]).subarray(3)), value);
  t.equal(bytes.toString("latin1", 0, 8), "CNCD\x01\0\0\0");
  throws(t, () => unpack(bytes.fill(3, 4, 5)), /format 3/);
});

/** A service on a store that holds what the fixture does. */
async function openFixture(t, name) {
  const folder = scratchFolder();
  const store = new LmdbStore(folder);
  const writes = Object.entries(JSON.parse(fixture(name))).map(([key, value]) => [key, Buffer.from(value, "base64")]);
  await store.commit({ guard: ["none", undefined], writes, account: { key: "unused", bytes: 0, limit: 0 } });
  await store.close();
  return startService(t, { CONICD_DATA_DIR: folder });
}

t.test("what format 1 stored still opens", async (t) => {
  const { call } = await openFixture(t, "store-format-1.json");
  matches(t, (await call("GET", "/v1/models/plan/solution")).body, { status: "Optimal", variable_names: ["OATS"] });
  await call("PATCH", "/v1/models/plan/c", { indices: [3], values: [5] });
  const again = (await call("POST", "/v1/models/plan/solve")).body;
  near(t, [again.objective_value, +again.warm_started], [23.5, 1], "a warm re-solve");
  const { jobs } = (await call("GET", "/v1/jobs")).body;
  t.equal(jobs.length, 2, "a finished job and one that was waiting");
  for (const { id } of jobs) {
    await jobInState(call, id, "finished");
    near(t, (await call("GET", `/v1/jobs/${id}/result`)).body.objective_value, Math.E + 16, "the job's result");
  }
});

t.test("what format 2 stored still opens", async (t) => {
  const { call } = await openFixture(t, "store-format-2.json");
  const solution = { status: "Optimal", objective_value: 13, objective_bound: 13, variable_names: ["tent"] };
  matches(t, (await call("GET", "/v1/models/pack/solution")).body, solution);
  const again = await call("POST", "/v1/models/pack/solve", { changes: { b: { indices: [0], values: [12] } } });
  matches(t, again.body, { status: "Optimal", objective_value: 16, warm_started: true });
  const { jobs } = (await call("GET", "/v1/jobs")).body;
  const results = [];
  for (const { id } of jobs.toSorted((a, b) => a.created_at.localeCompare(b.created_at))) {
    await jobInState(call, id, "finished");
    results.push((await call("GET", `/v1/jobs/${id}/result`)).body);
  }
  const [finished, interrupted, waiting] = results;
  matches(t, [finished, waiting], [solution, solution]);
  matches(t, interrupted, { status: "NodeLimit", warm_started: true }, "it goes on from its best point");
});

t.test("only what has integer variables is stored in format 2", async (t) => {
  const { call } = await startService(t);
  const commits = t.capture(LmdbStore.prototype, "commit", LmdbStore.prototype.commit);
  const laterParts = async (problem) => {
    await call("PUT", "/v1/models/m", problem);
    for (const [path, body] of [["/v1/models/m/jobs"], ["/v1/jobs", problem]])
      await jobInState(call, (await call("POST", path, body)).body.id, "finished");
    const writes = commits().flatMap(({ args }) => args[0].writes);
    const later = writes.filter(([, value]) => value?.length > 8 && formatOf(value) === 2);
    return [...new Set(later.map(([key]) => key.split("/").at(-1)))].sort();
  };
  t.same(await laterParts(LINEAR), []);
  t.same(await laterParts(KNAPSACK), ["result", "structure", "task"]);
});

t.test("changing b writes b alone", async (t) => {
  const { call } = await startService(t);
  await call("PUT", "/v1/models/m", LINEAR);
  const commits = t.capture(LmdbStore.prototype, "commit", LmdbStore.prototype.commit);
  await call("PUT", "/v1/models/m/b", { b: [1, 2] });
  t.same(
    commits().flatMap(({ args }) => args[0].writes.filter(([, value]) => value).map(([key]) => key)),
    ["model/public/m", "model-part/public/m/b"],
  );
});

t.test("an idle model expires where that is set", async (t) => {
  const { call, services } = await startService(t, { CONICD_MODEL_IDLE_SECONDS: "1", CONICD_MAX_STORED_BYTES: "2000" });
  const { body } = await call("PUT", "/v1/models/m", LINEAR);
  t.equal(Date.parse(body.expires_at) - Date.parse(body.updated_at), 1000);
  await until("it has expired", async () => (await call("GET", "/v1/models")).body.models.length === 0);
  t.equal((await call("GET", "/v1/models/m")).status, 404);
  await services.models.removeExpired();
  t.equal((await call("PUT", "/v1/models/other", LINEAR)).status, 201, "its room is free again");
});

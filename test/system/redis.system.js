import t from "tap";
import { near } from "../support/algebra.js";
import { CONTRACT_ENV, testContract } from "../support/contract.js";
import { marketSplit } from "../support/discrete.js";
import { jobInState, metric, parseEvents, until } from "../support/http.js";
import { LINEAR, slowProblem } from "../support/problems.js";
import { startProcess, startRedis } from "../support/processes.js";
import { startService } from "../support/service.js";
import { matches } from "../support/matches.js";

t.test("the contract holds on Redis", async (t) => {
  const redis = await startRedis(t);
  const { url, stop } = await startService(t, { ...CONTRACT_ENV, CONICD_REDIS_URL: redis.url });
  await testContract(t, url);
  await stop();
});

t.test("the roles scale apart, and a re-solve is warm on a new worker", async (t) => {
  const env = { CONICD_REDIS_URL: (await startRedis(t)).url };
  const [api, first] = await Promise.all(
    ["api", "worker"].map((role) => startProcess(t, { ...env, CONICD_ROLE: role })),
  );
  await api.call("PUT", "/v1/models/m", LINEAR);
  t.equal((await api.call("POST", "/v1/models/m/solve")).body.status, "Optimal");
  t.equal((await first.call("GET", "/v1/models/m")).status, 404, "a worker has no API");
  t.equal(await first.end("SIGTERM"), 0);
  const second = await startProcess(t, { ...env, CONICD_ROLE: "worker" });
  await api.call("PUT", "/v1/models/m/b", { b: [4, 7] });
  near(t, (await api.call("POST", "/v1/models/m/solve")).body.objective_value, 3, "the objective");
  t.equal(await metric(second.call, "conicd_warm_starts_total"), 1);
});

for (const signal of ["SIGKILL", "SIGTERM"]) {
  t.test(`a job whose replica gets ${signal} finishes on the other`, async (t) => {
    const env = { CONICD_REDIS_URL: (await startRedis(t)).url, CONICD_TAKEOVER_SECONDS: "2" };
    const replicas = await Promise.all([startProcess(t, env), startProcess(t, env)]);
    const { id } = (await replicas[0].call("POST", "/v1/jobs", slowProblem(3000))).body;
    const busy = await until("one is solving", async () => {
      for (const replica of replicas) if (await metric(replica.call, "conicd_busy_workers")) return replica;
    });
    const other = replicas.find((replica) => replica !== busy);
    const listening = other.call("GET", `/v1/jobs/${id}/events`);
    await busy.end(signal);
    matches(t, await jobInState(other.call, id, "finished"), { status: "Optimal", attempts: 2 });
    matches(t, parseEvents((await listening).text).at(-1), { event: "end", data: { status: "Optimal" } });
  });
}

t.test("while Redis is away the answer is 503, and service resumes after", async (t) => {
  const redis = await startRedis(t);
  const { call } = await startProcess(t, { CONICD_REDIS_URL: redis.url });
  await call("PUT", "/v1/models/m", LINEAR);
  await call("POST", "/v1/solve", LINEAR);
  await redis.end();
  for (const [method, path, body] of [
    ["GET", "/v1/models/m"],
    ["POST", "/v1/solve", LINEAR],
    ["POST", "/v1/jobs", LINEAR],
    ["PUT", "/v1/models/n", LINEAR],
  ]) {
    matches(t, await call(method, path, body), {
      status: 503,
      headers: { "retry-after": "1" },
      body: { code: "store_unavailable" },
    });
  }
  t.same(
    [
      (await call("GET", "/readyz")).status,
      (await call("GET", "/healthz")).status,
      (await call("GET", "/metrics")).status,
    ],
    [503, 200, 200],
  );
  await startRedis(t, redis);
  await until("it is ready", async () => (await call("GET", "/readyz")).status === 200);
  near(t, (await call("POST", "/v1/models/m/solve")).body.objective_value, 2.8, "the model is still there");
});

/** Follows a job until its incumbents so far are enough, and returns them. */
async function incumbentsOf(url, id, areEnough) {
  let text = "";
  for await (const chunk of (await fetch(`${url}/v1/jobs/${id}/events`)).body) {
    text += Buffer.from(chunk);
    const events = parseEvents(text.slice(0, text.lastIndexOf("\n\n") + 1));
    const found = events.filter(({ event }) => event === "incumbent").map(({ data }) => data);
    if (areEnough(found)) return found;
  }
}

for (const signal of ["SIGKILL", "SIGTERM"]) {
  t.test(`after ${signal}, a job with integer variables goes on from its best point`, async (t) => {
    const { url } = await startRedis(t);
    const env = { CONICD_REDIS_URL: url, CONICD_TAKEOVER_SECONDS: "2", CONICD_DRAIN_SECONDS: "1" };
    const first = await startProcess(t, env);
    const { id } = (await first.call("POST", "/v1/jobs", marketSplit(6))).body;
    const best = (await incumbentsOf(first.url, id, (found) => found.at(-1)?.nodes > 100)).at(-1);
    await first.end(signal);
    const second = await startProcess(t, env);
    await until("it is taken over", async () => (await second.call("GET", `/v1/jobs/${id}`)).body.attempts === 2);
    await until("it is solving", () => metric(second.call, "conicd_busy_workers"));
    await second.call("POST", `/v1/jobs/${id}/cancel`);
    await jobInState(second.call, id, "finished");
    const [start] = await incumbentsOf(second.url, id, (found) => found.length > 0);
    t.ok(start.nodes === 0 && start.objective_value <= best.objective_value, JSON.stringify([best, start]));
    matches(t, (await second.call("GET", `/v1/jobs/${id}/result`)).body, { status: "Cancelled", warm_started: true });
  });
}

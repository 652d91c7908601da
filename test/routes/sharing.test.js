// What callers share, and that it all comes back.
import { once } from "node:events";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import t from "tap";
import { Pacer } from "#dist/src/http/pacing.js";
import { range } from "../support/algebra.js";
import { jobInState, metric, until } from "../support/http.js";
import { matches } from "../support/matches.js";
import { LINEAR, slowProblem } from "../support/problems.js";
import { startService } from "../support/service.js";
import { SHARING_ENV, testSharing } from "../support/sharing.js";

t.test("a flood from one key holds up no other", async (t) => testSharing(t, (await startService(t, SHARING_ENV)).url));

t.test("a burst of uploads is read a little in each turn of the event loop", async (t) => {
  const { url, call } = await startService(t);
  const counts = t.capture(Pacer.prototype, "count", Pacer.prototype.count);
  const body = Buffer.from(JSON.stringify(LINEAR).padEnd(4 << 20));
  const upload = async (k) =>
    (
      await fetch(`${url}/v1/models/m${k}`, {
        method: "PUT",
        ...(k % 2 ? { body } : { body: Readable.from([body]), duplex: "half" }),
      })
    ).status;
  let statuses;
  void Promise.all(range(12).map(upload)).then((all) => (statuses = all));
  const turns = [];
  for (; !statuses; await nextTurn()) turns.push(counts().reduce((sum, { args }) => sum + args[2], 0));
  t.same(statuses, range(12).fill(201));
  t.equal(
    turns.reduce((sum, bytes) => sum + bytes),
    12 * body.length,
  );
  t.ok(
    turns.every((bytes) => bytes < 2 << 20),
    "unpaced, one socket alone gives 2 MiB",
  );
  t.equal((await call("GET", "/v1/models")).body.models.length, 12);
});

t.test("waiting solves hold one copy of their model, and each solves the version of its arrival", async (t) => {
  const { call, services } = await startService(t, { CONICD_WORKERS: "1" });
  const width = 40_000;
  const all = { start: 0, length: width };
  const { stored_bytes: bytes } = (
    await call("PUT", "/v1/models/wide", {
      ...{ c: range(width, 1), A: [range(width).fill(1)], b: [1] },
      ...{ constr_cones: [{ cone: "Zero", indices: [0] }], var_cones: [{ cone: "NonNeg", indices: all }] },
    })
  ).body;
  const { id } = (await call("POST", "/v1/jobs", slowProblem(9000))).body;
  await jobInState(call, id, "running");
  const solves = [];
  for (const k of range(6, 1)) {
    await call("PUT", "/v1/models/wide/b", { b: [k] });
    solves.push(call("POST", "/v1/models/wide/solve", { vectors: [] }));
    await until("it waits", () => services.pool.waiting === k);
  }
  const held = await metric(call, "conicd_pending_bytes");
  t.ok(held > bytes / 2 && held < 4 * bytes, `${held} bytes are held for a model of ${bytes}`);
  await call("DELETE", `/v1/jobs/${id}`);
  t.same(
    (await Promise.all(solves)).map(({ body }) => Math.round(body.objective_value)),
    range(6, 1),
  );
  t.equal(await metric(call, "conicd_pending_bytes"), 0);
});

t.test("whatever a request reserves comes back, whenever its caller leaves", async (t) => {
  const { call, services, url } = await startService(t, { CONICD_WORKERS: "1" });
  const slow = slowProblem(9000);
  await call("PUT", "/v1/models/slow", slow);
  const requests = [
    ["POST", "/v1/solve", slow],
    ["POST", "/v1/solve", LINEAR],
    ["POST", "/v1/models/slow/solve", {}],
    ["POST", "/v1/models/slow/solve", { changes: { b: { indices: [0], values: [1] } } }],
    ["POST", "/v1/models/slow/sweep", { cases: range(50).map(() => ({})) }],
    ["POST", "/v1/models/slow/sweep", { cases: range(50).map(() => ({})) }, "accept: application/x-ndjson\r\n"],
    ["POST", "/v1/models/slow/derivative", {}],
    ["PUT", "/v1/models/slow/A", { A: slow.A }],
    ["PUT", "/v1/models/slow", slow],
  ].map(([method, path, body, header = ""]) => {
    const text = JSON.stringify(body);
    return `${method} ${path} HTTP/1.1\r\nhost: test\r\n${header}content-length: ${text.length}\r\n\r\n${text}`;
  });
  const isIdle = () => services.pending.total === 0 && services.pool.busy === 0 && services.pool.waiting === 0;
  const stages = {
    "in the body": (request) => [request.slice(0, -1)],
    "as it is sent": (request) => [request],
    "pipelined behind a solve": (request) => [requests[2] + request, () => services.pool.busy],
  };
  for (const [stage, make] of Object.entries(stages)) {
    for (const request of requests) {
      const [text, hasBegun] = make(request);
      const socket = connect(new URL(url).port, "127.0.0.1").on("error", () => undefined);
      await new Promise((resolve) => socket.write(text, resolve));
      if (hasBegun) await until("it has begun", hasBegun);
      await once(socket.destroy(), "close");
      await call("GET", "/v1/models/slow");
      await until(`all is given back after ${request.slice(0, 32)}`, isIdle);
    }
    t.same(
      [(await call("GET", "/v1/models")).body.models.length, (await call("GET", "/v1/jobs")).body.jobs],
      [1, []],
      stage,
    );
  }
});

t.test("reading obeys the time limit, and a file may not declare far more than it holds", async (t) => {
  const { call } = await startService(t);
  const { A, c } = slowProblem(30_000);
  const diagonal = range(c.length);
  const P = {
    format: "coo",
    rows: [...A.rows, ...A.cols, ...diagonal],
    cols: [...A.cols, ...A.rows, ...diagonal],
    values: [...A.values, ...A.values, ...diagonal.map(() => 20)],
  };
  const problem = { c, P, A: [], b: [], constr_cones: [], var_cones: [{ cone: "Free", indices: diagonal }] };
  matches(t, (await call("POST", "/v1/solve", { ...problem, settings: { time_limit: 0.01 } })).body, {
    status: "TimeLimit",
    iterations: 0,
  });
  matches(t, (await call("POST", "/v1/solve", "VER\n3\nOBJSENSE\nMIN\nVAR\n9999999 1\nF 9999999\n")).body, {
    status: 413,
    limit: "CONICD_MAX_INDICES_PER_BYTE",
  });
});

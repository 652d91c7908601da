// A solve that does not stop, throws or loses its thread still gives its caller the best point, and frees its worker.
import t from "tap";
import { lotSizing } from "../support/discrete.js";
import { jobInState } from "../support/http.js";
import { matches } from "../support/matches.js";
import { LINEAR } from "../support/problems.js";
import { CLI, ROOT, startProcess } from "../support/processes.js";
import { FAULTS } from "../support/stuck-solves.js";
import { assertWholePoint } from "../support/whole.js";

const command = [process.execPath, `--import=${ROOT}test/support/stuck-solves.js`, CLI];
const failing = (fault) => ({ ...lotSizing(6), objective_offset: FAULTS[fault] });
const STOPPED = [{ code: "stopped" }];

async function assertStopped(t, call, fault, result, status) {
  matches(t, result, { status, warnings: STOPPED });
  t.doesNotThrow(() => assertWholePoint(failing(fault), result));
  t.equal((await call("POST", "/v1/solve", LINEAR)).body.status, "Optimal", "its one worker goes on");
}

t.jobs = 4;

t.test("past its time limit", async (t) => {
  const { call } = await startProcess(t, {}, command);
  const file = `Maximize\n worth: 5 gold + 6 silver + ${FAULTS.spins}\nSubject To\n weight: 4 gold + 4 silver <= 6\nBinaries\n gold silver\nEnd\n`;
  const [named, result] = await Promise.all([
    call("POST", "/v1/solve?time_limit=1&format=lp", file),
    call("POST", "/v1/solve?time_limit=1", failing("spins")),
  ]);
  await assertStopped(t, call, "spins", result.body, "TimeLimit");
  matches(t, named.body, { status: "TimeLimit", by_name: { constraints: [{ name: "weight", activity: 4 }] } });
});

t.test("after its job is cancelled", async (t) => {
  const { call, url } = await startProcess(t, {}, command);
  await call("PUT", "/v1/models/m", failing("spins"));
  const { id } = (await call("POST", "/v1/models/m/jobs")).body;
  for await (const chunk of (await fetch(`${url}/v1/jobs/${id}/events`)).body)
    if (Buffer.from(chunk).includes("incumbent")) break;
  await call("POST", `/v1/jobs/${id}/cancel`);
  await jobInState(call, id, "finished");
  await assertStopped(t, call, "spins", (await call("GET", `/v1/jobs/${id}/result`)).body, "Cancelled");
});

t.test("after its caller has left", async (t) => {
  const { call } = await startProcess(t, {}, command);
  await t.rejects(call("POST", "/v1/solve", failing("spins"), {}, AbortSignal.timeout(1500)));
  t.equal((await call("POST", "/v1/solve", LINEAR, {}, AbortSignal.timeout(60_000))).body.status, "Optimal");
});

t.test("after an internal error, and after its thread has died", async (t) => {
  const { call } = await startProcess(t, {}, command);
  for (const fault of ["throws", "dies"]) {
    await call("PUT", "/v1/models/m", failing(fault));
    await assertStopped(t, call, fault, (await call("POST", "/v1/models/m/solve")).body, "NumericalError");
  }
});

// A short check of the Node that runs it: every package supports it, and the built service starts, solves and stops.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

const install = spawnSync("npm", ["ci", "--dry-run", "--engine-strict", "--ignore-scripts"], { encoding: "utf8" });
assert.equal(install.status, 0, install.stderr);

const folder = mkdtempSync(join(tmpdir(), "conicd-"));
const service = spawn(process.execPath, ["dist/src/cli/main.js", "serve"], {
  env: { ...process.env, PORT: "0", CONICD_DATA_DIR: folder },
  stdio: ["ignore", "pipe", "inherit"],
  timeout: 60_000,
});
const exit = once(service, "exit");
try {
  let url;
  for await (const line of createInterface(service.stdout))
    if ((url = /listening at (http:[/\d.:]+)/.exec(line)?.[1])) break;
  await fetch(`${url}/v1/models/plan`, { method: "PUT", body: readFileSync("test/fixtures/plan.mps") });
  const answer = await fetch(`${url}/v1/models/plan/solve`, { method: "POST" });
  assert.match(await answer.text(), /"status":"Optimal"/);
} finally {
  service.kill();
  await exit;
  rmSync(folder, { recursive: true });
}
assert.equal(service.exitCode, 0);

// A flag that V8 does not know would be reported on the Python user's terminal.
const { stdout, stderr } = spawnSync(process.execPath, ["dist/src/private-service.js"], { encoding: "utf8" });
assert.match(stdout, /^\{"key"/);
assert.equal(stderr, "");
console.log(`Node ${process.versions.node} runs the service.`);

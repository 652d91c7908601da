import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** A folder that goes when the process ends, which is after whatever uses it. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "conicd-test-"));
  process.setMaxListeners(0).on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Calls the service at a URL. A body that is not text or bytes is sent as JSON. */
export function client(url, usualHeaders = {}) {
  return async (method, path, body, headers = {}, signal) => {
    const isRaw = body === undefined || typeof body === "string" || body instanceof Uint8Array;
    const response = await fetch(url + path, {
      method,
      body: isRaw ? body : JSON.stringify(body),
      headers: { ...(!isRaw && { "content-type": "application/json" }), ...usualHeaders, ...headers },
      redirect: "manual",
      signal,
    });
    const text = await response.text();
    const isJson = /[/+]json/.test(response.headers.get("content-type") ?? "");
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      text,
      body: isJson ? JSON.parse(text) : undefined,
    };
  };
}

/** Polls until `probe` gives something. The bound only keeps a broken test from hanging. */
export async function until(what, probe) {
  for (const end = Date.now() + 90_000; Date.now() < end; await sleep(20)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Gave up waiting until ${what}`);
}

export function jobInState(call, id, state) {
  return until(`the job is ${state}`, async () => {
    const { body } = await call("GET", `/v1/jobs/${id}`);
    return body?.state === state && body;
  });
}

export function parseEvents(text) {
  return [...text.matchAll(/^event: (\w+)\n(?:id: \d+\n)?data: (.*)$/gm)].map(([, event, data]) => ({
    event,
    data: JSON.parse(data),
  }));
}

export async function metric(call, name) {
  const line = (await call("GET", "/metrics")).text.split("\n").find((each) => each.startsWith(`${name} `));
  return Number(line?.split(" ")[1] ?? 0);
}

// Real processes on loopback. Each is ended by its id when its test ends.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { client, scratchFolder, until } from "./http.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = `${ROOT}dist/src/cli/main.js`;

/** The environment without the settings of the test runner, of npm and of the service. */
export const CLEAN_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(NODE_OPTIONS|_?TAP|CONICD_|npm_)/.test(name)),
);

export function run(command, words, { input, env, ...options } = {}) {
  return new Promise((resolve) => {
    const all = { env: { ...CLEAN_ENV, ...env }, maxBuffer: 1 << 26, ...options };
    const child = execFile(command, words, all, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? 1) : 0, stdout, stderr }),
    );
    child.stdin.on("error", () => undefined).end(input);
  });
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export async function launch(t, port, command, words, { env, cwd, signal = "SIGKILL" } = {}) {
  const child = spawn(command, words, { cwd, env: { ...CLEAN_ENV, ...env }, stdio: ["ignore", "pipe", "inherit"] });
  const lines = [];
  createInterface(child.stdout).on("line", (line) => lines.push(line));
  const exited = once(child, "close");
  const end = async (how = signal) => {
    child.kill(how);
    return (await exited)[0];
  };
  t.teardown(() => end());
  const listens = () =>
    new Promise((resolve) => {
      const socket = connect(port, env?.HOST ?? "127.0.0.1", () => resolve(socket.destroy())).on("error", () =>
        resolve(false),
      );
    });
  await Promise.race([
    until(`${command} listens`, listens),
    exited.then(() => Promise.reject(new Error(`${command} ended`))),
  ]);
  return { end, child, lines };
}

export async function startProcess(t, env = {}, command = [process.execPath, CLI], cwd) {
  const port = env.PORT ?? (await freePort());
  const all = { CONICD_DATA_DIR: scratchFolder(), CONICD_WORKERS: "1", CONICD_WARM_UP: "false", ...env, PORT: port };
  const url = `http://${env.HOST ?? "127.0.0.1"}:${port}`;
  return {
    ...(await launch(t, port, command[0], [...command.slice(1), "serve"], { env: all, cwd })),
    url,
    port,
    call: client(url),
    env: all,
  };
}

const DURABLE = ["--appendonly", "yes", "--appendfsync", "always"];

export async function startRedis(t, { port, folder = scratchFolder(), settings = DURABLE } = {}) {
  port ??= await freePort();
  const words = ["--port", port, "--bind", "127.0.0.1", "--dir", folder, ...settings];
  return { ...(await launch(t, port, "redis-server", words)), url: `redis://127.0.0.1:${port}`, port, folder };
}

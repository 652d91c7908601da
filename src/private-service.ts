// A service for the one program that starts it, such as the Python client. It keeps nothing on disk, and lives as long
// as its standard input is open. docs/architecture.md has the messages.
import { randomBytes } from "node:crypto";
import { setFlagsFromString } from "node:v8";
import { type Config, ConfigError, readPrivateConfig } from "./config.js";
import { SmallSolves } from "./solving/small.js";
import { keepOptimisedCode } from "./threads.js";

const HEADER_BYTES = 4;

/** A program that has only small problems never needs it, so it is loaded late. */
async function serveHttp(config: Config): Promise<string> {
  const [{ createLog }, { startServices }] = await Promise.all([import("./log.js"), import("./services.js")]);
  const { logger } = createLog(config.logLevel, process.stderr);
  // The first solving thread loads while this one loads the HTTP server.
  const [services, { buildApp }] = await Promise.all([startServices(config, logger), import("./app.js")]);
  return (await buildApp(config, services, logger)).listen({ port: config.port, host: config.host });
}

function send(message: Uint8Array = new Uint8Array()): void {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32LE(message.length);
  process.stdout.write(Buffer.concat([header, message]));
}

/** The caller waits for each answer, so no message follows a whole one. */
function receive(take: (message: Buffer) => void): void {
  let received = Buffer.alloc(0);
  process.stdin.on("data", (chunk: Buffer) => {
    const bytes = (received = Buffer.concat([received, chunk]));
    if (bytes.length < HEADER_BYTES || bytes.length < HEADER_BYTES + bytes.readUInt32LE()) return;
    received = Buffer.alloc(0);
    take(bytes.subarray(HEADER_BYTES));
  });
}

// The system closes the pipe however the parent ends. An ordinary exit would wait for a solve that is inside OpenBLAS.
const end = (): unknown => process.kill(process.pid, "SIGKILL");
process.stdin.on("close", end).resume();
process.stdout.on("error", end);

try {
  const key = randomBytes(24).toString("hex");
  const config = readPrivateConfig(process.env, key);
  keepOptimisedCode();
  // Compiling each function as it is first called halves the time of the first ten solves.
  setFlagsFromString("--always-sparkplug");
  const small = new SmallSolves(config.limits);
  receive((message) => {
    if (message.length > 0) send(small.answer(message));
    else void serveHttp(config).then((url) => send(Buffer.from(url)));
  });
  console.log(JSON.stringify({ key }));
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  console.log(JSON.stringify({ error: error.message }));
}

// A service for the one program that starts it, such as the Python client. It prints its URL and key as a line of JSON,
// keeps nothing on disk, and lives as long as its standard input is open.
import { randomBytes } from "node:crypto";
import { ConfigError, readPrivateConfig } from "./config.js";
import { createLog } from "./log.js";
import { startServices } from "./services.js";

// The system closes the pipe however the parent ends. An ordinary exit would wait for a solve that is inside OpenBLAS.
process.stdin.on("close", () => process.kill(process.pid, "SIGKILL")).resume();

try {
  const key = randomBytes(24).toString("hex");
  const config = readPrivateConfig(process.env, key);
  const { logger } = createLog(config.logLevel, process.stderr);
  // The first solving thread loads while this one loads the HTTP server.
  const [services, { buildApp }] = await Promise.all([startServices(config, logger), import("./app.js")]);
  const app = await buildApp(config, services, logger);
  console.log(JSON.stringify({ url: await app.listen({ port: config.port, host: config.host }), key }));
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  console.log(JSON.stringify({ error: error.message }));
}

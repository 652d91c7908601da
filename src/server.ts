import { setTimeout as sleep } from "node:timers/promises";
import type { FastifyInstance } from "fastify";
import { buildApp } from "./app.js";
import type { Config } from "./config.js";
import { createLog } from "./log.js";
import { startServices } from "./services.js";

/** Counts the requests in progress, so that draining can wait for them while /readyz still answers. */
function countRequests({ server }: FastifyInstance): () => number {
  let open = 0;
  const leave = (): unknown => open--;
  server.on("request", (_request, response) => {
    open++;
    response.once("close", leave);
  });
  return () => open;
}

/** Serves until SIGTERM or SIGINT, and then drains. */
export async function serve(config: Config): Promise<void> {
  const log = createLog(config.logLevel);
  const services = await startServices(config, log);
  const app = await buildApp(config, services, log);
  const openRequests = countRequests(app);
  const stopped = new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  await app.listen({ port: config.port, host: config.host });
  log.info({ signal: await stopped }, "draining");
  const deadline = performance.now() + 1000 * config.drainSeconds;
  await services.drain();
  while (openRequests() > 0 && performance.now() < deadline) await sleep(20);
  app.server.closeAllConnections();
  await app.close();
  await services.close();
  log.info("stopped");
}

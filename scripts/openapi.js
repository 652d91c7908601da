// Writes openapi.yaml as the service serves it.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { buildApp } from "#dist/src/app.js";
import { readConfig } from "#dist/src/config.js";
import { startServices } from "#dist/src/services.js";

const folder = mkdtempSync(join(tmpdir(), "conicd-"));
const config = readConfig({ CONICD_DATA_DIR: folder, CONICD_WORKERS: "1" });
const log = pino({ level: "silent" });
const services = await startServices(config, log);
const app = await buildApp(config, services, log);
writeFileSync(new URL("../openapi.yaml", import.meta.url), (await app.inject("/openapi.yaml")).body);
await services.close();
rmSync(folder, { recursive: true });

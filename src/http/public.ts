// What a service needs because others reach it. A private one starts sooner without it.
import { constants } from "node:zlib";
import compress from "@fastify/compress";
import cors from "@fastify/cors";
import type { FastifyInstance } from "fastify";
import type { Config } from "../config.js";
import { describeApi } from "./openapi.js";

export async function servePublic(app: FastifyInstance, config: Config): Promise<void> {
  if (config.corsOrigins.length > 0) {
    const origin = config.corsOrigins.includes("*") ? "*" : [...config.corsOrigins];
    await app.register(cors, {
      origin,
      methods: "GET,POST,PUT,PATCH,DELETE",
      exposedHeaders: "etag,location,retry-after,x-request-id",
    });
  }
  await app.register(compress, {
    encodings: ["gzip"],
    globalDecompression: false,
    threshold: 4096,
    zlibOptions: { level: constants.Z_BEST_SPEED },
  });
  await describeApi(app, config.pathPrefix);
}

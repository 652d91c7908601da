// What turns a request away before its body is read.
import rateLimit from "@fastify/rate-limit";
import type { FastifyInstance } from "fastify";
import { LIMITS, type Limits } from "../config.js";
import { Refusal } from "../refusal.js";

/** A body of no stated length is counted as this share of the largest. */
const UNSTATED_SHARE = 1 / 8;

export async function guardAdmission(app: FastifyInstance, limits: Limits, draining: AbortSignal): Promise<void> {
  let pendingBytes = 0;
  app.addHook("onRequest", ({ headers }, reply, done) => {
    if (draining.aborted) return done(new Refusal("draining", "This process is shutting down. Try again shortly."));
    const encoding = headers["content-encoding"];
    if (encoding && !/^(identity|(x-)?gzip)$/i.test(encoding))
      return done(new Refusal("invalid_request", "The only Content-Encoding is gzip."));
    const bytes = headers["transfer-encoding"]
      ? UNSTATED_SHARE * limits.bodyBytes
      : Number(headers["content-length"] ?? 0);
    if (bytes === 0 || bytes > limits.bodyBytes) return done();
    if (pendingBytes > 0 && pendingBytes + bytes > limits.pendingBytes) {
      return done(
        new Refusal("overloaded", "Too many large requests are in progress. Try again shortly.", {
          limit: LIMITS.pendingBytes[0],
        }),
      );
    }
    pendingBytes += bytes;
    reply.raw.once("close", () => (pendingBytes -= bytes));
    done();
  });
  const quiet = { "x-ratelimit-limit": false, "x-ratelimit-remaining": false, "x-ratelimit-reset": false };
  await app.register(rateLimit, {
    max: limits.requestRate,
    timeWindow: 1000,
    addHeadersOnExceeding: quiet,
    keyGenerator: (request) =>
      request.headers.authorization && request.owner !== "public" ? request.owner : request.ip,
    errorResponseBuilder: () =>
      new Refusal("rate_limited", `Over ${limits.requestRate} requests in a second. Slow down.`, {
        limit: LIMITS.requestRate[0],
      }),
  });
}

import { createHash, timingSafeEqual } from "node:crypto";
import type { FastifyInstance } from "fastify";
import { Refusal } from "../refusal.js";

declare module "fastify" {
  interface FastifyRequest {
    /** Stands for the caller's key, which is itself never kept. */
    owner: string;
  }
}

/** Owns everything where there are no keys. */
const EVERYONE = "public";

function digest(key: string): Buffer {
  return createHash("sha256").update(key).digest();
}

export function requireKey(app: FastifyInstance, keys: readonly string[]): void {
  app.decorateRequest("owner", EVERYONE);
  if (keys.length === 0) return;
  const known = keys.map(digest);
  app.addHook("onRequest", (request, _reply, done) => {
    // Digests have one length, and every one is compared, so the time tells nothing.
    const given = digest(/^Bearer +(.+)$/i.exec(request.headers.authorization ?? "")?.[1] ?? "");
    if (known.filter((key) => timingSafeEqual(key, given)).length === 0) {
      return done(new Refusal("unauthorized", "There is no valid key. Send one as Authorization: Bearer."));
    }
    request.owner = given.toString("hex", 0, 16);
    done();
  });
}

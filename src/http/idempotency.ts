// Tells one request from another, for its Idempotency-Key.
import { createHash, type Hash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { FastifyRequest } from "fastify";
import type { RequestKey } from "../store/receipts.js";

const bodyHashes = new WeakMap<IncomingMessage, Hash>();

function headerOf({ raw, routeOptions }: FastifyRequest): string | undefined {
  const described = routeOptions.schema?.headers as { properties: object } | undefined;
  // A gateway may add a key to every request, also to those that change nothing.
  return described && "idempotency-key" in described.properties
    ? (raw.headers["idempotency-key"] as string)
    : undefined;
}

/** Where the request has a key, the hash for its body's chunks as they arrive. That never holds up the event loop. */
export function startBodyHash(request: FastifyRequest): Hash | undefined {
  if (!request.raw.headers["idempotency-key"] || !headerOf(request)) return undefined;
  const hash = createHash("sha256");
  bodyHashes.set(request.raw, hash);
  return hash;
}

/** The digests are stored, so their recipe is fixed. */
export function keyOf(request: FastifyRequest): RequestKey | undefined {
  const { raw, owner, method, url } = request;
  const key = raw.headers["idempotency-key"] && headerOf(request);
  if (!key) return undefined;
  const body = (bodyHashes.get(raw)?.copy() ?? createHash("sha256")).digest();
  const target = method === "POST" ? url : `${method} ${url}`;
  return {
    owner,
    id: createHash("sha256").update(key).digest("hex"),
    request: createHash("sha256").update(body).update(target).digest("hex"),
  };
}

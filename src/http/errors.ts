import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { LIMITS, type Limits } from "../config.js";
import { overLimit, quote, Refusal, toRefusal } from "../refusal.js";

const RETRY_SECONDS = 1;

/** Fastify's own complaints about a request, in this service's terms. */
function translate(error: FastifyError, limits: Limits): Refusal {
  if (error.code === "FST_ERR_CTP_BODY_TOO_LARGE")
    return overLimit(LIMITS.bodyBytes[0], `The body is over ${limits.bodyBytes} bytes. Try gzip.`);
  const [first] = error.validation ?? [];
  if (first) {
    const place = error.validationContext === "params" ? "path" : "query";
    const { additionalProperty: unknown, allowedValues: allowed } = first.params as {
      additionalProperty?: string;
      allowedValues?: string[];
    };
    const rule = allowed ? `must be one of ${allowed.join(", ")}` : first.message;
    const detail =
      unknown === undefined
        ? `In the ${place}, ${first.instancePath.slice(1)} ${rule}.`
        : `The query has an unknown parameter ${quote(unknown)}. Remove it.`;
    return new Refusal("invalid_request", detail);
  }
  return error.statusCode && error.statusCode < 500 ? new Refusal("invalid_request", error.message) : toRefusal(error);
}

export function sendFault(
  error: FastifyError | Refusal,
  request: FastifyRequest,
  reply: FastifyReply,
  limits: Limits,
): void {
  const refusal = error instanceof Refusal ? error : translate(error, limits);
  const fault = { ...refusal.toFault(), request_id: request.id };
  if (refusal.cause)
    request.log[fault.status === 503 ? "warn" : "error"]({ err: refusal.cause, code: fault.code }, "request failed");
  if (fault.status === 429 || fault.status === 503) void reply.header("retry-after", RETRY_SECONDS);
  if (fault.status === 401) void reply.header("www-authenticate", "Bearer");
  void reply.code(fault.status).type("application/problem+json").send(JSON.stringify(fault));
}

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"] as const;

export function refuseUnknownRoute(request: FastifyRequest, reply: FastifyReply): never {
  const url = request.url.split("?")[0];
  const allowed = METHODS.filter((method) => request.server.findRoute({ method, url })).join(", ");
  if (allowed === "" || allowed.includes(request.method))
    throw new Refusal("route_not_found", `There is no route ${quote(url)}. See /docs.`);
  void reply.header("allow", allowed);
  throw new Refusal("method_not_allowed", `This route takes ${allowed}.`);
}

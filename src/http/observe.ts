// Each request's line in the log, and its count in the metrics.
import { randomUUID } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { type FastifyInstance, type FastifyReply, LogController } from "fastify";
import { collectWhenIdle } from "../garbage.js";
import type { Metrics } from "../metrics.js";
import { solveSecondsOf, whenEnded } from "./context.js";

declare module "fastify" {
  interface FastifyInstance {
    /** Those of the requests in progress. */
    openReplies: Set<FastifyReply>;
  }
}

/** What nginx logs for a caller that left before its answer was sent. */
const ABANDONED = 499;
/** W3C Trace Context. A later version may add fields, and an id of zeros is none. */
const TRACEPARENT =
  /^(?:00(?=.{53}$)|(?!00|ff)[\da-f]{2})-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})(?:-|$)/;

/** A caller's id is taken only if it is safe in a log and a header. */
export function requestIdOf({ "x-request-id": given }: IncomingHttpHeaders): string {
  return typeof given === "string" && /^[\w.:-]{1,100}$/.test(given) ? given : randomUUID();
}

/** Under the names that OpenTelemetry gives them in a log. */
export function traceOf({
  traceparent,
}: IncomingHttpHeaders): Record<"trace_id" | "span_id" | "trace_flags", string> | undefined {
  const found = typeof traceparent === "string" ? TRACEPARENT.exec(traceparent) : null;
  return found ? { trace_id: found[1], span_id: found[2], trace_flags: found[3] } : undefined;
}

/** Fastify's own log lines. The end of the drain time answers requests whose handlers still run, and that is no fault. */
export class FrameworkLog extends LogController {
  constructor(private readonly draining: AbortSignal) {
    super({ disableRequestLogging: true, requestIdLogLabel: "request_id" });
  }

  override replyAlreadySent(...event: Parameters<LogController["replyAlreadySent"]>): void {
    if (!this.draining.aborted) super.replyAlreadySent(...event);
  }

  override promiseRejectedAfterSent(...event: Parameters<LogController["promiseRejectedAfterSent"]>): void {
    if (!this.draining.aborted) super.promiseRejectedAfterSent(...event);
  }
}

export function observe(app: FastifyInstance, metrics: Metrics): void {
  const open = new Set<FastifyReply>();
  app.decorate("openReplies", open);
  app.addHook("onRequest", (request, reply, done) => {
    // A socket that has closed no longer has its address.
    const [began, { ip }] = [performance.now(), request];
    open.add(reply.header("x-request-id", request.id));
    whenEnded(request.raw, reply.raw, (isAnswered) => {
      open.delete(reply);
      const operation = request.routeOptions.schema?.operationId ?? "other";
      const [status, milliseconds] = [isAnswered ? reply.statusCode : ABANDONED, performance.now() - began];
      metrics.countRequest(operation, status, milliseconds / 1000);
      const line = {
        operation,
        id: (request.params as { id?: string } | null)?.id,
        status,
        ms: Math.round(milliseconds),
        ip,
        tenant: request.tenant,
        solve_seconds: solveSecondsOf(request.raw),
      };
      const isWork = request.url.includes("/v1/");
      request.log[isWork ? "info" : "debug"](line, isAnswered ? "answered" : "abandoned");
      if (isWork) collectWhenIdle(began);
    });
    done();
  });
}

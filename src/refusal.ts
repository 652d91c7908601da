import { STATUS_CODES } from "node:http";
import type { Fault } from "../schemas/service.js";
import { Interruption, InvalidProblemError, MemoryLimitError } from "../solver/internal.js";
import { LIMITS } from "./config.js";

const STATUS_OF = {
  invalid_request: 400,
  invalid_problem: 400,
  malformed_body: 400,
  malformed_file: 400,
  unauthorized: 401,
  model_not_found: 404,
  job_not_found: 404,
  route_not_found: 404,
  method_not_allowed: 405,
  no_result: 409,
  no_such_vector: 409,
  not_representable: 409,
  no_basis: 409,
  not_continuous: 409,
  precondition_failed: 412,
  limit_exceeded: 413,
  idempotency_key_reused: 422,
  rate_limited: 429,
  internal_error: 500,
  worker_died: 500,
  overloaded: 503,
  draining: 503,
  store_unavailable: 503,
  store_full: 507,
};

export type Code = keyof typeof STATUS_OF;
export type Place = Pick<Fault, "pointer" | "line" | "limit">;

/** An error that is the caller's to see. */
export class Refusal extends Error {
  constructor(
    readonly code: Code,
    detail: string,
    readonly place: Place = {},
    options?: ErrorOptions,
  ) {
    super(detail, options);
  }

  /** The same error as `toFault` was called on, after a journey between threads or through the store. */
  static fromFault({ code, detail, pointer, line, limit }: Fault): Refusal {
    return new Refusal(code as Code, detail, { pointer, line, limit });
  }

  toFault(): Fault {
    const status = STATUS_OF[this.code];
    return {
      type: "about:blank",
      title: STATUS_CODES[status] ?? "",
      status,
      code: this.code,
      detail: this.message,
      ...this.place,
    };
  }
}

export function isRefusal<Wanted extends Code>(error: unknown, code: Wanted): error is Refusal & { code: Wanted } {
  return error instanceof Refusal && error.code === code;
}

export function overLimit(limit: string, detail: string): Refusal {
  return new Refusal("limit_exceeded", `${detail} The limit is set by ${limit}.`, { limit });
}

/** The limit that a refusal names when the time ran out outside a solve. */
export const READING_LIMIT = "time_limit";

export function givenUp(): Refusal {
  return new Refusal("draining", "The request was given up before it was done.");
}

export function queueFull(limit: "queue" | "queuedJobs", waiting: number): Refusal {
  const mend = limit === "queue" ? "Try again shortly, or submit a job." : "Try again shortly.";
  return new Refusal("overloaded", `${waiting} solves of yours are waiting already. ${mend}`, {
    limit: LIMITS[limit][0],
  });
}

/** Anything unforeseen becomes an internal error, which keeps its cause for the log and shows nothing of it. */
export function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof InvalidProblemError)
    return new Refusal("invalid_problem", error.message, { pointer: error.pointer });
  if (error instanceof Interruption && error.status === "Cancelled") return givenUp();
  if (error instanceof Interruption) {
    const detail = `The time ran out before there was an answer. The limit is time_limit, or else ${LIMITS.solveSeconds[0]}.`;
    return new Refusal("limit_exceeded", detail, { limit: READING_LIMIT });
  }
  if (error instanceof MemoryLimitError) return overLimit("CONICD_MAX_SOLVE_BYTES", error.message);
  if (error instanceof RangeError && error.message === "Invalid string length")
    return new Refusal("limit_exceeded", "The answer is too long to be text. Accept application/cbor.");
  return new Refusal(
    "internal_error",
    "The service failed. Its log has the cause under this request's id.",
    {},
    { cause: error },
  );
}

/** A user's word inside a message: short, and quoted so that it stays one piece of text. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

// The pieces from which routes describe themselves in OpenAPI.
import Type, { type TSchema } from "typebox";
import { PROBLEM_EXAMPLES } from "./examples.js";
import { Fault } from "./service.js";

/** Bodies are checked where they are parsed, which may be another thread, so Fastify is not given their schemas. */
export const REQUEST_BODY = "x-request-body";

/** RFC 8949, with the fields of the JSON. Any list of numbers may be a typed array of RFC 8746. */
export const CBOR = "application/cbor";
export const CSV = "text/csv";

export function jsonBody(schema: TSchema, example: object, required = true): object {
  return { [REQUEST_BODY]: { required, content: { "application/json": { schema, example }, [CBOR]: { schema } } } };
}

export function problemBody(schema: TSchema): object {
  const file = Type.String({
    format: "binary",
    description: "An MPS, QPS, LP, CBF, SDPA, MathOptFormat or SeDuMi .mat file, plain or compressed.",
  });
  // Generated clients cannot take a form beside another kind of body.
  const description = "A file may also be the one part of a `multipart/form-data` body.";
  const content = {
    "application/json": { schema, examples: PROBLEM_EXAMPLES },
    "application/octet-stream": { schema: file },
    [CBOR]: { schema },
  };
  return { [REQUEST_BODY]: { required: true, description, content } };
}

export function answer(description: string, schema: TSchema, others: Record<string, TSchema> = {}): object {
  const types = Object.entries({ "application/json": schema, ...others });
  return { description, content: Object.fromEntries(types.map(([type, each]) => [type, { schema: each }])) };
}

/**
 * An answer whose numbers can travel as CBOR, and with `asTable` as CSV too. All have one schema: a generated client
 * takes the union of them, and with a string in it no field of the answer would compile.
 */
export function numericAnswer(description: string, schema: TSchema, asTable = false): object {
  const inFull = asTable ? `${description} As CSV it has the columns kind, name, value and dual.` : description;
  return answer(inFull, schema, { [CBOR]: schema, ...(asTable && { [CSV]: schema }) });
}

export function textAnswer(description: string, type: string, schema: TSchema = Type.String()): object {
  return { description, content: { [type]: { schema } } };
}

export const NO_CONTENT = { description: "It is gone.", type: "null" };

const FAULTS = {
  400: "The request is malformed or invalid. Nothing has changed.",
  401: "There is no valid key.",
  404: "This key has nothing under that id.",
  409: "What is asked for does not exist in the present state.",
  412: "If-Match failed.",
  413: "A stated limit is passed.",
  422: "The Idempotency-Key was used for another request.",
  429: "Too many requests. See Retry-After.",
  503: "The service is overloaded or draining, or its store is away. See Retry-After.",
  507: "The store is full.",
};

/** The errors that any keyed route can give, and those named. */
export function faults(...more: (keyof typeof FAULTS)[]): Record<number, object> {
  const content = { "application/problem+json": { schema: Fault } };
  return Object.fromEntries(
    ([400, 401, 429, 503, ...more] as const).map((status) => [status, { description: FAULTS[status], content }]),
  );
}

// What route handlers share.
import { setMaxListeners } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { TypeBoxTypeProvider } from "@fastify/type-provider-typebox";
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import Negotiator from "negotiator";
import { CBOR, CSV } from "../../schemas/operations.js";
import { asBuffer } from "../data/binary.js";
import type { Payload } from "../formats/wire/document.js";
import type { Encoding } from "../formats/wire/result.js";
import type { ModelCall } from "../models/models.js";
import type { Caller } from "../sharing.js";
import type { Address } from "../store/collection.js";
import { keyOf } from "./idempotency.js";

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxTypeProvider
>;

type Incoming = Pick<FastifyRequest, "raw" | "owner" | "body">;
type Outgoing = Pick<FastifyReply, "raw">;

const NOTHING = new Uint8Array();
const MEDIA_TYPES: Record<Encoding, string> = {
  json: "application/json; charset=utf-8",
  cbor: CBOR,
  csv: `${CSV}; charset=utf-8`,
};

interface Connection {
  readonly signal: AbortSignal;
  readonly unfinished: Set<() => void>;
}

const connections = new WeakMap<Socket, Connection>();
const callers = new WeakMap<IncomingMessage, Caller & { solveSeconds?: number }>();

/** One signal serves all the requests of a connection. */
function connectionOf(socket: Socket): Connection {
  const known = connections.get(socket);
  if (known) return known;
  const controller = new AbortController();
  const connection = { signal: controller.signal, unfinished: new Set<() => void>() };
  setMaxListeners(0, controller.signal);
  if (socket.destroyed) controller.abort();
  socket.once("close", () => {
    controller.abort();
    for (const end of connection.unfinished) end();
  });
  connections.set(socket, connection);
  return connection;
}

/** Calls `then` once. A response that is pipelined behind another hears nothing of its connection's closing. */
export function whenEnded(
  { socket }: IncomingMessage,
  response: ServerResponse,
  then: (isAnswered: boolean) => void,
): void {
  const { signal, unfinished } = connectionOf(socket);
  if (signal.aborted || response.writableFinished) return then(!signal.aborted);
  const end = (isAnswered = false): void => void (unfinished.delete(end) && then(isAnswered));
  unfinished.add(end);
  response.once("close", () => end(response.writableFinished && !socket.errored));
}

export function solveSecondsOf(request: IncomingMessage): number | undefined {
  return callers.get(request)?.solveSeconds;
}

export function callerOf({ raw, owner }: Omit<Incoming, "body">, reply: Outgoing): Caller {
  const known = callers.get(raw);
  if (known) return known;
  let releases: (() => void)[] | undefined = [];
  whenEnded(raw, reply.raw, () => {
    const due = releases;
    releases = undefined;
    due?.forEach((release) => release());
  });
  const caller: Caller & { solveSeconds?: number } = {
    owner,
    signal: connectionOf(raw.socket).signal,
    defer: (release) => (releases ? releases.push(release) : release()),
    onSolved: (seconds) => (caller.solveSeconds = (caller.solveSeconds ?? 0) + seconds),
  };
  callers.set(raw, caller);
  return caller;
}

export function bodyOf({ body, raw }: Incoming): Payload {
  return {
    bytes: (body as Uint8Array | undefined) ?? NOTHING,
    isCbor: raw.headers["content-type"]?.toLowerCase().startsWith(CBOR),
  };
}

export function addressOf(request: { owner: string; params: { id: string } }): Address {
  return { owner: request.owner, id: request.params.id };
}

/** The encoding that the caller prefers, or JSON. @param asTable Whether this answer can be CSV. */
export function encodingOf({ raw }: Pick<Incoming, "raw">, asTable = false): Encoding {
  if (!/cbor|csv/i.test(raw.headers.accept ?? "")) return "json";
  const type = new Negotiator(raw).mediaType(["application/json", CBOR, ...(asTable ? [CSV] : [])]);
  return type === CBOR ? "cbor" : type === CSV ? "csv" : "json";
}

export function modelCall(request: Incoming & { params: { id: string } }, reply: Outgoing, asTable = false): ModelCall {
  const [caller, condition] = [callerOf(request, reply), request.raw.headers["if-match"]];
  return {
    caller,
    address: addressOf(request),
    body: bodyOf(request),
    condition,
    encoding: encodingOf(request, asTable),
  };
}

/** For a route that changes the model. */
export function changingCall(
  request: FastifyRequest & { params: { id: string } },
  reply: Outgoing,
  asTable = false,
): ModelCall {
  return { ...modelCall(request, reply, asTable), key: keyOf(request) };
}

/** Sends an answer that is already serialised. */
export function sendBytes(reply: unknown, bytes: Uint8Array | string, type: string): FastifyReply {
  return (reply as FastifyReply).type(type).send(typeof bytes === "string" ? bytes : asBuffer(bytes));
}

export function sendEncoded(reply: unknown, bytes: Uint8Array | string, encoding: Encoding): FastifyReply {
  return sendBytes((reply as FastifyReply).header("vary", "accept"), bytes, MEDIA_TYPES[encoding]);
}

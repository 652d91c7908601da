// What route handlers share.
import { setMaxListeners } from "node:events";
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
import { asBuffer } from "../store/binary.js";
import type { Address } from "../store/collection.js";

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxTypeProvider
>;

const NOTHING = new Uint8Array();
const departures = new WeakMap<object, AbortSignal>();

export function bodyOf(request: { body: unknown }): Uint8Array {
  return (request.body as Uint8Array | undefined) ?? NOTHING;
}

export function addressOf(request: { owner: string; params: { id: string } }): Address {
  return { owner: request.owner, id: request.params.id };
}

/** Aborted when the caller's connection closes. One signal serves all the requests of a connection. */
export function departureOf({ socket }: Pick<FastifyRequest, "socket">): AbortSignal {
  let signal = departures.get(socket);
  if (!signal) {
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    if (socket.destroyed) controller.abort();
    socket.once("close", () => controller.abort());
    departures.set(socket, (signal = controller.signal));
  }
  return signal;
}

/** Sends an answer that is already serialised. */
export function sendBytes(
  reply: unknown,
  bytes: Uint8Array | string,
  type = "application/json; charset=utf-8",
): FastifyReply {
  return (reply as FastifyReply).type(type).send(typeof bytes === "string" ? bytes : asBuffer(bytes));
}

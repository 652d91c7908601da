// What the two kinds of worker thread have in common: how bytes and refusals cross to and from them.
import { move, transferableSymbol, valueSymbol } from "piscina";
import type { Fault } from "../schemas/service.js";
import { Refusal, toRefusal } from "./refusal.js";

/** Smaller buffers are copied: it is quicker, and they may be part of a pool. */
const LARGEST_COPIED = 1 << 16;

export type Reply<Value> = { readonly value: Value } | { readonly fault: Fault; readonly cause?: string };

/** The large buffers in a message. Its sender loses them. */
export function transferables(message: unknown, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(message)) {
    if (message.buffer instanceof ArrayBuffer && message.buffer.byteLength > LARGEST_COPIED) found.add(message.buffer);
  } else if (typeof message === "object" && message !== null) {
    for (const part of Object.values(message)) transferables(part, found);
  }
  return found;
}

/** Runs a worker's task, and wraps what comes of it for the way back. */
export function reply<Value>(work: () => Value): unknown {
  try {
    const value = work();
    const buffers = transferables(value);
    return buffers.size === 0 ? { value } : move({ [transferableSymbol]: [...buffers], [valueSymbol]: { value } });
  } catch (error) {
    const refusal = toRefusal(error);
    return { fault: refusal.toFault(), cause: refusal.cause instanceof Error ? refusal.cause.stack : undefined };
  }
}

export async function receive<Value>(pending: Promise<Reply<Value>>): Promise<Value> {
  const answer = await pending.catch((cause: unknown) => {
    throw new Refusal(
      "worker_died",
      "The worker thread died on this request, perhaps for lack of memory. It has been replaced.",
      {},
      { cause },
    );
  });
  if ("value" in answer) return answer.value;
  throw Object.assign(Refusal.fromFault(answer.fault), { cause: answer.cause });
}

import { Readable } from "node:stream";
import type { FastifyReply } from "fastify";
import type { Encoding } from "../formats/wire/result.js";
import type { JobEvent } from "../jobs/jobs.js";
import { toRefusal } from "../refusal.js";

/** Gateways close a connection that stays silent for long. */
const HEARTBEAT_MILLISECONDS = 10_000;
const NEWLINE = Buffer.from("\n");

/** Sends each chunk as it comes. A failure before the first is an ordinary error; a later one is the last chunk. */
export async function sendStream(
  answer: unknown,
  type: string,
  chunks: AsyncGenerator<Uint8Array | string>,
  wordFault: (json: string) => string,
): Promise<FastifyReply> {
  const reply = answer as FastifyReply;
  const first = await chunks.next();
  async function* all(): AsyncGenerator<Uint8Array | string> {
    try {
      if (!first.done) yield first.value;
      yield* chunks;
    } catch (error) {
      const refusal = toRefusal(error);
      if (refusal.cause) reply.log.error({ err: refusal.cause, code: refusal.code }, "stream failed");
      yield wordFault(JSON.stringify({ ...refusal.toFault(), request_id: reply.request.id }));
    } finally {
      await chunks.return(undefined);
    }
  }
  return reply
    .type(type)
    .headers({ "cache-control": "no-store", "x-accel-buffering": "no" })
    .send(Readable.from(all(), { objectMode: false }));
}

export async function* toServerSentEvents(events: AsyncGenerator<JobEvent>): AsyncGenerator<string> {
  let lastSent = -Infinity;
  for await (const event of events) {
    if ("idle" in event && performance.now() - lastSent < HEARTBEAT_MILLISECONDS) continue;
    lastSent = performance.now();
    if ("data" in event) yield `event: ${event.event}\nid: ${event.id}\ndata: ${JSON.stringify(event.data)}\n\n`;
    else yield "end" in event ? `event: end\ndata: ${JSON.stringify(event.end)}\n\n` : ": waiting\n\n";
  }
}

export async function* toLines(results: AsyncGenerator<[number, Uint8Array]>): AsyncGenerator<Uint8Array> {
  for await (const [, json] of results) yield Buffer.concat([json, NEWLINE]);
}

/** What goes around and between the results. In CBOR: a map of one entry, whose list ends at a break. */
const FRAMES = {
  json: [Buffer.from('{"results":['), Buffer.from(","), Buffer.from("]}")],
  cbor: [Buffer.from("\xa1\x67results\x9f", "latin1"), Buffer.alloc(0), Buffer.of(0xff)],
};

export async function toOneAnswer(
  results: AsyncGenerator<[number, Uint8Array]>,
  encoding: Encoding,
): Promise<Uint8Array> {
  const ordered: Uint8Array[] = [];
  for await (const [index, rendered] of results) ordered[index] = rendered;
  const [first, between, last] = FRAMES[encoding === "cbor" ? "cbor" : "json"];
  return Buffer.concat([first, ...ordered.flatMap((rendered) => [between, rendered]).slice(1), last]);
}

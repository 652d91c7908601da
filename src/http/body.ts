import type { Hash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import { Busboy, type BusboyHeaders } from "@fastify/busboy";
import { errorCodes, type FastifyInstance } from "fastify";
import { Refusal } from "../refusal.js";
import { startBodyHash } from "./idempotency.js";
import { Pacer } from "./pacing.js";

/** Joining many chunks at the end would hold up the event loop, so past this many each is copied as it comes. */
const MOST_JOINED = 16;
/** Such a body comes in one chunk, so it need not wait behind its owner's large ones. */
const LARGEST_UNPACED = 1 << 16;

type Done = (error: Error | null, body?: Buffer) => void;

interface Reading {
  /** The most bytes that can come. */
  readonly room: number;
  /** Why a body that has come to this many bytes is refused, if it is. */
  readonly check: (received: number) => Error | undefined;
  readonly hash: Hash | undefined;
}

function readBody(stream: Readable, { room, check, hash }: Reading, done: Done): void {
  const chunks: Buffer[] = [];
  let whole: Buffer | undefined;
  let length = 0;
  const finish = (error?: Error): void => {
    stream.off("data", take).off("end", finish).off("error", finish);
    if (error) done(Object.assign(error, { statusCode: "statusCode" in error ? error.statusCode : 400 }));
    else done(null, whole?.subarray(0, length) ?? Buffer.concat(chunks, length));
  };
  const take = (chunk: Buffer): void => {
    const refusal = check(length + chunk.length);
    if (refusal) return finish(refusal);
    hash?.update(chunk);
    if (!whole && chunks.length === MOST_JOINED) {
      // Its pages cost no memory until they are written.
      whole = Buffer.allocUnsafeSlow(room);
      whole.set(Buffer.concat(chunks.splice(0)));
    }
    if (whole) whole.set(chunk, length);
    else chunks.push(chunk);
    length += chunk.length;
  };
  stream.on("data", take).on("end", finish).on("error", finish);
}

/** The one file of a form, as `curl -F` and browsers send it. */
function readForm(stream: IncomingMessage, reading: Reading, done: Done): void {
  let [file, parts, received, isOver] = [undefined as Promise<Buffer | undefined> | undefined, 0, 0, false];
  const finish: Done = (error, body) => {
    if (!isOver) done(error, body);
    isOver = true;
    if (error) stream.unpipe();
  };
  const refuse = (cause: string): void =>
    finish(
      new Refusal(
        "malformed_body",
        `The form ${cause}. Send one file, as with curl -F file=@model.mps, and settings in the query.`,
      ),
    );
  try {
    const form = new Busboy({ headers: stream.headers as BusboyHeaders, isPartAFile: () => true });
    form.on("file", (_name, part) => {
      part.on("error", () => refuse("is cut short"));
      // A caller that is cut off while it still sends would not see the refusal.
      if (parts++ > 0) return void part.resume();
      file = new Promise((resolve) => readBody(part, reading, (_error, body) => resolve(body)));
    });
    form.on("error", () => refuse("is damaged or cut short"));
    form.on("finish", () => {
      if (parts > 1) refuse("has more than one part");
      else void Promise.resolve(file).then((body) => (body ? finish(null, body) : refuse("has no file")));
    });
    stream.on("data", ({ length }: Buffer) => {
      const refusal = isOver ? undefined : reading.check((received += length));
      if (refusal) finish(refusal);
    });
    stream.on("error", () => refuse("is cut short")).pipe(form);
  } catch {
    refuse("has no boundary");
  }
}

/** Every body reaches its route as bytes, whatever its type. */
export function acceptBodies(app: FastifyInstance, limit: number): void {
  const pacer = new Pacer();
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (request, stream, done) => {
    const { headers, is404, onReceived, owner } = request;
    // No key has been asked for, and nothing counts it.
    if (is404) return done(null);
    const room = Number(headers["content-length"] ?? limit);
    const check: Reading["check"] = (received) => {
      try {
        return received > limit ? new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE() : void onReceived?.(received);
      } catch (refusal) {
        return refusal as Refusal;
      }
    };
    const reading = { room, check, hash: startBodyHash(request) };
    if (room > limit) return done(new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE());
    if (room > LARGEST_UNPACED) stream.on("data", ({ length }: Buffer) => pacer.count(owner, stream, length));
    if (/^multipart\/form-data/i.test(headers["content-type"] ?? "")) readForm(stream, reading, done);
    else readBody(stream, reading, done);
  });
}

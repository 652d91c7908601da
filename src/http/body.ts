import type { IncomingMessage } from "node:http";
import { errorCodes, type FastifyInstance } from "fastify";

/** Joining many chunks at the end would hold up the event loop, so past this many each is copied as it comes. */
const MOST_JOINED = 16;

function readBody(stream: IncomingMessage, room: number, done: (error: Error | null, body?: Buffer) => void): void {
  const chunks: Buffer[] = [];
  let whole: Buffer | undefined;
  let length = 0;
  const finish = (error?: Error): void => {
    stream.off("data", take).off("end", finish).off("error", finish);
    if (error) done(Object.assign(error, { statusCode: "statusCode" in error ? error.statusCode : 400 }));
    else done(null, whole?.subarray(0, length) ?? Buffer.concat(chunks, length));
  };
  const take = (chunk: Buffer): void => {
    if (length + chunk.length > room) return finish(new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE());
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

/** Every body reaches its route as bytes, whatever its type. */
export function acceptBodies(app: FastifyInstance, limit: number): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", ({ headers }, stream, done) => {
    const room = Number(headers["content-length"] ?? limit);
    if (room > limit) done(new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE());
    else readBody(stream, room, done);
  });
}

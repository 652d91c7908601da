// Text in another encoding becomes UTF-8, as one more layer of a body.
import { isUtf8 } from "node:buffer";
import type { Limits } from "../../config.js";
import { Refusal } from "../../refusal.js";
import { requireHeap } from "../heap.js";
import type { Room } from "./room.js";

const ENCODINGS = ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "cp1252"];

/** The libraries take 0.1 s to load, and 15 ms for each MB, so plain UTF-8 does not go through them. */
export async function toUtf8(bytes: Uint8Array, room: Room, limits: Limits): Promise<Uint8Array> {
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes;
  // No text shrinks to less than half.
  if (bytes.length > 2 * (room.bytes + 1)) throw room.exceeded();
  const [{ chardet }, { decode }] = await Promise.all([import("jschardet"), import("iconv-lite")]);
  const { encoding } = chardet.detect(bytes, { includeEncodings: ENCODINGS, maxBytes: bytes.length });
  if (!encoding) throw new Refusal("malformed_body", "The body is not text in UTF-8, UTF-16 or Windows-1252.");
  room.checkpoint();
  requireHeap(limits, 2 * bytes.length);
  const text = decode(bytes, encoding);
  if (Buffer.byteLength(text) > room.bytes) throw room.exceeded();
  return Buffer.from(text);
}

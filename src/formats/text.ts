// The one place where bytes become text, however they were saved.
import { isUtf8 } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { LIMITS, type Limits } from "../config.js";
import { overLimit, Refusal } from "../refusal.js";
import { asBuffer } from "../store/binary.js";

export function isPlainJson(bytes: Uint8Array): boolean {
  return bytes[0] === "{".charCodeAt(0);
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

function inflate(bytes: Uint8Array, limit: number): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: limit });
  } catch (error) {
    if (error instanceof RangeError)
      throw overLimit(LIMITS.inflatedBytes[0], `The body inflates to over ${limit} bytes.`);
    throw new Refusal(
      "malformed_body",
      `The gzip data is damaged or cut short (${(error as Error).message}). Send it again, with curl by --data-binary.`,
    );
  }
}

/** Reads UTF-8 and UTF-16, with or without a mark, and takes anything else for Windows-1252. */
export function decodeText(body: Uint8Array, limits: Limits): string {
  let bytes = asBuffer(body);
  // A gzipped file may be gzipped again for the journey.
  for (let layer = 0; layer < 2 && isGzip(bytes); layer++) bytes = inflate(bytes, limits.inflatedBytes);
  const [first, second] = bytes;
  let text: string;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    text = new TextDecoder("utf-16le").decode(bytes);
  else if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    text = new TextDecoder("utf-16be").decode(bytes);
  else text = isUtf8(bytes) ? bytes.toString() : new TextDecoder("windows-1252").decode(bytes);
  const start = /^\uFEFF*/.exec(text)?.[0].length ?? 0;
  // Old DOS tools end a file with Ctrl-Z.
  return text.slice(start, text.endsWith("\x1a") ? -1 : undefined);
}

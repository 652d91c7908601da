// Text as the bytes of UTF-8. unpacking/encoding.ts makes those of any other encoding.
import { asBuffer } from "../data/binary.js";

const MARK = Buffer.from("\uFEFF");
/** Old DOS tools end a file with Ctrl-Z. */
const DOS_END = 0x1a;

export function isPlainJson(bytes: Uint8Array): boolean {
  return bytes[0] === "{".charCodeAt(0);
}

/** For each byte, 1 if it is one of these characters of ASCII. */
export function setOf(characters: string): Uint8Array {
  const members = new Uint8Array(256);
  for (const code of Buffer.from(characters)) members[code] = 1;
  return members;
}

/** It can be measured and parsed before it is a string. */
export class Text {
  readonly bytes: Buffer;

  constructor(body: Uint8Array) {
    const bytes = asBuffer(body);
    let start = 0;
    while (bytes[start] === MARK[0] && bytes[start + 1] === MARK[1] && bytes[start + 2] === MARK[2]) start += 3;
    this.bytes = bytes.subarray(start, bytes.at(-1) === DOS_END ? -1 : undefined);
  }

  /** The first character that is no blank of ASCII, or "". */
  get first(): string {
    const { bytes } = this;
    let at = 0;
    while (at < bytes.length && (bytes[at] === 32 || (bytes[at] >= 9 && bytes[at] <= 13))) at++;
    return bytes.toString("latin1", at, at + 1);
  }

  get looksLikeJson(): boolean {
    return /[{[]/.test(this.first);
  }

  decode(start = 0, end = this.bytes.length): string {
    return this.bytes.toString("utf8", start, end);
  }
}

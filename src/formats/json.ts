import { getLocation, printParseErrorCode, visit } from "jsonc-parser";
import { LIMITS, type Limits } from "../config.js";
import { overLimit, Refusal } from "../refusal.js";

const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [...'"\\[]{}'].map((mark) =>
  mark.charCodeAt(0),
);

function requireShallow(text: string, limit: number): void {
  for (let at = 0, depth = 0, inString = false; at < text.length; at++) {
    const mark = text.charCodeAt(at);
    if (mark === QUOTE) inString = !inString;
    else if (inString) at += mark === BACKSLASH ? 1 : 0;
    else if (mark === CLOSE_LIST || mark === CLOSE_OBJECT) depth = Math.max(0, depth - 1);
    else if ((mark === OPEN_LIST || mark === OPEN_OBJECT) && ++depth > limit) {
      throw overLimit(LIMITS.nesting[0], `The JSON is nested over ${limit} deep.`);
    }
  }
}

export function toPointer(path: readonly (string | number)[]): string {
  return path.map((step) => `/${String(step).slice(0, 60).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

/** JSON.parse does not say where it failed, so a slower parser reads the text again as far as the fault. */
function throwFirstFault(text: string): void {
  const onError = (
    error: Parameters<typeof printParseErrorCode>[0],
    offset: number,
    _length: number,
    row: number,
    column: number,
  ): never => {
    const word = /^-?(Infinity|NaN)/.exec(text.slice(offset, offset + 9))?.[0];
    const pointer = toPointer(getLocation(text, offset).path);
    const words = printParseErrorCode(error)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    let cause = offset >= text.length ? "it ends too early. Send all of it" : words;
    if (word)
      cause = `${word} at ${pointer} is not a JSON number. Give a finite one; for no bound in b, write 1e20 or -1e20`;
    throw new Refusal("malformed_body", `The JSON fails at line ${row + 1}, column ${column + 1}: ${cause}.`, {
      pointer,
      line: row + 1,
    });
  };
  visit(text, { onError }, { disallowComments: true });
}

export function parseJson(text: string, limits: Limits): unknown {
  requireShallow(text, limits.nesting);
  try {
    return JSON.parse(text);
  } catch {
    throwFirstFault(text);
    throw new Refusal("malformed_body", "The body is not valid JSON.");
  }
}

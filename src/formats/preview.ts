// Counting the start of a body, so that a slow decoder need not finish one that is already past a limit.
import type { Limits } from "../config.js";
import { isRefusal } from "../refusal.js";
import { requireFewWords } from "./readers/census.js";
import { Census } from "./size.js";
import { Text } from "./text.js";
import { isPacked } from "./unpacking/inflate.js";
import type { Room } from "./unpacking/room.js";
import { surveyStartOfCbor } from "./wire/cbor.js";
import { surveyJson } from "./wire/json.js";

function surveyText(text: Text, limits: Limits, checkpoint: () => void): void {
  if (text.looksLikeJson) surveyJson(text.bytes, new Census(limits), checkpoint);
  else requireFewWords(text, limits, checkpoint);
}

/** No count falls as more bytes follow, so it refuses only what the whole would be refused for. */
export function previewOf(isCbor: boolean | undefined, limits: Limits, checkpoint: () => void): Room["preview"] {
  return (start) => {
    if (isPacked(start)) return;
    try {
      if (isCbor) surveyStartOfCbor(start, new Census(limits), checkpoint);
      // With a zero it is a .mat file, or UTF-16, whose bytes cannot be counted yet.
      else if (!start.includes(0)) surveyText(new Text(start), limits, checkpoint);
    } catch (error) {
      // It has been cut, and may be damaged: the checksum is yet to come.
      if (!isRefusal(error, "malformed_body")) throw error;
    }
  };
}

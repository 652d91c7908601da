import xz from "xz-decompress";
import { Refusal } from "../../refusal.js";
import { Output } from "./output.js";
import type { Inflate } from "./room.js";

/** How the library reports XZ_OPTIONS_ERROR. */
const UNSUPPORTED = /error code 6$/;

export const unxz: Inflate = async (packed, room) => {
  const output = new Output(room);
  const chunks = new xz.XzReadableStream(new Blob([packed as Uint8Array<ArrayBuffer>]).stream());
  try {
    await chunks.pipeTo(new WritableStream({ write: (chunk) => output.write(chunk) }));
  } catch (error) {
    if (!UNSUPPORTED.test(String(error))) throw error;
    const cause = "The xz data has a check or a filter that is not supported, such as SHA-256";
    throw new Refusal("malformed_body", `${cause}. Pack it again with xz's defaults.`);
  }
  return output.whole;
};

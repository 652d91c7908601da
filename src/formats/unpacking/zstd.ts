// Zstandard's own decoder, which verifies each frame's checksum. Its wrapper reports no errors and never gives memory
// back, so it is called directly, and its version is pinned. From Node 22.15 on, node:zlib can take its place.
import { ZSTDDecoder } from "zstddec/stream";
import type { Inflate } from "./room.js";

interface Exports {
  readonly memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  /** Returns the bytes written, or minus an error's number. */
  ZSTD_decompress(target: number, capacity: number, source: number, length: number): number;
}

/** From zstd_errors.h. */
const [CHECKSUM_WRONG, TARGET_TOO_SMALL] = [22, 70];
/** The decoder's memory ends at 2 GiB. */
const LARGEST_TARGET = 2 ** 30;

const compiled = new Promise<WebAssembly.Module>((resolve, reject) => {
  const wrapper = new ZSTDDecoder();
  wrapper._init = ({ module }) => resolve(module);
  wrapper.init().catch(reject);
});

/** Each body has an instance of its own, whose memory goes with the result. In one call, a long window costs nothing. */
export const unzstd: Inflate = async (packed, room) => {
  const imports = { env: { emscripten_notify_memory_growth: (): void => undefined } };
  const zstd = new WebAssembly.Instance(await compiled, imports).exports as unknown as Exports;
  const capacity = Math.min(room.bytes, LARGEST_TARGET);
  const [source, target] = [zstd.malloc(packed.length), zstd.malloc(capacity)];
  if (source === 0 || target === 0) throw room.exceeded();
  new Uint8Array(zstd.memory.buffer).set(packed, source);
  const length = zstd.ZSTD_decompress(target, capacity, source, packed.length);
  if (length === -TARGET_TOO_SMALL) throw room.exceeded();
  if (length < 0) throw new Error(length === -CHECKSUM_WRONG ? "its checksum fails" : `zstd's error ${-length}`);
  return new Uint8Array(zstd.memory.buffer, target, length);
};

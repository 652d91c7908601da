// A large allocation in a full heap ends the whole process, and not only its thread.
import { getHeapStatistics } from "node:v8";
import { type Limits, LIMITS } from "../config.js";
import { collectGarbage } from "../garbage.js";
import { overLimit } from "../refusal.js";

/** This much leaves room for a long list to grow. */
const FULLEST_HEAP = 0.6;
/** From Node 24 on, the heap's limit counts up to so much more for young objects, where nothing can stay. */
const NURSERY_BYTES = parseInt(process.versions.node) >= 24 ? 144 * 2 ** 20 : 0;
/** What a thread holds besides its work. */
const SPARE_BYTES = 2 ** 28;
/** Collecting must free this share, or it would soon be needed again. */
const LEAST_FREED = 0.2;

/** Reading or writing may take as much memory as a solve, if the heap has that. @param more What is about to be built. */
export function requireHeap({ solveBytes }: Limits, more = 0): void {
  const { used_heap_size: used, heap_size_limit: size } = getHeapStatistics();
  const most = Math.min(FULLEST_HEAP * (size - Math.min(NURSERY_BYTES, size / 3)), solveBytes + SPARE_BYTES);
  if (used + more < most) return;
  collectGarbage();
  if (getHeapStatistics().used_heap_size + more < (1 - LEAST_FREED) * most) return;
  const limit = most < solveBytes + SPARE_BYTES ? "--max-old-space-size" : LIMITS.solveBytes[0];
  throw overLimit(
    limit,
    `In this form the problem takes over ${Math.round(most / 2 ** 20)} MiB. Use CBOR's typed arrays.`,
  );
}

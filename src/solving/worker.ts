// A solving thread.
import { parentPort } from "node:worker_threads";
import { workerData } from "piscina";
import { type Hooks, limitThreads, takeAbandonedBytes, useBlas } from "../../solver/internal.js";
import type { Limits } from "../config.js";
import { countBytes } from "../data/binary.js";
import { collectGarbage, collectWhenIdle } from "../garbage.js";
import { attempt, handOver, keepOptimisedCode, type Reply } from "../threads.js";
import { Performer } from "./perform.js";
import type { Outcome, Report, Task } from "./task.js";
import { warmUp } from "./warm-up.js";
import { createWitness, type Sighting, Slot } from "./watch.js";

export interface WorkerSetup {
  readonly limits: Limits;
  readonly blas: string;
  readonly blasLock: Int32Array;
  readonly warmsUp: boolean;
  /** For each task of the batch: not 0 once it is to stop. */
  readonly cancelled: Int32Array;
  /** How many batches it has been sent. */
  readonly assignments: Int32Array;
  /** How many of the `width` workers have nothing to do. */
  readonly idleCount: Int32Array;
  readonly width: number;
  /** See `Slot`. */
  readonly slots: Float64Array;
}

export interface Assignment {
  readonly tasks: readonly Task[];
  /** What it posts to the main thread goes under this number. */
  readonly channel?: number;
  /** Whether that includes each report. */
  readonly reports?: boolean;
}

export interface Message {
  readonly channel?: number;
  readonly report?: Report;
  /** With the task and the case that it is of. */
  readonly sighting?: Sighting;
  readonly task?: number;
  readonly case?: number;
}

/** The collector does not see WebAssembly memory or shared buffers, so it is called once this much has been let go. */
const COLLECT_AFTER_BYTES = 64 * 2 ** 20;

const { limits, blas, blasLock, warmsUp, cancelled, assignments, idleCount, width, slots } = workerData as WorkerSetup;
useBlas(blas, blasLock);
// The solves that are running share the cores of the idle workers.
limitThreads(() => Math.floor(width / Math.max(1, width - Atomics.load(idleCount, 0))), width);
keepOptimisedCode();
const performer = new Performer(limits);
if (warmsUp) void warmUp(performer, () => Atomics.load(assignments, 0));
let droppedBytes = 0;

export default async function run({ tasks, channel, reports }: Assignment): Promise<unknown> {
  const post = (message: Message): void => parentPort?.postMessage({ channel, ...message });
  const witness = createWitness(slots, (sighting) =>
    post({ sighting, task: slots[Slot.task], case: slots[Slot.case] }),
  );
  // A copy of x, or all of a buffer that it shares would travel.
  const reporting: Hooks = !reports
    ? {}
    : {
        onIteration: (iteration) => post({ report: { iteration } }),
        onProgress: (progress, x) => post({ report: { progress, x: x?.slice() } }),
      };
  const began = performance.now();
  const replies: Reply<Outcome>[] = [];
  for (const [k, task] of tasks.entries()) {
    const hooks = { ...reporting, isCancelled: () => Atomics.load(cancelled, k) !== 0, memoryLimit: limits.solveBytes };
    [slots[Slot.due], slots[Slot.began], slots[Slot.case], slots[Slot.task]] = [Infinity, process.uptime(), 0, k];
    replies.push(await attempt(() => performer.perform(task, hooks, witness)));
  }
  slots[Slot.task] = -1;
  const [abandoned, given] = [takeAbandonedBytes(), countBytes(tasks)];
  collectWhenIdle(began, abandoned + given);
  droppedBytes += abandoned + given / 4;
  if (droppedBytes > COLLECT_AFTER_BYTES) {
    droppedBytes = 0;
    setImmediate(collectGarbage);
  }
  return handOver(replies);
}

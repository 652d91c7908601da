import { Piscina } from "piscina";
import { diedOn, type Reply, sharedIntegers, transferables } from "../threads.js";
import type { Control, Outcome, Report, Task } from "./task.js";
import type { Assignment, WorkerSetup } from "./worker.js";

/** Waking a thread takes about as long as a small solve does, so those that wait travel together. */
export const LARGEST_BATCH = 8;

export interface Assigned {
  readonly task: Task;
  readonly control: Control;
}

/** The main thread's side of one worker, which piscina replaces if it dies. */
export class SolveThread {
  readonly thread: Piscina;
  private readonly cancelled = sharedIntegers(LARGEST_BATCH);
  private readonly assignments = sharedIntegers(1);
  private channel = 0;
  private onReport: Control["onReport"];

  constructor(setup: Omit<WorkerSetup, "cancelled" | "assignments">, startsLazily: boolean) {
    const filename = new URL("./worker.js", import.meta.url).href;
    // With atomics an idle thread would block, and never get to collect its garbage.
    this.thread = new Piscina({
      filename,
      minThreads: Number(!startsLazily),
      idleTimeout: Infinity,
      maxThreads: 1,
      atomics: "disabled",
      recordTiming: false,
      workerData: { ...setup, cancelled: this.cancelled, assignments: this.assignments },
    });
    this.thread.on("message", (message: { channel?: number; report: Report }) => {
      if (message.channel === this.channel) this.onReport?.(message.report);
    });
    // A thread that dies while idle has no request to fail.
    this.thread.on("error", () => undefined);
  }

  async run(batch: readonly Assigned[]): Promise<Reply<Outcome>[]> {
    const cancels = batch.map(({ control: { signal } }, k) => {
      const cancel = (): unknown => Atomics.store(this.cancelled, k, 1);
      Atomics.store(this.cancelled, k, Number(signal.aborted));
      signal.addEventListener("abort", cancel);
      return cancel;
    });
    Atomics.add(this.assignments, 0, 1);
    const tasks = batch.map(({ task }) => task);
    this.onReport = batch[0].control.onReport;
    const assignment: Assignment = { tasks, channel: this.onReport && ++this.channel };
    try {
      return (await this.thread.run(assignment, {
        transferList: [...transferables(tasks)] as never,
      })) as Reply<Outcome>[];
    } catch (cause) {
      return batch.map(() => diedOn(cause));
    } finally {
      batch.forEach(({ control }, k) => control.signal.removeEventListener("abort", cancels[k]));
      this.onReport = undefined;
    }
  }
}

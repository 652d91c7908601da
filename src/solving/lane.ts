import { Piscina } from "piscina";
import type { Iteration } from "../../solver/index.js";
import { diedOn, type Reply, transferables } from "../threads.js";
import type { Control, Outcome, Task } from "./task.js";
import type { Assignment, WorkerSetup } from "./worker.js";

export function sharedInteger(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4));
}

/** One solving thread, which piscina replaces if it dies. */
export class Lane {
  readonly thread: Piscina;
  private readonly cancelled = sharedInteger();
  private channel = 0;
  private onIteration: Control["onIteration"];

  constructor(setup: Omit<WorkerSetup, "cancelled">) {
    const filename = new URL("./worker.js", import.meta.url).href;
    // With atomics an idle thread would block, and never get to collect its garbage.
    this.thread = new Piscina({
      filename,
      minThreads: 1,
      maxThreads: 1,
      atomics: "disabled",
      recordTiming: false,
      workerData: { ...setup, cancelled: this.cancelled },
    });
    this.thread.on("message", (message: { channel?: number; iteration: Iteration }) => {
      if (message.channel === this.channel) this.onIteration?.(message.iteration);
    });
    // A thread that dies while idle has no request to fail.
    this.thread.on("error", () => undefined);
  }

  /** Solves the tasks in turn, and has a reply for each. Without a control they can be neither followed nor stopped. */
  async run(tasks: readonly Task[], control?: Control): Promise<Reply<Outcome>[]> {
    const cancel = (): unknown => Atomics.store(this.cancelled, 0, 1);
    Atomics.store(this.cancelled, 0, control?.signal.aborted ? 1 : 0);
    control?.signal.addEventListener("abort", cancel);
    this.onIteration = control?.onIteration;
    const assignment: Assignment = { tasks, channel: this.onIteration && ++this.channel };
    const transferList = (control ? [...transferables(tasks)] : []) as never;
    try {
      return (await this.thread.run(assignment, { transferList })) as Reply<Outcome>[];
    } catch (cause) {
      return tasks.map(() => diedOn(cause));
    } finally {
      control?.signal.removeEventListener("abort", cancel);
      this.onIteration = undefined;
    }
  }
}

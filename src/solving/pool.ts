import { LRUCache } from "lru-cache";
import { Piscina } from "piscina";
import type { Iteration } from "../../solver/index.js";
import { LIMITS, type Limits } from "../config.js";
import { Refusal } from "../refusal.js";
import { receive, type Reply, transferables } from "../threads.js";
import type { Control, Outcome, Runner, Summary, Task } from "./task.js";
import type { Assignment, WorkerSetup } from "./worker.js";

const REMEMBERED_MODELS = 10_000;

function sharedInteger(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4));
}

/** One solving thread, which piscina replaces if it dies. */
class Lane {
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

  async run(task: Task, { signal, onIteration }: Control): Promise<Outcome> {
    const cancel = (): unknown => Atomics.store(this.cancelled, 0, 1);
    Atomics.store(this.cancelled, 0, Number(signal.aborted));
    signal.addEventListener("abort", cancel);
    this.onIteration = onIteration;
    const assignment: Assignment = { task, channel: onIteration && ++this.channel };
    try {
      return await receive(
        this.thread.run(assignment, { transferList: [...transferables(task)] as never }) as Promise<Reply<Outcome>>,
      );
    } finally {
      signal.removeEventListener("abort", cancel);
      this.onIteration = undefined;
    }
  }
}

/** This process's solving threads, and the queue for them. A model goes back to its last thread if that is free. */
export class SolvePool implements Runner {
  readonly lanes: readonly Lane[];
  private readonly idle: Lane[];
  private readonly queue = new Set<(lane: Lane) => void>();
  private readonly lastLanes = new LRUCache<string, Lane>({ max: REMEMBERED_MODELS });

  constructor(
    readonly width: number,
    private readonly limits: Limits,
    blas: string,
    private readonly onSolved: (summary: Summary) => void,
  ) {
    const blasLock = sharedInteger();
    this.lanes = Array.from({ length: width }, () => new Lane({ limits, blas, blasLock }));
    this.idle = [...this.lanes];
  }

  get waiting(): number {
    return this.queue.size;
  }

  get busy(): number {
    return this.width - this.idle.length;
  }

  /** Resolves once every thread has loaded. */
  async start(): Promise<void> {
    await Promise.all(this.lanes.map((lane) => lane.thread.run(undefined)));
  }

  async run(task: Task, control: Control): Promise<Outcome> {
    const { structureId } = task;
    const lane = this.takeIdle(structureId) ?? (await this.wait(control));
    if (structureId !== undefined) this.lastLanes.set(structureId, lane);
    try {
      const outcome = await lane.run(task, control);
      outcome.summaries.forEach(this.onSolved);
      return outcome;
    } finally {
      const [next] = this.queue;
      if (next) next(lane);
      else this.idle.push(lane);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.lanes.map((lane) => lane.thread.destroy()));
  }

  /** Otherwise the one that worked last, whose code is the most optimised. */
  private takeIdle(structureId: string | undefined): Lane | undefined {
    const preferred = structureId === undefined ? undefined : this.lastLanes.get(structureId);
    return this.idle.splice(preferred ? this.idle.indexOf(preferred) : -1, 1)[0];
  }

  private wait({ signal, admitted }: Control): Promise<Lane> {
    if (!admitted && this.queue.size >= this.limits.queue) {
      throw new Refusal(
        "overloaded",
        `${this.queue.size} solves are waiting already. Try again shortly, or submit a job.`,
        { limit: LIMITS.queue[0] },
      );
    }
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.queue.delete(enter);
        reject(new Refusal("draining", "The solve was given up before it began."));
      };
      const enter = (lane: Lane): void => {
        this.queue.delete(enter);
        signal.removeEventListener("abort", leave);
        resolve(lane);
      };
      this.queue.add(enter);
      if (signal.aborted) leave();
      else signal.addEventListener("abort", leave, { once: true });
    });
  }
}

import { LRUCache } from "lru-cache";
import { LIMITS, type Limits } from "../config.js";
import { Refusal } from "../refusal.js";
import { open, type Reply } from "../threads.js";
import { Lane, sharedInteger } from "./lane.js";
import type { Control, Outcome, Runner, Summary, Task } from "./task.js";

const REMEMBERED_MODELS = 10_000;
/** A problem of so few bytes is solved in about the time that it takes to wake a thread, so several travel together. */
const BRIEF_BYTES = 4096;
const LARGEST_BATCH = 16;

interface Ticket {
  readonly task: Task;
  readonly control: Control;
  /** Called when it leaves the queue. */
  readonly onTaken?: () => void;
  readonly settle: (reply: Reply<Outcome>) => void;
}

function isBrief({ task: { structureId, structure, b, c }, control }: Ticket): boolean {
  return !structureId && !control.onIteration && structure.length + b.length + c.length <= BRIEF_BYTES;
}

/** This process's solving threads, and the queue for them. A model goes back to its last thread if that is free. */
export class SolvePool implements Runner {
  readonly lanes: readonly Lane[];
  private readonly idle: Lane[];
  private readonly queue = new Set<Ticket>();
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
    await Promise.all(this.lanes.map((lane) => lane.thread.run({ tasks: [] })));
  }

  async run(task: Task, control: Control): Promise<Outcome> {
    const reply = await new Promise<Reply<Outcome>>((settle) => {
      const lane = this.takeIdle(task.structureId);
      if (lane) void this.drive(lane, [{ task, control, settle }]);
      else this.enqueue({ task, control, settle });
    });
    const outcome = open(reply);
    outcome.summaries.forEach(this.onSolved);
    return outcome;
  }

  async close(): Promise<void> {
    await Promise.all(this.lanes.map((lane) => lane.thread.destroy()));
  }

  /** Otherwise the one that worked last, whose code is the most optimised. */
  private takeIdle(structureId: string | undefined): Lane | undefined {
    const preferred = structureId === undefined ? undefined : this.lastLanes.get(structureId);
    return this.idle.splice(preferred ? this.idle.indexOf(preferred) : -1, 1)[0];
  }

  /** Keeps a lane at work until nothing waits. */
  private async drive(lane: Lane, first: Ticket[]): Promise<void> {
    for (let batch = first; batch.length > 0; batch = this.takeBatch()) {
      const [{ task, control }] = batch;
      if (task.structureId !== undefined) this.lastLanes.set(task.structureId, lane);
      const replies = await lane.run(
        batch.map((ticket) => ticket.task),
        batch.length === 1 ? control : undefined,
      );
      batch.forEach((ticket, k) => ticket.settle(replies[k]));
    }
    this.idle.push(lane);
  }

  /** The next in the queue, and if that is brief, the brief ones straight after it. */
  private takeBatch(): Ticket[] {
    const batch: Ticket[] = [];
    for (const ticket of this.queue) {
      if (batch.length === LARGEST_BATCH || (batch.length > 0 && !(isBrief(batch[0]) && isBrief(ticket)))) break;
      this.queue.delete(ticket);
      ticket.onTaken?.();
      batch.push(ticket);
    }
    return batch;
  }

  private enqueue({ task, control, settle }: Ticket): void {
    const { signal, admitted } = control;
    if (!admitted && this.queue.size >= this.limits.queue) {
      throw new Refusal(
        "overloaded",
        `${this.queue.size} solves are waiting already. Try again shortly, or submit a job.`,
        { limit: LIMITS.queue[0] },
      );
    }
    const leave = (): void => {
      this.queue.delete(ticket);
      settle({ fault: new Refusal("draining", "The solve was given up before it began.").toFault() });
    };
    const ticket: Ticket = { task, control, settle, onTaken: () => signal.removeEventListener("abort", leave) };
    this.queue.add(ticket);
    if (signal.aborted) leave();
    else signal.addEventListener("abort", leave, { once: true });
  }
}

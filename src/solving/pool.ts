import { LRUCache } from "lru-cache";
import { LIMITS, type Limits } from "../config.js";
import { Refusal } from "../refusal.js";
import { open, type Reply } from "../threads.js";
import { type Errand, type ErrandRunner, isErrand, type Receipt } from "./errand.js";
import { Lane, sharedInteger } from "./lane.js";
import type { Control, Outcome, Runner, Summary, Task } from "./task.js";

const REMEMBERED_MODELS = 10_000;
/** Waking a thread takes about as long as an errand does, so those that wait travel together. */
const LARGEST_BATCH = 8;

interface Ticket {
  readonly work: Task | Errand;
  readonly control: Control;
  /** Called when it leaves the queue. */
  onTaken?: () => void;
  readonly settle: (reply: Reply<unknown>) => void;
}

function modelOf(work: Task | Errand): string | undefined {
  return isErrand(work) ? undefined : work.structureId;
}

/** This process's solving threads, and the queue for them. A model goes back to its last thread if that is free. */
export class SolvePool implements Runner, ErrandRunner {
  readonly lanes: readonly Lane[];
  private readonly idle: Lane[];
  private readonly queue = new Set<Ticket>();
  private readonly lastLanes = new LRUCache<string, Lane>({ max: REMEMBERED_MODELS });
  /** Those that run or wait, not counting errands. */
  private tasks = 0;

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

  get isHeldUp(): boolean {
    return this.tasks >= this.width;
  }

  /** Resolves once every thread has loaded. */
  async start(): Promise<void> {
    await Promise.all(this.lanes.map((lane) => lane.thread.run({ work: [] })));
  }

  requireRoom(): void {
    if (this.queue.size < this.limits.queue) return;
    throw new Refusal(
      "overloaded",
      `${this.queue.size} solves are waiting already. Try again shortly, or submit a job.`,
      { limit: LIMITS.queue[0] },
    );
  }

  async run(task: Task, control: Control): Promise<Outcome> {
    this.tasks++;
    try {
      return await this.submit<Outcome>(task, control);
    } finally {
      this.tasks--;
    }
  }

  runErrand(errand: Errand, signal: AbortSignal): Promise<Receipt> {
    return this.submit<Receipt>(errand, { signal });
  }

  async close(): Promise<void> {
    await Promise.all(this.lanes.map((lane) => lane.thread.destroy()));
  }

  private async submit<Value extends Outcome | Receipt>(work: Task | Errand, control: Control): Promise<Value> {
    const reply = await new Promise<Reply<unknown>>((settle) => {
      const lane = this.takeIdle(modelOf(work));
      if (lane) void this.drive(lane, [{ work, control, settle }]);
      else this.enqueue({ work, control, settle });
    });
    const value = open(reply as Reply<Value>);
    value.summaries.forEach(this.onSolved);
    return value;
  }

  /** Otherwise the one that worked last, whose code is the most optimised. */
  private takeIdle(structureId: string | undefined): Lane | undefined {
    const preferred = structureId === undefined ? undefined : this.lastLanes.get(structureId);
    return this.idle.splice(preferred ? this.idle.indexOf(preferred) : -1, 1)[0];
  }

  /** Keeps a lane at work until nothing waits. */
  private async drive(lane: Lane, first: Ticket[]): Promise<void> {
    for (let batch = first; batch.length > 0; batch = this.takeBatch()) {
      const [{ work, control }] = batch;
      const model = modelOf(work);
      if (model !== undefined) this.lastLanes.set(model, lane);
      const replies = await lane.run(
        batch.map((ticket) => ticket.work),
        isErrand(work) ? undefined : control,
      );
      batch.forEach((ticket, k) => ticket.settle(replies[k]));
    }
    this.idle.push(lane);
  }

  /** The next in the queue, and if that is an errand, the errands straight after it. */
  private takeBatch(): Ticket[] {
    const batch: Ticket[] = [];
    for (const ticket of this.queue) {
      if (batch.length === LARGEST_BATCH || (batch.length > 0 && !(isErrand(batch[0].work) && isErrand(ticket.work))))
        break;
      this.queue.delete(ticket);
      ticket.onTaken?.();
      batch.push(ticket);
    }
    return batch;
  }

  private enqueue(ticket: Ticket): void {
    const { signal, admitted } = ticket.control;
    if (!admitted) this.requireRoom();
    const leave = (): void => {
      this.queue.delete(ticket);
      ticket.settle({ fault: new Refusal("draining", "The solve was given up before it began.").toFault() });
    };
    ticket.onTaken = () => signal.removeEventListener("abort", leave);
    this.queue.add(ticket);
    if (signal.aborted) leave();
    else signal.addEventListener("abort", leave, { once: true });
  }
}

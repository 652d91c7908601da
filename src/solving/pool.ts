import { LRUCache } from "lru-cache";
import { endThreads } from "../../solver/internal.js";
import type { Config } from "../config.js";
import { givenUp, queueFull } from "../refusal.js";
import { FairQueue, hasRoom } from "../sharing.js";
import { open, type Reply, sharedIntegers } from "../threads.js";
import { type Control, modelOf, type Outcome, type Runner, secondsOf, type Task } from "./task.js";
import { type Assigned, LARGEST_BATCH, SolveThread } from "./thread.js";

const REMEMBERED_MODELS = 10_000;

interface Ticket extends Assigned {
  /** Takes it out of the queue. */
  dequeue?: () => void;
  readonly settle: (reply: Reply<Outcome>) => void;
}

const isText = ({ task }: Ticket): boolean => task.kind === "text";

/** This process's solving threads, and the queue for them. A model goes back to its last thread if that is free. */
export class SolvePool implements Runner {
  readonly workers: readonly SolveThread[];
  private readonly idle: SolveThread[];
  private readonly queue = new FairQueue<Ticket>();
  private readonly lastWorkers = new LRUCache<string, SolveThread>({ max: REMEMBERED_MODELS });
  /** The length of `idle`, for the workers to read. */
  private readonly idleCount = sharedIntegers(1);
  /** Those that run or wait, and are not text. */
  private longTasks = 0;

  constructor(
    readonly width: number,
    private readonly config: Pick<Config, "limits" | "blas" | "warmsUp" | "isPrivate" | "keyShare">,
    private readonly onSolved: (owner: string, outcome: Outcome) => void,
  ) {
    const setup = {
      limits: config.limits,
      blas: config.blas,
      warmsUp: config.warmsUp,
      blasLock: sharedIntegers(1),
      idleCount: this.idleCount,
      width,
    };
    this.workers = Array.from({ length: width }, () => new SolveThread(setup, config.isPrivate));
    this.idle = [...this.workers];
  }

  get waiting(): number {
    return this.queue.size;
  }

  get busy(): number {
    return this.width - this.idle.length;
  }

  get takesText(): boolean {
    return this.longTasks < this.width;
  }

  get hasIdleWorker(): boolean {
    return this.idle.length > 0;
  }

  /** Resolves once every thread has loaded. A private service starts only the one that comes first, and does not wait. */
  async start(): Promise<void> {
    const load = (worker: SolveThread): Promise<unknown> => worker.thread.run({ tasks: [] });
    if (this.config.isPrivate) load(this.workers[this.width - 1]).catch(() => undefined);
    else await Promise.all(this.workers.map(load));
  }

  requireRoom(owner: string): void {
    const { total, own } = this.queue.waiting(owner, ({ control }) => !control.isJob);
    if (!hasRoom(own, total, 1, this.config.limits.queue, this.config.keyShare)) throw queueFull("queue", own);
  }

  async run(task: Task, control: Control): Promise<Outcome> {
    const weight = Number(task.kind !== "text");
    this.longTasks += weight;
    try {
      const reply = await new Promise<Reply<Outcome>>((settle) => {
        const worker = this.takeIdle(modelOf(task));
        if (worker) void this.drive(worker, [{ task, control, settle }]);
        else this.enqueue({ task, control, settle });
      });
      const outcome = open(reply);
      this.onSolved(control.owner, outcome);
      control.onSolved?.(secondsOf(outcome));
      return outcome;
    } finally {
      this.longTasks -= weight;
    }
  }

  close(): Promise<void> {
    return endThreads(() => Promise.all(this.workers.map((worker) => worker.thread.destroy())));
  }

  /** Otherwise the one that worked last, whose code is the most optimised. */
  private takeIdle(model: string | undefined): SolveThread | undefined {
    const preferred = model === undefined ? undefined : this.lastWorkers.get(model);
    const [worker] = this.idle.splice(preferred ? this.idle.indexOf(preferred) : -1, 1);
    Atomics.store(this.idleCount, 0, this.idle.length);
    return worker;
  }

  /** Keeps a worker at work until nothing waits. */
  private async drive(worker: SolveThread, first: Ticket[]): Promise<void> {
    for (let batch = first; batch.length > 0; batch = this.takeBatch()) {
      const [{ task, control }] = batch;
      const model = modelOf(task);
      if (model !== undefined) this.lastWorkers.set(model, worker);
      this.queue.begin(control.owner);
      const replies = await worker.run(batch);
      this.queue.end(control.owner);
      batch.forEach((ticket, k) => ticket.settle(replies[k]));
    }
    Atomics.store(this.idleCount, 0, this.idle.push(worker));
  }

  /** The next in the queue, and if that is text, the same key's texts straight after it. */
  private takeBatch(): Ticket[] {
    const batch: Ticket[] = [];
    for (const ticket of this.queue.next()) {
      if (batch.length === LARGEST_BATCH || (batch.length > 0 && !(isText(batch[0]) && isText(ticket)))) break;
      ticket.dequeue?.();
      batch.push(ticket);
    }
    return batch;
  }

  private enqueue(ticket: Ticket): void {
    const { owner, signal, admitted } = ticket.control;
    if (!admitted) this.requireRoom(owner);
    ticket.dequeue = this.queue.wait(owner, ticket, signal, () => ticket.settle({ fault: givenUp().toFault() }));
  }
}

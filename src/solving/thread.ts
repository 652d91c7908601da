import { Piscina } from "piscina";
import { endThreads, releaseBlas } from "../../solver/internal.js";
import { diedOn, type Reply, sharedIntegers, transferables } from "../threads.js";
import type { Control, Outcome, Task } from "./task.js";
import { createSlots, GRACE, replyFrom, Slot } from "./watch.js";
import type { Assignment, Message, WorkerSetup } from "./worker.js";

/** Waking a thread takes about as long as a small solve does, so those that wait travel together. */
export const LARGEST_BATCH = 8;

export interface Assigned {
  readonly task: Task;
  readonly control: Control;
}

/** How often a worker that is busy is looked at. */
const WATCH_MILLISECONDS = 250;

/** A batch on its way. */
interface Flight {
  readonly batch: readonly Assigned[];
  /** The last that was heard of a search, and the task and the case that it was of. */
  last?: Required<Pick<Message, "task" | "case" | "sighting">>;
  /** The task that has been seen to go on after its cancellation, and since when. */
  cancelled?: { readonly task: number; readonly since: number };
  /** Why its worker was ended. */
  overdue?: "TimeLimit" | "Cancelled";
  ending?: Promise<void>;
}

/** The main thread's side of one worker, which piscina replaces if it dies or is ended. */
export class SolveThread {
  readonly thread: Piscina;
  private readonly cancelled = sharedIntegers(LARGEST_BATCH);
  private readonly assignments = sharedIntegers(1);
  private readonly slots = createSlots();
  private readonly blasLock: Int32Array;
  private channel = 0;
  private flight: Flight | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(setup: Omit<WorkerSetup, "cancelled" | "assignments" | "slots">, startsLazily: boolean) {
    const filename = new URL("./worker.js", import.meta.url).href;
    this.blasLock = setup.blasLock;
    // With atomics an idle thread would block, and never get to collect its garbage.
    this.thread = new Piscina({
      filename,
      minThreads: Number(!startsLazily),
      idleTimeout: Infinity,
      maxThreads: 1,
      atomics: "disabled",
      recordTiming: false,
      workerData: { ...setup, cancelled: this.cancelled, assignments: this.assignments, slots: this.slots },
    });
    this.thread.on("message", (message: Message) => this.receive(message));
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
    const flight: Flight = (this.flight = { batch });
    this.slots[Slot.task] = -1;
    this.timer ??= setInterval(() => this.watch(), WATCH_MILLISECONDS).unref();
    const assignment: Assignment = { tasks, channel: ++this.channel, reports: batch[0].control.onReport !== undefined };
    let cause: unknown;
    try {
      return (await this.thread.run(assignment, {
        transferList: [...transferables(tasks)] as never,
      })) as Reply<Outcome>[];
    } catch (error) {
      cause = error;
    } finally {
      batch.forEach(({ control }, k) => control.signal.removeEventListener("abort", cancels[k]));
      this.flight = undefined;
      // Its reply may have crossed its end, and the next batch must not go to it.
      if (flight.ending) await flight.ending;
    }
    return this.recover(flight, cause);
  }

  private receive({ channel, report, task = 0, case: index = 0, sighting }: Message): void {
    const { flight } = this;
    if (!flight || channel !== this.channel) return;
    if (report) flight.batch[0].control.onReport?.(report);
    const earlier = flight.last?.task === task && flight.last.case === index ? flight.last.sighting : undefined;
    if (sighting) flight.last = { task, case: index, sighting: { ...earlier, ...sighting } };
  }

  /** Ends the worker if it has gone on for too long after a limit or a cancellation. */
  private watch(): void {
    const [{ flight, slots }, now] = [this, process.uptime()];
    if (!flight) this.timer = void clearInterval(this.timer);
    const task = slots[Slot.task];
    if (!flight || flight.overdue || task < 0) return;
    if (flight.batch[task].control.signal.aborted && flight.cancelled?.task !== task)
      flight.cancelled = { task, since: now };
    const isCancelled = flight.cancelled?.task === task;
    if (!(now > Math.min(slots[Slot.due], isCancelled ? (flight.cancelled?.since ?? 0) + GRACE.seconds : Infinity)))
      return;
    flight.overdue = isCancelled ? "Cancelled" : "TimeLimit";
    for (const worker of this.thread.threads) {
      const { threadId } = worker;
      flight.ending = endThreads(() => worker.terminate()).then(() => releaseBlas(this.blasLock, threadId));
    }
  }

  /** The task that it was at gets the best point that was reported. Any others are text, and are solved again. */
  private async recover({ batch, last, overdue }: Flight, cause: unknown): Promise<Reply<Outcome>[]> {
    const [task, index, began] = this.slots;
    const sighting = last?.task === task && last.case === index ? last.sighting : undefined;
    if (task < 0 || !(overdue ?? sighting?.x)) return batch.map(() => diedOn(cause));
    const remains = {
      status: overdue ?? "NumericalError",
      index,
      seconds: process.uptime() - began,
      last: sighting,
    } as const;
    const own = replyFrom(batch[task].task, remains);
    const others = batch.toSpliced(task, 1);
    return (others.length > 0 ? await this.run(others) : []).toSpliced(task, 0, own);
  }
}

import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Settings } from "../../solver/internal.js";
import { pack, unpack } from "../data/binary.js";
import type { Models } from "../models/models.js";
import { isRefusal, Refusal, toRefusal } from "../refusal.js";
import { emptyOutcome, type Outcome, type Runner, secondsOf } from "../solving/task.js";
import type { Address } from "../store/collection.js";
import { Journal } from "./journal.js";
import { poll } from "./poll.js";
import {
  finish,
  INTERNAL_OWNER,
  isOver,
  type JobChange,
  type JobLog,
  type JobMeta,
  type JobRecords,
} from "./records.js";

/** How often a running job publishes its reports and looks for a cancellation. */
const WATCH_MILLISECONDS = 100;
/** How often an ending is offered again to a store that will not take it. */
const RETRY_MILLISECONDS = 1000;
/** A job whose process has died under it this often is likely the cause. */
const MOST_ATTEMPTS = 10;

type Ending = { readonly outcome: Outcome } | { readonly error: Refusal };

const leftForAnother = (): Refusal => new Refusal("draining", "The job is left for the next process.");

function conclude(meta: JobMeta, ending: Ending): JobChange {
  if ("error" in ending) return { meta: finish(meta, { error: ending.error.toFault() }) };
  const { outcome } = ending;
  const [first] = outcome.results.slice(0, 1).map(unpack);
  const events = pack<JobLog>({ iterations: first?.history ?? [], progress: first?.progress });
  const kept = pack(meta.origin ? { ...outcome, warm: undefined } : outcome);
  return { meta: finish(meta, { status: outcome.summaries.at(0)?.status }), parts: { events, outcome: kept } };
}

/** Writes once the store is there. Returns its refusal if it is full. */
async function writePatiently(write: () => Promise<unknown>, leaving: AbortSignal): Promise<Refusal | undefined> {
  for (; ; await sleep(RETRY_MILLISECONDS)) {
    try {
      return void (await write());
    } catch (error) {
      if (isRefusal(error, "store_full")) return error;
      if (leaving.aborted || !isRefusal(error, "store_unavailable")) throw error;
    }
  }
}

/** Runs stored jobs on this process's threads. */
export class Executor {
  private readonly leaving = { jobs: new AbortController(), solves: new AbortController() };

  constructor(
    private readonly jobs: JobRecords,
    private readonly models: Models,
    private readonly pool: Runner,
    private readonly log: Logger,
    private readonly nameOf: (owner: string) => string,
  ) {
    setMaxListeners(0, this.leaving.jobs.signal, this.leaving.solves.signal);
  }

  /** Stops users' jobs, or those that carry synchronous solves, and leaves them to be run again by another process. */
  interrupt(which: "jobs" | "solves"): void {
    this.leaving[which].abort();
  }

  /** Throws if the job is still to be done. */
  async execute(address: Address): Promise<void> {
    const { signal: leaving } = this.leaving[address.owner === INTERNAL_OWNER ? "solves" : "jobs"];
    if (leaving.aborted) throw leftForAnother();
    const [meta, task] = await Promise.all([this.claim(address), this.jobs.taskOf(address)]);
    if (!meta) return;
    if (!task) return this.end(address, meta, { error: toRefusal(new Error("The job's task is lost.")) }, leaving);
    const { attempts } = meta.job;
    const [stop, journal] = [new AbortController(), new Journal()];
    const halt = (): void => stop.abort();
    leaving.addEventListener("abort", halt);
    if (leaving.aborted) halt();
    void this.watch(address, attempts, journal, stop);
    const control = {
      owner: meta.tenant ?? address.owner,
      signal: stop.signal,
      admitted: true,
      isJob: true,
      onReport: journal.add,
    };
    const ending: Ending = await this.pool.run(task, control).then(
      (outcome) => ({ outcome }),
      (error: unknown) =>
        stop.signal.aborted ? { outcome: emptyOutcome("Cancelled", 0, task.version) } : { error: toRefusal(error) },
    );
    leaving.removeEventListener("abort", halt);
    stop.abort();
    const isStopped = "outcome" in ending && ending.outcome.summaries.some(({ status }) => status === "Cancelled");
    if (leaving.aborted && isStopped) {
      const parts = journal.takeNews();
      await this.whileOurs(address, attempts, (now) => ({
        meta: { ...now, job: { ...now.job, state: "queued" } },
        parts,
      }));
      throw leftForAnother();
    }
    await this.end(address, meta, ending, leaving, task.settings);
  }

  private async claim(address: Address): Promise<JobMeta | undefined> {
    const entry = await this.jobs.update(address, (meta) => {
      if (!meta || isOver(meta.job)) return undefined;
      const { job } = meta;
      if (job.cancel_requested) return conclude(meta, { outcome: emptyOutcome("Cancelled", 0, job.version) });
      if (job.attempts >= MOST_ATTEMPTS && job.state === "running") {
        const detail = `The process died under this job ${job.attempts} times.`;
        return conclude(meta, { error: new Refusal("worker_died", detail) });
      }
      const running = { ...job, state: "running" as const, attempts: job.attempts + 1 };
      return { meta: { ...meta, job: running }, parts: { events: undefined } };
    });
    return entry && !isOver(entry.meta.job) ? entry.meta : undefined;
  }

  /** A job is not solved again for the store's sake. With no room for its result it fails, which frees room. */
  private async end(
    address: Address,
    meta: JobMeta,
    first: Ending,
    leaving: AbortSignal,
    settings: Settings = {},
  ): Promise<void> {
    const { job, origin, tenant, traceId } = meta;
    if (origin && "outcome" in first)
      await writePatiently(() => this.models.file(origin, settings, first.outcome), leaving);
    const store = (ending: Ending): Promise<Refusal | undefined> =>
      writePatiently(() => this.whileOurs(address, job.attempts, (now) => conclude(now, ending)), leaving);
    let ending = first;
    for (let error = await store(first); error; error = await store(ending)) {
      if (leaving.aborted) throw error;
      if ("error" in ending) await sleep(RETRY_MILLISECONDS);
      else ending = { error };
    }
    const line = { job: job.id, tenant: this.nameOf(tenant ?? address.owner), trace_id: traceId };
    const seconds = "outcome" in first ? secondsOf(first.outcome) : undefined;
    if ("error" in ending && ending.error.cause) this.log.error({ ...line, err: ending.error.cause }, "job failed");
    if (!tenant) this.log.info({ ...line, solve_seconds: seconds }, "job ended");
  }

  /** Changes the job unless it is gone, over, or taken by a later attempt. Returns it if it is still this one's. */
  private async whileOurs(
    address: Address,
    attempts: number,
    decide: (meta: JobMeta) => JobChange | undefined,
  ): Promise<JobMeta | undefined> {
    const isOurs = (meta: JobMeta | undefined): meta is JobMeta =>
      meta?.job.attempts === attempts && meta.job.state === "running";
    const entry = await this.jobs.update(address, (meta) => {
      const change = isOurs(meta) ? decide(meta) : undefined;
      return change && { ...change, unlimited: true };
    });
    return isOurs(entry?.meta) ? entry.meta : undefined;
  }

  private async watch(address: Address, attempts: number, journal: Journal, stop: AbortController): Promise<void> {
    for await (const _ of poll(() => !stop.signal.aborted, WATCH_MILLISECONDS)) {
      // A store that is full then still shows a cancellation, at the next look.
      const parts = journal.takeNews();
      try {
        const meta = await this.whileOurs(address, attempts, (now) => parts && { meta: now, parts });
        if (!meta || meta.job.cancel_requested) stop.abort();
      } catch (error) {
        // The solve goes on while the store is away.
        this.log.debug({ job: address.id, reason: (error as Error).message }, "job not reachable");
      }
    }
  }
}

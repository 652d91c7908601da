import { randomBytes } from "node:crypto";
import type { Job } from "../../schemas/job.js";
import type { Config } from "../config.js";
import { pack, unpack } from "../data/binary.js";
import type { ModelParts } from "../data/parts.js";
import type { Order } from "../models/order.js";
import { isRefusal, queueFull, quote, Refusal } from "../refusal.js";
import { hasRoom } from "../sharing.js";
import { emptyOutcome, type Outcome, type PackedTask } from "../solving/task.js";
import { type Address, timeAgo } from "../store/collection.js";
import { moveAll } from "../store/move.js";
import type { Receipt, Receipts, RequestKey } from "../store/receipts.js";
import { type Commit, LAST_CHARACTER } from "../store/store.js";
import { poll } from "./poll.js";
import type { JobQueue } from "./queue.js";
import { finish, isOver, type JobChange, type JobLog, type JobMeta, type JobRecords, LABELS } from "./records.js";

const FOLLOW_MILLISECONDS = 50;
/** An internal job that its replica did not live to collect is kept this long. */
const ORPHAN_SECONDS = 600;

export type JobEvent =
  | { readonly event: string; readonly id: number; readonly data: object }
  | { readonly end: Job }
  | { readonly idle: true };

function toEvents({ iterations, progress = [] }: JobLog): Extract<JobEvent, { id: number }>[] {
  return [
    ...iterations.map((data) => ({ event: "iteration", id: data.iteration, data })),
    ...progress.map(({ event, ...data }, k) => ({ event, id: k + 1, data })),
  ];
}

function notFound({ id }: Address): never {
  throw new Refusal("job_not_found", `There is no job ${quote(id)}.`);
}

/** A running job is only asked to stop. One that waits ends at once. */
function cancellationOf(found: JobMeta): JobChange & { readonly meta: JobMeta } {
  const meta = { ...found, job: { ...found.job, cancel_requested: true } };
  if (meta.job.state === "running") return { meta };
  const outcome = pack(emptyOutcome("Cancelled", 0, meta.job.version));
  return { meta: finish(meta, { status: "Cancelled" }), parts: { outcome } };
}

/** Solves that outlive their request. */
export class Jobs {
  private readonly collection: JobRecords["collection"];
  private lastStamp = 0;

  constructor(
    private readonly receipts: Receipts,
    private readonly records: JobRecords,
    private readonly queue: JobQueue,
    private readonly config: Pick<Config, "limits" | "keyShare" | "jobLifetime">,
  ) {
    this.collection = records.collection;
  }

  /** Refuses when as many are waiting, of all keys or of this one, as the named limit allows. */
  async requireRoom(limit: "queue" | "queuedJobs", owner: string): Promise<void> {
    const { total, own } = await this.queue.waiting(owner, limit === "queue" ? "solves" : "jobs");
    if (!hasRoom(own, total, 1, this.config.limits[limit], this.config.keyShare)) throw queueFull(limit, own);
  }

  /** Ids sort by time, so that a list is in the order of submission. */
  newId(): string {
    this.lastStamp = Math.max(this.lastStamp + 1, 1000 * Date.now());
    return this.lastStamp.toString(16).padStart(14, "0") + randomBytes(8).toString("hex");
  }

  /** Submits a user's job, unless the same request has made one. Only then is `prepare` called. */
  submitOnce(
    { owner, key, traceId }: { owner: string; key?: RequestKey; traceId?: string },
    prepare: () => Promise<Order>,
  ): Promise<Job> {
    const submit = async (): Promise<Job> => {
      await this.receipts.requireNone(key);
      await this.requireRoom("queuedJobs", owner);
      const { task, names, origin } = await prepare();
      const [id, about] = [this.newId(), { origin, traceId, idempotencyKey: key?.id }];
      return this.submit({ owner, id }, { ...task, withHistory: true }, names, about, () =>
        this.receipts.issue(key, { jobId: id }),
      );
    };
    return this.receipts.once(key, submit, async ({ jobId: id = "" }: Receipt) => {
      const job = await this.get({ owner, id });
      // The first try may have failed between storing the job and queueing it.
      if (job.state === "queued") await this.queue.add({ owner, id });
      return job;
    });
  }

  async submit(
    address: Address,
    task: PackedTask,
    names: ModelParts["names"],
    about: Omit<JobMeta, "job">,
    alongside?: JobChange["alongside"],
  ): Promise<Job> {
    const job: Job = {
      ...{ id: address.id, state: "queued", model_id: about.origin?.id, version: about.origin?.version },
      ...{ cancel_requested: false, attempts: 0, created_at: new Date().toISOString() },
    };
    const stored = await this.records.create(address, { job, ...about }, task, names, alongside);
    await this.queue.add({ ...address, tenant: about.tenant });
    return stored;
  }

  async get(address: Address): Promise<Job> {
    return ((await this.collection.read(address)) ?? notFound(address)).meta.job;
  }

  async list(owner: string, after?: string, limit?: number): Promise<{ jobs: Job[]; next: string | null }> {
    const { entries, next } = await this.collection.page(owner, after, limit);
    return { jobs: entries.map(({ meta }) => meta.job), next };
  }

  /** Undefined while the job is not over. */
  async outcome(address: Address): Promise<{ outcome: Outcome; names: ModelParts["names"] } | undefined> {
    const { meta, parts } = (await this.collection.read(address, ["outcome", "names"])) ?? notFound(address);
    if (meta.job.error) throw Refusal.fromFault(meta.job.error);
    return parts.outcome && { outcome: unpack(parts.outcome), names: parts.names };
  }

  cancel(address: Address, key?: RequestKey): Promise<Job> {
    const cancel = async (): Promise<Job> => {
      await this.receipts.requireNone(key);
      const entry = await this.records.update(address, (found) => {
        if (!found || isOver(found.job)) return undefined;
        const change = cancellationOf(found);
        return { ...change, alongside: () => this.receipts.issue(key, { answer: change.meta.job }) };
      });
      await this.queue.withdraw(address);
      return (entry ?? notFound(address)).meta.job;
    };
    // A full store has no room for a receipt, and cancelling twice does no harm.
    return this.receipts
      .once(key, cancel)
      .catch((error: Error) => (key && isRefusal(error, "store_full") ? this.cancel(address) : Promise.reject(error)));
  }

  /** Also stops it, if it is running. */
  remove(address: Address, key?: RequestKey): Promise<void> {
    return this.receipts.once(key, async () => {
      if (!(await this.discard(address, key))) notFound(address);
    });
  }

  /** False if there was none. */
  private async discard(address: Address, key?: RequestKey): Promise<boolean> {
    let removed: JobMeta | undefined;
    const alongside = async (): Promise<Commit[]> => [
      ...(await this.receipts.release(address, removed?.idempotencyKey)),
      ...(await this.receipts.issue(key)),
    ];
    await this.records.update(address, (found) => (removed = found) && { meta: undefined, alongside });
    if (removed && (removed.tenant || !isOver(removed.job)))
      await this.queue.withdraw({ ...address, tenant: removed.tenant });
    return removed !== undefined;
  }

  /** Every report after the first `skipped`, and then the end. A job that is run again starts again from 1. */
  async *follow(address: Address, skipped: number, isWanted: () => boolean): AsyncGenerator<JobEvent> {
    let [seen, attempts] = [skipped, 0];
    for await (const _ of poll(isWanted, FOLLOW_MILLISECONDS)) {
      const { meta, parts } = (await this.collection.read(address, ["events"])) ?? notFound(address);
      if (attempts > 0 && meta.job.attempts > attempts) seen = 0;
      attempts = meta.job.attempts;
      const fresh = parts.events ? toEvents(unpack(parts.events)).filter(({ id }) => id > seen) : [];
      yield* fresh;
      seen = fresh.at(-1)?.id ?? seen;
      yield isOver(meta.job) ? { end: meta.job } : { idle: true };
      if (isOver(meta.job)) return;
    }
  }

  /** A crash may have dropped it. */
  private readonly requeue = (address: Address, { job, tenant }: JobMeta): unknown =>
    isOver(job) || this.queue.add({ ...address, tenant });

  /** Removes what has been kept long enough, and queues again what is unfinished. */
  async tend(signal?: AbortSignal): Promise<void> {
    const [{ collection }, discard] = [this, (address: Address): unknown => this.discard(address)];
    await collection.forEachLabelled(LABELS.unfinished, LAST_CHARACTER, this.requeue, signal);
    await collection.forEachLabelled(LABELS.uncollected, timeAgo(ORPHAN_SECONDS), discard, signal);
    const { jobLifetime } = this.config;
    if (jobLifetime > 0) await collection.forEachLabelled(LABELS.kept, timeAgo(jobLifetime), discard, signal);
    await this.records.releaseOrphans();
  }

  audit(signal: AbortSignal): Promise<void> {
    return this.collection.forEach("", this.requeue, signal);
  }

  async obstacleToMove(from: string): Promise<string | undefined> {
    let id: string | undefined;
    await this.collection.forEach(from, (_, { job }) => isOver(job) || (id = job.id));
    return id && `The key's job ${id} has not ended.`;
  }

  move(from: string, to: string): Promise<void> {
    return moveAll(this.collection, from, to);
  }
}

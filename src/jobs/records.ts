// What is stored of a job. As with models, fields may be added and never changed.
import { randomUUID } from "node:crypto";
import type { Job } from "../../schemas/job.js";
import type { Iteration, Progress } from "../../solver/internal.js";
import { formatOf, pack, type Packed, unpack } from "../data/binary.js";
import type { ModelParts } from "../data/parts.js";
import type { Origin } from "../models/models.js";
import { isRefusal } from "../refusal.js";
import type { Outcome, PackedTask } from "../solving/task.js";
import { type Address, type Change, Collection, type Entry } from "../store/collection.js";
import type { Store } from "../store/store.js";
import { type Hold, JobInputs } from "./inputs.js";

export interface JobMeta {
  readonly job: Job;
  readonly origin?: Origin;
  /** For a job that carries a synchronous solve, the owner that asked for it. */
  readonly tenant?: string;
  /** The digest of the Idempotency-Key that it was submitted with. */
  readonly idempotencyKey?: string;
  /** The trace that its request was part of. */
  readonly traceId?: string;
  /** Until the job ends, if it has large parts. */
  readonly hold?: Hold;
}

/** What the present attempt has reported so far. */
export interface JobLog {
  readonly iterations: readonly Iteration[];
  readonly progress?: readonly Progress[];
}

export interface JobParts {
  /** Until the job ends. */
  readonly task: Packed<PackedTask> | undefined;
  /** In its place where there is a hold. An earlier release finds no task then, and leaves the job to a later one. */
  readonly rest: Packed<PackedTask> | undefined;
  readonly names: ModelParts["names"];
  readonly events: Packed<JobLog> | undefined;
  /** Until the job ends, its best whole point. The next attempt starts from it. */
  readonly incumbent: ModelParts["start"];
  readonly outcome: Packed<Outcome> | undefined;
}

export type JobChange = Change<JobMeta, JobParts>;

/** Owns the jobs that carry synchronous solves between replicas. No key's owner can be this. The word is stored. */
export const INTERNAL_OWNER = "courier";

/** What the index has jobs under. Those that are over have their time after it. */
export const LABELS = { unfinished: "unfinished", kept: "kept:", uncollected: "uncollected:" };

export function isOver({ state }: Job): boolean {
  return state === "finished" || state === "failed";
}

export function finish(meta: JobMeta, ending: Pick<Job, "status" | "error">): JobMeta {
  return {
    ...meta,
    job: { ...meta.job, ...ending, state: ending.error ? "failed" : "finished", finished_at: new Date().toISOString() },
  };
}

function labelOf({ job, tenant }: JobMeta): string {
  return isOver(job) ? `${tenant ? LABELS.uncollected : LABELS.kept}${job.finished_at}` : LABELS.unfinished;
}

/** Stored jobs, with their tasks for as long as they need them. Every write goes through here. */
export class JobRecords {
  readonly collection: Collection<JobMeta, JobParts>;
  private readonly inputs: JobInputs;

  constructor(store: Store, bytesPerOwner: number) {
    this.collection = new Collection(store, "job", bytesPerOwner, { labelOf });
    this.inputs = new JobInputs(store, bytesPerOwner);
  }

  async create(
    address: Address,
    meta: JobMeta,
    task: PackedTask,
    names: ModelParts["names"],
    alongside?: JobChange["alongside"],
  ): Promise<Job> {
    const [given, unlimited] = [{ ...task, names }, meta.tenant !== undefined];
    const hold = { id: randomUUID(), digests: await this.inputs.describe(given) };
    const held = Object.keys(hold.digests);
    const { names: copiedNames, ...rest } = { ...given, ...Object.fromEntries(held.map((name) => [name, undefined])) };
    const change: JobChange = {
      meta: held.length > 0 ? { ...meta, hold } : meta,
      parts: { [held.length > 0 ? "rest" : "task"]: pack(rest, formatOf(task.structure)), names: copiedNames },
      unlimited,
      alongside,
    };
    try {
      await this.inputs.store(address, hold, given, unlimited);
      await this.collection.update(address, [], () => change);
      return meta.job;
    } catch (error) {
      // A store that has gone away may have taken the job first.
      if (!isRefusal(error, "store_unavailable")) await this.inputs.release(address.owner, hold);
      throw error;
    }
  }

  /** Undefined once the job is over. */
  async taskOf(address: Address): Promise<PackedTask | undefined> {
    const entry = await this.collection.read(address, ["task", "rest", "incumbent"]);
    const packed = entry?.parts.task ?? entry?.parts.rest;
    if (!packed) return undefined;
    const task = unpack(packed);
    for (const [name, digest] of Object.entries(entry?.meta.hold?.digests ?? {})) {
      if (name === "names") continue;
      const bytes = await this.inputs.read(address.owner, digest);
      if (!bytes) return undefined;
      Object.assign(task, { [name]: bytes });
    }
    const start = entry?.parts.incumbent;
    if (start) Object.assign(task, { start, settings: { ...task.settings, warm_start: true } });
    // An earlier release stored no kind.
    return Object.assign(task, { kind: "inquiry" in task ? "inquiry" : "cases" in task ? "sweep" : "solve" });
  }

  /** A change that ends the job also drops its task, and gives it the names that its result needs. */
  async update(
    address: Address,
    decide: (meta: JobMeta | undefined) => JobChange | undefined,
  ): Promise<Entry<JobMeta, unknown> | undefined> {
    let released: Hold | undefined;
    const entry = await this.collection.update(address, [], async (found) => {
      const change = decide(found?.meta);
      const ends = change && (!change.meta || isOver(change.meta.job));
      released = ends ? found?.meta.hold : undefined;
      if (!ends || !change.meta) return change;
      const digest = change.parts?.outcome && !change.meta.tenant ? released?.digests.names : undefined;
      const names = digest && { names: (await this.inputs.read(address.owner, digest)) as JobParts["names"] };
      const parts = { ...change.parts, ...names, task: undefined, rest: undefined, incumbent: undefined };
      return { ...change, meta: { ...change.meta, hold: undefined }, parts, unlimited: true };
    });
    if (released) await this.inputs.release(address.owner, released);
    return entry;
  }

  releaseOrphans(): Promise<void> {
    return this.inputs.releaseOrphans(async (job) => (await this.collection.read(job))?.meta.hold?.id);
  }
}

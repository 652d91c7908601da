import { randomUUID } from "node:crypto";
import type { Model } from "../../schemas/model.js";
import type { Conflict, Settings } from "../../solver/internal.js";
import type { Codec } from "../codec/codec.js";
import type { FileOptions } from "../codec/operations.js";
import type { ModelRequest } from "../codec/requests.js";
import { asBuffer, countBytes, type Packed } from "../data/binary.js";
import type { ModelMeta, ModelParts } from "../data/parts.js";
import type { Payload } from "../formats/wire/document.js";
import { isPacked } from "../formats/unpacking/inflate.js";
import type { Encoding } from "../formats/wire/result.js";
import { isPlainJson } from "../formats/text.js";
import { givenUp, quote, Refusal } from "../refusal.js";
import type { Caller, PendingBytes } from "../sharing.js";
import type { Outcome } from "../solving/task.js";
import { type Address, type Change, Collection, type Entry, timeAgo } from "../store/collection.js";
import { KeyedLock } from "../store/keyed-lock.js";
import { findClash, moveAll } from "../store/move.js";
import type { Receipts, RequestKey } from "../store/receipts.js";
import type { Commit, Store } from "../store/store.js";
import { HeldParts, type InputName, type Inputs } from "./held.js";

/** A request about a model. */
export interface ModelCall {
  readonly caller: Caller;
  readonly address: Address;
  readonly body: Payload;
  /** Its If-Match. */
  readonly condition?: string;
  readonly encoding: Encoding;
  /** Its Idempotency-Key, on a route that changes something. */
  readonly key?: RequestKey;
}

export interface Described {
  readonly model: Model;
  readonly etag: string;
}

/** Which version of which model a solve was given, and which stored start it uses up. */
export interface Origin extends Address, Pick<ModelMeta, "structureId" | "loadId" | "version" | "startId"> {}

/** What a solve needs of a model, as of one moment. */
export interface Snapshot {
  readonly meta: ModelMeta;
  readonly parts: Inputs;
}

/** A new version that is not stored yet. */
export interface PreparedChange {
  readonly after: Snapshot;
  readonly written: Partial<Inputs>;
}

interface Solved {
  readonly settings: Settings;
  readonly outcome: Outcome;
  readonly startId?: string;
}

/** The writes that give a request its receipt, given the model as that leaves it. */
export type Issue = (described: Described) => Promise<Commit[]>;

/**
 * Stores a new version, with its result if there is one. Undefined if another replica has changed the model.
 * @param issue For a request whose answer is not the model.
 */
export type CommitChange = (change: PreparedChange, solved?: Solved, issue?: Issue) => Promise<Described | undefined>;

type ModelChange = Change<ModelMeta, ModelParts> & { readonly meta: ModelMeta };
type Target = Pick<ModelCall, "caller" | "address" | "condition" | "key">;

/** Reading a model renews its life once this share of it has passed, so that most reads write nothing. */
const RENEWAL_SHARE = 0.05;

/** The index has a model under the time of its last use, to this much, so that most writes leave the index alone. */
const INDEXED_MILLISECONDS = 60_000;

function labelOf({ createdAt, usedAt }: ModelMeta): string {
  return new Date(usedAt - ((usedAt - createdAt) % INDEXED_MILLISECONDS)).toISOString();
}

export function etagOf({ structureId, version }: Pick<ModelMeta, "structureId" | "version">): string {
  return `"${structureId}-${version}"`;
}

function requireMatch(meta: ModelMeta | undefined, condition: string | undefined): void {
  // A gateway that compresses an answer marks its tag as weak.
  const tags = condition?.split(",").map((tag) => tag.trim().replace(/^W\//, ""));
  if (!tags || (meta && (tags.includes("*") || tags.includes(etagOf(meta))))) return;
  const now = meta
    ? `The model is at version ${meta.version}, with the ETag ${etagOf(meta)}`
    : "There is no such model";
  throw new Refusal("precondition_failed", `If-Match failed. ${now}. Read it again before you change it.`);
}

/** The codec may take the body's bytes, and a second try needs them again. */
export function requestFor({ body }: Pick<ModelCall, "body">, { meta, parts }: Snapshot): ModelRequest {
  const mayUseNames =
    parts.names && (isPacked(body.bytes) || !isPlainJson(body.bytes) || asBuffer(body.bytes).includes("names"));
  return {
    body: { ...body, bytes: new Uint8Array(body.bytes) },
    shape: meta.shape,
    names: mayUseNames && body.bytes.length > 0 ? parts.names : undefined,
  };
}

/** Adds a solve's solution as the warm start, and its result if that is for the model's version. */
function withSolved(
  { meta, parts }: ModelChange,
  { settings, outcome, startId }: Solved,
  isCurrent: boolean,
): ModelChange {
  const {
    results: [result],
    summaries: [{ status }],
    warm,
  } = outcome;
  if (status === "Cancelled") return { meta, parts };
  const usesStart = startId !== undefined && startId === meta.startId;
  return {
    meta: {
      ...meta,
      usedAt: Date.now(),
      ...(warm && { warmId: randomUUID() }),
      ...(usesStart && { startId: undefined }),
      ...(isCurrent && { solved: { status, settings } }),
    },
    parts: { ...parts, ...(warm && { warm }), ...(usesStart && { start: undefined }), ...(isCurrent && { result }) },
  };
}

/** The stored models. Operations on one of them take effect in the order of their calls. */
export class Models {
  private readonly collection: Collection<ModelMeta, ModelParts>;
  private readonly lock = new KeyedLock();
  private readonly held: HeldParts;

  /** @param lifetime The seconds after which an unused model goes, or 0 for never. */
  constructor(
    store: Store,
    private readonly receipts: Receipts,
    private readonly codec: Codec,
    private readonly pending: PendingBytes,
    bytesPerOwner: number,
    private readonly lifetime: number,
  ) {
    this.collection = new Collection(store, "model", bytesPerOwner, { labelOf });
    this.held = new HeldParts(pending);
  }

  /** Stores a problem under an id, in place of any that is there. */
  load({ caller, address, body, condition, key }: ModelCall, file: FileOptions): Promise<Described> {
    const work = async (): Promise<Described> => {
      await this.receipts.requireNone(key);
      const sent = body.bytes.length;
      const { shape, parts, names, warnings } = await this.codec.run("readProblem", { body, ...file }, caller);
      this.pending.reserve(caller, countBytes([parts, names]) - sent);
      const entry = await this.write(address, this.issueFor(key), (found) => {
        const [before, now] = [this.living(found)?.meta, Date.now()];
        requireMatch(before, condition);
        const times = { createdAt: before?.createdAt ?? now, updatedAt: now, usedAt: now };
        const ids = { id: address.id, structureId: randomUUID(), warmId: randomUUID() };
        const cleared = { result: undefined, conflict: undefined, warm: undefined, start: undefined };
        return {
          meta: { ...ids, version: (before?.version ?? 0) + 1, shape, warnings, ...times },
          parts: { ...parts, names, ...cleared },
        };
      });
      return this.describe(this.require(address, entry));
    };
    return this.receipts.once(key, () => this.exclusively(address, work));
  }

  /** As `withSnapshot`, for a request that is answered with the changed model. */
  change(
    call: ModelCall,
    work: (snapshot: Snapshot, commit: CommitChange) => Promise<Described | undefined>,
  ): Promise<Described> {
    return this.receipts.once(call.key, () => this.withSnapshot(call, work));
  }

  setStart(call: ModelCall): Promise<Described> {
    return this.change(call, async (snapshot) => {
      const start = await this.codec.run("readStart", requestFor(call, snapshot), call.caller);
      return this.writeOver(call.address, snapshot.meta, this.issueFor(call.key), (meta) => ({
        meta: { ...meta, startId: randomUUID(), usedAt: Date.now() },
        parts: { start },
      }));
    });
  }

  snapshot(target: Target): Promise<Snapshot> {
    return this.withSnapshot(target, (snapshot) => Promise.resolve(snapshot));
  }

  /** Keeps other calls off the model while `work` runs, and runs it again on a new snapshot if it returns undefined. */
  withSnapshot<Value>(
    target: Target,
    work: (snapshot: Snapshot, commit: CommitChange) => Promise<Value | undefined>,
  ): Promise<Value> {
    const { caller, address, condition, key } = target;
    return this.exclusively(address, async () => {
      await this.receipts.requireNone(key);
      for (let names: InputName[] = []; ;) {
        if (caller.signal.aborted) throw givenUp();
        const { meta, parts: fresh } = await this.readNow(address, names, condition);
        const parts = this.held.hold(meta, fresh, caller);
        names = parts ? [] : [...new Set([...names, ...this.held.missing(meta)])];
        const commit: CommitChange = (change, solved, issue = this.issueFor(key)) =>
          this.commit(address, meta, change, solved, issue);
        const value = parts && (await work({ meta, parts }, commit));
        if (value !== undefined) return value;
      }
    });
  }

  private async commit(
    address: Address,
    before: ModelMeta,
    { after, written }: PreparedChange,
    solved: Solved | undefined,
    issue: Issue | undefined,
  ): Promise<Described | undefined> {
    const { structureId, loadId, version, shape, warnings } = after.meta;
    const stored = await this.writeOver(address, before, issue, (meta) => {
      const now = Date.now();
      const change = {
        meta: {
          ...meta,
          structureId,
          loadId,
          version,
          shape,
          warnings,
          updatedAt: now,
          usedAt: now,
          solved: undefined,
          ...("warm" in written && { warmId: randomUUID() }),
          ...("start" in written && { startId: written.start && randomUUID() }),
        },
        parts: { ...written, result: undefined, conflict: undefined },
      };
      return solved ? withSolved(change, solved, true) : change;
    });
    if (stored) this.held.remember(after.meta, { b: after.parts.b, c: after.parts.c });
    return stored;
  }

  /** The model with some of its parts, as of one moment. */
  read<Name extends keyof ModelParts = never>(
    address: Address,
    names: readonly Name[] = [],
  ): Promise<Entry<ModelMeta, Pick<ModelParts, Name>>> {
    return this.exclusively(address, () => this.readNow(address, names));
  }

  /** Undefined if the model has moved on from that version. */
  async resultOf(address: Address, meta: ModelMeta): Promise<ModelParts["result"]> {
    const entry = await this.collection.read(address, ["result"]);
    return entry && etagOf(entry.meta) === etagOf(meta) ? entry.parts.result : undefined;
  }

  /** Keeps a solve's result if the model is still at the version solved, and its solution as a warm start anyway. */
  async file(origin: Origin, settings: Settings, outcome: Outcome, issue?: Issue): Promise<void> {
    await this.exclusively(origin, () =>
      this.write(origin, issue, (found) => {
        const isSameLoad =
          found && (found.meta.loadId ?? found.meta.structureId) === (origin.loadId ?? origin.structureId);
        if (!isSameLoad || outcome.summaries[0].status === "Cancelled") return undefined;
        const solved = { settings, outcome, startId: origin.startId };
        return { ...withSolved({ meta: found.meta }, solved, found.meta.version === origin.version), unlimited: true };
      }),
    );
  }

  /** Keeps it for the report, while the model stays at that version. */
  async fileConflict(origin: Origin, conflict: Packed<Conflict>): Promise<void> {
    await this.exclusively(origin, () =>
      this.writeOver(origin, origin, undefined, (meta) => ({ meta, parts: { conflict }, unlimited: true })),
    );
  }

  async free({ address, condition, key }: Omit<Target, "caller">): Promise<void> {
    const remove = (): Promise<unknown> =>
      this.collection.update(address, [], (found) => {
        requireMatch(this.require(address, found).meta, condition);
        return { meta: undefined, alongside: () => this.receipts.issue(key) };
      });
    await this.receipts.once(key, () => this.exclusively(address, remove));
  }

  async list(owner: string, after?: string, limit?: number): Promise<{ models: Model[]; next: string | null }> {
    const { entries, next } = await this.collection.page(owner, after, limit);
    return { models: entries.filter((entry) => this.living(entry)).map((entry) => this.describe(entry).model), next };
  }

  async removeExpired(signal?: AbortSignal): Promise<void> {
    if (this.lifetime === 0) return;
    const remove = (address: Address): Promise<unknown> =>
      this.collection.update(address, [], (found) => (found && !this.living(found) ? { meta: undefined } : undefined));
    await this.collection.forEachLabelled("", timeAgo(this.lifetime), remove, signal);
  }

  async audit(signal: AbortSignal): Promise<void> {
    if (this.lifetime > 0) await this.collection.forEach("", () => undefined, signal);
  }

  async obstacleToMove(from: string, to: string): Promise<string | undefined> {
    const id = await findClash(this.collection, from, to);
    return id && `The key and the tenant both have a model ${quote(id)}. Delete one.`;
  }

  move(from: string, to: string): Promise<void> {
    return moveAll(this.collection, from, to);
  }

  describe({ meta, storedBytes }: Entry<ModelMeta, unknown>): Described {
    const model: Model = {
      id: meta.id,
      version: meta.version,
      num_vars: meta.shape.variables,
      num_constraints: meta.shape.rows,
      num_nonzeros: meta.shape.nonzeros,
      num_integers: meta.shape.integers,
      sense: meta.shape.sense,
      status: meta.solved?.status ?? null,
      warnings: [...(meta.warnings ?? [])],
      stored_bytes: storedBytes,
      created_at: new Date(meta.createdAt).toISOString(),
      updated_at: new Date(meta.updatedAt).toISOString(),
      expires_at: this.lifetime > 0 ? new Date(meta.usedAt + 1000 * this.lifetime).toISOString() : null,
    };
    return { model, etag: etagOf(meta) };
  }

  private async readNow<Name extends keyof ModelParts>(
    address: Address,
    names: readonly Name[],
    condition?: string,
  ): Promise<Entry<ModelMeta, Pick<ModelParts, Name>>> {
    const entry = this.require(address, await this.collection.read(address, names));
    requireMatch(entry.meta, condition);
    const usedAt = Date.now();
    if (this.lifetime === 0 || usedAt - entry.meta.usedAt < 1000 * RENEWAL_SHARE * this.lifetime) return entry;
    await this.collection.update(address, [], (found) => found && { meta: { ...found.meta, usedAt } });
    return { ...entry, meta: { ...entry.meta, usedAt } };
  }

  private issueFor(key: RequestKey | undefined): Issue | undefined {
    return key && ((answer) => this.receipts.issue(key, { answer }));
  }

  /** Commits, and remembers what it wrote for the next solve. */
  private async write(
    address: Address,
    issue: Issue | undefined,
    decide: (found: Entry<ModelMeta, unknown> | undefined) => ModelChange | undefined,
  ): Promise<Entry<ModelMeta, unknown> | undefined> {
    let change: ModelChange | undefined;
    const entry = await this.collection.update(address, [], (found) => {
      change = decide(found);
      if (!change || !issue) return change;
      const { meta } = change;
      return { ...change, alongside: (storedBytes) => issue(this.describe({ meta, parts: {}, storedBytes })) };
    });
    if (change) this.held.remember(change.meta, change.parts ?? {});
    return entry;
  }

  /** Undefined, with nothing written, unless the model is still at that version. */
  private async writeOver(
    address: Address,
    version: Pick<ModelMeta, "structureId" | "version">,
    issue: Issue | undefined,
    decide: (meta: ModelMeta) => ModelChange,
  ): Promise<Described | undefined> {
    let isCurrent = false;
    const entry = await this.write(address, issue, (found) => {
      isCurrent = found !== undefined && etagOf(found.meta) === etagOf(version);
      return found && isCurrent ? decide(found.meta) : undefined;
    });
    return entry && isCurrent ? this.describe(entry) : undefined;
  }

  private exclusively<Value>({ owner, id }: Address, work: () => Promise<Value>): Promise<Value> {
    return this.lock.take(`${owner}/${id}`, work);
  }

  private living<Found extends Entry<ModelMeta, unknown>>(entry: Found | undefined): Found | undefined {
    return entry && (this.lifetime === 0 || Date.now() < entry.meta.usedAt + 1000 * this.lifetime) ? entry : undefined;
  }

  private require<Found extends Entry<ModelMeta, unknown>>({ id }: Address, found: Found | undefined): Found {
    const entry = this.living(found);
    if (!entry)
      throw new Refusal("model_not_found", `There is no model ${quote(id)}. Load it with PUT /v1/models/{id}.`);
    return entry;
  }
}

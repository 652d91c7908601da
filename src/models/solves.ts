// Solves of stored models.
import { isDeepStrictEqual } from "node:util";
import type { VectorName } from "../../schemas/changes.js";
import { DEFAULT_SETTINGS, type Settings } from "../../solver/internal.js";
import type { ModelMeta, ModelParts } from "../data/parts.js";
import { givenUp, Refusal } from "../refusal.js";
import { boundSettings, type Control, type Outcome } from "../solving/task.js";
import type { KeptResult, Receipt } from "../store/receipts.js";
import type { PackedChanges, SolveOrder } from "../codec/requests.js";
import { prepareChange } from "./changes.js";
import { type CommitChange, etagOf, type Issue, type ModelCall, requestFor, type Snapshot } from "./models.js";
import { type Order, orderFor, type SolveServices } from "./order.js";

/** A result that would come out the same again, whatever the clock does. */
const REPEATABLE = /^(Optimal|Infeasible|Unbounded)$/;
/** Changes wait this long to be stored with their result. Past it they are stored alone, and the model is free again. */
const JOINT_COMMIT_MILLISECONDS = 100;
/** Nobody waits longer for one answer, whatever the time limit. */
const LONGEST_WAIT_SECONDS = 86_400;

/** For a job. It takes the model as it is when this is called. */
export async function orderModel(services: SolveServices, call: ModelCall, fromQuery: Settings): Promise<Order> {
  const { models, codec, limits } = services;
  const snapshot = await models.snapshot(call);
  const { settings, start } = await codec.run("readSolve", { ...requestFor(call, snapshot), asJob: true }, call.caller);
  return orderFor(call.address, snapshot, { ...fromQuery, ...settings }, limits, start);
}

/** The stored result, if solving again would only repeat it. */
async function knownResult(
  { models, onCached }: SolveServices,
  { address }: ModelCall,
  meta: ModelMeta,
  settings: Settings,
): Promise<ModelParts["result"]> {
  const { solved } = meta;
  if (!solved || !REPEATABLE.test(solved.status)) return undefined;
  if (!isDeepStrictEqual({ ...DEFAULT_SETTINGS, ...solved.settings }, { ...DEFAULT_SETTINGS, ...settings }))
    return undefined;
  const result = await models.resultOf(address, meta);
  if (result) onCached();
  return result;
}

/** What a solve's receipt holds. The result is kept beside it. */
interface SolveAnswer {
  readonly etag: string;
  readonly vectors?: readonly VectorName[];
}

/** A solve that no longer needs the model to itself. */
interface Begun extends SolveAnswer {
  /** Waits for the result, and stores it. */
  readonly finish: () => Promise<KeptResult & { readonly cached?: true }>;
}

/** One request to solve a model. */
class ModelSolve {
  /** Whether the key's receipt is stored, so that only the result is still to be kept. */
  private hasReceipt = false;

  constructor(
    private readonly services: SolveServices,
    private readonly call: ModelCall,
    private readonly fromQuery: Settings,
    private readonly control: Control,
  ) {}

  begin(): Promise<Begun> {
    return this.services.models.withSnapshot(this.call, async (snapshot, commit) => {
      const request = await this.read(snapshot);
      return request.changes
        ? this.changeAndRun(snapshot, request, request.changes, commit)
        : this.run(snapshot, request);
    });
  }

  /** For a request that has been here before. If that try left no result, its version is solved again. */
  async repeat({ answer }: Receipt<SolveAnswer>): Promise<Begun> {
    const [{ models, receipts }, { key, caller, address }] = [this.services, this.call];
    const kept = key && (await receipts.resultOf(key));
    if (kept && answer) return { ...answer, finish: () => Promise.resolve(kept) };
    this.hasReceipt = true;
    return models.withSnapshot({ caller, address }, async (snapshot) => {
      if (etagOf(snapshot.meta) === answer?.etag) return this.run(snapshot, await this.read(snapshot));
      throw new Refusal(
        "no_result",
        "This request has been carried out, but its result is not kept, and the model has changed since. Solve it anew.",
      );
    });
  }

  private async read(snapshot: Snapshot): Promise<SolveOrder & { settings: Settings }> {
    const { codec, limits } = this.services;
    const request = await codec.run("readSolve", requestFor(this.call, snapshot), this.call.caller);
    return { ...request, settings: boundSettings({ ...this.fromQuery, ...request.settings }, limits) };
  }

  private async run(
    snapshot: Snapshot,
    { settings, start, vectors }: SolveOrder & { settings: Settings },
  ): Promise<Begun> {
    const order = orderFor(this.call.address, snapshot, settings, this.services.limits, start);
    const answer = { etag: etagOf(order.origin), vectors };
    const result = order.task.start ? undefined : await knownResult(this.services, this.call, snapshot.meta, settings);
    if (result) return { ...answer, finish: () => Promise.resolve({ result, names: order.names, cached: true }) };
    const running = this.services.runner.run(order.task, this.control);
    // Its failure is met once the model is free again.
    running.catch(() => undefined);
    return { ...answer, finish: () => this.file(order, answer, running) };
  }

  /** Undefined if another replica has changed the model meanwhile. */
  private async changeAndRun(
    snapshot: Snapshot,
    { settings, start, vectors }: SolveOrder & { settings: Settings },
    changes: PackedChanges,
    commit: CommitChange,
  ): Promise<Begun | undefined> {
    const [{ runner, limits }, { caller, address }, { signal }] = [this.services, this.call, this.control];
    await runner.requireRoom(caller.owner);
    const change = await prepareChange(this.services, caller, snapshot, changes, settings);
    const order = orderFor(address, change.after, settings, limits, start);
    const answer = { etag: etagOf(order.origin), vectors };
    const attempt = new AbortController();
    if (signal.aborted) throw givenUp();
    signal.addEventListener("abort", () => attempt.abort());
    const running = runner.run(order.task, { ...this.control, signal: attempt.signal, admitted: true });
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<undefined>(
      (resolve) => (timer = setTimeout(resolve, JOINT_COMMIT_MILLISECONDS, undefined)),
    );
    const outcome = await Promise.race([running, late]).finally(() => clearTimeout(timer));
    const solved = outcome && { settings, outcome, startId: order.origin.startId };
    try {
      this.hasReceipt = (await commit(change, solved, this.issue(order, answer, outcome))) !== undefined;
    } finally {
      if (!this.hasReceipt) attempt.abort();
    }
    if (!this.hasReceipt) return undefined;
    const finish = (): Promise<KeptResult> =>
      outcome ? Promise.resolve({ result: outcome.results[0], names: order.names }) : this.file(order, answer, running);
    return { ...answer, finish };
  }

  private async file(order: Required<Order>, answer: SolveAnswer, running: Promise<Outcome>): Promise<KeptResult> {
    const outcome = await running;
    const { models, receipts } = this.services;
    const store = (): Promise<void> =>
      models.file(order.origin, order.task.settings, outcome, this.issue(order, answer, outcome));
    // Two tries of one request may be solving at once. The first to end gets the receipt.
    await receipts.once(this.hasReceipt ? undefined : this.call.key, store, () => undefined);
    return { result: outcome.results[0], names: order.names };
  }

  private issue({ task, names }: Order, answer: SolveAnswer, outcome: Outcome | undefined): Issue | undefined {
    const [{ receipts }, { key }] = [this.services, this.call];
    const hasResult = outcome !== undefined && outcome.summaries[0].status !== "Cancelled";
    // A solve that is still running may be repeated at any time until its limit.
    const answeredAt =
      Date.now() + (outcome ? 0 : 1000 * Math.min(task.settings.time_limit ?? 0, LONGEST_WAIT_SECONDS));
    return (
      key &&
      (async () => [
        ...(this.hasReceipt ? [] : await receipts.issue(key, { answer, answeredAt })),
        ...(hasResult ? await receipts.keepResult(key, { result: outcome.results[0], names }) : []),
      ])
    );
  }
}

/** Also returns the ETag of the version that was solved. */
export async function solveModel(
  services: SolveServices,
  call: ModelCall,
  fromQuery: Settings,
): Promise<{ answer: Uint8Array; etag: string }> {
  const [{ receipts, codec }, { caller, encoding, key }] = [services, call];
  const leaving = new AbortController();
  // Without a reason it would make an exception, whose stack takes as long as a small re-solve.
  const leave = (): void => leaving.abort("left");
  caller.signal.addEventListener("abort", leave);
  caller.defer(() => (caller.signal.removeEventListener("abort", leave), leave()));
  const solve = new ModelSolve(services, call, fromQuery, { ...caller, signal: leaving.signal });
  const { etag, vectors, finish } = await receipts.once(
    key,
    () => solve.begin(),
    (receipt: Receipt<SolveAnswer>) => solve.repeat(receipt),
  );
  return { answer: await codec.run("renderResult", { ...(await finish()), encoding, vectors }, caller), etag };
}

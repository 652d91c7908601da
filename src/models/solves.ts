// Solves of stored models.
import { isDeepStrictEqual } from "node:util";
import { DEFAULT_SETTINGS, type Settings } from "../../solver/internal.js";
import type { ModelMeta, ModelParts } from "../data/parts.js";
import { givenUp } from "../refusal.js";
import { boundSettings, type Control } from "../solving/task.js";
import { prepareChange } from "./changes.js";
import { type CommitChange, etagOf, type ModelCall, requestFor, type Snapshot } from "./models.js";
import { type Order, orderFor, type SolveServices } from "./order.js";

/** A result that would come out the same again, whatever the clock does. */
const REPEATABLE = /^(Optimal|Infeasible|Unbounded)$/;
/** Changes wait this long to be stored with their result. Past it they are stored alone, and the model is free again. */
const JOINT_COMMIT_MILLISECONDS = 100;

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

/** The part of a solve during which nothing else may touch the model. Undefined if another replica has. */
async function begin(
  services: SolveServices,
  call: ModelCall,
  snapshot: Snapshot,
  commit: CommitChange,
  fromQuery: Settings,
  control: Control,
) {
  const [{ runner, codec, limits }, { caller, address }, { signal }] = [services, call, control];
  const request = await codec.run("readSolve", requestFor(call, snapshot), caller);
  const settings = boundSettings({ ...fromQuery, ...request.settings }, limits);
  if (!request.changes) {
    const order = orderFor(address, snapshot, settings, limits, request.start);
    const known = order.task.start ? undefined : await knownResult(services, call, snapshot.meta, settings);
    const running = known ? Promise.resolve({ results: [known], summaries: [] }) : runner.run(order.task, control);
    // Its failure is met once the model is free again.
    running.catch(() => undefined);
    return { order, request, running, isFiled: known !== undefined, cached: known && true };
  }
  await runner.requireRoom(caller.owner);
  const change = await prepareChange(services, caller, snapshot, request.changes, settings);
  const order = orderFor(address, change.after, settings, limits, request.start);
  const attempt = new AbortController();
  if (signal.aborted) throw givenUp();
  signal.addEventListener("abort", () => attempt.abort());
  const running = runner.run(order.task, { ...control, signal: attempt.signal, admitted: true });
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => (timer = setTimeout(resolve, JOINT_COMMIT_MILLISECONDS, undefined)));
  const outcome = await Promise.race([running, late]).finally(() => clearTimeout(timer));
  if (await commit(change, outcome && { settings, outcome, startId: order.origin.startId }))
    return { order, request, running, isFiled: outcome !== undefined, cached: undefined };
  attempt.abort();
  return undefined;
}

/** Also returns the ETag of the version that was solved. */
export async function solveModel(
  services: SolveServices,
  call: ModelCall,
  fromQuery: Settings,
): Promise<{ answer: Uint8Array; etag: string }> {
  const [{ models, codec }, { caller, encoding }] = [services, call];
  const leaving = new AbortController();
  // Without a reason it would make an exception, whose stack takes as long as a small re-solve.
  const leave = (): void => leaving.abort("left");
  caller.signal.addEventListener("abort", leave);
  caller.defer(() => (caller.signal.removeEventListener("abort", leave), leave()));
  const { order, request, running, isFiled, cached } = await models.withSnapshot(call, (snapshot, commit) =>
    begin(services, call, snapshot, commit, fromQuery, { ...caller, signal: leaving.signal }),
  );
  const outcome = await running;
  if (!isFiled) await models.file(order.origin, order.task.settings, outcome);
  const shown = { result: outcome.results[0], names: order.names, encoding, vectors: request.vectors, cached };
  return { answer: await codec.run("renderResult", shown, caller), etag: etagOf(order.origin) };
}

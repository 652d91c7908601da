import type { Settings } from "../../solver/internal.js";
import type { Codec } from "../codec/codec.js";
import type { Limits } from "../config.js";
import type { ModelParts } from "../data/parts.js";
import type { PendingBytes } from "../sharing.js";
import { boundSettings, type Runner, type SolveTask } from "../solving/task.js";
import type { Address } from "../store/collection.js";
import type { Receipts } from "../store/receipts.js";
import type { Models, Origin, Snapshot } from "./models.js";

/** What solves are made with. */
export interface SolveServices {
  readonly models: Models;
  readonly receipts: Receipts;
  readonly runner: Runner;
  readonly codec: Codec;
  readonly pending: PendingBytes;
  readonly limits: Limits;
  /** Called for a solve that is answered with the stored result. */
  readonly onCached: () => void;
}

/** A solve that is ready to run, now or as a job. */
export interface Order {
  readonly task: SolveTask;
  readonly names: ModelParts["names"];
  readonly origin?: Origin;
}

export function orderFor(
  address: Address,
  { meta, parts }: Snapshot,
  given: Settings,
  limits: Limits,
  start = parts.start,
): Required<Order> {
  const { structureId, loadId, version } = meta;
  const { names, ...inputs } = parts;
  const settings = boundSettings(given, limits);
  return {
    task: { kind: "solve", ...inputs, start, structureId, loadId, version, settings, withHistory: true },
    names,
    origin: { ...address, structureId, loadId, version, startId: settings.warm_start ? meta.startId : undefined },
  };
}

// New versions of a stored model: what a request changes, worked out beside the version before.
import { randomUUID } from "node:crypto";
import type { DataName, Reshaping } from "../../schemas/changes.js";
import type { Settings } from "../../solver/internal.js";
import type { ChangedParts } from "../codec/operations.js";
import type { PackedChanges } from "../codec/requests.js";
import { countBytes, share } from "../data/binary.js";
import type { Caller } from "../sharing.js";
import { type Described, type ModelCall, type PreparedChange, requestFor, type Snapshot } from "./models.js";
import type { SolveServices } from "./order.js";

/** Replaces b, c, A or P, or with `sparse` a few of its entries. */
export function changeNumbers(
  services: SolveServices,
  call: ModelCall,
  name: DataName,
  sparse: boolean,
): Promise<Described> {
  return services.models.change(call, async (snapshot, commit) => {
    const changes = await services.codec.run(
      "readChange",
      { ...requestFor(call, snapshot), name, sparse },
      call.caller,
    );
    return commit(await prepareChange(services, call.caller, snapshot, changes));
  });
}

export async function prepareChange(
  services: SolveServices,
  caller: Caller,
  snapshot: Snapshot,
  changes: PackedChanges,
  settings?: Settings,
): Promise<PreparedChange> {
  const { structure, b, c, names } = snapshot.parts;
  const needsStructure = changes.touched.some((name) => name === "A" || name === "P" || (name === "b" && names));
  const parts = { structure: needsStructure ? structure : undefined, b, c };
  return toChange(
    services,
    caller,
    snapshot,
    await services.codec.run("changeParts", { changes, parts, settings }, caller),
  );
}

/** Appends rows or variables, or says anew which variables are whole. */
export function reshape(services: SolveServices, call: ModelCall, kind: Reshaping): Promise<Described> {
  return services.models.change(call, async (snapshot, commit) => {
    const [{ body }, { parts }, { caller }] = [requestFor(call, snapshot), snapshot, call];
    const changed = await (kind === "vartype"
      ? services.codec.run("retypeParts", { body, parts }, caller)
      : services.codec.run("growParts", { body, side: kind, parts }, caller));
    return commit(toChange(services, caller, snapshot, changed));
  });
}

function toChange(
  { pending }: SolveServices,
  caller: Caller,
  { meta, parts }: Snapshot,
  changed: ChangedParts,
): PreparedChange {
  const written = Object.fromEntries(
    Object.entries(changed.parts).map(([name, bytes]) => [name, bytes && share(bytes)]),
  );
  pending.reserve(caller, countBytes(written));
  const matrices = changed.matrices && {
    ...changed.matrices,
    structureId: randomUUID(),
    loadId: meta.loadId ?? meta.structureId,
  };
  return {
    written,
    after: { meta: { ...meta, ...matrices, version: meta.version + 1 }, parts: { ...parts, ...written } },
  };
}

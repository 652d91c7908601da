// Answers as they go on the wire.
import type { VectorName } from "../../../schemas/changes.js";
import type { Conflict } from "../../../solver/internal.js";
import type { Names, StoredResult } from "../../data/parts.js";
import { writeCbor } from "./cbor.js";
import { writeCsv } from "./csv.js";
import { toJson } from "./to-json.js";
import { nameView, plainView } from "./view.js";

export type Encoding = "json" | "cbor" | "csv";

export interface Presentation {
  readonly encoding?: Encoding;
  /** All, and the view by name, if absent. */
  readonly vectors?: readonly VectorName[];
  /** A case's place in its sweep. */
  readonly index?: number;
  /** Whether the result is a stored one. */
  readonly cached?: boolean;
}

export function encodeAnswer(answer: object, encoding: Encoding = "json"): Uint8Array | string {
  return encoding === "cbor" ? writeCbor(answer) : toJson(answer);
}

export function renderResult(
  result: Omit<StoredResult, "history">,
  names?: Names,
  { encoding, vectors, index, cached }: Presentation = {},
): Uint8Array | string {
  const byName = result.view && names && (!vectors || encoding === "csv") ? nameView(result.view, names) : undefined;
  if (encoding === "csv") return writeCsv(result.status, result.objective_value, byName ?? plainView(result, names));
  const chosen = (name: VectorName): Float64Array | undefined =>
    !vectors || vectors.includes(name) ? result[name] : undefined;
  const answer = {
    index,
    cached,
    status: result.status,
    objective_value: result.objective_value,
    dual_objective_value: result.dual_objective_value,
    objective_bound: result.objective_bound,
    relative_gap: result.relative_gap,
    nodes: result.nodes,
    residuals: result.residuals,
    conflict: result.conflict?.map((entry) => ({ ...entry, name: names?.constraints[entry.row] })),
    // A result that an earlier release stored has none.
    warnings: result.warnings ?? [],
    iterations: result.iterations,
    pivots: result.pivots,
    solve_time: result.solve_time,
    timings: result.timings,
    warm_started: result.warm_started,
    polished: result.polished,
    stage: result.stage,
    version: result.version,
    variable_names: names?.variables,
    constraint_names: names?.constraints,
    by_name: byName,
    x: chosen("x"),
    dual: chosen("dual"),
    vardual: chosen("vardual"),
  };
  return encodeAnswer(answer, encoding);
}

export interface NamedConflict extends Conflict {
  readonly constraint_names?: string[];
  readonly variable_names?: string[];
}

export function nameConflict(conflict: Conflict, names: Names | undefined): NamedConflict {
  return {
    ...conflict,
    constraint_names: names && conflict.constraints.map((row) => names.constraints[row]),
    variable_names: names && conflict.variables.map((j) => names.variables[j]),
  };
}

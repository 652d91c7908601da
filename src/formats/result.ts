import { VECTOR_NAMES, type VectorName } from "../../schemas/model.js";
import type { Result } from "../../solver/index.js";
import type { Names } from "./builder.js";

function toList(vector: Float64Array): number[] {
  const list = new Array<number>(vector.length);
  for (let i = 0; i < vector.length; i++) list[i] = vector[i];
  return list;
}

/** A result as it goes on the wire, with the chosen vectors. */
export function renderResult(result: Result & { version?: number }, names?: Names, vectors: readonly VectorName[] = VECTOR_NAMES): object {
  const [x, dual, vardual] = VECTOR_NAMES.map((name) => (vectors.includes(name) && result[name] ? toList(result[name]) : undefined));
  return {
    status: result.status,
    objective_value: result.objective_value,
    dual_objective_value: result.dual_objective_value,
    x,
    dual,
    vardual,
    residuals: result.residuals,
    conflict: result.conflict?.map((entry) => ({ ...entry, name: names?.constraints[entry.row] })),
    iterations: result.iterations,
    solve_time: result.solve_time,
    timings: result.timings,
    warm_started: result.warm_started,
    version: result.version,
    variable_names: names?.variables,
    constraint_names: names?.constraints,
  };
}

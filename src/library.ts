// The package's entry: the solver, behind the schemas that check a request. docs/clients.md has its manual.
import type { TObject } from "typebox";
import { ChangeSet, GradientRequest, NewConstraints, NewVariables, VariableTypes } from "../schemas/changes.js";
import { Problem, ProblemWithSettings, Settings as SettingsBody, StartBody } from "../schemas/problem.js";
import * as solver from "../solver/index.js";
import type { Hooks, PreparedProblem, ProblemInput, Result, Settings } from "../solver/index.js";
import { type ChangesInput, type Dimensions, InvalidProblemError, type StartInput } from "../solver/internal.js";
import { mendDialects } from "./formats/wire/dialects.js";
import { findFault, outline } from "./formats/wire/validate.js";

export { InvalidProblemError, MemoryLimitError, useBlas } from "../solver/index.js";
export type { Iteration, Progress, Status, Warning } from "../solver/index.js";
export type { Hooks, PreparedProblem, ProblemInput, Result, Settings };

/** A copy that may be mended, without the fields that JSON would leave out. Lists of numbers are shared. */
function copyOf(value: unknown): unknown {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return typeof value[0] === "number" ? value : value.map(copyOf);
  const copy: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(value)) if (field !== undefined) copy[name] = copyOf(field);
  // A program can say "no limit" as JSON cannot.
  if (copy.time_limit === Infinity) copy.time_limit = Number.MAX_VALUE;
  return copy;
}

function checked<Given>(schema: TObject, given: Given, known?: Partial<Dimensions>, pointer = ""): Given {
  const copy = copyOf(given) as Record<string, unknown>;
  // An instance of a class may have its fields as getters, which a copy lacks.
  for (const name of given instanceof Object ? Object.keys(schema.properties) : [])
    if (name in (given as object) && !Object.hasOwn(given as object, name))
      copy[name] = copyOf((given as typeof copy)[name]);
  mendDialects(copy, known);
  const fault = findFault(schema, outline(copy), pointer);
  if (fault) throw new InvalidProblemError(fault.pointer, fault.detail);
  return copy as Given;
}

function checkedSettings(given: Settings | undefined): Settings | undefined {
  return given === undefined ? undefined : checked(SettingsBody, given, undefined, "/settings");
}

function checkedChanges(given: ChangesInput, dimensions: Dimensions): ChangesInput {
  const changes = checked(ChangeSet, given, dimensions);
  for (const name of ["b", "c"] as const) {
    const change = changes[name];
    if (change && !("length" in change) && ("names" in change || !("indices" in change)))
      throw new InvalidProblemError(`/${name}/indices`, "This problem has no names. Give indices, beside the values.");
  }
  return changes;
}

/** @param settings Each takes the place of the same one in the problem. */
export function solve(
  problem: ProblemInput & { readonly settings?: Settings; readonly start?: StartInput },
  settings?: Settings,
  hooks?: Hooks,
): Result {
  const input = checked(ProblemWithSettings, problem);
  return solver.solve(input, { ...input.settings, ...checkedSettings(settings) }, hooks);
}

export function prepare(problem: ProblemInput): PreparedProblem {
  const input = checked(Problem, problem);
  const prepared = solver.prepare(input);
  const size = { rows: input.b.length, variables: input.c.length };
  return {
    ...prepared,
    update: (changes) => prepared.update(checkedChanges(changes, size)),
    addConstraints(given) {
      const rows = checked(NewConstraints, given, { variables: size.variables });
      prepared.addConstraints(rows);
      size.rows += rows.b.length;
    },
    addVariables(given) {
      const columns = checked(NewVariables, given, { rows: size.rows });
      prepared.addVariables(columns);
      size.variables += columns.c.length;
    },
    setVariableTypes: (types) => prepared.setVariableTypes(checked(VariableTypes, types, size)),
    setStart: (start) => prepared.setStart(checked(StartBody, start, size)),
    solve: (settings, hooks) => prepared.solve(checkedSettings(settings), hooks),
    derivative: (directions) => prepared.derivative(checkedChanges(directions, size)),
    gradient: (inSolution) => prepared.gradient(checked(GradientRequest, inSolution, size)),
    conflict: (settings, hooks) => prepared.conflict(checkedSettings(settings), hooks),
  };
}

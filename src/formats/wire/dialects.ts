// What R, MATLAB, Julia and SciPy write by default, where it has one meaning, turned into the form that the schema has.
import { type Dimensions, InvalidProblemError, isSameList } from "../../../solver/internal.js";

type Fields = Record<string, unknown>;

const OPTIONAL_NUMBERS = ["x", "dual", "vardual", "rows", "cols", "indices", "indptr", "integers", "binaries"];
const LISTS = ["b", "c", "values", ...OPTIONAL_NUMBERS];
/** Null stands for their absence. */
const OPTIONAL_LISTS = ["names", "vectors", ...OPTIONAL_NUMBERS];
const SCIPY_NAMES = { data: "values", row: "rows", col: "cols" };

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

function lengthOf(value: unknown): number | undefined {
  return Array.isArray(value) || ArrayBuffer.isView(value) ? (value as unknown[]).length : undefined;
}

/** Without auto_unbox, R's jsonlite writes every scalar as a list of one. */
function unbox(fields: Fields, ...names: string[]): void {
  for (const name of names) {
    const value = fields[name];
    if (Array.isArray(value) && value.length === 1) fields[name] = value[0];
  }
}

function mendLists(fields: Fields): void {
  for (const name of OPTIONAL_LISTS) if (fields[name] === null) delete fields[name];
  for (const name of LISTS) {
    const value = fields[name];
    if (typeof value === "number") fields[name] = [value];
  }
  if (typeof fields.names === "string") fields.names = [fields.names];
  for (const run of [fields.integers, fields.binaries]) if (isFields(run)) unbox(run, "start", "length");
  unbox(fields, "index_base");
}

/** A matrix of one row or one column comes as a flat list, and one of one entry as a number. */
function mendMatrix(fields: Fields, name: "A" | "P", { rows, variables }: Partial<Dimensions>, pointer: string): void {
  const height = name === "A" ? rows : variables;
  const given = typeof fields[name] === "number" ? [fields[name]] : fields[name];
  if (lengthOf(given) && typeof (given as unknown[])[0] === "number") {
    if (height === 1) fields[name] = [given];
    else if (variables === 1 && lengthOf(given) === height)
      fields[name] = Array.from(given as unknown[], (entry) => [entry]);
  }
  if (!isFields(given)) return;
  if ("row" in given && "col" in given) given.format ??= "coo";
  for (const [theirs, ours] of Object.entries(SCIPY_NAMES)) {
    if (!(theirs in given) || ours in given) continue;
    given[ours] = given[theirs];
    delete given[theirs];
  }
  mendLists(given);
  unbox(given, "format");
  if (!("shape" in given) || height === undefined || variables === undefined) return;
  if (lengthOf(given.shape) !== 2 || !isSameList(given.shape as number[], [height, variables]))
    throw new InvalidProblemError(
      `${pointer}/${name}/shape`,
      `The shape of ${name} must be [${height}, ${variables}], from the lengths of b and c.`,
    );
  delete given.shape;
}

/** Julia writes MathProgBase's `(name, indices)` as a list. A power cone has its alpha in a third place. */
function withoutTuple(given: unknown): unknown {
  if (!Array.isArray(given) || typeof given[0] !== "string" || given.length < 2 || given.length > 3) return given;
  const [cone, indices, alpha] = given as unknown[];
  return given.length === 2 ? { cone, indices } : { cone, indices, alpha };
}

function mendCones(fields: Fields, name: string): void {
  if (isFields(fields[name])) fields[name] = [fields[name]];
  if (!Array.isArray(fields[name])) return;
  const cones = (fields[name] = (fields[name] as unknown[]).map(withoutTuple));
  for (const cone of cones.filter(isFields)) {
    if (typeof cone.indices === "number") cone.indices = [cone.indices];
    if (isFields(cone.indices)) unbox(cone.indices, "start", "length");
    unbox(cone, "cone", "alpha");
  }
}

/** Changes a parsed body in place. @param known The dimensions of the model that it is for, other than those that it gives itself. */
export function mendDialects(body: unknown, known?: Partial<Dimensions>, pointer = ""): void {
  if (!isFields(body)) return;
  mendLists(body);
  unbox(body, "sense", "objective_offset");
  const isEmpty = body.P === null || lengthOf(body.P) === 0 || (isFields(body.P) && Object.keys(body.P).length === 0);
  if (isEmpty && !known) delete body.P;
  for (const name of ["A", "P"] as const)
    mendMatrix(body, name, { rows: lengthOf(body.b), variables: lengthOf(body.c), ...known }, pointer);
  for (const name of ["constr_cones", "var_cones"]) mendCones(body, name);
  for (const part of [body.b, body.c, body.start]) if (isFields(part)) mendLists(part);
  if (isFields(body.settings)) unbox(body.settings, ...Object.keys(body.settings));
  if (typeof body.vectors === "string") body.vectors = [body.vectors];
  if (isFields(body.cases)) body.cases = [body.cases];
  mendDialects(body.changes, known, "/changes");
  if (Array.isArray(body.cases)) body.cases.forEach((each, k) => mendDialects(each, known, `/cases/${k}`));
}

// Checks parsed JSON against its schema, and words the first fault for the person who must mend it.
import { Ajv, type ErrorObject, type SchemaObject, type ValidateFunction } from "ajv";
import type { Static, TSchema } from "typebox";
import { type Code, quote, Refusal } from "../../refusal.js";

/** Checking our own schemas, and tidying the code made from them, would take a tenth of a second in each thread. */
export const QUICK_COMPILATION = { validateSchema: false, meta: false, code: { optimize: false } };

const ajv = new Ajv({ verbose: true, allowUnionTypes: true, ...QUICK_COMPILATION });
const compiled = new WeakMap<object, ValidateFunction>();

export function toPointer(path: readonly (string | number)[]): string {
  return path.map((step) => `/${String(step).slice(0, 60).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

function compile(schema: object): ValidateFunction {
  const check = compiled.get(schema) ?? ajv.compile(schema);
  compiled.set(schema, check);
  return check;
}

function typeOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

/** The alternative that the value was meant to be: the one of its type and, for a matrix, of its format. */
function intendedBranch(branches: SchemaObject[], value: unknown): SchemaObject | undefined {
  const plain = branches.flatMap((branch) => (branch.anyOf as SchemaObject[] | undefined) ?? [branch]);
  return plain.find(({ type, properties }) => {
    const formats = (properties as { format?: { enum: unknown[] } } | undefined)?.format?.enum;
    const format = (value as { format?: unknown } | null)?.format;
    return type === typeOf(value) && (formats ? formats.includes(format) : format === undefined || plain.length <= 2);
  });
}

/** Replaces each typed array. A list or an object in which nothing changes is not copied. */
export function mapTypedArrays(value: unknown, replace: (array: ArrayBufferView) => unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (ArrayBuffer.isView(value)) return replace(value);
  if (Array.isArray(value)) {
    let copy: unknown[] | undefined;
    for (let k = 0; k < value.length && typeof value[0] !== "number"; k++) {
      const part = mapTypedArrays(value[k], replace);
      if (part !== value[k]) (copy ??= value.slice())[k] = part;
    }
    return copy ?? value;
  }
  let copy: Record<string, unknown> | undefined;
  for (const key in value) {
    const given = (value as Record<string, unknown>)[key];
    const part = mapTypedArrays(given, replace);
    if (part !== given) (copy ??= { ...value })[key] = part;
  }
  return copy ?? value;
}

/** The schema sees a typed array as a list of one number. Its entries are checked as the problem is read. */
export function outline(value: unknown): unknown {
  return mapTypedArrays(value, ({ byteLength }) => (byteLength > 0 ? [0] : []));
}

function word(
  { keyword, params, data, parentSchema, message }: ErrorObject,
  pointer: string,
): { pointer: string; detail: string } {
  const place = pointer || "The body";
  if (keyword === "additionalProperties") {
    const name = params.additionalProperty as string;
    const known = Object.keys(parentSchema?.properties as object).join(", ");
    return {
      pointer: pointer + toPointer([name]),
      detail: `${place} has an unknown field ${quote(name)}. Its fields are ${known}.`,
    };
  }
  if (keyword === "required")
    return {
      pointer: `${pointer}/${params.missingProperty}`,
      detail: `${place} lacks the field "${params.missingProperty}". Add it.`,
    };
  if (keyword === "enum")
    return { pointer, detail: `${place} must be one of ${(params.allowedValues as unknown[]).join(", ")}.` };
  if (keyword === "anyOf") {
    const objects = JSON.stringify(parentSchema).includes('"Matrix"')
      ? "an object whose format is coo, csc or csr"
      : "an object";
    return { pointer, detail: `${place} must be a list, or ${objects}.` };
  }
  if (keyword !== "type") return { pointer, detail: `${place} ${message}.` };
  const found = typeof data === "number" || data === null ? String(data) : `of type ${typeOf(data)}`;
  const hint = params.type === "number" ? " Every number is finite; in b, 1e20 means no bound." : "";
  return { pointer, detail: `${place} is ${found}, but must be of type ${params.type}.${hint}` };
}

export function findFault(
  schema: object,
  value: unknown,
  base: string,
): { pointer: string; detail: string } | undefined {
  const check = compile(schema);
  const error = check(value) ? undefined : check.errors?.at(-1);
  if (!error) return undefined;
  const pointer = base + error.instancePath;
  const branch = error.keyword === "anyOf" ? intendedBranch(error.schema as SchemaObject[], error.data) : undefined;
  return (branch && findFault(branch, error.data, pointer)) ?? word(error, pointer);
}

/** @param base The pointer to the value, where it is part of a larger one. */
export function validate<Schema extends TSchema>(
  schema: Schema,
  value: unknown,
  code: Code,
  base = "",
): Static<Schema> {
  const fault = findFault(schema, value, base);
  if (fault) throw new Refusal(code, fault.detail, { pointer: fault.pointer });
  return value as Static<Schema>;
}

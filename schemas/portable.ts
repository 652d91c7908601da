// A schema as generators of clients can take it. Requests are checked against the original, which allows more.

type Schema = Readonly<Record<string, unknown>> & {
  readonly anyOf?: readonly Schema[];
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly enum?: readonly unknown[];
};

function alternativesOf(schema: Schema): Schema[] {
  return schema.anyOf?.flatMap(alternativesOf) ?? [schema];
}

/** One object with the fields of all. */
function merge(objects: readonly Schema[]): Schema {
  const properties: Record<string, Schema> = {};
  for (const [name, field] of objects.flatMap((each) => Object.entries(each.properties ?? {}))) {
    const words = properties[name]?.enum;
    properties[name] = words ? { ...field, enum: [...new Set([...words, ...(field.enum ?? [])])] } : field;
  }
  const required = Object.keys(properties).filter((name) => objects.every((each) => each.required?.includes(name)));
  return { required, properties, additionalProperties: false };
}

/**
 * Typed languages get one form, which can say all that the others can: a list of indices, or else the object.
 * Their generators take the first of two types, and TypeScript's takes both.
 */
function withoutUnion(schema: Schema): Schema {
  const { anyOf: _, ...words } = schema;
  const alternatives = alternativesOf(schema);
  const list = alternatives.find(({ type }) => type === "array");
  if (!schema.anyOf || !list) return schema;
  if (list.items?.type === "integer") return { ...list, ...words };
  const objects = alternatives.filter((each) => each !== list);
  return { type: ["object", "array"], ...merge(objects), items: list.items, ...words };
}

/** Java's clients send an empty list for each that was not set, unless it may be null. */
function withNullableLists(schema: Schema): Schema {
  if (schema.additionalProperties !== false) return schema;
  const fields = Object.entries(schema.properties ?? {}).map(([name, given]) => {
    const field = withoutUnion(given);
    const isOptionalList = field.type === "array" && !schema.required?.includes(name);
    return [name, isOptionalList ? { ...field, type: ["array", "null"] } : field] as const;
  });
  return { ...schema, properties: Object.fromEntries(fields) };
}

/** Without a format, Go's clients round to 32 bits. Indices do fit in those. */
function withFormat(schema: Schema, isItem: boolean): Schema {
  if (schema.type === "number") return { ...schema, format: "double" };
  return schema.type === "integer" && !schema.enum ? { ...schema, format: isItem ? "int32" : "int64" } : schema;
}

/** Changes this schema alone, and not those within it. @param isItem Whether it is that of a list's entries. */
export function portable(schema: Schema, isItem: boolean): Schema {
  return withFormat(withNullableLists(withoutUnion(schema)), isItem);
}

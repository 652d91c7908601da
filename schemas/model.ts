import Type, { type Static } from "typebox";
import { STATUSES } from "../solver/internal.js";
import { Closed, SETTING_FIELDS } from "./problem.js";

const ID_PATTERN = "^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$";

export const Id = Type.String({
  pattern: ID_PATTERN,
  description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`.",
  examples: ["plan"],
});
export const IdParams = Closed({ id: Id });
export const Time = Type.String({ format: "date-time" });
export const Status = Type.Enum([...STATUSES], {
  type: "string",
  title: "Status",
  description:
    "`Optimal`, `Infeasible` and `Unbounded` are verified on your data at the tolerance, and the `Almost` statuses at 1e-5.",
});

export const ConditionHeaders = Type.Object({
  "if-match": Type.Optional(
    Type.String({ description: "The model's ETag as you last saw it. If it has changed, the answer is 412." }),
  ),
});

export const IdempotencyHeaders = Type.Object({
  "idempotency-key": Type.Optional(
    Type.String({
      minLength: 1,
      maxLength: 255,
      description: "A unique word of yours. The same request with it again gets the first answer, and changes nothing.",
    }),
  ),
});

export const ChangeHeaders = Type.Object({ ...ConditionHeaders.properties, ...IdempotencyHeaders.properties });

export const Warnings = Type.Array(
  Type.Object(
    { code: Type.String({ description: "Stable: programs may rely on it." }), detail: Type.String() },
    { title: "Warning" },
  ),
  { description: "The choices that were made in reading the problem and, on a result, what to know of it." },
);

export const Model = Type.Object(
  {
    id: Id,
    version: Type.Integer({ description: "Rises by one with each change." }),
    num_vars: Type.Integer(),
    num_constraints: Type.Integer(),
    num_nonzeros: Type.Integer({ description: "The entries of A." }),
    num_integers: Type.Optional(Type.Integer({ description: "With the binaries. Absent if there are none." })),
    sense: Type.Enum(["min", "max"], { type: "string" }),
    status: Type.Union([Status, Type.Null()], { description: "Of the result for this version, if there is one." }),
    warnings: Warnings,
    stored_bytes: Type.Integer(),
    created_at: Time,
    updated_at: Time,
    expires_at: Type.Union([Time, Type.Null()], {
      description: "When the model goes if it stays unused. Null where models never expire.",
    }),
  },
  { title: "Model" },
);
export type Model = Static<typeof Model>;

export const PageQuery = Closed({
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 1000, description: "100 if absent." })),
  after: Type.Optional(Type.String({ pattern: ID_PATTERN, description: "The `next` of the page before." })),
});
export type PageQuery = Static<typeof PageQuery>;
export const Next = Type.Union([Type.String(), Type.Null()], {
  description: "Pass it as `after` for the next page. Null on the last.",
});
export const ModelPage = Type.Object({ models: Type.Array(Model), next: Next }, { title: "ModelPage" });

export const SettingsQuery = Closed(SETTING_FIELDS);

export const DownloadQuery = Closed({
  format: Type.Optional(Type.Enum(["json", "cbf"], { type: "string", description: "json if absent." })),
});

import Type, { type Static, type TProperties } from "typebox";
import { CONE_NAMES, DEFAULT_SETTINGS, TOLERANCE_RANGE } from "../solver/internal.js";

/** An object that refuses unknown fields. */
export function Closed<Fields extends TProperties>(
  fields: Fields,
  options: { title?: string; description?: string } = {},
): Type.TObject<Fields> {
  return Type.Object(fields, { ...options, additionalProperties: false });
}

export function Numbers(description: string): Type.TArray<Type.TNumber> {
  return Type.Array(Type.Number(), { description });
}

export function Indices(description: string): Type.TArray<Type.TInteger> {
  return Type.Array(Type.Integer({ minimum: 0 }), { description });
}

function IndexSet(what: string) {
  const run = Closed({ start: Type.Integer({ minimum: 0 }), length: Type.Integer({ minimum: 0 }) });
  return Type.Union([Indices("A list."), run], {
    description: `${what}. The service also takes a run, as \`{"start": 3, "length": 2}\`.`,
  });
}

export const VARIABLE_TYPE_FIELDS = {
  integers: Type.Optional(IndexSet("The variables that must be whole")),
  binaries: Type.Optional(IndexSet("The variables that must be 0 or 1")),
};

export const IndexBase = Type.Enum([0, 1], {
  type: "integer",
  description: "What every index in this request counts from, `indptr` too. 0 if absent.",
});

export const StartFields = {
  x: Type.Optional(Numbers("One number for each variable.")),
  dual: Type.Optional(Numbers("One number for each row.")),
};
export const StartBody = Closed(
  { ...StartFields, vardual: Type.Optional(Numbers("One number for each variable.")) },
  { title: "Start", description: "Where to begin: any of the three, feasible or not. It never changes the answer." },
);

const Values = Numbers("The entries, in any order. Repeated ones are summed.");

export const CoordinateMatrix = Closed(
  {
    format: Type.Enum(["coo"], { type: "string" }),
    rows: Indices("The row of each value."),
    cols: Indices("The column of each value."),
    values: Values,
  },
  { title: "CoordinateMatrix" },
);

export const Matrix = Type.Union(
  [
    Type.Array(Type.Array(Type.Number())),
    CoordinateMatrix,
    Closed({
      format: Type.Enum(["csc", "csr"], { type: "string" }),
      indptr: Indices("Where each column (csc) or row (csr) starts in `values`, and at last where they end."),
      indices: Indices("The row (csc) or column (csr) of each value."),
      values: Values,
    }),
  ],
  {
    title: "Matrix",
    description:
      "A list of dense rows, `coo` with `rows` and `cols`, or `csc` or `csr` with `indptr` and `indices`. `A` is `len(b)` by `len(c)`. `P` is `len(c)` square, with both triangles given.",
  },
);

export const Cone = Closed(
  {
    cone: Type.String({
      description: `One of ${CONE_NAMES.join(", ")}, in any letter case, with or without a leading colon.

- \`SOC\` is (p, x) with p ≥ ‖x‖. \`SOCRotated\` is (p, q, x) with 2pq ≥ ‖x‖² and p, q ≥ 0.
- \`SDP\` is a semidefinite matrix as its lower triangle by columns, with off-diagonal entries times √2.
- \`ExpPrimal\` is (x, y, z) with y·exp(x/y) ≤ z and y > 0. \`ExpDual\` is (u, v, w) with −u·exp(v/u − 1) ≤ w and u < 0.
- \`PowPrimal\` is (x, y, z) with x^α·y^(1−α) ≥ |z| and x, y ≥ 0. \`PowDual\` is the same for x/α and y/(1−α).`,
      examples: ["NonNeg"],
    }),
    indices: IndexSet("The rows or variables of the cone, in their order inside it"),
    alpha: Type.Optional(
      Type.Number({ exclusiveMinimum: 0, exclusiveMaximum: 1, description: "The exponent α. For power cones only." }),
    ),
  },
  { title: "Cone", description: "The service also takes the pair `[cone, indices]`." },
);

export const SETTING_FIELDS = {
  tolerance: Type.Optional(
    Type.Number({
      ...TOLERANCE_RANGE,
      description: `The bound on the relative residuals and gap of an Optimal answer. ${DEFAULT_SETTINGS.tolerance} if absent.`,
    }),
  ),
  max_iterations: Type.Optional(
    Type.Integer({
      minimum: 0,
      description: `Counted over all attempts. ${DEFAULT_SETTINGS.max_iterations} if absent.`,
    }),
  ),
  time_limit: Type.Optional(
    Type.Number({
      exclusiveMinimum: 0,
      description: "In seconds, not counting any wait for a worker. The service's longest solve if absent.",
    }),
  ),
  warm_start: Type.Optional(
    Type.Boolean({ description: "Whether to start from the model's last solution. True if absent." }),
  ),
  presolve: Type.Optional(Type.Boolean({ description: "Whether to simplify the problem first. True if absent." })),
  polish: Type.Optional(
    Type.Boolean({
      description: "Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.",
    }),
  ),
  threads: Type.Optional(
    Type.Integer({
      minimum: 1,
      description: "The most threads that the solve may use. Those that are idle if absent.",
    }),
  ),
  relative_gap: Type.Optional(
    Type.Number({
      minimum: 0,
      maximum: 1,
      description: `With integer variables: how near the bound must come, as a share of the objective. ${DEFAULT_SETTINGS.relative_gap} if absent.`,
    }),
  ),
  absolute_gap: Type.Optional(
    Type.Number({ minimum: 0, description: "A distance that is near enough too. 0 if absent." }),
  ),
  max_nodes: Type.Optional(
    Type.Integer({ minimum: 0, description: "The most nodes of the tree. No limit if absent." }),
  ),
  relax: Type.Optional(
    Type.Boolean({
      description: "Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.",
    }),
  ),
};

export const Settings = Closed(SETTING_FIELDS, { title: "Settings", description: "They apply to this solve alone." });

const PROBLEM_FIELDS = {
  c: Numbers("The objective's coefficient for each variable."),
  A: Matrix,
  b: Numbers(
    "One number for each row. 1e20 or more on a `NonNeg` row, or -1e20 or less on a `NonPos` row, means no bound.",
  ),
  constr_cones: Type.Array(Cone, {
    description: "K1, which holds b − Ax: `NonNeg` is Ax ≤ b and `NonPos` is Ax ≥ b. Each row is in exactly one cone.",
  }),
  var_cones: Type.Array(Cone, { description: "K2, which holds x. Each variable is in exactly one cone." }),
  P: Type.Optional(Matrix),
  ...VARIABLE_TYPE_FIELDS,
  index_base: Type.Optional(IndexBase),
  objective_offset: Type.Optional(Type.Number({ description: "A constant added to the objective." })),
  sense: Type.Optional(
    Type.Enum(["min", "max"], {
      type: "string",
      description: "For `max` the negated objective is minimised, and the duals are those of that minimisation.",
    }),
  ),
};

export const Problem = Closed(PROBLEM_FIELDS, {
  title: "Problem",
  description:
    "Minimise x'Px/2 + c'x such that b − Ax is in K1 and x is in K2. P is optional, symmetric and positive semidefinite.",
});

export const ProblemWithSettings = Closed(
  { ...PROBLEM_FIELDS, settings: Type.Optional(Settings), start: Type.Optional(StartBody) },
  { title: "ProblemWithSettings" },
);
export type ProblemWithSettings = Static<typeof ProblemWithSettings>;

export const FILE_FORMATS = ["cbf", "sdpa", "mps", "mof", "lp", "mat"] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

const FILE_FIELDS = {
  format: Type.Optional(
    Type.Enum([...FILE_FORMATS], {
      type: "string",
      description: "The format of a model file. Recognised by its content if absent.",
    }),
  ),
  relax: SETTING_FIELDS.relax,
};

export const FileQuery = Closed(FILE_FIELDS);
export const FileAndSettingsQuery = Closed({ ...FILE_FIELDS, ...SETTING_FIELDS });
export type FileAndSettingsQuery = Static<typeof FileAndSettingsQuery>;

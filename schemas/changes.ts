// The bodies that change, solve or question a loaded model.
import Type, { type Static } from "typebox";
import {
  Closed,
  Cone,
  IndexBase,
  Indices,
  Matrix,
  Numbers,
  Settings,
  StartBody,
  StartFields,
  VARIABLE_TYPE_FIELDS,
} from "./problem.js";

const Base = Type.Optional(IndexBase);
const NewValues = Numbers("Their new values.");

export const SparseChange = Closed(
  {
    indices: Type.Optional(Indices("The entries to change, each once.")),
    names: Type.Optional(
      Type.Array(Type.String(), { description: "In place of `indices`, for a model from a file: their names." }),
    ),
    values: NewValues,
    index_base: Base,
  },
  { title: "SparseChange" },
);
export type SparseChange = Static<typeof SparseChange>;

export const EntriesChange = Closed(
  {
    rows: Indices("The row of each value."),
    cols: Indices("The column of each value."),
    values: NewValues,
    index_base: Base,
  },
  { title: "EntriesChange", description: "Sets just these entries, and in P their mirror images too." },
);

export const WholeChange = {
  b: Closed({ b: Numbers("One number for each row.") }, { title: "NewB" }),
  c: Closed({ c: Numbers("One number for each variable.") }, { title: "NewC" }),
  A: Closed({ A: Matrix, index_base: Base }, { title: "NewA" }),
  P: Closed({ P: Matrix, index_base: Base }, { title: "NewP" }),
};
export type DataName = keyof typeof WholeChange;

export const NewConstraints = Closed(
  {
    A: Matrix,
    b: Numbers("One number for each new row."),
    constr_cones: Type.Array(Cone, { description: "The cones of the new rows, which they count from the first." }),
    index_base: Base,
  },
  { title: "NewConstraints", description: "`A` has a row for each entry of `b`, and a column for each variable." },
);
export const NewVariables = Closed(
  {
    c: Numbers("One number for each new variable."),
    A: Matrix,
    var_cones: Type.Array(Cone, { description: "The cones of the new variables, which they count from the first." }),
    ...VARIABLE_TYPE_FIELDS,
    index_base: Base,
  },
  { title: "NewVariables", description: "`A` has a column for each entry of `c`, and a row for each of the model's." },
);
export const VariableTypes = Closed(
  { ...VARIABLE_TYPE_FIELDS, index_base: Base },
  { title: "VariableTypes", description: "It replaces both lists. One that is absent is empty." },
);
export type Side = "constraints" | "variables";
export type Reshaping = Side | "vartype";

const OfVector = Type.Optional(
  Type.Union([Type.Array(Type.Number()), SparseChange], {
    title: "VectorChange",
    description: "The whole vector as a list, or some of its entries.",
  }),
);
const OfMatrix = Type.Optional(
  Type.Union([Matrix, EntriesChange], {
    title: "MatrixChange",
    description:
      "A whole `Matrix` or, with `rows` and `cols` but no `format`, just these entries, and in P their mirror images too.",
  }),
);
export const ChangeSet = Closed(
  {
    b: OfVector,
    c: OfVector,
    A: OfMatrix,
    P: OfMatrix,
    objective_offset: Type.Optional(Type.Number()),
    index_base: Base,
  },
  { title: "Changes" },
);
export type ChangeSet = Static<typeof ChangeSet>;

export const VECTOR_NAMES = ["x", "dual", "vardual"] as const;
export type VectorName = (typeof VECTOR_NAMES)[number];
const ChosenVectors = Type.Optional(
  Type.Array(Type.Enum([...VECTOR_NAMES], { type: "string" }), {
    description: "The vectors to return. All if absent.",
  }),
);

const SOLVE_FIELDS = { settings: Type.Optional(Settings), start: Type.Optional(StartBody) };
export const JobRequest = Closed(SOLVE_FIELDS, { title: "JobRequest" });
export const SolveRequest = Closed(
  { ...SOLVE_FIELDS, changes: Type.Optional(ChangeSet), vectors: ChosenVectors },
  { title: "SolveRequest" },
);
export const ConflictRequest = Closed({ settings: Type.Optional(Settings) }, { title: "ConflictRequest" });
export const GradientRequest = Closed(StartFields, {
  title: "GradientRequest",
  description: "A function's gradient in the solution. Zero where absent.",
});

const MOST_CASES = 10000;
export const SweepRequest = Closed(
  {
    cases: Type.Array(ChangeSet, {
      minItems: 1,
      maxItems: MOST_CASES,
      description:
        "Each case differs from the model, not from the case before. List similar ones together: each starts from its neighbour's solution.",
    }),
    vectors: ChosenVectors,
    settings: Type.Optional(Settings),
  },
  { title: "SweepRequest" },
);

import Type from "typebox";
import { Status, Warnings } from "./model.js";
import { CoordinateMatrix, Indices, Numbers } from "./problem.js";

const Residuals = Type.Object(
  { primal: Type.Number(), dual: Type.Number(), gap: Type.Number() },
  {
    title: "Residuals",
    description:
      "The worst violation of each of the two problems, relative to that constraint's own scale, and their relative gap.",
  },
);
const Objective = Type.Union([Type.Number(), Type.Null()], {
  description: "In your sign, with the offset. Null when infeasible or unbounded, or with no iterate.",
});
const Version = Type.Integer({ description: "The version of the model that was solved." });
const Dual = Numbers(
  "y, in the dual of K1: the minimised objective changes by −y per unit of b. When infeasible, a certificate of that, with −b'y = 1.",
);
const VarDual = Numbers("s = Px + c + A'y, in the dual of K2. When infeasible, A'y.");
const VariableNames = Type.Optional(
  Type.Array(Type.String(), { description: "From a model file, in the order of x." }),
);
const ConstraintNames = Type.Optional(
  Type.Array(Type.String(), { description: "From a model file, in the order of b." }),
);
const Seconds = Type.Number({ minimum: 0 });

const Figure = Type.Optional(Type.Number());
const ByName = Type.Object(
  {
    variables: Type.Array(Type.Object({ name: Type.String(), value: Figure, reduced_cost: Figure })),
    constraints: Type.Array(Type.Object({ name: Type.String(), activity: Figure, dual: Figure })),
  },
  {
    title: "ByName",
    description: "For an MPS, LP or MathOptFormat file: its own variables and constraints, with its format's signs.",
  },
);

const RESULT_FIELDS = {
  status: Status,
  objective_value: Objective,
  dual_objective_value: Objective,
  objective_bound: Type.Optional(
    Type.Union([Type.Number(), Type.Null()], {
      description: "With integer variables: what no feasible point can beat. Null if none is known, or it is infinite.",
    }),
  ),
  relative_gap: Type.Optional(
    Type.Union([Type.Number(), Type.Null()], {
      description:
        "The distance from the objective to that bound, over the objective's size. Null if that is not finite.",
    }),
  ),
  nodes: Type.Optional(
    Type.Integer({ description: "With integer variables: the nodes of the tree that were solved." }),
  ),
  x: Type.Optional(
    Numbers(
      "The solution. When unbounded, a direction along which the objective improves by 1. Absent when infeasible.",
    ),
  ),
  dual: Type.Optional(Dual),
  vardual: Type.Optional(VarDual),
  residuals: Type.Union([Residuals, Type.Null()]),
  conflict: Type.Optional(
    Type.Array(
      Type.Object({
        row: Type.Integer({ description: "Its place in b, from 0." }),
        weight: Type.Number({ description: "Its share of the certificate." }),
        name: Type.Optional(Type.String()),
      }),
      { description: "When infeasible, up to ten rows with the most weight in the certificate, heaviest first." },
    ),
  ),
  warnings: Warnings,
  iterations: Type.Integer({ description: "The factorisations, by any method. A re-solve may need none." }),
  pivots: Type.Optional(Type.Integer({ description: "The simplex method's changes of basis." })),
  solve_time: Type.Number({ description: "Seconds from the parsed problem to the checked answer." }),
  timings: Type.Object(
    {
      presolve: Seconds,
      scaling: Seconds,
      ordering: Seconds,
      factorisation: Seconds,
      directions: Seconds,
      verification: Seconds,
    },
    { description: "`solve_time` by phase." },
  ),
  warm_started: Type.Boolean(),
  polished: Type.Optional(Type.Boolean({ description: "Whether the setting `polish` was on, and reached its aim." })),
  stage: Type.Optional(
    Type.String({ description: "The stage of the solve that gave the answer, such as cold, basis or newton." }),
  ),
  cached: Type.Optional(
    Type.Boolean({ description: "True when nothing had changed, and this is the earlier solve's result." }),
  ),
  version: Type.Optional(Version),
  variable_names: VariableNames,
  constraint_names: ConstraintNames,
  by_name: Type.Optional(ByName),
};

export const Result = Type.Object(RESULT_FIELDS, { title: "Result" });
export const SweepResult = Type.Object(
  { index: Type.Integer({ description: "The case's place in the request." }), ...RESULT_FIELDS },
  { title: "SweepResult" },
);
export const SweepResults = Type.Object({ results: Type.Array(SweepResult) }, { title: "SweepResults" });
export const DualResult = Type.Object(
  { status: Status, version: Version, dual: Dual, constraint_names: ConstraintNames },
  { title: "Dual" },
);
export const VarDualResult = Type.Object(
  { status: Status, version: Version, vardual: VarDual, variable_names: VariableNames },
  { title: "VarDual" },
);

const Degenerate = Type.Boolean({
  description: "True where the derivative is not unique. The vectors are then a least-squares value.",
});
export const DerivativeResult = Type.Object(
  {
    x: Numbers("Its rate of change."),
    dual: Numbers("The same."),
    vardual: Numbers("The same."),
    objective_value: Type.Number(),
    degenerate: Degenerate,
    version: Version,
  },
  { title: "Derivative" },
);
export const GradientResult = Type.Object(
  {
    b: Numbers("The gradient in b."),
    c: Numbers("The gradient in c."),
    A: CoordinateMatrix,
    P: CoordinateMatrix,
    degenerate: Degenerate,
    version: Version,
  },
  { title: "Gradient", description: "`A` and `P` are on the stored pattern, and `P` is symmetric." },
);
const End = Type.Union([Type.Number(), Type.Null()], { description: "Null is no end." });
const Ends = Type.Object({ lower: Type.Array(End), upper: Type.Array(End) }, { title: "Ends" });
const NamedEnds = Type.Array(Type.Object({ name: Type.String(), value: Type.Number(), lower: End, upper: End }));
export const RangesResult = Type.Object(
  {
    b: Ends,
    c: Ends,
    by_name: Type.Optional(
      Type.Object(
        { b: NamedEnds, c: NamedEnds },
        { description: "From a model file, with the values that it has now." },
      ),
    ),
    version: Version,
  },
  { title: "Ranges" },
);
export const ConflictResult = Type.Object(
  {
    constraints: Indices("Rows, from 0."),
    variables: Indices("Variables whose cones take part, from 0."),
    minimal: Type.Boolean({
      description:
        "Whether freeing any one member makes it feasible. False after the time limit, or if that could not be decided.",
    }),
    version: Version,
    constraint_names: Type.Optional(
      Type.Array(Type.String(), { description: "From a model file, in the order of `constraints`." }),
    ),
    variable_names: Type.Optional(
      Type.Array(Type.String(), { description: "From a model file, in the order of `variables`." }),
    ),
  },
  { title: "Conflict" },
);

// MathOptFormat (Legat, Dowson, Garcia and Lubin, 2022): every constraint is a function in a set.
import Type, { type Static, type TSchema } from "typebox";
import { type ConeName, triangleIndex, triangleSize } from "../../solver/problem/cones.js";
import { quote, Refusal } from "../refusal.js";
import { type FileModel, ModelBuilder, type ReadOptions } from "./builder.js";
import { validate } from "./validate.js";

const Typed = Type.Object({ type: Type.String() });
const Term = Type.Object({ coefficient: Type.Number(), variable: Type.String() });
const Document = Type.Object({
  version: Type.Object({ major: Type.Enum([0, 1]) }),
  variables: Type.Array(Type.Object({ name: Type.String() })),
  objective: Type.Object({ sense: Type.Enum(["min", "max", "feasibility"]), function: Type.Optional(Typed) }),
  constraints: Type.Array(Type.Object({ name: Type.Optional(Type.String()), function: Typed, set: Typed })),
});
const Variable = Type.Object({ name: Type.String() });
const SingleVariable = Type.Object({ variable: Type.String() });
const ScalarAffine = Type.Object({ terms: Type.Array(Term), constant: Type.Number() });
const VectorOfVariables = Type.Object({ variables: Type.Array(Type.String()) });
const VectorAffine = Type.Object({
  terms: Type.Array(Type.Object({ output_index: Type.Integer({ minimum: 1 }), scalar_term: Term })),
  constants: Type.Array(Type.Number()),
});
const ScalarQuadratic = Type.Object({
  affine_terms: Type.Array(Term),
  quadratic_terms: Type.Array(
    Type.Object({ coefficient: Type.Number(), variable_1: Type.String(), variable_2: Type.String() }),
  ),
  constant: Type.Number(),
});
const NumberField = Type.Number();

const VECTOR_SETS = new Map<string, ConeName>([
  ["Reals", "Free"],
  ["Zeros", "Zero"],
  ["Nonnegatives", "NonNeg"],
  ["Nonpositives", "NonPos"],
  ["SecondOrderCone", "SOC"],
  ["RotatedSecondOrderCone", "SOCRotated"],
  ["ExponentialCone", "ExpPrimal"],
  ["DualExponentialCone", "ExpDual"],
  ["PowerCone", "PowPrimal"],
  ["DualPowerCone", "PowDual"],
]);

/** The rows that each scalar set makes: the field with the bound, the cone, and what the row's name ends in. */
const SCALAR_SETS = new Map<string, [field: string, cone: ConeName, suffix: string][]>([
  ["LessThan", [["upper", "NonNeg", ""]]],
  ["GreaterThan", [["lower", "NonPos", ""]]],
  ["EqualTo", [["value", "Zero", ""]]],
  ["Parameter", [["value", "Zero", ""]]],
  [
    "Interval",
    [
      ["lower", "NonPos", ":lower"],
      ["upper", "NonNeg", ":upper"],
    ],
  ],
]);

type Tagged = { readonly type: string } & Record<string, unknown>;

interface Affine {
  readonly constants: readonly number[];
  readonly terms: readonly (readonly [output: number, variable: number, coefficient: number])[];
}

function fail(pointer: string, cause: string): never {
  throw new Refusal("malformed_file", `At ${pointer} of the MathOptFormat file: ${cause}.`, { pointer });
}

function check<Schema extends TSchema>(schema: Schema, value: unknown, pointer: string): Static<Schema> {
  return validate(schema, value, "malformed_file", pointer);
}

class MofReader {
  private readonly model: ModelBuilder;
  private readonly numbers = new Map<string, number>();
  private readonly integers: string[] = [];

  constructor(options: ReadOptions) {
    this.model = new ModelBuilder(options);
  }

  read(json: unknown): FileModel {
    const { model } = this;
    const { variables, objective, constraints } = check(Document, json, "");
    variables.forEach(({ name }, k) => {
      if (this.numbers.has(name)) fail(`/variables/${k}`, `the variable ${quote(name)} comes twice`);
      this.numbers.set(name, model.variables.extend(1));
      model.variables.names.push(name);
      model.variables.assign("Free", k);
    });
    if (objective.sense !== "feasibility") {
      model.sense = objective.sense;
      this.readObjective(objective.function ?? fail("/objective", "the function is missing"), "/objective/function");
    }
    constraints.forEach((constraint, k) => {
      const pointer = `/constraints/${k}`;
      this.readConstraint(
        constraint.name || `c${k + 1}`,
        this.affine(constraint.function, `${pointer}/function`),
        constraint.set,
        `${pointer}/set`,
      );
    });
    model.admitIntegers(this.integers);
    return model.finish();
  }

  private variable(name: string, pointer: string): number {
    return this.numbers.get(name) ?? fail(pointer, `the variable ${quote(name)} is not in /variables`);
  }

  private affine(given: Tagged, pointer: string): Affine {
    const term = (output: number, { variable, coefficient }: Static<typeof Term>) =>
      [output, this.variable(variable, pointer), coefficient] as const;
    const plain = (names: string[]): Affine => ({
      constants: names.map(() => 0),
      terms: names.map((variable, k) => term(k, { variable, coefficient: 1 })),
    });
    if (given.type === "Variable") return plain([check(Variable, given, pointer).name]);
    if (given.type === "SingleVariable") return plain([check(SingleVariable, given, pointer).variable]);
    if (given.type === "VectorOfVariables") return plain(check(VectorOfVariables, given, pointer).variables);
    if (given.type === "ScalarAffineFunction") {
      const { terms, constant } = check(ScalarAffine, given, pointer);
      return { constants: [constant], terms: terms.map((each) => term(0, each)) };
    }
    if (given.type !== "VectorAffineFunction")
      fail(pointer, `a ${quote(given.type)} is not supported here; write it with affine functions in cones`);
    const { terms, constants } = check(VectorAffine, given, pointer);
    if (terms.some(({ output_index: output }) => output > constants.length))
      fail(pointer, `an output_index is over ${constants.length}`);
    return { constants, terms: terms.map((each) => term(each.output_index - 1, each.scalar_term)) };
  }

  private readObjective(given: Tagged, pointer: string): void {
    let linear = given;
    if (given.type === "ScalarQuadraticFunction") {
      const { affine_terms: terms, quadratic_terms: products, constant } = check(ScalarQuadratic, given, pointer);
      for (const each of products)
        this.model.P.addMirrored(
          this.variable(each.variable_1, pointer),
          this.variable(each.variable_2, pointer),
          each.coefficient,
        );
      linear = { type: "ScalarAffineFunction", terms, constant };
    }
    const { constants, terms } = this.affine(linear, pointer);
    if (constants.length !== 1) fail(pointer, "there must be exactly one objective");
    this.model.offset = constants[0];
    for (const [, variable, coefficient] of terms) this.model.variables.addConstant(variable, coefficient);
  }

  private readConstraint(name: string, affine: Affine, set: Tagged, pointer: string): void {
    const { model } = this;
    if (set.type === "Integer" || set.type === "ZeroOne") {
      this.integers.push(...affine.terms.slice(0, 1).map(([, variable]) => model.variables.names[variable]));
      if (set.type === "ZeroOne") this.readConstraint(name, affine, { type: "Interval", lower: 0, upper: 1 }, pointer);
      return;
    }
    const bounds = SCALAR_SETS.get(set.type);
    if (!bounds) return this.readVectorConstraint(name, affine, set, pointer);
    if (affine.constants.length !== 1) fail(pointer, `${set.type} needs a scalar function`);
    for (const [field, cone, suffix] of bounds) {
      const row = model.addRow(
        name + suffix,
        cone,
        check(NumberField, set[field], `${pointer}/${field}`) - affine.constants[0],
      );
      for (const [, variable, coefficient] of affine.terms) model.A.add(row, variable, coefficient);
    }
  }

  /** The rows keep the file's order. A triangle there is the upper one by columns, without the √2 unless scaled. */
  private readVectorConstraint(name: string, { constants, terms }: Affine, given: Tagged, pointer: string): void {
    const { model } = this;
    const set: Tagged = given.type === "Scaled" ? check(Typed, given.set, `${pointer}/set`) : given;
    const start = model.rows.extend(constants.length);
    const indices = constants.map((_, k) => start + k);
    const factors = constants.map(() => 1);
    let cone = VECTOR_SETS.get(set.type);
    let size = cone && /^(Exp|Pow)/.test(cone) ? 3 : set.dimension;
    if (/^(Scaled)?PositiveSemidefiniteConeTriangle$/.test(set.type)) {
      const order = check(NumberField, set.side_dimension, `${pointer}/side_dimension`);
      [cone, size] = ["SDP", triangleSize(order)];
      for (let column = 0, k = 0; size === constants.length && column < order; column++) {
        for (let row = 0; row <= column; row++, k++) {
          indices[triangleIndex(order, row, column)] = start + k;
          if (row < column && !given.type.startsWith("Scaled")) factors[k] = Math.SQRT2;
        }
      }
    }
    if (!cone) fail(pointer, `the set ${quote(set.type)} is not supported; let JuMP bridge it to the standard cones`);
    if (size !== constants.length)
      fail(pointer, `the set's dimension is not that of the function, ${constants.length}`);
    const alpha = cone.startsWith("Pow") ? check(NumberField, set.exponent, `${pointer}/exponent`) : undefined;
    model.rows.cones.push({ cone, indices, alpha });
    constants.forEach((constant, k) => {
      model.rows.names.push(`${name}[${k + 1}]`);
      model.rows.addConstant(start + k, factors[k] * constant);
    });
    for (const [output, variable, coefficient] of terms)
      model.A.add(start + output, variable, -factors[output] * coefficient);
  }
}

export function isMof(json: unknown): boolean {
  return typeof json === "object" && json !== null && "variables" in json && "constraints" in json;
}

export function readMof(json: unknown, options: ReadOptions): FileModel {
  return new MofReader(options).read(json);
}

// MathOptFormat (Legat, Dowson, Garcia and Lubin, 2022): every constraint is a function in a set. Its dual is in the
// dual of that set whatever the sense, and so is y for a vector, and -y for a bound.
import Type from "typebox";
import type { ConeName } from "../../../solver/internal.js";
import { quote } from "../../refusal.js";
import { type FileModel, ModelBuilder, type ReadOptions } from "./builder.js";
import type { MappingBuilder } from "./mapping.js";
import { DISCRETE_SETS } from "./mof-discrete.js";
import { checkAt, failAt, FunctionReader, isVariable, type Output, type Tagged } from "./mof-functions.js";
import { fieldsOf, SCALAR_SETS, VECTOR_SETS } from "./mof-sets.js";
import { Choice } from "./rewritings/discrete.js";
import { type Expression, Rewriter, type Terms, times } from "./rewritings/expression.js";
import { ImpliedBounds } from "./rewritings/implied-bounds.js";
import { addConvexQuadratic, describeNonconvex } from "./rewritings/quadratic.js";
import { addQuadraticCone, boundsOfRow, type VariableBound } from "./rewritings/quadratic-cone.js";

const Typed = Type.Object({ type: Type.String() });
const Document = Type.Object({
  version: Type.Object({ major: Type.Enum([0, 1]) }),
  variables: Type.Array(Type.Object({ name: Type.String() })),
  objective: Type.Object({ sense: Type.Enum(["min", "max", "feasibility"]), function: Type.Optional(Typed) }),
  constraints: Type.Array(Type.Object({ name: Type.Optional(Type.String()), function: Typed, set: Typed })),
});

/** The sets in which a quadratic function can be taken an output at a time. */
const SEPARABLE_SETS = new Map<string, Tagged>([
  ["Nonnegatives", { type: "GreaterThan", lower: 0 }],
  ["Nonpositives", { type: "LessThan", upper: 0 }],
]);

/** Before version 0.5, a function or a set named its type in `head`. */
function renameHeads(json: unknown): void {
  const { objective, constraints } = (json ?? {}) as { objective?: unknown; constraints?: unknown };
  for (const holder of [objective, ...(Array.isArray(constraints) ? (constraints as unknown[]) : [])]) {
    const { function: given, set } = (holder ?? {}) as Record<string, unknown>;
    for (const part of [given, set])
      if (typeof part === "object" && part !== null && "head" in part) Object.assign(part, { type: part.head });
  }
}

class MofReader {
  private readonly model: ModelBuilder;
  private readonly functions: FunctionReader;
  private readonly bounds = new Map<number, VariableBound[]>();
  /** Quadratic rows and discrete sets wait until the variables' bounds are known. */
  private readonly deferred: ((bounds: ImpliedBounds) => void)[] = [];
  private readonly quadraticRows = new Set<number>();

  constructor(options: ReadOptions) {
    this.model = new ModelBuilder(options);
    this.functions = new FunctionReader(this.model);
  }

  read(json: unknown): FileModel {
    const { model, functions } = this;
    renameHeads(json);
    const { variables, objective, constraints } = checkAt(Document, json, "");
    variables.forEach(({ name }, k) => {
      if (functions.numbers.has(name)) failAt(`/variables/${k}`, `the variable ${quote(name)} comes twice`);
      functions.numbers.set(name, model.variables.extend(1));
      model.variables.names.push(name);
      model.variables.assign("Free", k);
    });
    constraints.forEach(({ function: given, set }, k) => {
      if (set.type !== "Parameter" || !isVariable(given)) return;
      const [[variable]] = functions.read(given, `/constraints/${k}/function`)[0].terms;
      functions.parameters.set(variable, fieldsOf(set, `/constraints/${k}/set`).real("value"));
    });
    if (objective.sense !== "feasibility") {
      model.sense = objective.sense;
      this.readObjective(objective.function ?? failAt("/objective", "the function is missing"), "/objective/function");
    }
    const mapping = model.startMapping();
    constraints.forEach(({ name, function: given, set }, k) =>
      this.readConstraint(mapping, name || `c${k + 1}`, given, set, `/constraints/${k}`),
    );
    const bounds = new ImpliedBounds(model, this.boundsOf, (row) => !this.quadraticRows.has(row));
    for (const work of this.deferred) work(bounds);
    return model.finish();
  }

  private readObjective(given: Tagged, pointer: string): void {
    const { model } = this;
    const outputs = this.functions.read(given, pointer);
    if (outputs.length !== 1) failAt(pointer, "there must be exactly one objective");
    const [{ constant, terms, products }] = outputs;
    model.offset = constant;
    for (const [variable, weight] of terms) model.variables.addConstant(variable, weight);
    if (products) model.addProducts(products);
  }

  private readConstraint(mapping: MappingBuilder, name: string, given: Tagged, set: Tagged, pointer: string): void {
    const { model } = this;
    model.checkpoint();
    const outputs = this.functions.read(given, `${pointer}/function`);
    const separable = outputs.some(({ products }) => products) && SEPARABLE_SETS.get(set.type);
    const discrete = DISCRETE_SETS.get(set.type)?.(model, {
      name,
      outputs,
      isVariable: isVariable(given),
      set,
      pointer,
    });
    if (discrete) {
      const { hull, rewrite } = discrete;
      const fail = (cause: string): never => failAt(pointer, cause);
      if (rewrite) this.deferred.push((bounds) => rewrite(new Choice(model, name, bounds, fail)));
      if (hull) this.readConstraint(mapping, name, given, { type: "Interval", ...hull }, pointer);
      else if (rewrite)
        outputs.forEach(({ constant, terms }, k) =>
          mapping.followTerms(mapping.addConstraint(`${name}[${k + 1}]`), constant, terms),
        );
    } else if (SCALAR_SETS.has(set.type)) {
      if (outputs.length !== 1) failAt(`${pointer}/set`, `${set.type} needs a scalar function`);
      this.addScalar(mapping, name, outputs[0], set, pointer, isVariable(given));
    } else if (separable) {
      outputs.forEach((output, k) => this.addScalar(mapping, `${name}[${k + 1}]`, output, separable, pointer, false));
    } else {
      this.addVector(mapping, name, outputs, set, `${pointer}/set`);
    }
  }

  private readonly boundsOf = (variable: number): VariableBound[] => this.bounds.get(variable) ?? [];

  private addScalar(
    mapping: MappingBuilder,
    name: string,
    { constant, terms, products }: Output,
    set: Tagged,
    pointer: string,
    isBound: boolean,
  ): void {
    const { model } = this;
    const constraint = mapping.addConstraint(name, constant);
    const ends = (SCALAR_SETS.get(set.type) ?? []).map(([field, cone, suffix]) => {
      const bound = fieldsOf(set, `${pointer}/set`).real(field);
      const row = model.addRow(name + suffix, cone, bound - constant, -constant);
      for (const [variable, weight] of terms) model.A.add(row, variable, weight);
      mapping.duals.add(constraint, row, -1);
      if (isBound) this.noteBound(mapping, terms[0][0], row, cone, bound);
      return { row, cone, bound };
    });
    const [{ row, cone, bound }] = ends;
    mapping.onRows.add(constraint, row, 1);
    if (!products) return;
    for (const end of ends) this.quadraticRows.add(end.row);
    const given = { name, row, constraint, products, side: cone === "NonNeg" ? 1 : -1, terms, bound: bound - constant };
    const isTwoSided = cone === "Zero" || ends.length > 1;
    const { boundsOf } = this;
    this.deferred.push(() => {
      const isRewritten =
        !isTwoSided && (addConvexQuadratic(model, given) || addQuadraticCone(model, { ...given, boundsOf }, -1));
      if (!isRewritten) failAt(pointer, describeNonconvex(name, isTwoSided));
    });
  }

  private noteBound(mapping: MappingBuilder, variable: number, row: number, cone: ConeName, value: number): void {
    mapping.bounds.add(variable, row, -1);
    if (!this.bounds.has(variable)) this.bounds.set(variable, []);
    this.bounds.get(variable)?.push(...boundsOfRow(row, cone, value));
  }

  /** In a scaled set, the entries off a matrix's diagonal come times √2. */
  private addVector(
    mapping: MappingBuilder,
    name: string,
    outputs: readonly Output[],
    given: Tagged,
    pointer: string,
  ): void {
    const inner: Tagged = given.type === "Scaled" ? checkAt(Typed, given.set, `${pointer}/set`) : given;
    const define = VECTOR_SETS.get(inner.type.replace(/^Scaled/, ""));
    if (!define)
      failAt(
        pointer,
        `the constraint ${quote(name)} is in the set ${quote(inner.type)}, which is not convex or not known, and cannot be solved`,
      );
    const set = define(fieldsOf(inner, pointer));
    if (set.dimension !== outputs.length)
      failAt(pointer, `the set's dimension is not that of the function, ${outputs.length}`);
    const first = mapping.names.length;
    const entries = outputs.map(({ constant, terms, products }, k) => {
      if (products)
        failAt(pointer, `the constraint ${quote(name)} has a quadratic function in a cone; write it with affine ones`);
      const constraint = mapping.addConstraint(`${name}[${k + 1}]`);
      const [isPaired, isScaled] = [set.isPaired?.(k) ?? false, given.type.startsWith("Scaled")];
      const sources: Terms = [[constraint, isPaired && !isScaled ? 0.5 : 1]];
      const entry: Expression = { constant, terms, sources, multipleOf: [[constraint, 1]] };
      return isPaired && isScaled ? times(Math.SQRT1_2, entry) : entry;
    });
    set.add(new Rewriter(this.model, name), entries);
    outputs.forEach(({ constant, terms }, k) => mapping.followTerms(first + k, constant, terms));
  }
}

export function isMof(json: unknown): boolean {
  return typeof json === "object" && json !== null && "variables" in json && "constraints" in json;
}

export function readMof(json: unknown, options: ReadOptions): FileModel {
  return new MofReader(options).read(json);
}

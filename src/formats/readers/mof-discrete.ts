// MathOptFormat's discrete sets: integers, semi-continuous variables, special ordered sets and indicators.
import Type from "typebox";
import { NO_BOUND } from "../../../solver/internal.js";
import { quote } from "../../refusal.js";
import type { ModelBuilder } from "./builder.js";
import { checkAt, failAt, type Output, type Tagged } from "./mof-functions.js";
import { fieldsOf, SCALAR_SETS } from "./mof-sets.js";
import type { Choice } from "./rewritings/discrete.js";
import { minus, Rewriter } from "./rewritings/expression.js";

const IndicatorSet = Type.Object({
  activate_on: Type.Enum(["one", "zero"]),
  set: Type.Object({ type: Type.String() }),
});

interface Constraint {
  readonly name: string;
  readonly outputs: readonly Output[];
  readonly isVariable: boolean;
  readonly set: Tagged;
  readonly pointer: string;
}

/** What is left to do once a set has been read. */
interface Remainder {
  /** An interval that the function must be in. */
  readonly hull?: { readonly lower: number; readonly upper: number };
  /** For when the variables' bounds are known. */
  readonly rewrite?: (choice: Choice) => void;
}

type Reader = (model: ModelBuilder, constraint: Constraint) => Remainder;

/** The function itself if it is a variable, and else a new one that equals it. */
function toVariable(model: ModelBuilder, { name, pointer }: Constraint, { constant, terms, products }: Output): number {
  if (products) failAt(pointer, `the constraint ${quote(name)} has a quadratic function in a discrete set`);
  if (terms.length === 1 && terms[0][1] === 1 && constant === 0) return terms[0][0];
  const rewriter = new Rewriter(model, `${name}:value`);
  const variable = rewriter.addVariable();
  rewriter.addCone("Zero", [minus(variable, { constant, terms, sources: [] })]);
  return variable.terms[0][0];
}

const readWhole: Reader = (model, constraint) => {
  for (const output of constraint.outputs) model.integers.add(toVariable(model, constraint, output));
  return constraint.set.type === "ZeroOne" ? { hull: { lower: 0, upper: 1 } } : {};
};

const readSemicontinuous: Reader = (model, { outputs, isVariable, set, pointer }) => {
  if (!isVariable) failAt(pointer, `${set.type} needs a variable`);
  const [[variable], fields] = [outputs[0].terms[0], fieldsOf(set, `${pointer}/set`)];
  const [lower, upper] = [fields.real("lower"), set.upper === null ? Infinity : fields.real("upper")];
  if (set.type === "Semiinteger") model.integers.add(variable);
  return {
    hull: { lower: Math.min(0, lower), upper: Math.min(NO_BOUND, Math.max(0, upper)) },
    rewrite: (choice) => choice.addSemicontinuous(variable, lower, upper),
  };
};

const readOrderedSet: Reader = (model, constraint) => {
  const { outputs, set, pointer } = constraint;
  const weights = fieldsOf(set, `${pointer}/set`).reals("weights");
  if (weights.length !== outputs.length)
    failAt(`${pointer}/set`, `there must be a weight for each of the ${outputs.length} entries`);
  const members = outputs.map((output, k) => ({ variable: toVariable(model, constraint, output), weight: weights[k] }));
  return { rewrite: (choice) => choice.addOrderedSet({ width: set.type === "SOS1" ? 1 : 2, members }) };
};

const readIndicator: Reader = (model, constraint) => {
  const { name, outputs, set, pointer } = constraint;
  const { activate_on: state, set: inner } = checkAt(IndicatorSet, set, `${pointer}/set`);
  const ends = SCALAR_SETS.get(inner.type);
  if (!ends || outputs.length !== 2 || outputs[1].products)
    failAt(pointer, `the indicator constraint ${quote(name)} must be a variable, and one linear function with bounds`);
  const [binary, { constant, terms }] = [toVariable(model, constraint, outputs[0]), outputs[1]];
  const indicator = { binary, value: Number(state === "one"), terms, lower: -Infinity, upper: Infinity };
  for (const [field, cone] of ends) {
    const bound = fieldsOf(inner, `${pointer}/set/set`).real(field) - constant;
    if (cone !== "NonNeg") indicator.lower = bound;
    if (cone !== "NonPos") indicator.upper = bound;
  }
  return { rewrite: (choice) => choice.addIndicator(indicator) };
};

export const DISCRETE_SETS = new Map<string, Reader>([
  ["Integer", readWhole],
  ["ZeroOne", readWhole],
  ["Semicontinuous", readSemicontinuous],
  ["Semiinteger", readSemicontinuous],
  ["SOS1", readOrderedSet],
  ["SOS2", readOrderedSet],
  ["Indicator", readIndicator],
  ["IndicatorSet", readIndicator],
]);

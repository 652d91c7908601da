// The BOUNDS of an MPS file, and what holds for a column where they are silent.
import { quote } from "../../refusal.js";
import type { ModelBuilder } from "./builder.js";
import type { FileColumn } from "./linear-model.js";
import { isNumber, type Lines } from "./lines.js";

/** Stands for the number on the line. */
const GIVEN = "given";
type End = number | typeof GIVEN;
const BOUND_TYPES = new Map<
  string,
  { lower?: End; upper?: End; isWhole?: true; isBinary?: true; isSemicontinuous?: true }
>([
  ["UP", { upper: GIVEN }],
  ["LO", { lower: GIVEN }],
  ["FX", { lower: GIVEN, upper: GIVEN }],
  ["FR", { lower: -Infinity, upper: Infinity }],
  ["MI", { lower: -Infinity }],
  ["PL", { upper: Infinity }],
  ["BV", { isWhole: true, isBinary: true }],
  ["LI", { lower: GIVEN, isWhole: true }],
  ["UI", { upper: GIVEN, isWhole: true }],
  ["SC", { upper: GIVEN, isSemicontinuous: true }],
  ["SI", { upper: GIVEN, isWhole: true, isSemicontinuous: true }],
]);

export class MpsBounds {
  /** @param columnOf Undefined for a line of a set that is not used. */
  constructor(
    private readonly lines: Lines,
    private readonly model: ModelBuilder,
    private readonly columnNumbers: ReadonlyMap<string, number>,
    private readonly columnOf: (set: string, name: string) => FileColumn | undefined,
  ) {}

  readLine([given = "", ...rest]: string[]): void {
    const { lines } = this;
    const { lower, upper, isWhole, isBinary, isSemicontinuous } =
      BOUND_TYPES.get(given.toUpperCase()) ??
      lines.fail(`the bound type ${quote(given)} is not one of ${[...BOUND_TYPES.keys()].join(", ")}`);
    const needsValue = isSemicontinuous
      ? !this.columnNumbers.has(rest.at(-1) ?? "")
      : lower === GIVEN || upper === GIVEN;
    if (rest.length > 3 || rest.length < (needsValue ? 2 : 1))
      lines.fail("a line of BOUNDS is a type, a set, a column and a number");
    const hasSet =
      rest.length === 3 ||
      (!needsValue && rest.length === 2 && (this.columnNumbers.has(rest[1]) || !isNumber(rest[1])));
    const [set, name, word] = hasSet ? rest : ["", ...rest];
    const value = needsValue ? lines.real(word, true) : undefined;
    const column = this.columnOf(set, name);
    if (!column) return;
    if (isSemicontinuous && value === undefined)
      this.model.warn(
        "semi_continuous_bounds",
        `Line ${lines.number} has no number, so it sets no upper bound, as in lp_solve. CPLEX and SCIP take 0.`,
      );
    column.lower = this.model.replace(column.lower, lower === GIVEN ? value : lower, lines.number);
    column.upper = this.model.replace(column.upper, upper === GIVEN ? value : upper, lines.number);
    if (isWhole) column.integer = true;
    if (isBinary) column.binary = true;
    if (isSemicontinuous) column.semicontinuous = lines.number;
  }

  complete(column: FileColumn): void {
    const { name, lower, upper, integer, binary, semicontinuous } = column;
    if (binary) return;
    if (semicontinuous && !integer && lower === undefined && (upper ?? Infinity) > 0)
      this.model.warn(
        "semi_continuous_bounds",
        `The semi-continuous column ${quote(name)} has no lower bound, so that is 0. CPLEX and SCIP take 1.`,
      );
    if (integer && !semicontinuous && lower === undefined && upper === undefined) {
      this.model.warn("default_bounds", `The integer column ${quote(name)} has no bounds, so it is in [0, 1].`);
      column.upper = 1;
    } else if (lower === undefined && upper !== undefined && upper < 0) {
      this.model.warn(
        "negative_upper_bound",
        `The column ${quote(name)} has only a negative upper bound, so it has no lower one.`,
      );
      column.lower = -Infinity;
    }
  }
}

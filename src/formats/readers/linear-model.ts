// Turns the rows, ranges, bounds and cones of an MPS or LP file into the service's form. docs/files.md has the mapping.
import { type ConeName, NO_BOUND, type Sparse } from "../../../solver/internal.js";
import { quote } from "../../refusal.js";
import type { FileModel, ModelBuilder } from "./builder.js";
import { CHECKED_LINES } from "./lines.js";
import type { MappingBuilder } from "./mapping.js";
import { Choice, type OrderedSet } from "./rewritings/discrete.js";
import { Rewriter, type Terms, variableOf } from "./rewritings/expression.js";
import { ImpliedBounds } from "./rewritings/implied-bounds.js";
import { addConvexQuadratic, describeNonconvex } from "./rewritings/quadratic.js";
import { addQuadraticCone, boundsOfRow, type VariableBound } from "./rewritings/quadratic-cone.js";
import { addGeneralPower } from "./rewritings/vectors.js";
import { entriesOfLine, type Triplets } from "./triplets.js";

export interface FileRow {
  readonly name: string;
  /** N, E, L or G. */
  readonly type: string;
  rhs?: number;
  /** What a constant beside the terms has added to both ends. */
  shift?: number;
  /** As in MPS: the width of a range. */
  range?: number;
  /** Or its other end. */
  otherEnd?: number;
  /** Of x'Qx, with the line where they start. */
  quadratic?: { readonly products: Triplets; readonly line: number };
  /** The column, and its value, at which alone the row must hold. */
  indicator?: { readonly binary: number; readonly value: number; readonly line: number };
}

export interface FileColumn {
  readonly name: string;
  /** Undefined until the file gives it. */
  lower?: number;
  upper?: number;
  integer: boolean;
  /** Whatever its bounds say, it is at most 1 and at least 0. */
  binary?: boolean;
  /** The line that lets it be 0 as well as within its bounds. */
  semicontinuous?: number;
}

export interface FileSet extends OrderedSet {
  readonly name: string;
  readonly members: OrderedSet["members"][number][];
  readonly line: number;
}

export interface FileCone {
  readonly name: string;
  readonly cone: ConeName;
  readonly alpha?: number;
  readonly members: number[];
  readonly line: number;
}

export interface LinearModel {
  readonly rows: readonly FileRow[];
  readonly columns: readonly FileColumn[];
  readonly cones: readonly FileCone[];
  readonly sets: readonly FileSet[];
  readonly fail: (cause: string, line: number) => never;
}

interface Lookup {
  readonly boundsOf: (column: number) => VariableBound[];
  readonly termsOf: (row: number) => Terms;
}

function isUpper({ type, range = 0 }: FileRow): boolean {
  return type === "L" || (type === "E" && range < 0);
}

function otherEndOf(row: FileRow): number | undefined {
  if (row.type === "N") return undefined;
  return row.otherEnd ?? (row.range ? (row.rhs ?? 0) + (isUpper(row) ? -1 : 1) * Math.abs(row.range) : undefined);
}

function isEquation({ type, range }: FileRow): boolean {
  return type !== "N" && (range === 0 || (type === "E" && range === undefined));
}

/** Adds a row for each of the file's, and then one more for the other end of each range. A dual is d objective / d rhs. */
function addRows(model: ModelBuilder, mapping: MappingBuilder, rows: readonly FileRow[]): void {
  rows.forEach((row, k) => {
    if (k % CHECKED_LINES === 0) model.checkpoint();
    model.addRow(
      row.name,
      row.type === "N" || row.indicator ? "Free" : isEquation(row) ? "Zero" : isUpper(row) ? "NonNeg" : "NonPos",
      row.rhs ?? 0,
      row.shift,
    );
    mapping.onRows.add(mapping.addConstraint(row.name), k, 1);
    mapping.duals.add(k, k, -mapping.sign);
  });
  const otherEnds = rows.map((row, k) => {
    const end = otherEndOf(row);
    if (end === undefined || row.indicator) return -1;
    const other = isUpper(row)
      ? model.addRow(`${row.name}:lower`, "NonPos", end, row.shift)
      : model.addRow(`${row.name}:upper`, "NonNeg", end, row.shift);
    mapping.duals.add(k, other, -mapping.sign);
    return other;
  });
  const { A } = model;
  for (let at = 0, end = A.values.length; at < end; at++) {
    if (at % CHECKED_LINES === 0) model.checkpoint();
    if (otherEnds[A.rows[at]] >= 0) A.add(otherEnds[A.rows[at]], A.cols[at], A.values[at]);
  }
}

/** A bound at zero becomes the variable's cone, and any other a row. A fixed variable has the row alone. */
function addBounds(
  model: ModelBuilder,
  mapping: MappingBuilder,
  { rows, columns, sets }: LinearModel,
): VariableBound[][] {
  const areNeeded =
    sets.length > 0 ||
    rows.some((row) => row.quadratic ?? row.indicator) ||
    columns.some((column) => column.semicontinuous);
  const all: VariableBound[][] = [];
  columns.forEach(({ name, lower: from = 0, upper: to = Infinity, semicontinuous }, column) => {
    const [lower, upper] = semicontinuous ? [Math.min(0, from), Math.max(0, to)] : [from, to];
    const cone = lower === upper ? "Free" : lower === 0 ? "NonNeg" : upper === 0 ? "NonPos" : "Free";
    if (areNeeded) all.push(cone === "Free" ? [] : [{ sign: cone === "NonNeg" ? 1 : -1, value: 0 }]);
    const addBound = (end: string, cone: ConeName, bound: number): void => {
      const row = model.addRow(`${name}:${end}`, cone, bound);
      model.A.add(row, column, 1);
      mapping.bounds.add(column, row, -1);
      if (areNeeded) all[column].push(...boundsOfRow(row, cone, bound));
    };
    if (column % CHECKED_LINES === 0) model.checkpoint();
    model.variables.names.push(name);
    model.variables.assign(cone, column);
    if (lower === upper) return addBound("fixed", "Zero", lower);
    if (lower > -NO_BOUND && cone !== "NonNeg") addBound("lower", "NonPos", lower);
    if (upper < NO_BOUND && cone !== "NonPos") addBound("upper", "NonNeg", upper);
  });
  return all;
}

function addQuadratics(
  model: ModelBuilder,
  mapping: MappingBuilder,
  { rows, fail }: LinearModel,
  { boundsOf, termsOf }: Lookup,
): void {
  rows.forEach((row, k) => {
    if (!row.quadratic?.products.values.length) return;
    const { name } = row;
    if (row.type === "N")
      return model.warn(
        "text_ignored",
        `The free row ${quote(name)} constrains nothing, so its quadratic part is left out.`,
      );
    const isTwoSided = isEquation(row) || otherEndOf(row) !== undefined;
    const given = { name, row: k, constraint: k, side: isUpper(row) ? 1 : -1, products: row.quadratic.products };
    if (!isTwoSided && addConvexQuadratic(model, given)) return;
    const asCone = { ...given, terms: termsOf(k), bound: row.rhs ?? 0, boundsOf };
    if (isTwoSided || !addQuadraticCone(model, asCone, -mapping.sign))
      fail(describeNonconvex(name, isTwoSided), row.quadratic.line);
  });
}

function addChoices(
  model: ModelBuilder,
  { rows, columns, sets, fail }: LinearModel,
  { boundsOf, termsOf }: Lookup,
): void {
  const bounds = new ImpliedBounds(model, boundsOf, (row) => !rows[row]?.quadratic);
  const choice = (name: string, line: number): Choice => new Choice(model, name, bounds, (cause) => fail(cause, line));
  columns.forEach(({ name, lower = 0, upper = Infinity, semicontinuous: line }, j) => {
    if (line) choice(name, line).addSemicontinuous(j, lower, upper);
  });
  rows.forEach((row, k) => {
    const { name, indicator, rhs = 0 } = row;
    if (!indicator || row.type === "N") return;
    if (row.quadratic) fail(`the indicator constraint ${quote(name)} is quadratic, and must be linear`, indicator.line);
    const end = isEquation(row) ? rhs : (otherEndOf(row) ?? (isUpper(row) ? -Infinity : Infinity));
    const [lower, upper] = isUpper(row) ? [end, rhs] : [rhs, end];
    model.mapping?.keepIdle(k, Math.max(-NO_BOUND, Math.min(NO_BOUND, rhs)));
    choice(name, indicator.line).addIndicator({ ...indicator, terms: termsOf(k), lower, upper });
  });
  for (const set of sets) choice(set.name, set.line).addOrderedSet(set);
}

/** Bounds within 0 and 1 hold, whether they come before or after: that is how writers fix a binary. */
function boundBinary(model: ModelBuilder, column: FileColumn): void {
  const { name, lower = 0, upper = 1 } = column;
  if (lower < 0 || upper > 1)
    model.warn("binary_bounds", `The binary ${quote(name)} has a bound beyond 0 and 1. It stays binary.`);
  [column.lower, column.upper] = [Math.max(0, lower), Math.min(1, upper)];
}

export function finishLinearModel(model: ModelBuilder, file: LinearModel): FileModel {
  for (const column of file.columns) if (column.binary) boundBinary(model, column);
  file.columns.forEach(({ integer }, j) => integer && model.integers.add(j));
  const mapping = model.startMapping();
  addRows(model, mapping, file.rows);
  const bounds = addBounds(model, mapping, file);
  let byRows: Sparse | undefined;
  const lookup: Lookup = {
    boundsOf: (j) => bounds[j] ?? [],
    termsOf: (k) => entriesOfLine((byRows ??= model.A.byRows(model.rows.count)), k),
  };
  addChoices(model, file, lookup);
  addQuadratics(model, mapping, file, lookup);
  for (const { name, cone, alpha, members } of file.cones) {
    const entries = members.map(variableOf);
    if (alpha !== undefined)
      addGeneralPower(new Rewriter(model, name), entries, [alpha, 1 - alpha], cone === "PowDual");
    else new Rewriter(model, name).addCone(cone, entries);
  }
  return model.finish();
}

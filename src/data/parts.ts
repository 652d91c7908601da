// What is stored of a model, a job and a result. Stored data outlives releases: fields may be added, never changed.
import { hasWholeVariables } from "../../solver/internal.js";
import type {
  Changes,
  Conflict,
  Iteration,
  Problem,
  Progress,
  Result,
  Settings,
  Sparse,
  Start,
  Status,
  Vectors,
  Warning,
} from "../../solver/internal.js";
import { FORMATS, pack, type Packed, unpack } from "./binary.js";
import { freeFixedVariables } from "./upgrade.js";

export interface Names {
  readonly variables: readonly string[];
  readonly constraints: readonly string[];
  /** The file's own constraints, in the order of `FileMapping`. */
  readonly own?: readonly string[];
  /** For a row whose function has a constant: what to add to the file's bound to get b. */
  readonly shifts?: Readonly<Record<number, number>>;
}

/** How the quantities that a file speaks of follow from a result. Each matrix has a line for each of them. */
export interface FileMapping {
  /** The file's own variables, which come first in x. */
  readonly variables: number;
  /** A constraint's activity is its constant, plus these on x, on Ax, on the squares of Ax, and on b - Ax. */
  readonly constants: Float64Array;
  readonly onVariables: Sparse;
  readonly onRows: Sparse;
  readonly onSquares: Sparse;
  readonly onSlacks?: Sparse;
  /** A dual is this on y, divided by that on Ax - b where it has one. */
  readonly duals: Sparse;
  readonly divisors: Sparse;
  /** A reduced cost is `sign` times the variable's s plus this on y. */
  readonly bounds: Sparse;
  readonly sign: number;
  /** The rows that a rewriting rests on, as (row, sign, end): their coefficients stay, and sign (b[row] - end) ≥ 0. */
  readonly signs?: Float64Array;
}

export interface FileView {
  readonly values?: Float64Array;
  readonly reducedCosts?: Float64Array;
  readonly activities?: Float64Array;
  readonly duals?: Float64Array;
}

export interface MappedProblem extends Problem {
  readonly mapping?: FileMapping;
}

export type Structure = Omit<MappedProblem, "b" | "c">;

export interface Vector {
  readonly values: Float64Array;
  /** With c, once it has been changed: the objective's constant, in place of the structure's. */
  readonly offset?: number;
}

export interface StoredResult extends Result {
  readonly version?: number;
  readonly history: readonly Iteration[];
  /** In its place, with integer variables. */
  readonly progress?: readonly Progress[];
  readonly view?: FileView;
}

export interface ProblemParts {
  readonly structure: Packed<Structure>;
  readonly b: Packed<Vector>;
  readonly c: Packed<Vector>;
}

export interface ModelParts extends ProblemParts {
  readonly names: Packed<Names> | undefined;
  readonly result: Packed<StoredResult> | undefined;
  /** The last one found for this version. */
  readonly conflict: Packed<Conflict> | undefined;
  /** The last solution, with its basis if it has one. */
  readonly warm: Packed<Start> | undefined;
  /** A user's start, until a solve has used it. */
  readonly start: Packed<Vectors> | undefined;
}

export interface Shape {
  readonly variables: number;
  readonly rows: number;
  readonly nonzeros: number;
  /** With the binaries. Absent if there are none. */
  readonly integers?: number;
  readonly sense: "min" | "max";
}

export interface ModelMeta {
  readonly id: string;
  /** New with each load and each change of A, P or the dimensions, so that nothing prepared for other matrices is taken for these. */
  readonly structureId: string;
  /** The `structureId` of the load, once they differ. */
  readonly loadId?: string;
  /** New each time that part is written. */
  readonly warmId?: string;
  readonly startId?: string;
  readonly version: number;
  readonly shape: Shape;
  readonly warnings?: readonly Warning[];
  /** Milliseconds since 1970. */
  readonly createdAt: number;
  readonly updatedAt: number;
  readonly usedAt: number;
  /** Present while the stored result is for this version. */
  readonly solved?: { readonly status: Status; readonly settings: Settings };
}

export function assemble({ structure, b, c }: ProblemParts): MappedProblem {
  const [fixed, costs] = [freeFixedVariables(unpack(structure)), unpack(c)];
  return { ...fixed, b: unpack(b).values, c: costs.values, offset: costs.offset ?? fixed.offset };
}

export function packProblem({ b, c, ...structure }: MappedProblem): ProblemParts {
  const format = hasWholeVariables(structure) ? FORMATS.integer : FORMATS.continuous;
  return { structure: pack(structure, format), b: pack({ values: b }), c: pack({ values: c }) };
}

export function packResult(result: StoredResult): Packed<StoredResult> {
  return pack(result, result.nodes === undefined ? FORMATS.continuous : FORMATS.integer);
}

export function shapeOf({ A, b, c, sense, integers, binaries }: Problem): Shape {
  const counts = { variables: c.length, rows: b.length, nonzeros: A.values.length };
  const whole = (integers?.length ?? 0) + (binaries?.length ?? 0);
  return { ...counts, integers: whole || undefined, sense: sense > 0 ? "min" : "max" };
}

/** The result of a solve that ended before it began. */
export function emptyResult(status: Status, seconds = 0, version?: number): StoredResult {
  const timings = { presolve: 0, scaling: 0, ordering: 0, factorisation: 0, directions: 0, verification: 0 };
  return {
    ...{ status, objective_value: null, dual_objective_value: null, residuals: null, version, history: [] },
    ...{ iterations: 0, solve_time: seconds, warm_started: false, timings, warnings: [] },
  };
}

/** What is asked of a model's result. */
export type Question =
  | { readonly kind: "derivative"; readonly directions: Packed<Changes> }
  | { readonly kind: "gradient"; readonly inSolution: Packed<Vectors> }
  | { readonly kind: "conflict" }
  | { readonly kind: "ranges" };

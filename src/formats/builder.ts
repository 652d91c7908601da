import type { ConeName } from "../../solver/problem/cones.js";
import type { ConeInput, ProblemInput } from "../../solver/problem/input.js";
import type { Limits } from "../config.js";
import { quote, Refusal } from "../refusal.js";
import { requireFit } from "./size.js";

export interface Names {
  readonly variables: readonly string[];
  readonly constraints: readonly string[];
}

export interface ReadOptions {
  readonly limits: Limits;
  /** Whether integer variables are taken as continuous. */
  readonly relax: boolean;
}

export interface FileModel {
  readonly input: ProblemInput;
  readonly names?: Names;
}

export class Triplets {
  readonly format = "coo";
  readonly rows: number[] = [];
  readonly cols: number[] = [];
  readonly values: number[] = [];

  add(row: number, column: number, value: number): void {
    this.rows.push(row);
    this.cols.push(column);
    this.values.push(value);
  }

  addMirrored(row: number, column: number, value: number): void {
    this.add(row, column, value);
    if (row !== column) this.add(column, row, value);
  }
}

/** The variables with their c, or the rows with their b. */
export class Side {
  count = 0;
  readonly cones: ConeInput[] = [];
  readonly names: string[] = [];
  private readonly constants: number[] = [];
  private readonly linear = new Map<ConeName, number[]>();

  constructor(private readonly check: () => void) {}

  /** Returns the first of `count` new indices. Nothing is allocated for them yet. */
  extend(count: number): number {
    this.count += count;
    this.check();
    return this.count - count;
  }

  addConstant(index: number, value: number): void {
    this.constants.push(index, value);
  }

  /** Puts one index in a linear cone, which it shares with the others of that kind. */
  assign(cone: ConeName, index: number): void {
    let indices = this.linear.get(cone);
    if (!indices) {
      this.linear.set(cone, (indices = []));
      this.cones.push({ cone, indices });
    }
    indices.push(index);
  }

  toVector(): Float64Array {
    const vector = new Float64Array(this.count);
    for (let at = 0; at < this.constants.length; at += 2) vector[this.constants[at]] += this.constants[at + 1];
    return vector;
  }
}

/** Gathers what a file's reader finds, in the service's form: b - Ax in the rows' cones. */
export class ModelBuilder {
  readonly variables: Side = new Side(() => this.check());
  readonly rows: Side = new Side(() => this.check());
  readonly A = new Triplets();
  readonly P = new Triplets();
  offset = 0;
  sense: "min" | "max" = "min";

  constructor(private readonly options: ReadOptions) {}

  private check(): void {
    requireFit(this.options.limits, this.variables.count, this.rows.count, this.A.values.length);
  }

  /** Adds a named row in a linear cone: NonNeg for "at most `bound`", NonPos for "at least". */
  addRow(name: string, cone: ConeName, bound: number): number {
    const row = this.rows.extend(1);
    this.rows.names.push(name);
    this.rows.assign(cone, row);
    this.rows.addConstant(row, Number.isFinite(bound) ? bound : Math.sign(bound) * 1e20);
    return row;
  }

  /** Refuses integer variables, unless the caller asked for the relaxation. */
  admitIntegers(names: readonly string[]): void {
    if (names.length === 0 || this.options.relax) return;
    const listed = names.slice(0, 5).map(quote).join(", ") + (names.length > 5 ? ` and ${names.length - 5} more` : "");
    const mend = "To solve the continuous relaxation, ask for it: relax=true in the query, or --relax.";
    throw new Refusal("integer_variables", `The file has integer variables: ${listed}. ${mend}`);
  }

  finish(): FileModel {
    const { variables, rows, A, P, offset, sense } = this;
    const input = {
      ...{ c: variables.toVector(), b: rows.toVector(), A, objective_offset: offset, sense },
      ...{ constr_cones: rows.cones, var_cones: variables.cones, P: P.values.length > 0 ? P : undefined },
    };
    return {
      input,
      names: variables.names.length > 0 ? { variables: variables.names, constraints: rows.names } : undefined,
    };
  }
}

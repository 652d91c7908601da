import { compress, type ConeInput, type ConeName, type ProblemInput, type Warning } from "../../../solver/internal.js";
import { type Limits, LIMITS } from "../../config.js";
import type { FileMapping, Names } from "../../data/parts.js";
import { overLimit, quote } from "../../refusal.js";
import { MappingBuilder } from "./mapping.js";
import { requireFit, requireProportion } from "../size.js";
import { Triplets } from "./triplets.js";

export interface ReadOptions {
  readonly limits: Limits;
  /** Whether integer variables are taken as continuous. */
  readonly relax: boolean;
  /** The size of the body as it was sent, which bounds what it may declare. */
  readonly sent: number;
  /** Throws when the time is up. */
  readonly checkpoint: () => void;
}

export interface FileModel {
  readonly input: ProblemInput;
  readonly names?: Names;
  readonly mapping?: FileMapping;
  readonly warnings?: readonly Warning[];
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

  get hasRepeats(): boolean {
    const seen = new Uint8Array(this.count);
    for (let at = 0; at < this.constants.length; at += 2) if (seen[this.constants[at]]++ > 0) return true;
    return false;
  }

  toVector(): Float64Array {
    const vector = new Float64Array(this.count);
    for (let at = 0; at < this.constants.length; at += 2) vector[this.constants[at]] += this.constants[at + 1];
    return vector;
  }
}

/** Gathers what a file's reader finds, in the service's form: b - Ax in the rows' cones. */
export class ModelBuilder {
  readonly variables: Side = new Side(() => this.requireRoom(0));
  readonly rows: Side = new Side(() => this.requireRoom(0));
  readonly A = new Triplets();
  readonly P = new Triplets();
  readonly integers = new Set<number>();
  /** See `Names`. */
  private readonly shifts: Record<number, number> = {};
  mapping: MappingBuilder | undefined;
  offset = 0;
  sense: "min" | "max" = "min";
  private readonly warnings = new Map<string, { detail: string; count: number }>();

  constructor(readonly options: ReadOptions) {}

  /** Refuses, before they are built, this many more variables or rows, and entries, than would fit. */
  requireRoom(more: number, entries = 0): void {
    const { variables, rows, options, A, P } = this;
    requireFit(
      options.limits,
      variables.count,
      rows.count + more,
      Math.max(A.values.length, P.values.length) + entries,
    );
    requireProportion(options, variables.count + rows.count + more);
  }

  /** For a reader to call every few thousand entries. @param entries Those that it is about to add. */
  readonly checkpoint = (entries = 0): void => {
    this.options.checkpoint();
    this.requireRoom(0, entries);
  };

  /** Call it once the sense is known and all the file's own variables are added, and before any others are. */
  startMapping(): MappingBuilder {
    return (this.mapping = new MappingBuilder(this.variables.count, this.sense === "min" ? 1 : -1));
  }

  /** Adds x'Qx to the objective. */
  addProducts({ rows, cols, values }: Triplets): void {
    values.forEach((value, at) => {
      this.P.add(rows[at], cols[at], value);
      this.P.add(cols[at], rows[at], value);
    });
  }

  /** Records a choice. Of those with one code, the first is told and the rest are counted. */
  warn(code: string, detail: string): void {
    const earlier = this.warnings.get(code);
    if (earlier) earlier.count++;
    else this.warnings.set(code, { detail, count: 1 });
  }

  /** A bound or a right-hand side that may have been given before. */
  replace(earlier: number | undefined, later: number | undefined, line: number): number | undefined {
    if (earlier !== undefined && later !== undefined && earlier !== later)
      this.warn(
        "value_replaced",
        `Line ${line} gives ${later} in place of an earlier ${earlier}. The later one is used.`,
      );
    return later ?? earlier;
  }

  /** For formats whose specification has each entry once. */
  warnOfRepeats(): void {
    const hasRepeats = ({ rows, cols, values }: Triplets): boolean => {
      const { starts, indices } = compress(this.variables.count, cols, rows, values);
      const lastColumns = new Int32Array(Math.max(this.rows.count, this.variables.count)).fill(-1);
      for (let j = 0; j < this.variables.count; j++) {
        for (let at = starts[j]; at < starts[j + 1]; at++) {
          if (lastColumns[indices[at]] === j) return true;
          lastColumns[indices[at]] = j;
        }
      }
      return false;
    };
    if (hasRepeats(this.A) || hasRepeats(this.P) || this.variables.hasRepeats || this.rows.hasRepeats)
      this.warn("entries_summed", "The file gives some coefficient more than once. The values are summed.");
  }

  /** Adds a named row in a linear cone: NonNeg for "at most `bound`", NonPos for "at least". */
  addRow(name: string, cone: ConeName, bound: number, shift = 0): number {
    const row = this.rows.extend(1);
    if (shift !== 0) this.shifts[row] = shift;
    this.rows.names.push(name);
    this.rows.assign(cone, row);
    this.rows.addConstant(row, Number.isFinite(bound) ? bound : Math.sign(bound) * 1e20);
    return row;
  }

  /** None, if the caller has asked for the relaxation. */
  private keptIntegers(nameOf: (variable: number) => string): number[] {
    const all = [...this.integers];
    if (!this.options.relax || all.length === 0) return all;
    const listed =
      all.slice(0, 5).map(nameOf).map(quote).join(", ") + (all.length > 5 ? ` and ${all.length - 5} more` : "");
    this.warn("integers_relaxed", `Integer variables are taken as continuous: ${listed}.`);
    return [];
  }

  finish(nameOf = (variable: number): string => this.variables.names[variable]): FileModel {
    const { variables, rows, A, P, offset, sense } = this;
    // Each row that stands for a constraint repeats its name.
    const letters = [variables.names, rows.names, this.mapping?.names ?? []].reduce(
      (sum, names) => names.reduce((all, { length }) => all + length, sum),
      0,
    );
    const { inflatedBytes } = this.options.limits;
    if (letters > inflatedBytes)
      throw overLimit(LIMITS.inflatedBytes[0], `The names of the rows and variables take over ${inflatedBytes} bytes.`);
    const input = {
      ...{ c: variables.toVector(), b: rows.toVector(), A, objective_offset: offset, sense },
      ...{ constr_cones: rows.cones, var_cones: variables.cones, P: P.values.length > 0 ? P : undefined },
      integers: this.keptIntegers(nameOf),
    };
    return {
      input,
      warnings: [...this.warnings].map(([code, { detail, count }]) => ({
        code,
        detail: count > 1 ? `${detail} There ${count > 2 ? `are ${count - 1} more` : "is one more"} like it.` : detail,
      })),
      names: this.mapping && {
        variables: variables.names,
        constraints: rows.names,
        own: this.mapping.names,
        shifts: this.shifts,
      },
      mapping: this.mapping?.finish(),
    };
  }
}

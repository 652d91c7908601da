// The bounds that a big-M rests on: a variable's own, or else one that the linear rows imply, as x + y = 1 with y ≥ 0
// gives x ≤ 1. No later change may undo them, so each that is used is recorded with all that it follows from.
import { NO_BOUND, type Sparse, transpose } from "../../../../solver/internal.js";
import type { ModelBuilder } from "../builder.js";
import { entriesOfLine } from "../triplets.js";
import type { VariableBound } from "./quadratic-cone.js";

/** side · (Ax)[row] ≤ side · b[row], with a side of 1 or -1. */
interface Inequality {
  readonly row: number;
  readonly side: number;
}

interface Bound extends VariableBound {
  readonly cause?: Inequality;
}

const SIDES: Record<string, number[] | undefined> = { NonNeg: [1], NonPos: [-1], Zero: [1, -1] };

/** One number for each of the two ends of a variable or a row. */
const keyOf = (index: number, sign: number): number => 2 * index + Number(sign > 0);

export class ImpliedBounds {
  private readonly implied = new Map<number, Bound>();
  private readonly recorded = new Set<number>();
  private readonly rowCount: number;
  private rows: Sparse | undefined;
  private b: Float64Array = new Float64Array(0);

  /** It goes by the rows that the model has now. @param isLinear False for a row that is yet to get a quadratic part. */
  constructor(
    private readonly model: ModelBuilder,
    private readonly statedOf: (variable: number) => readonly VariableBound[],
    private readonly isLinear: (row: number) => boolean,
  ) {
    this.rowCount = model.rows.count;
  }

  /** The lower bound for a sign of 1, and else the upper one. */
  relyOn(variable: number, sign: number): number | undefined {
    if (!this.rows && !this.find(variable, sign)) this.propagate();
    const bound = this.find(variable, sign);
    for (const open = bound ? [bound] : []; open.length > 0;) this.record(open.pop() as Bound, open);
    return bound?.value;
  }

  private find(variable: number, sign: number): Bound | undefined {
    let best: Bound | undefined;
    for (const each of this.statedOf(variable))
      if (each.sign === sign && Math.abs(each.value) < NO_BOUND && !(best && sign * best.value >= sign * each.value))
        best = each;
    return best ?? this.implied.get(keyOf(variable, sign));
  }

  private termsOf({ row, side }: Inequality): [variable: number, weight: number][] {
    return entriesOfLine(this.rows as Sparse, row).map(([variable, weight]) => [variable, side * weight]);
  }

  /** @param open Gets the bounds that this one follows from. */
  private record({ row, sign, value, cause }: Bound, open: Bound[]): void {
    const { recorded, model } = this;
    const rest = cause ? { row: cause.row, sign: -cause.side, end: this.b[cause.row] } : { row, sign, end: value };
    if (rest.row === undefined) return;
    const key = keyOf(rest.row, rest.sign);
    if (recorded.has(key)) return;
    recorded.add(key);
    model.mapping?.signs.push(rest.row, rest.sign, rest.end);
    for (const [variable, weight] of cause ? this.termsOf(cause) : []) {
      const bound = this.find(variable, Math.sign(weight));
      if (bound) open.push(bound);
    }
  }

  /** In rounds. A bound is set once, and an inequality is looked at when it lacks one of those it needs, and none. */
  private propagate(): void {
    const { model, implied } = this;
    [this.rows, this.b] = [model.A.byRows(model.rows.count), model.rows.toVector()];
    const [columns, all] = [transpose(this.rows, model.variables.count), this.findInequalities()];
    for (let open = new Set([...all.values()].filter(({ lacking }) => lacking <= 1)); open.size > 0;) {
      const found = new Map<number, Bound>();
      for (const inequality of open) this.deduce(inequality, found);
      open = new Set();
      for (const [key, bound] of found) {
        implied.set(key, bound);
        for (const [row, weight] of entriesOfLine(columns, Math.floor(key / 2))) {
          const helped = all.get(keyOf(row, bound.sign * weight));
          if (helped && --helped.lacking <= 1) open.add(helped);
        }
      }
    }
  }

  /** With the number of terms in each that have no least value. */
  private findInequalities(): Map<number, Inequality & { lacking: number }> {
    const all = new Map<number, Inequality & { lacking: number }>();
    for (const { cone, indices } of this.model.rows.cones) {
      for (const side of SIDES[cone] ?? []) {
        for (let k = 0; k < indices.length; k++) {
          const row = "start" in indices ? indices.start + k : indices[k];
          if (row >= this.rowCount || !this.isLinear(row) || Math.abs(this.b[row]) >= NO_BOUND) continue;
          const lacking = this.termsOf({ row, side }).filter(([j, weight]) => !this.find(j, Math.sign(weight))).length;
          all.set(keyOf(row, side), { row, side, lacking });
        }
      }
    }
    return all;
  }

  /** A term is at most the right-hand side less the least of all the others. Sums from both ends cancel nothing. */
  private deduce(cause: Inequality, found: Map<number, Bound>): void {
    this.model.checkpoint();
    const terms = this.termsOf(cause);
    const least = terms.map(([j, weight]) => weight * (this.find(j, Math.sign(weight))?.value ?? -weight * Infinity));
    const after = new Float64Array(terms.length + 1);
    for (let k = terms.length - 1; k >= 0; k--) after[k] = after[k + 1] + least[k];
    let rest = cause.side * this.b[cause.row];
    terms.forEach(([variable, weight], k) => {
      const [sign, value] = [-Math.sign(weight), (rest - after[k + 1]) / weight];
      rest -= least[k];
      const rival = found.get(keyOf(variable, sign));
      if (Math.abs(value) < NO_BOUND && !this.find(variable, sign) && !(rival && sign * rival.value >= sign * value))
        found.set(keyOf(variable, sign), { sign, value, cause });
    });
  }
}

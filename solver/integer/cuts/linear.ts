// The sums of rows that are worth rounding: rows of the tableau, which give Gomory's cuts, and short paths of tight rows.
import { largest } from "../../linalg/arrays.js";
import { WHOLE_TOLERANCE } from "../domain.js";
import type { Column, Row } from "../model.js";
import type { Relaxation } from "../relaxation.js";
import { Rounding } from "./rounding.js";

/** A smaller weight, beside the largest, is rounding. */
const LEAST_WEIGHT = 1e-11;
const LONGEST_PATH = 6;
/** A dense cut slows every pivot after it. It may have so many entries, and this share of the columns more. */
const DENSEST = { entries: 100, share: 0.15 };
/** A round visits about so many entries for each kind of cut, and this many times those of the relaxation more. */
const ROUND_WORK = { least: 3e4, perEntry: 5 };

export class LinearCuts {
  /** The row at which the next round's paths begin. */
  private nextRow = 0;
  private readonly rounding: Rounding;

  constructor(
    private readonly relaxation: Relaxation,
    private readonly columns: readonly Column[],
    private readonly checkpoint: () => void,
  ) {
    this.rounding = new Rounding(relaxation, columns);
  }

  /** At the relaxation's optimum. @param fractional The whole columns that are not at a whole value. */
  find(fractional: readonly number[]): Row[] {
    const [{ x, rows, basis }, { rounding }] = [this.relaxation, this];
    const offCentre = (j: number): number => Math.abs(x[j] - Math.floor(x[j]) - 0.5);
    const sources = fractional.toSorted((a, b) => offCentre(a) - offCentre(b));
    const work = ROUND_WORK.least + ROUND_WORK.perEntry * basis.tableau.byRows.starts[rows.length];
    const longest = DENSEST.entries + DENSEST.share * this.columns.length;
    const cuts: Row[] = [];
    const gather = (count: number, cutAt: (k: number) => Row | undefined): void => {
      for (let k = 0, end = rounding.work + work; k < count && rounding.work < end; k++) {
        this.checkpoint();
        rounding.equation.clear();
        const cut = cutAt(k);
        if (cut && cut.columns.length <= longest) cuts.push(cut);
      }
    };
    gather(sources.length, (k) => this.fromTableau(sources[k]));
    gather(rows.length, () => this.fromPath(this.nextRow++ % rows.length));
    return cuts;
  }

  private fromTableau(j: number): Row | undefined {
    const [{ kernels, tableau, factor, rows }, { rounding }] = [this.relaxation.basis, this];
    if (tableau.positions[j] < 0) return undefined;
    kernels.computeInverseRow(tableau, factor.lu, tableau.positions[j]);
    const weights = tableau.inverseRow.values;
    const least = LEAST_WEIGHT * largest(weights, 0, rows);
    for (let i = 0; i < rows; i++) if (Math.abs(weights[i]) > least) rounding.addRow(i, weights[i]);
    return rounding.round([rounding.equation.values[j]]);
  }

  /** Each step trades columns for their variable bounds, and takes out the furthest from its bounds of those left. */
  private fromPath(first: number): Row | undefined {
    const [{ rounding }, used] = [this, [first]];
    if (this.slackOf(this.columns.length + first) > WHOLE_TOLERANCE) return undefined;
    rounding.addRow(first, 1);
    for (;;) {
      const inner = this.innerColumns().filter((j) => this.eliminate(j, used, true) < 0);
      const cut = rounding.round();
      if (cut || used.length === LONGEST_PATH) return cut;
      let next = -1;
      inner.sort((a, b) => this.slackOf(b) - this.slackOf(a)).some((j) => (next = this.eliminate(j, used, false)) >= 0);
      if (next < 0) return undefined;
      used.push(next);
    }
  }

  /** The equation's continuous columns that are strictly between their bounds. */
  private innerColumns(): number[] {
    const { columns, values } = this.rounding.equation;
    const isContinuous = (j: number): boolean => j < this.columns.length && !this.columns[j].isWhole;
    return columns.filter((j) => values[j] !== 0 && isContinuous(j) && this.slackOf(j) > WHOLE_TOLERANCE);
  }

  /** Cancels a column by the shortest tight row that is unused, and with `byBound` a variable bound. Returns it, or -1. */
  private eliminate(j: number, used: readonly number[], byBound: boolean): number {
    const { rows, basis } = this.relaxation;
    const { starts, columns: rowsOf, values } = basis.tableau.byColumns;
    let best = -1;
    for (let at = starts[j]; at < starts[j + 1]; at++) {
      const i = rowsOf[at];
      if (best >= 0 && rows[i].columns.length >= rows[rowsOf[best]].columns.length) continue;
      if (this.slackOf(basis.columns + i) > WHOLE_TOLERANCE || used.includes(i)) continue;
      if (!byBound || this.isVariableBound(i)) best = at;
    }
    if (best < 0) return -1;
    this.rounding.addRow(rowsOf[best], -this.rounding.equation.values[j] / values[best]);
    return rowsOf[best];
  }

  /** Such as x ≤ Mz. */
  private isVariableBound(i: number): boolean {
    const { columns } = this.relaxation.rows[i];
    return columns.length === 2 && columns.some((j) => this.columns[j].isWhole);
  }

  private slackOf(variable: number): number {
    const { lower, upper, values } = this.relaxation.basis.tableau;
    return Math.min(values[variable] - lower[variable], upper[variable] - values[variable]);
  }
}

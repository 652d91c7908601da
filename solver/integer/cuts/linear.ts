// The sums of rows that are worth rounding: rows of the tableau, which give Gomory's cuts, and short paths of tight rows.
import { largest } from "../../linalg/arrays.js";
import { WHOLE_TOLERANCE } from "../domain.js";
import type { Column, Row } from "../model.js";
import type { Relaxation } from "../relaxation.js";
import { Rounding } from "./rounding.js";

const MOST_TABLEAU_ROWS = 200;
/** A smaller weight, beside the largest, is rounding. */
const LEAST_WEIGHT = 1e-11;
const LONGEST_PATH = 6;
/** A dense cut slows every pivot after it. It may have so many entries, and this share of the columns more. */
const DENSEST = { entries: 100, share: 0.15 };

export class LinearCuts {
  private readonly rounding: Rounding;

  /** For the relaxation's present optimum. */
  constructor(
    private readonly relaxation: Relaxation,
    private readonly columns: readonly Column[],
    private readonly checkpoint: () => void,
  ) {
    this.rounding = new Rounding(relaxation, columns);
  }

  /** @param fractional The whole columns that are not at a whole value. */
  find(fractional: readonly number[]): Row[] {
    const { x, rows } = this.relaxation;
    const offCentre = (j: number): number => Math.abs(x[j] - Math.floor(x[j]) - 0.5);
    const sources = fractional.toSorted((a, b) => offCentre(a) - offCentre(b)).slice(0, MOST_TABLEAU_ROWS);
    const cuts = [...sources.map((j) => this.fromTableau(j)), ...rows.map((_, i) => this.fromPath(i))];
    const longest = DENSEST.entries + DENSEST.share * this.columns.length;
    return cuts.filter((cut): cut is Row => cut !== undefined && cut.columns.length <= longest);
  }

  private fromTableau(j: number): Row | undefined {
    const [{ kernels, tableau, factor, rows }, { rounding }] = [this.relaxation.basis, this];
    if (tableau.positions[j] < 0) return undefined;
    this.checkpoint();
    kernels.computeInverseRow(tableau, factor.lu, tableau.positions[j]);
    const weights = tableau.inverseRow.values;
    const least = LEAST_WEIGHT * largest(weights, 0, rows);
    rounding.equation.clear();
    for (let i = 0; i < rows; i++) if (Math.abs(weights[i]) > least) rounding.addRow(i, weights[i]);
    return rounding.round([rounding.equation.values[j]]);
  }

  /** Each step takes out the continuous column that is furthest from its bounds, by a tight row. */
  private fromPath(first: number): Row | undefined {
    const [{ rounding }, used] = [this, new Set([first])];
    if (this.slackOf(this.columns.length + first) > WHOLE_TOLERANCE) return undefined;
    this.checkpoint();
    rounding.equation.clear();
    rounding.addRow(first, 1);
    for (let length = 1; ; length++) {
      const saved = rounding.equation.columns.map((j) => [j, rounding.equation.values[j]]);
      for (const j of this.innerColumns()) this.eliminate(j, (i) => !used.has(i) && this.isVariableBound(i));
      const cut = rounding.round();
      if (cut || length === LONGEST_PATH) return cut;
      const hasBound = new Set(saved.filter(([j]) => rounding.equation.values[j] === 0).map(([j]) => j));
      rounding.equation.clear();
      for (const [j, value] of saved) rounding.equation.add(j, value);
      const isOnPath = (j: number): boolean => {
        const i = this.eliminate(j, (i) => !used.has(i) && !this.isVariableBound(i));
        return i >= 0 && used.add(i).size > 0;
      };
      const inner = this.innerColumns().filter((j) => !hasBound.has(j));
      if (!inner.sort((a, b) => this.slackOf(b) - this.slackOf(a)).some(isOnPath)) return undefined;
    }
  }

  /** The equation's continuous columns that are strictly between their bounds. */
  private innerColumns(): number[] {
    const { columns, values } = this.rounding.equation;
    const isContinuous = (j: number): boolean => j < this.columns.length && !this.columns[j].isWhole;
    return columns.filter((j) => values[j] !== 0 && isContinuous(j) && this.slackOf(j) > WHOLE_TOLERANCE);
  }

  /** Adds the shortest tight row of those allowed that cancels a column. Returns it, or -1. */
  private eliminate(j: number, isAllowed: (row: number) => boolean): number {
    const { rows, basis } = this.relaxation;
    const { starts, columns: rowsOf, values } = basis.tableau.byColumns;
    let best = -1;
    for (let at = starts[j]; at < starts[j + 1]; at++) {
      const i = rowsOf[at];
      if (best >= 0 && rows[i].columns.length >= rows[rowsOf[best]].columns.length) continue;
      if (this.slackOf(basis.columns + i) <= WHOLE_TOLERANCE && isAllowed(i)) best = at;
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

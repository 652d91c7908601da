// Cuts that use only the linear rows: variable bounds, and the rounding of tableau rows, which gives Gomory's cuts, and of
// short paths of tight rows, which gives covers and flow covers.
import { largest } from "../../linalg/arrays.js";
import { WHOLE_TOLERANCE } from "../domain.js";
import type { Effort } from "../effort.js";
import type { Column, Row } from "../model.js";
import type { Relaxation } from "../relaxation.js";
import { slackOf, toRow, type VariableBounds } from "../variable-bounds.js";
import { depthOf, tidyCut } from "./cut.js";
import { Distances } from "./distances.js";
import { Rounding } from "./rounding.js";

/** A smaller weight, beside the largest, is rounding. */
const LEAST_WEIGHT = 1e-11;
const LEAST_DEPTH = 1e-4;
const LONGEST_PATH = 6;
/** A dense cut slows every pivot after it. It may have so many entries, and this share of the columns more. */
const DENSEST = { entries: 30, share: 0.15 };
/** The work of a round on paths: for any model, and for each entry of the relaxation. Tableau rows get a share of it. */
const ROUND_WORK = { least: 3e5, perEntry: 150, tableau: 0.3 };

export class LinearCuts {
  /** The row at which the next round's paths begin. */
  private nextRow = 0;
  private readonly distances: Distances;
  private readonly rounding: Rounding;

  constructor(
    private readonly relaxation: Relaxation,
    private readonly columns: readonly Column[],
    private readonly bounds: VariableBounds,
    private readonly effort: Effort,
  ) {
    this.distances = new Distances(relaxation, columns, bounds);
    this.rounding = new Rounding(relaxation, columns, this.distances, effort);
  }

  /** At the relaxation's optimum. @param fractional The whole columns whose tableau rows are rounded. */
  find(fractional: readonly number[]): Row[] {
    const [{ x, rows, basis }, { rounding, effort }] = [this.relaxation, this];
    const cuts = effort.uses("implied bounds") ? this.fromVariableBounds() : [];
    const offCentre = (j: number): number => Math.abs(x[j] - Math.floor(x[j]) - 0.5);
    const sources = fractional.toSorted((a, b) => offCentre(a) - offCentre(b));
    const work = ROUND_WORK.least + ROUND_WORK.perEntry * basis.tableau.byRows.starts[rows.length];
    const longest = DENSEST.entries + DENSEST.share * this.columns.length;
    const gather = (count: number, share: number, cutAt: (k: number) => Row | undefined): void => {
      for (let k = 0, end = effort.work + share * work; k < count && effort.work < end; k++) {
        if (k % 16 === 0) effort.checkpoint();
        rounding.equation.clear();
        const cut = cutAt(k);
        if (cut && cut.columns.length <= longest) cuts.push(cut);
      }
    };
    this.distances.update();
    effort.add(30 * basis.size);
    if (effort.uses("path cuts")) gather(rows.length, 1, () => this.fromPath(this.nextRow++ % rows.length));
    if (sources.length > 0 && effort.uses("Gomory cuts"))
      gather(sources.length, ROUND_WORK.tableau, (k) => this.fromTableau(sources[k]));
    return cuts;
  }

  private fromVariableBounds(): Row[] {
    const [{ x }, cuts] = [this.relaxation, [] as Row[]];
    for (const own of this.bounds) {
      this.effort.add(4 * own.length);
      for (const bound of own) {
        const cut = slackOf(bound, x) < -LEAST_DEPTH ? tidyCut(toRow(bound), this.columns) : undefined;
        if (cut && depthOf(cut, x) > LEAST_DEPTH) cuts.push(cut);
      }
    }
    return cuts;
  }

  private fromTableau(j: number): Row | undefined {
    const [{ kernels, tableau, factor, rows }, { rounding }] = [this.relaxation.basis, this];
    if (tableau.positions[j] < 0) return undefined;
    kernels.computeInverseRow(tableau, factor.lu, tableau.positions[j]);
    const weights = tableau.inverseRow.values;
    const least = LEAST_WEIGHT * largest(weights, 0, rows);
    for (let i = 0; i < rows; i++) if (Math.abs(weights[i]) > least) rounding.addRow(i, weights[i]);
    return rounding.round(Math.abs(rounding.equation.values[j]));
  }

  /** Each step takes out the continuous column that is furthest from its bounds. */
  private fromPath(first: number): Row | undefined {
    const [{ rounding, distances, columns }, used] = [this, [first]];
    if (distances.of(columns.length + first) > WHOLE_TOLERANCE || this.isVariableBound(first)) return undefined;
    rounding.addRow(first, 1);
    for (;;) {
      const cut = rounding.round();
      if (cut || used.length === LONGEST_PATH) return cut;
      const { columns: members, values } = rounding.equation;
      const inner = members.filter(
        (j) => j < columns.length && values[j] !== 0 && distances.steps[j] === 0 && distances.of(j) > WHOLE_TOLERANCE,
      );
      if (!inner.sort((a, b) => distances.of(b) - distances.of(a) || 0).some((j) => this.eliminate(j, used)))
        return undefined;
    }
  }

  /** Cancels a column by the shortest tight row that is unused, if there is one. */
  private eliminate(j: number, used: number[]): boolean {
    const { basis } = this.relaxation;
    const { starts, columns: rowsOf, values } = basis.tableau.byColumns;
    const ends = basis.tableau.byRows.starts;
    let [best, shortest] = [-1, Infinity];
    for (let at = starts[j], end = starts[j + 1]; at < end; at++) {
      const i = rowsOf[at];
      if (ends[i + 1] - ends[i] >= shortest || this.distances.of(basis.columns + i) > WHOLE_TOLERANCE) continue;
      if (used.includes(i)) continue;
      best = at;
      shortest = ends[i + 1] - ends[i];
    }
    this.effort.add(2 * (starts[j + 1] - starts[j]));
    if (best >= 0) this.rounding.addRow(rowsOf[best], -this.rounding.equation.values[j] / values[best]);
    return best >= 0 && used.push(rowsOf[best]) > 0;
  }

  private isVariableBound(i: number): boolean {
    const { columns } = this.relaxation.rows[i];
    return columns.length === 2 && columns.some((j) => this.columns[j].isWhole);
  }
}

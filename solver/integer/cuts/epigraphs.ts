// A column that stands for a function, as t in t ≥ x², is below its graph at most optima of the relaxation. Its price says
// what a cut there can gain. Without a cost, and with room in its rows for the true value, a cut would only move that column.
import { CONES } from "../../cones/table.js";
import { reals } from "../../linalg/arrays.js";
import { lineProduct, type Sparse, transpose } from "../../linalg/sparse.js";
import type { Effort } from "../effort.js";
import { activityOf, countInCones, type Model, type Row, toSparse, valueOf } from "../model.js";
import type { Relaxation } from "../relaxation.js";

interface Epigraph {
  readonly cone: number;
  /** The cone's entry that has the column. */
  readonly at: number;
}

export class Epigraphs {
  /** For each cone, its own such column or -1. */
  private readonly columns: readonly number[];
  /** Those without a cost or an equation. */
  private readonly epigraphs: readonly Epigraph[];
  private readonly byColumns: Sparse;
  /** The rows that have any of the columns. */
  private readonly rows: readonly number[];
  private readonly activities: Float64Array;
  private readonly isSlack: Uint8Array;
  private readonly point = reals(3);

  constructor(
    private readonly model: Model,
    private readonly effort: Effort,
  ) {
    const [{ columns, rows, cones }, counts] = [model, countInCones(model)];
    const byColumns = (this.byColumns = transpose(toSparse(cones.length > 0 ? rows : []), columns.length));
    const rowsOf = (j: number): number[] => [
      ...byColumns.indices.subarray(byColumns.starts[j], byColumns.starts[j + 1]),
    ];
    const isLoose = (j: number): boolean =>
      columns[j].cost === 0 && rowsOf(j).every((i) => rows[i].lower < rows[i].upper);
    const places = cones.map(({ kind, entries }) => {
      const recession = (entries.length === 3 && CONES[kind].cuts?.recession) || [];
      return recession.findIndex(
        (way, k) => way !== 0 && counts[entries[k].column] === 1 && !columns[entries[k].column].isWhole,
      );
    });
    this.columns = places.map((at, cone) => (at < 0 ? -1 : cones[cone].entries[at].column));
    this.epigraphs = places.flatMap((at, cone) =>
      at >= 0 && isLoose(this.columns[cone]) && effort.uses("slack cones") ? { cone, at } : [],
    );
    this.rows = [...new Set(this.epigraphs.flatMap(({ cone }) => rowsOf(this.columns[cone])))];
    this.activities = reals(rows.length);
    this.isSlack = new Uint8Array(cones.length);
  }

  /** What the objective would rise by if the column alone mended a cut of its cone. It is 0 where that is unknown. */
  gainOf(cone: number, cut: Row, { x, unit, basis }: Relaxation): number {
    const j = this.columns[cone];
    const at = cut.columns.indexOf(j);
    if (at < 0) return 0;
    const price = this.model.columns[j].cost + unit * lineProduct(this.byColumns, j, basis.tableau.multipliers);
    return Math.abs((price * (cut.lower - activityOf(cut, x))) / cut.values[at]);
  }

  /** For each cone, whether x would meet it and its rows if all such columns had their true values. */
  findSlack(x: Float64Array): Uint8Array {
    const [{ rows, cones }, { starts, indices, values }, { activities, isSlack, point }] = [
      this.model,
      this.byColumns,
      this,
    ];
    for (const i of this.rows) activities[i] = activityOf(rows[i], x);
    for (const { cone, at } of this.epigraphs) {
      const { kind, alpha, entries } = cones[cone];
      for (let k = 0; k < 3; k++) point[k] = valueOf(entries[k], x);
      const [{ column, scale }, cuts] = [entries[at], CONES[kind].cuts];
      const way = cuts?.recession?.[at] ?? 0;
      const step = (way * Math.max(0, way * ((cuts?.boundary?.(point, at, alpha) ?? NaN) - point[at]))) / scale;
      const { lower, upper } = this.model.columns[column];
      isSlack[cone] = Number(step === 0 || (x[column] + step > lower && x[column] + step < upper));
      for (let k = starts[column]; k < starts[column + 1] && step !== 0; k++)
        activities[indices[k]] += values[k] * step;
    }
    for (const { cone } of this.epigraphs) {
      const column = this.columns[cone];
      for (let k = starts[column]; k < starts[column + 1]; k++) {
        const i = indices[k];
        if (!(activities[i] > rows[i].lower && activities[i] < rows[i].upper)) isSlack[cone] = 0;
      }
    }
    this.effort.add(30 * this.epigraphs.length);
    return isSlack;
  }
}

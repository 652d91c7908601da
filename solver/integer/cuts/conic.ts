// The outer approximation of the cones.
import { ROUNDING } from "../../acceptance/limits.js";
import type { Normal } from "../../cones/cuts/cuts.js";
import { Kind } from "../../cones/kinds.js";
import { CONES } from "../../cones/table.js";
import { reals } from "../../linalg/arrays.js";
import type { Workspace } from "../../linalg/workspace.js";
import { WHOLE_TOLERANCE } from "../domain.js";
import { type Model, type ModelCone, type Row, RowSum, valueOf } from "../model.js";
import { depthOf, tidyCut } from "./cut.js";

/** A cut of a longer cone takes long enough to look at the clock. */
const LONGEST_UNCHECKED = 1000;

export class ConicCuts {
  /** From the last continuous solve. They join the relaxation when its point breaks them. */
  certificate: Row[] = [];
  private readonly sum: RowSum;

  constructor(
    private readonly space: Workspace,
    private readonly model: Model,
  ) {
    this.sum = new RowSum(model.columns.length);
  }

  /** With these cuts, the relaxation has the objective of the solve that gave the multipliers, or its infeasibility. */
  takeMultipliers(multipliers: Float64Array): void {
    this.certificate = this.model.cones.flatMap((cone) => {
      const y = Float64Array.from(cone.sources, (at) => multipliers[at]);
      return this.toRows(cone, CONES[cone.kind].cuts?.decompose(y, cone.alpha, this.space) ?? []);
    });
  }

  /**
   * The cuts that lie further than `least` beyond a point.
   * @param weight 0 if x is a ray.
   */
  separate(x: Float64Array, least: number, weight = 1): Row[] {
    const isDeep = (cut: Row): boolean => depthOf(cut, x, weight) > least;
    const found = this.certificate.filter(isDeep);
    this.certificate = this.certificate.filter((cut) => !isDeep(cut));
    for (const cone of this.model.cones) {
      const point = reals(cone.entries.length);
      for (let at = 0; at < point.length; at++) point[at] = valueOf(cone.entries[at], x, weight);
      const secant = weight > 0 ? this.secantOf(cone, x) : undefined;
      const normals = secant ?? CONES[cone.kind].cuts?.separate(point, cone.alpha, this.space) ?? [];
      for (const cut of this.toRows(cone, normals)) if (isDeep(cut)) found.push(cut);
    }
    return found;
  }

  /** In 2pq ≥ z² with a constant q, a z that follows a whole column has (z - a)(z - b) ≥ 0 for neighbouring values a and b. */
  private secantOf({ kind, entries }: ModelCone, x: Float64Array): Normal[] | undefined {
    if (kind !== Kind.SOCRotated) return undefined;
    const [, q, { column, scale, shift }] = entries;
    if (q.scale !== 0 || q.shift <= 0 || scale === 0 || !this.model.columns[column].isWhole) return undefined;
    const below = Math.min(Math.floor(x[column] + WHOLE_TOLERANCE), this.model.columns[column].upper - 1);
    const [a, b] = [below, below + 1].map((value) => scale * value + shift);
    return [[2 * q.shift, (a * b) / q.shift, -(a + b)]];
  }

  private toRows({ entries }: ModelCone, normals: readonly Normal[]): Row[] {
    return normals.flatMap((y) => {
      if (entries.length > LONGEST_UNCHECKED) this.space.checkpoint();
      let terms = 0;
      for (let at = 0; at < entries.length; at++) {
        this.sum.addTerm(entries[at], y[at]);
        terms += Math.abs(y[at] * entries[at].shift);
      }
      return tidyCut(this.sum.take(-ROUNDING * terms, Infinity), this.model.columns) ?? [];
    });
  }
}

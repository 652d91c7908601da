// The outer approximation of the cones.
import { ROUNDING } from "../../acceptance/limits.js";
import type { Normal } from "../../cones/cuts/cuts.js";
import { Kind } from "../../cones/kinds.js";
import { CONES } from "../../cones/table.js";
import { reals } from "../../linalg/arrays.js";
import type { Workspace } from "../../linalg/workspace.js";
import { WHOLE_TOLERANCE } from "../domain.js";
import type { Effort } from "../effort.js";
import { type Model, type ModelCone, NO_SOURCE, type Row, RowSum, valueOf } from "../model.js";
import { isOnBinaries } from "../presolve/split.js";
import type { RowCone } from "../problem-of.js";
import type { Relaxation } from "../relaxation.js";
import type { VariableBounds } from "../variable-bounds.js";
import { depthOf, tidyCut } from "./cut.js";
import { Epigraphs } from "./epigraphs.js";
import { findSwitches, type Switch } from "./perspective.js";
import { polymatroidCut } from "./polymatroid.js";

/** A cut of a longer cone takes long enough to look at the clock. */
const LONGEST_UNCHECKED = 1000;
/** For each entry: what it takes to look at a cone, and to write a cut. */
const WORK = { look: 20, cut: 100 };

/** A cut must gain its part of this share of the way to the cutoff. A price may be noise. */
const LEAST_GAIN = { room: 0.1, noise: 1e-14 };

interface Separable {
  readonly cone: ModelCone;
  readonly point: Float64Array;
  readonly switches: readonly Switch[];
  readonly isOnBinaries: boolean;
}

export class ConicCuts {
  /** From the last continuous solve. They join the relaxation when its point breaks them. */
  certificate: Row[] = [];
  private readonly sum: RowSum;
  private readonly cones: readonly Separable[];
  private readonly epigraphs: Epigraphs;

  constructor(
    private readonly space: Workspace,
    private readonly model: Model,
    bounds: VariableBounds,
    private readonly effort: Effort,
  ) {
    const [{ columns }, three] = [model, reals(3)];
    this.sum = new RowSum(columns.length);
    this.epigraphs = new Epigraphs(model, effort);
    this.cones = model.cones.map((cone) => {
      const switches = findSwitches(cone, columns, bounds);
      return {
        cone,
        point: cone.entries.length === 3 ? three : reals(cone.entries.length),
        switches: switches.length > 0 && effort.uses("perspectives") ? switches : [],
        isOnBinaries: isOnBinaries(cone, columns) && effort.uses("polymatroids"),
      };
    });
  }

  /** The cones with the perspective of their first switches, for a continuous solve. */
  get perspectives(): RowCone[] {
    return this.cones.map(({ cone, switches: [first] }) => {
      const entries = cone.entries.map((term, at) => {
        this.sum.addTerm(term, 1);
        if (first) this.sum.addTerm(first.off, -first.point[at]);
        return this.sum.take(0, Infinity);
      });
      return { ...cone, entries };
    });
  }

  /**
   * With these cuts, the relaxation has the objective of the solve that gave the multipliers, or its infeasibility.
   * @param areInOrder Whether they are those of `perspectives`, and else the cones' sources point into them.
   */
  takeMultipliers(multipliers: Float64Array, areInOrder = false): void {
    this.certificate = [];
    let next = 0;
    for (const { cone, point: y, switches } of this.cones) {
      if (!areInOrder && cone.sources.includes(NO_SOURCE)) continue;
      cone.sources.forEach((source, at) => (y[at] = multipliers[areInOrder ? next++ : source]));
      for (const normal of CONES[cone.kind].cuts?.decompose(y, cone.alpha, this.space) ?? []) {
        const cut = this.toRow(cone, normal, switches[0]);
        if (cut) this.certificate.push(cut);
      }
    }
  }

  /**
   * Those cuts at the relaxation's optimum that are worth their pivots.
   * @param room How far the objective is from the cutoff.
   */
  select(relaxation: Relaxation, least: number, room: number): Row[] {
    const gains = new Map<Row, number>();
    const cuts = this.separate(relaxation.x, least, 1, (cone, cut) => {
      const gain = this.epigraphs.gainOf(cone, cut, relaxation);
      if (gain > LEAST_GAIN.noise * relaxation.unit && this.effort.uses("priced cuts")) gains.set(cut, gain);
    });
    return cuts.filter((cut) => !((gains.get(cut) ?? Infinity) * gains.size < LEAST_GAIN.room * room));
  }

  /**
   * The cuts that lie further than `least` beyond a point.
   * @param weight 0 if x is a ray.
   */
  separate(x: Float64Array, least: number, weight = 1, onCut?: (cone: number, cut: Row) => void): Row[] {
    const [found, left]: Row[][] = [[], []];
    for (const cut of this.certificate) (depthOf(cut, x, weight) > least ? found : left).push(cut);
    this.certificate = left;
    let k = 0;
    const offer = (cut: Row | undefined): boolean => {
      if (!cut || !(depthOf(cut, x, weight) > least)) return false;
      onCut?.(k, cut);
      return found.push(cut) > 0;
    };
    const isSlack = weight > 0 ? this.epigraphs.findSlack(x) : undefined;
    for (; k < this.cones.length; k++) {
      if (isSlack?.[k]) continue;
      const { cone, point, switches, isOnBinaries } = this.cones[k];
      this.effort.add(WORK.look * point.length);
      if (isOnBinaries && weight > 0) {
        this.effort.add(WORK.cut * point.length);
        offer(tidyCut(polymatroidCut(cone, this.model.columns, x, this.sum), this.model.columns));
        continue;
      }
      const secant = weight > 0 ? this.secantOf(cone, x) : undefined;
      if (secant && offer(this.toRow(cone, secant))) continue;
      let chosen = weight > 0 ? switches[0] : undefined;
      for (const other of switches) if (chosen && valueOf(other.off, x) > valueOf(chosen.off, x)) chosen = other;
      const off = chosen ? valueOf(chosen.off, x) : 0;
      for (const share of off > WHOLE_TOLERANCE && off < 1 - WHOLE_TOLERANCE ? [off, 0] : [0]) {
        for (let at = 0; at < point.length; at++)
          point[at] = valueOf(cone.entries[at], x, weight) - (chosen ? share * chosen.point[at] : 0);
        const count = found.length;
        for (const normal of CONES[cone.kind].cuts?.separate(point, cone.alpha, this.space) ?? [])
          offer(this.toRow(cone, normal, chosen));
        if (found.length > count) break;
      }
    }
    return found;
  }

  /** In 2pq ≥ z² with a constant q, a z that follows a whole column has (z - a)(z - b) ≥ 0 for neighbouring values a and b. */
  private secantOf({ kind, entries }: ModelCone, x: Float64Array): Normal | undefined {
    if (kind !== Kind.SOCRotated || entries.length < 3 || entries[1].scale !== 0) return undefined;
    const [q, { column, scale, shift }] = [entries[1].shift, entries[2]];
    if (q <= 0 || scale === 0 || !this.model.columns[column].isWhole || !this.effort.uses("secants")) return undefined;
    const below = Math.min(Math.floor(x[column] + WHOLE_TOLERANCE), this.model.columns[column].upper - 1);
    const [a, b] = [scale * below + shift, scale * (below + 1) + shift];
    return [2 * q, (a * b) / q, -(a + b)];
  }

  /** y'e ≥ 0, and with a switch y'e ≥ y'p × off, where that is more. */
  private toRow({ entries }: ModelCone, y: Normal, given?: Switch): Row | undefined {
    if (entries.length > LONGEST_UNCHECKED) this.effort.checkpoint();
    this.effort.add(WORK.cut * entries.length);
    let terms = 0;
    let gain = 0;
    for (let at = 0; at < entries.length; at++) {
      this.sum.addTerm(entries[at], y[at]);
      terms += Math.abs(y[at] * entries[at].shift) + (given ? Math.abs(y[at] * given.point[at]) : 0);
      if (given) gain += y[at] * given.point[at];
    }
    if (given && gain > 0) this.sum.addTerm(given.off, -gain);
    return tidyCut(this.sum.take(-ROUNDING * terms, Infinity), this.model.columns);
  }
}

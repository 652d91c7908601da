// What all cuts share. A cut is a row with a lower side alone.
import { reals } from "../../linalg/arrays.js";
import type { Effort } from "../effort.js";
import { activityOf, type Column, normalise, type Row } from "../model.js";

/** A smaller coefficient, beside the largest, is traded for its column's bound, if that moves the cut by little. */
const LEAST_COEFFICIENT = 1e-8;
/** The cosine above which the shallower of two cuts adds too little. */
const MOST_PARALLEL = 0.9;

/** Scaled, and without the tiny coefficients that a bound can stand in for. Undefined if it is not finite. */
export function tidyCut(cut: Row, bounds: readonly Column[], least = LEAST_COEFFICIENT): Row | undefined {
  const { columns, values } = normalise(cut);
  let kept = 0;
  for (let at = 0; at < columns.length; at++) {
    const { lower, upper } = bounds[columns[at]];
    const most = values[at] * (values[at] > 0 ? upper : lower);
    if (lower === upper || (Math.abs(values[at]) < least && Math.abs(most) < Math.sqrt(least))) {
      cut.lower -= most + Number.EPSILON * Math.abs(most);
    } else {
      columns[kept] = columns[at];
      values[kept++] = values[at];
    }
  }
  if (kept < columns.length) columns.length = values.length = kept;
  return Number.isFinite(cut.lower + lengthOf(cut)) ? cut : undefined;
}

function lengthOf({ values }: Row): number {
  let squares = 0;
  for (let at = 0; at < values.length; at++) squares += values[at] * values[at];
  return Math.sqrt(squares);
}

/** The distance by which a cut lies beyond x, which with a weight of 0 is a ray. */
export function depthOf(cut: Row, x: Float64Array, weight = 1): number {
  return (weight * cut.lower - activityOf(cut, x)) / (lengthOf(cut) || 1);
}

/** The deepest cuts that are not nearly parallel to a deeper one, up to so many entries in all. */
export function selectCuts(cuts: readonly Row[], x: Float64Array, entries: number, effort: Effort): Row[] {
  if (cuts.length < 2) return [...cuts];
  const ranked = cuts.map((cut) => ({ cut, length: lengthOf(cut), depth: depthOf(cut, x) }));
  // For each column, the chosen cuts that have it, each as its number and its entry over its length.
  const [chosen, byColumns, cosines] = [[] as Row[], new Map<number, number[]>(), reals(cuts.length)];
  for (const { cut, length } of ranked.sort((a, b) => b.depth - a.depth)) {
    const { columns, values } = cut;
    if (columns.length > entries) continue;
    cosines.fill(0, 0, chosen.length);
    columns.forEach((j, at) => {
      const others = byColumns.get(j) ?? [];
      for (let k = 0; k < others.length; k += 2) cosines[others[k]] += (values[at] / length) * others[k + 1];
      effort.add(20 + others.length);
    });
    if (cosines.subarray(0, chosen.length).some((cosine) => cosine > MOST_PARALLEL)) continue;
    columns.forEach((j, at) => {
      if (!byColumns.get(j)?.push(chosen.length, values[at] / length))
        byColumns.set(j, [chosen.length, values[at] / length]);
    });
    chosen.push(cut);
    entries -= columns.length;
  }
  return chosen;
}

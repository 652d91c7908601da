// What all cuts share. A cut is a row with a lower side alone.
import { reals } from "../../linalg/arrays.js";
import { activityOf, type Column, normalise, type Row } from "../model.js";

/** A smaller coefficient, beside the largest, is traded for its column's bound. */
const LEAST_COEFFICIENT = 1e-8;
/** The cosine above which the shallower of two cuts adds too little. */
const MOST_PARALLEL = 0.9;

/** Scaled, and without the tiny coefficients that a bound can stand in for. Undefined if it is not finite. */
export function tidyCut(given: Row, bounds: readonly Column[]): Row | undefined {
  const { columns, values, lower } = normalise(given);
  const cut: Row = { columns: [], values: [], lower, upper: Infinity };
  columns.forEach((j, at) => {
    const most = values[at] * (values[at] > 0 ? bounds[j].upper : bounds[j].lower);
    if (Math.abs(values[at]) < LEAST_COEFFICIENT && Math.abs(most) < Math.sqrt(LEAST_COEFFICIENT)) cut.lower -= most;
    else {
      cut.columns.push(j);
      cut.values.push(values[at]);
    }
  });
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
export function selectCuts(cuts: readonly Row[], x: Float64Array, entries: number): Row[] {
  const ranked = cuts.map((cut) => ({ cut, length: lengthOf(cut), depth: depthOf(cut, x) }));
  const [chosen, direction]: [typeof ranked, Float64Array] = [[], reals(x.length)];
  for (const candidate of ranked.sort((a, b) => b.depth - a.depth)) {
    const { columns, values } = candidate.cut;
    if (columns.length > entries) continue;
    columns.forEach((j, at) => (direction[j] = values[at] / candidate.length));
    if (chosen.every(({ cut, length }) => activityOf(cut, direction) <= MOST_PARALLEL * length)) {
      chosen.push(candidate);
      entries -= columns.length;
    }
    for (const j of columns) direction[j] = 0;
  }
  return chosen.map(({ cut }) => cut);
}

// How far one side of a vector lies outside its cones, when each entry has a scale of its own.
import { isLinear, Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import { type Accuracy, type Block, type Form, gather } from "../form/form.js";
import { reals } from "../linalg/arrays.js";
import type { ByIndex } from "./evaluation.js";

/** In tolerances: where the search for a cone's violation starts. A test of a long cone is expensive, so it has few. */
const FIRST_TRY = { short: 1e-6, long: 0.1 };
const LONGEST_SHORT = 78;
const BISECTIONS = 4;

/** A violation, and the first index of the constraint that has it. */
export interface Violation {
  readonly error: number;
  readonly index?: number;
}

const NO_VIOLATION: Violation = { error: 0 };

export function worseOf(first: Violation, second: Violation): Violation {
  return second.error > first.error ? second : first;
}

/** How far a number is from a linear cone. */
export function distanceFrom(kind: number, value: number): number {
  if (kind === Kind.Zero) return Math.abs(value);
  return kind === Kind.Free ? 0 : Math.max(0, kind === Kind.NonNeg ? -value : value);
}

/** The least multiple of the scales that brings a cone's entries inside, or `known` if that is enough. It stops past 1. */
function leastMultiple(
  kind: number,
  { indices, alpha }: Block,
  vector: Float64Array,
  scaleAt: ByIndex,
  known: number,
  { tolerance, checkpoint }: Accuracy,
): number {
  const { geometry } = CONES[kind];
  const [x, slack] = [gather(vector, indices), reals(indices.length)];
  const isShort = x.length <= LONGEST_SHORT;
  if (isShort && geometry.contains(x, slack, alpha, checkpoint)) return known;
  const scales = reals(x.length);
  for (let at = 0; at < x.length; at++) scales[at] = scaleAt(indices[at]);
  const isEnough = (multiple: number): boolean => {
    for (let at = 0; at < x.length; at++) slack[at] = multiple * scales[at];
    return geometry.contains(x, slack, alpha, checkpoint);
  };
  if (isShort && isEnough(known)) return known;
  const first = Math.max(known / tolerance, FIRST_TRY[isShort ? "short" : "long"]);
  let power = Math.ceil(Math.log10(first));
  while (!isEnough(tolerance * 10 ** power))
    if (tolerance * 10 ** power++ >= 1) return Math.max(known, tolerance * 10 ** power);
  for (let step = 0.5; isShort && step >= 2 ** -BISECTIONS; step /= 2)
    if (isEnough(tolerance * 10 ** (power - step))) power -= step;
  return Math.max(known, tolerance * 10 ** power);
}

/** The worst violation of the cones of u, or with `isDual` of their duals, among the entries of x and those of y. */
export function findViolations(
  { size, split, kinds, blocks }: Form,
  isDual: boolean,
  vector: Float64Array,
  scaleAt: ByIndex,
  accuracy: Accuracy,
): [x: Violation, y: Violation] {
  const worst: [Violation, Violation] = [NO_VIOLATION, NO_VIOLATION];
  const kindAt = (index: number): number => (isDual ? CONES[kinds[index]].dual : kinds[index]);
  for (let index = 0; index < size; index++) {
    if (!isLinear(kinds[index])) continue;
    const side = Number(index >= split);
    const distance = distanceFrom(kindAt(index), vector[index]);
    const error = distance > 0 ? distance / scaleAt(index) : 0;
    if (error > worst[side].error) worst[side] = { error, index };
  }
  for (const block of blocks) {
    const index = block.indices[0];
    const side = Number(index >= split);
    const error = leastMultiple(kindAt(index), block, vector, scaleAt, worst[side].error, accuracy);
    if (error > worst[side].error) worst[side] = { error, index };
  }
  return worst;
}

// Which cones a step in extended precision eliminates, and what it costs.
import type { ExtendedCone } from "../cones/extended/cone.js";
import { CONE_NAMES, isLinear, Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import { triangleOrder } from "../linalg/triangle.js";
import type { Reduced } from "../transforms/reduced.js";

/** The most multiplications in a step, which take about a fifth of a second. */
const LARGEST_WORK = 4e7;
/** In multiplications: what a cone costs to visit, and the dense products that a matrix takes in a step. */
const CONE_OVERHEAD = 100;
const PRODUCTS_PER_MATRIX = 12;

export interface Span {
  readonly kind: number;
  readonly start: number;
  readonly size: number;
  readonly isEliminated: boolean;
}

/** The cone that holds b: that of v where the span is eliminated, and else that of u. */
export function extendedCone({ kind, size, isEliminated }: Span): ExtendedCone {
  const { extended } = CONES[isEliminated ? CONES[kind].dual : kind];
  if (!extended) throw new Error(`${CONE_NAMES[kind]} has no form in extended precision.`);
  return extended.create(size);
}

/** The cones of u and of tau. The side with more entries in cones is eliminated, unless P touches it. */
export function findSpans({ batches, split, size, quadratic }: Reduced): Span[] {
  const conic = batches.filter(({ kind }) => kind !== Kind.Free);
  const surplus = conic.reduce((sum, batch) => sum + (batch.start < split ? batch.size : -batch.size), 0);
  const eliminatesVariables = surplus > 0 && quadratic.starts[split] === 0;
  const spans = conic.flatMap(({ kind, start, size: length, bounds }) => {
    const ends = isLinear(kind) ? Array.from({ length: length + 1 }, (_, k) => k) : bounds;
    const isEliminated = start < split === eliminatesVariables;
    return ends.slice(1).map((end, k) => ({ kind, start: start + ends[k], size: end - ends[k], isEliminated }));
  });
  return [...spans, { kind: Kind.NonNeg, start: size, size: 1, isEliminated: false }];
}

export function canAffordExtended(reduced: Reduced): boolean {
  if (reduced.size * CONE_OVERHEAD > LARGEST_WORK) return false;
  const { starts, columns } = reduced.skew;
  const spans = findSpans(reduced);
  const kept = spans.reduce((count, { isEliminated, size }) => count - (isEliminated ? size : 0), reduced.size + 1);
  let work = kept ** 3 / 3 + kept * (reduced.size + columns.length / 2);
  for (const { kind, start, size, isEliminated } of spans) {
    const order = kind === Kind.SDP ? triangleOrder(size) : 0;
    const entries = isEliminated ? starts[start + size] - starts[start] : size;
    const visits = Math.min(kept, entries) + PRODUCTS_PER_MATRIX;
    const rowsTouched = Math.min(2 * entries, visits * order) + PRODUCTS_PER_MATRIX * order;
    work += visits * (CONE_OVERHEAD * (CONES[kind].extended?.cost ?? Infinity) + 3 * size) + rowsTouched * order ** 2;
  }
  return work <= LARGEST_WORK;
}

// Which cones a step in extended precision eliminates, and what it costs.
import { isLinear, isPower, Kind } from "../cones/kinds.js";
import { triangleOrder } from "../linalg/triangle.js";
import type { Reduced } from "../transforms/reduced.js";

/** The most multiplications in a step, which take about a fifth of a second. */
const LARGEST_WORK = 4e7;
/** In multiplications: what a cone costs to visit, and the dense products that a matrix takes in a step. */
const CONE_OVERHEAD = 100;
const EXPONENTIAL_COST = 20;
const PRODUCTS_PER_MATRIX = 12;

export interface Span {
  readonly kind: number;
  readonly start: number;
  readonly size: number;
  readonly isEliminated: boolean;
}

export function isExponential(kind: number): boolean {
  return kind === Kind.ExpPrimal || kind === Kind.ExpDual;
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
  if (reduced.batches.some(({ kind }) => isPower(kind)) || reduced.size * CONE_OVERHEAD > LARGEST_WORK) return false;
  const { starts, columns } = reduced.skew;
  const spans = findSpans(reduced);
  const kept = spans.reduce((count, { isEliminated, size }) => count - (isEliminated ? size : 0), reduced.size + 1);
  let work = kept ** 3 / 3 + kept * (reduced.size + columns.length / 2);
  for (const { kind, start, size, isEliminated } of spans) {
    const order = kind === Kind.SDP ? triangleOrder(size) : 0;
    const entries = isEliminated ? starts[start + size] - starts[start] : size;
    const visits = Math.min(kept, entries) + PRODUCTS_PER_MATRIX;
    const rowsTouched = Math.min(2 * entries, visits * order) + PRODUCTS_PER_MATRIX * order;
    work +=
      visits * (CONE_OVERHEAD * (isExponential(kind) ? EXPONENTIAL_COST : 1) + 3 * size) + rowsTouched * order ** 2;
  }
  return work <= LARGEST_WORK;
}

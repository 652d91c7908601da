import type { Reals } from "../linalg/workspace.js";

/** u in the cones and v in their duals, or a direction for both. */
export interface Pair {
  readonly u: Reals;
  readonly v: Reals;
}

export type Member = keyof Pair;

/** Receives the places of a cone's entries in the Newton matrix, in the order in which `rescale` writes them. */
export interface EntrySink {
  entry(row: number, column: number): void;
  /** Adds a node whose pivot has the sign of the cone's own (1) or the opposite (-1), and returns its number. */
  node(sign: number): number;
}

/**
 * A batch of cones over entries `start` to `start + size` of every vector.
 *
 * On the central path v = mu û, where û is minus the barrier's gradient at u, and u'v = mu degree. Near it, a
 * symmetric positive definite scaling H with Hu = v linearises that equation to H du + dv = -d, for a target d.
 */
export interface Cone {
  readonly start: number;
  readonly size: number;
  readonly degree: number;
  /** The entries of H as of the last `rescale`. */
  readonly entries: Reals;

  describe(sink: EntrySink): void;
  /** x += weight e, where u = v = e is central with mu = 1. */
  addCentre(weight: number, x: Reals): void;
  /** Computes H. False if the point is not inside. */
  rescale(point: Pair): boolean;
  /** out -= H x */
  subtractScaled(x: Reals, out: Reals): void;
  /** d = v - mu û + weight times the second-order term of the predictor. */
  target(point: Pair, predictor: Pair, mu: number, weight: number, out: Reals): void;
  /** The longest step, up to `limit`, that keeps one member inside. */
  maxStep(member: Member, point: Pair, direction: Pair, limit: number): number;

  /** Changes d so as to bring the products of u and v at a trial point between `low` and `high` (Gondzio, 1996). */
  recentre?(point: Pair, direction: Pair, stepU: number, stepV: number, low: number, high: number, out: Reals): void;
  /** For cones that must stay near the path: the least local value of mu at a trial point. */
  leastProduct?(point: Pair, direction: Pair, stepU: number, stepV: number): number;
  /** The least t that puts x + t e inside. */
  shortfall?(x: Reals): number;
  /** Adds t e to each cone of the batch that is outside, with its own least t. Returns the sum of the squares of t. */
  lift?(x: Reals): number;
}

/** The lower triangle, by columns, of a dense block. */
export function describeDense(sink: EntrySink, first: number, end: number): void {
  for (let column = first; column < end; column++) for (let row = column; row < end; row++) sink.entry(row, column);
}

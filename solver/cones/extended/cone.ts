import type { Wide } from "../../linalg/double-double.js";

/** A cone's part of the Newton system: da + scale(db) = sigma mu inverse - a - curvature(da, db of the predictor). */
export interface Linearisation {
  /** Minus the barrier's gradient at b. */
  readonly inverse: Wide;
  readonly scale: (db: Wide) => Wide;
  readonly curvature?: (da: Wide, db: Wide) => Wide;
}

/** A cone that holds b, and whose dual holds a. */
export interface ExtendedCone {
  readonly degree: number;
  /** Where a and b both start, at mu = 1. */
  readonly centre: Wide;
  isInside(a: Wide, b: Wide): boolean;
  /** For a cone that jams far from the central path. */
  isNearPath?(a: Wide, b: Wide, mu: number): boolean;
  linearise(a: Wide, b: Wide): Linearisation;
}

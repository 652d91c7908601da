import type { Progress } from "./residuals.js";

/**
 * One Newton step from `InteriorPoint.point`, in the order of these methods. `SparseStepper` takes it in doubles, and
 * `ExtendedStepper` with twice their digits.
 */
export interface Stepper {
  /** Factors the Newton matrix at the point, of which `progress` is the measure. */
  factor(progress: Progress): void;
  /** Finds the direction towards mu = 0, and from how far it gets, the mu to aim at. */
  predict(progress: Progress): void;
  /**
   * Finds the direction to step along, exactly enough for an answer with this error. False if the factors are too poor
   * for that, and another factorisation may do better.
   */
  correct(progress: Progress, goal: number): boolean;
  /** Moves the point, and returns the step's length: 0 if there is no way on. */
  step(): number;
}

import type { Regularisation } from "../kkt/matrix.js";

/** How boldly one attempt goes about it. */
export interface Tactics {
  /** Whether to start from a least-squares point, where the cones allow it, or from their centre. */
  readonly fittedStart: boolean;
  readonly regularisation: Regularisation;
  readonly refinementRounds: number;
  /** The higher it is, the faster mu is asked to fall. Mehrotra's own is 3. */
  readonly centringPower: number;
  readonly extraCorrectors: number;
  /** A step this long needs no more correcting. */
  readonly longStep: number;
  /** The share of the way to the boundary that a step takes, at most. */
  readonly stepShare: number;
  /** Whether the primal and the dual may take steps of different lengths. */
  readonly separateSteps: boolean;
  /** The iterations after which the attempt gives way to the next. */
  readonly budget: number;
}

export const BOLD: Tactics = {
  fittedStart: true,
  regularisation: { free: 3e-9, cone: 1e-14, noise: 1e-15 },
  refinementRounds: 8,
  centringPower: 4,
  extraCorrectors: 0,
  longStep: 0.95,
  stepShare: 0.99999,
  separateSteps: true,
  budget: 200,
};

/** A warm start is near the answer but badly centred, which correctors mend. */
export const WARM: Tactics = { ...BOLD, centringPower: 12, extraCorrectors: 2, longStep: 0.99, budget: 80 };

/** Short steps and heavier regularisation, for when rounding has spoilt a bolder attempt. */
export const STEADY: Tactics = {
  fittedStart: false,
  regularisation: { free: 1e-7, cone: 1e-9, noise: 1e-14 },
  refinementRounds: 20,
  centringPower: 3,
  extraCorrectors: 0,
  longStep: 0.95,
  stepShare: 0.9,
  separateSteps: false,
  budget: 200,
};

/** Lighter regularisation, for a problem so nearly singular that the usual amount hides its answer. */
export const EXACT: Tactics = { ...STEADY, regularisation: { free: 1e-12, cone: 0, noise: 1e-16 } };

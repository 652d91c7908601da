import type { Regularisation } from "../kkt/matrix.js";

/** How one attempt regularises, steps and gives up. None of this decides whether its answer is accepted. */
export interface StepParameters {
  readonly regularisation: Regularisation;
  readonly refinementRounds: number;
  /** Whether residuals are summed in double-double arithmetic, so that steps do not chase their rounding. */
  readonly compensatedSums: boolean;
  /** The higher it is, the faster mu is asked to fall. Mehrotra's own is 3. */
  readonly centringPower: number;
  /** The least share of mu that a step aims to leave. */
  readonly leastCentring: number;
  /** The iterations that it waits, at least, for its error to halve. */
  readonly leastPatience: number;
  /** A predictor that gets less far than this says little, and its second-order term is cut down to match. */
  readonly trustedReach: number;
  readonly extraCorrectors: number;
  /** A step this long needs no more correcting. */
  readonly longStep: number;
  /** The share of the way to the boundary that a step takes, at most. */
  readonly stepShare: number;
  /** Whether the primal and the dual may take steps of different lengths. */
  readonly separateSteps: boolean;
  /** The iterations after which the attempt gives way to the next. */
  readonly budget: number;
  /** Whether it ends as soon as the iterate runs off, since new units get there sooner. */
  readonly yieldsToRescaling: boolean;
}

export const STANDARD: StepParameters = {
  regularisation: { free: 3e-9, cone: 1e-14, noise: 1e-15 },
  refinementRounds: 8,
  compensatedSums: false,
  centringPower: 4,
  leastCentring: 0,
  leastPatience: 0,
  trustedReach: 0.1,
  extraCorrectors: 0,
  longStep: 0.95,
  stepShare: 0.99999,
  separateSteps: true,
  budget: 200,
  yieldsToRescaling: true,
};

/** A warm start is near the answer but badly centred, which correctors mend. */
export const WARM: StepParameters = { ...STANDARD, centringPower: 12, extraCorrectors: 2, longStep: 0.99, budget: 80 };

/** Where the factors have lost their digits in a few directions, enough rounds of refinement find each of them. */
export const PRECISE: StepParameters = {
  ...STANDARD,
  regularisation: { free: 1e-12, cone: 0, noise: 1e-15 },
  refinementRounds: 200,
  compensatedSums: true,
  leastCentring: 0.4,
  leastPatience: 20,
  trustedReach: 1,
  stepShare: 0.9,
  separateSteps: false,
};

/** For steps in extended precision, of which only the rules for giving up apply. */
export const EXTENDED: StepParameters = { ...STANDARD, leastPatience: 15, budget: 120, yieldsToRescaling: false };

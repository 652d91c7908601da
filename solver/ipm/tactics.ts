import type { Regularisation } from "../kkt/matrix.js";
import { T } from "../tune.js";

/** How boldly one attempt goes about it. */
export interface Tactics {
  readonly regularisation: Regularisation;
  /** The share of the way to the boundary that a step takes, at most. */
  readonly stepShare: number;
  readonly extraCorrectors: number; readonly satisfyingStep: number; readonly sp: number;
  /** Whether the primal and the dual may take steps of different lengths. */
  readonly separateSteps: boolean;
  /** The error allowed in a direction, as a share of the residual that it is to remove. */
  readonly inexactness: number;
  readonly refinementRounds: number;
  /** Whether to start from a least-squares point, where the cones allow it, or from their centre. */
  readonly fittedStart: boolean;
  /** The iterations after which the attempt gives way to the next. */
  readonly budget: number;
}

export const BOLD: Tactics = {
  regularisation: { free: T("rf", 3e-9), cone: T("rc", 1e-14), noise: T("noise", 1e-15) },
  stepShare: T("share", 0.99999), extraCorrectors: 0, satisfyingStep: T("cs", 0.95), sp: T("sp", 4),
  separateSteps: T("sep", 1) > 0,
  inexactness: T("inex", 0.02),
  refinementRounds: T("rounds", 8),
  budget: 200,
  fittedStart: T("fit", 1) > 0,
};

export const WARM: Tactics = { ...BOLD, budget: 80, extraCorrectors: T("wc", 2), satisfyingStep: T("wcs", 0.95), sp: T("wsp", 5) };

/** Heavier regularisation, for a factorisation that rounding has spoilt. */
export const STEADY: Tactics = {
  regularisation: { free: 1e-7, cone: 1e-9, noise: 1e-14 },
  stepShare: 0.9, extraCorrectors: 0, satisfyingStep: 0.9, sp: 3,
  separateSteps: false,
  inexactness: 1e-3,
  refinementRounds: 20,
  fittedStart: false,
  budget: 200,
};

/** Lighter regularisation, for a problem so nearly singular that the usual amount hides its answer. */
export const EXACT: Tactics = { ...STEADY, regularisation: { free: 1e-12, cone: 0, noise: 1e-16 } };

import { createDirection, type Direction, type Iterate, type NewtonSystem, type Target } from "../kkt/newton.js";
import type { ConeProduct, Steps } from "../kkt/product.js";
import type { Refinement } from "../kkt/refine.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Reduced } from "../transforms/reduced.js";
import { LineSearch, reachOf } from "./line-search.js";
import type { StepParameters } from "./parameters.js";
import type { Progress, Side } from "./residuals.js";

/** Gondzio's correctors aim at a step this much longer, and at products within this factor of mu. */
const TRIAL_GAIN = 0.3;
const PRODUCT_RANGE = 5;
/** Correcting ends when the two steps together gain less than this. */
const LEAST_GAIN = 0.06;
const MOST_CORRECTORS = 5;
const MOST_CENTRING = 0.6;
/** The share of the way to the boundary that a step takes, at least. */
const LEAST_SHARE = { polyhedral: 0.99, curved: 0.95 };
/** After a step this short, the next one mostly centres. Nonsymmetric cones jam sooner. */
const JAMMED_STEP = { symmetric: 0.03, nonsymmetric: 0.15 };
const UNJAMMING_CENTRING = 0.8;
/** The error allowed in a direction, as a share of the residual that it is to remove. */
const INEXACTNESS = 0.02;

/** Mehrotra's predictor and corrector, and as many of Gondzio's correctors as a factorisation pays for. */
export class Stepper {
  direction: Direction;
  private spare: Direction;
  private readonly target: Target;
  private readonly search: LineSearch;
  private readonly correctors: number;
  /** Where the direction leaves the cones, and the share of mu that it aims at. */
  private boundary: Steps = { primal: 0, dual: 0 };
  private centring = 1;

  constructor(
    space: Workspace,
    reduced: Reduced,
    private readonly cones: ConeProduct,
    private readonly system: NewtonSystem,
    private readonly refinement: Refinement,
  ) {
    this.target = { d: space.reals(reduced.size), dk: 0, eta: 1 };
    this.direction = createDirection(space, reduced.size);
    this.spare = createDirection(space, reduced.size);
    this.search = new LineSearch(space.kernels, reduced, cones);
    const affordable = Math.round(1 + Math.log2(1 + system.matrix.solvesPerFactorisation));
    this.correctors = cones.canRecentre ? Math.min(MOST_CORRECTORS, affordable) : 0;
  }

  /** Finds the direction with the factored matrix, and returns its error as a multiple of what is allowed. */
  predictAndCorrect(
    point: Iterate,
    progress: Progress,
    parameters: StepParameters,
    tolerance: number,
    lastStep: number,
  ): number {
    const { system, target, refinement } = this;
    system.predict(point, target, this.spare);
    const predicted = this.search.boundary(point, this.spare, parameters.separateSteps);
    const isJammed = lastStep < JAMMED_STEP[this.cones.isSymmetric ? "symmetric" : "nonsymmetric"];
    this.centring = isJammed
      ? UNJAMMING_CENTRING
      : Math.max(parameters.leastCentring, this.chooseCentring(point, progress.mu, predicted, parameters));
    const mu = this.centring * progress.mu;
    this.setTarget(point, this.spare, mu, isJammed ? 0 : Math.min(1, reachOf(predicted) / parameters.trustedReach));
    target.eta = 1 - this.centring;
    system.solve(point, target, this.direction);

    const corrected = this.correctors > 0 ? this.correct(point, mu, parameters) : undefined;
    const allowance = {
      primal: this.allowance(progress.primal, progress.mu, tolerance),
      dual: this.allowance(progress.dual, progress.mu, tolerance),
    };
    const isChanged = refinement.refine(point, target.eta, allowance, parameters.refinementRounds, this.direction);
    this.boundary =
      corrected && !isChanged ? corrected : this.search.boundary(point, this.direction, parameters.separateSteps);
    return Number.isFinite(this.direction.theta) ? refinement.excess : Infinity;
  }

  /** Steps along the direction, the nearer to the boundary the better things go. Returns the step's length. */
  move(point: Iterate, parameters: StepParameters): number {
    const reach = reachOf(this.boundary);
    const { boundary } = this.cones;
    const share = boundary === "matrix" ? 0.9 + 0.09 * reach : Math.max(LEAST_SHARE[boundary], reach - this.centring);
    return this.search.move(point, this.direction, this.boundary, Math.min(parameters.stepShare, share), this.spare);
  }

  /** A power of the share of mu that the predictor would leave: after Toh, Todd and Tütüncü (1999) for matrices. */
  private chooseCentring(point: Iterate, mu: number, predicted: Steps, parameters: StepParameters): number {
    const reach = reachOf(predicted);
    if (!this.cones.isSymmetric) return (1 - reach) * Math.min((1 - reach) ** 2, 0.25);
    const left =
      this.search.meanProduct(point, this.spare, Math.min(1, predicted.primal), Math.min(1, predicted.dual)) / mu;
    return Math.min(
      MOST_CENTRING,
      Math.max(0, left) **
        (this.cones.boundary === "matrix" ? Math.max(1.5, 3 * reach * reach) : parameters.centringPower),
    );
  }

  private setTarget(point: Iterate, predictor: Direction, mu: number, weight: number): void {
    this.cones.target(point, predictor, mu, weight, this.target.d);
    this.target.dk = point.kappa - mu + weight * predictor.theta * predictor.kappa;
  }

  /** Changes the target so as to bring the outlying products at a longer step back towards mu. */
  private recentre(point: Iterate, mu: number, steps: Steps): void {
    const { direction, target } = this;
    const trial = { primal: Math.min(1, steps.primal + TRIAL_GAIN), dual: Math.min(1, steps.dual + TRIAL_GAIN) };
    const low = mu / PRODUCT_RANGE;
    const high = mu * PRODUCT_RANGE;
    this.cones.recentre(point, direction, trial, low, high, target.d);
    const product = (1 + reachOf(trial) * direction.theta) * (point.kappa + reachOf(trial) * direction.kappa);
    target.dk -= Math.max(-high, Math.min(Math.max(product, low), high) - product);
  }

  private correct(point: Iterate, mu: number, parameters: StepParameters): Steps {
    let steps = this.search.boundary(point, this.direction, parameters.separateSteps);
    for (
      let round = 0;
      round < this.correctors + parameters.extraCorrectors && reachOf(steps) < parameters.longStep;
      round++
    ) {
      this.recentre(point, mu, steps);
      this.system.solve(point, this.target, this.spare);
      const longer = this.search.boundary(point, this.spare, parameters.separateSteps);
      const gain =
        Math.min(1, longer.primal) + Math.min(1, longer.dual) - Math.min(1, steps.primal) - Math.min(1, steps.dual);
      if (!(gain > 0)) break;
      [this.direction, this.spare, steps] = [this.spare, this.direction, longer];
      if (gain < LEAST_GAIN) break;
    }
    return steps;
  }

  /** An error matters once it is felt in the residual, unless that is far below both the tolerance and the gap. */
  private allowance({ residual, error, multiplier }: Side, mu: number, tolerance: number): number {
    const converged = error > 0 ? (residual * tolerance) / error : tolerance;
    const harmless = Math.min(converged, (mu * Math.sqrt(this.cones.degree + 1)) / (1 + multiplier));
    return Math.max(INEXACTNESS * Math.max(residual, harmless), 1e-16);
  }
}

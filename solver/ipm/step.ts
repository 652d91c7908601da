import type { ConeProduct, Steps } from "../cones/product.js";
import { createDirection, type Direction, type Iterate, type NewtonSystem, type Target } from "../kkt/newton.js";
import type { Allowance, Refinement } from "../kkt/refine.js";
import type { Kernels } from "../linalg/kernels.generated.js";
import { from, type Reals, type Workspace } from "../linalg/workspace.js";
import type { Reduced } from "../presolve/reduced.js";
import type { Progress, Side } from "./progress.js";
import type { Tactics } from "./tactics.js";
import { T } from "../tune.js";

/** Gondzio's correctors aim at a step this much longer, and at products within this factor of mu. */
const TRIAL_GAIN = T("tg", 0.3);
const PRODUCT_RANGE = T("pr", 5);
/** Exponential and power cones stay where their own mu is at least this share of the mean. */
const NEIGHBOURHOOD = T("nb", 0.02);
const BACKTRACK = 0.85;
const SHORTEST_STEP = 1e-7;
/** Steps are measured a little beyond 1, so that a full step can be told from one that ends on the boundary. */
const LONGEST_STEP = 1.2;

/** Mehrotra's predictor and corrector, with Gondzio's further correctors. */
export class Stepper {
  private readonly kernels: Kernels;
  readonly target: Target;
  direction: Direction;
  private spare: Direction;
  private readonly isLinear: boolean;
  private readonly staysCentral: boolean;
  private readonly correctors: number;
  private steps: Steps = { primal: 0, dual: 0 };
  private sigma = 1;
  note = "";

  constructor(
    space: Workspace,
    private readonly reduced: Reduced,
    private readonly cones: ConeProduct,
    private readonly system: NewtonSystem,
    private readonly refinement: Refinement,
    scratch: Reals,
  ) {
    this.kernels = space.kernels;
    this.target = { d: scratch, dk: 0, eta: 1 };
    this.direction = createDirection(space, reduced.size);
    this.spare = createDirection(space, reduced.size);
    this.isLinear = reduced.quadratic.starts[reduced.split] === 0;
    this.staysCentral = cones.all.some((cone) => cone.leastProduct);
    const affordable = Math.round(T("c0", 1) + Math.log2(1 + T("c1", 1) * system.matrix.solvesPerFactorisation));
    this.correctors = cones.all.every((cone) => cone.recentre) ? Math.min(T("cmax", 5), affordable) : 0;
  }

  /** Finds the direction with the factored matrix, and returns its error as a multiple of what is allowed. */
  aim(point: Iterate, progress: Progress, tactics: Tactics, tolerance: number, lastStep: number): number {
    const { system, target } = this;
    system.predict(point, target, this.spare);
    const predicted = this.boundary(point, this.spare, tactics);
    const reach = Math.min(1, predicted.primal, predicted.dual);
    const isJammed = lastStep < (this.staysCentral ? T("j1", 0.15) : T("j2", 0.03));
    const centring = isJammed ? T("js", 0.8) : this.centring(point, progress.mu, predicted, reach, tactics);
    const weight = isJammed ? 0 : reach < T("ws", 0.1) ? reach / T("ws", 0.1) : 1;
    this.cones.target(point, this.spare, centring * progress.mu, weight, target.d);
    target.dk = point.kappa - centring * progress.mu + weight * this.spare.theta * this.spare.kappa;
    target.eta = 1 - centring;
    system.solve(point, target, this.direction);

    let steps = this.correctors > 0 ? this.recentre(point, centring * progress.mu, tactics) : undefined;
    const allowance = this.allowance(progress, tactics, tolerance);
    if (this.refinement.refine(point, target.eta, allowance, tactics.refinementRounds, this.direction)) steps = undefined;
    this.steps = steps ??= this.boundary(point, this.direction, tactics);
    this.sigma = centring;
    if (T("v", 0)) this.note = `aff ${reach.toFixed(3)} sig ${centring.toExponential(1)} p ${steps.primal.toFixed(3)} d ${steps.dual.toFixed(3)} th ${this.direction.theta.toExponential(1)} ir ${this.refinement.rounds} ${this.refinement.excess.toExponential(0)}`;
    return Number.isFinite(this.direction.theta) ? this.refinement.excess : Infinity;
  }

  private centring(point: Iterate, mu: number, predicted: Steps, reach: number, tactics: Tactics): number {
    if (T("sg", 1) === 0 || this.staysCentral) return (1 - reach) * Math.min((1 - reach) ** 2, T("sx", 0.25));
    const ratio = this.meanProduct(point, this.spare, { primal: Math.min(1, predicted.primal), dual: Math.min(1, predicted.dual) }) / mu;
    return Math.min(T("smax", 0.6), Math.max(0, ratio) ** (this.cones.semidefinite.length > 0 ? Math.max(T("se", 1.5), 3 * reach * reach) : tactics.sp));
  }

  private meanProduct({ u, v, kappa }: Iterate, direction: Direction, { primal, dual }: Steps): number {
    const { kernels } = this;
    const { size, split } = this.reduced;
    const part = (start: number, length: number, stepU: number, stepV: number): number =>
      stepU * kernels.dot(length, from(direction.u, start), from(v, start)) +
      stepV * kernels.dot(length, from(u, start), from(direction.v, start));
    const step = Math.min(primal, dual);
    const linear = kernels.dot(size, u, v) + part(0, split, primal, dual) + part(split, size - split, dual, primal);
    const last = (1 + step * direction.theta) * (kappa + step * direction.kappa);
    return (linear + primal * dual * kernels.dot(size, direction.u, direction.v) + last) / (this.cones.degree + 1);
  }

  /** The steps at which the direction leaves the cones. */
  private boundary(point: Iterate, direction: Direction, tactics: Tactics): Steps {
    let limit = Number.isFinite(direction.theta) ? LONGEST_STEP : 0;
    if (direction.theta * limit < -1) limit = -1 / direction.theta;
    if (direction.kappa * limit < -point.kappa) limit = -point.kappa / direction.kappa;
    const steps = { primal: limit, dual: limit };
    if (limit > 0) this.cones.limit(point, direction, steps);
    // Unequal steps would leave a residual in Px.
    if (!(tactics.separateSteps && this.isLinear)) steps.primal = steps.dual = Math.min(steps.primal, steps.dual);
    return steps;
  }

  private recentre(point: Iterate, mu: number, tactics: Tactics): Steps {
    let steps = this.boundary(point, this.direction, tactics);
    for (let round = 0; round < this.correctors + tactics.extraCorrectors && Math.min(steps.primal, steps.dual) < tactics.satisfyingStep; round++) {
      const trial = { primal: Math.min(1, steps.primal + TRIAL_GAIN), dual: Math.min(1, steps.dual + TRIAL_GAIN) };
      const low = mu / PRODUCT_RANGE;
const high = mu * PRODUCT_RANGE;
      this.cones.recentre(point, this.direction, trial, low, high, this.target.d);
      const step = Math.min(trial.primal, trial.dual);
      const product = (1 + step * this.direction.theta) * (point.kappa + step * this.direction.kappa);
      this.target.dk -= Math.max(-high, Math.min(Math.max(product, low), high) - product);
      this.system.solve(point, this.target, this.spare);
      const longer = this.boundary(point, this.spare, tactics);
      const gain = Math.min(1, longer.primal) + Math.min(1, longer.dual) - Math.min(1, steps.primal) - Math.min(1, steps.dual);
      if (!(gain > 0)) break;
      [this.direction, this.spare, steps] = [this.spare, this.direction, longer];
      if (gain < T("cg", 0.06)) break;
    }
    return steps;
  }

  /** An error matters once it is felt in the residual, unless that is far below both the tolerance and the gap. */
  private allowance({ primal, dual, mu }: Progress, { inexactness }: Tactics, tolerance: number): Allowance {
    const allow = ({ residual, error, multiplier }: Side): number => {
      const converged = error > 0 ? (residual * tolerance) / error : tolerance;
      const harmless = Math.min(converged, (T("hm", 1) * mu * Math.sqrt(this.cones.degree + 1)) / (1 + multiplier));
      return Math.max(inexactness * Math.max(residual, harmless), 1e-16);
    };
    return { primal: allow(primal), dual: allow(dual) };
  }

  /** Moves as far as stays well inside, and rescales the cones there. Returns the step, or 0 if there is none. */
  move(point: Iterate, tactics: Tactics): number {
    const { direction, spare, steps: boundary, sigma: centring } = this;
    const reach = Math.min(1, boundary.primal, boundary.dual);
    const caution = this.cones.semidefinite.length > 0 ? T("s0", 0.9) + T("s1", 0.09) * reach : Math.max((this.staysCentral ? T("smx", 0.95) : T("smin", 0.99)), 1 - T("sk", 1) * centring - (1 - reach));
    const share = Math.min(tactics.stepShare, caution);
    const steps = { primal: Math.min(1, share * boundary.primal), dual: Math.min(1, share * boundary.dual) };
    for (; Math.max(steps.primal, steps.dual) > SHORTEST_STEP; steps.primal *= BACKTRACK, steps.dual *= BACKTRACK) {
      if (this.staysCentral && !(this.cones.leastProduct(point, direction, steps) > NEIGHBOURHOOD * this.meanProduct(point, direction, steps))) continue;
      const step = Math.min(steps.primal, steps.dual);
      this.combine(point.u, direction.u, steps.primal, steps.dual, spare.u);
      this.combine(point.v, direction.v, steps.dual, steps.primal, spare.v);
      if (!this.cones.rescale(spare)) continue;
      this.kernels.copy(this.reduced.size, spare.u, point.u);
      this.kernels.copy(this.reduced.size, spare.v, point.v);
      point.kappa = (point.kappa + step * direction.kappa) / (1 + step * direction.theta);
      if (T("kr", 10)) { const mu = this.kernels.dot(this.reduced.size, point.u, point.v) / this.cones.degree; if (mu > 0) point.kappa = Math.min(Math.max(point.kappa, mu / T("kr", 10)), mu * T("kr", 10)); }
      return step;
    }
    return 0;
  }

  /** out = (x + step dx) / tau, with one step before the split and another after it. */
  private combine(x: Reals, dx: Reals, first: number, second: number, out: Reals): void {
    const { size, split } = this.reduced;
    const firstTau = 1 + first * this.direction.theta;
const secondTau = 1 + second * this.direction.theta;
    this.kernels.combine(split, 1 / firstTau, x, first / firstTau, dx, out);
    this.kernels.combine(size - split, 1 / secondTau, from(x, split), second / secondTau, from(dx, split), from(out, split));
  }
}

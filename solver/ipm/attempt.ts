import type { Claim, Evidence } from "../problem/verify.js";
import type { Run } from "../run.js";
import type { Engine } from "./engine.js";
import type { Progress } from "./progress.js";
import type { Tactics } from "./tactics.js";
import { T } from "../tune.js";

/** A ray gains digits quickly, and each one makes it less likely that a distant solution is being missed. */
const RAY_STRICTNESS = 1e-3;

/** Within this many tolerances, a semidefinite problem that stalls is not pressed further. */
export const SCHUR_LIMIT = 50;
const BAD_DIRECTION = T("bad", 30);

/** Iterations to wait for the error to halve: fewer once it is small, since only rounding can hold it then. */
function patience(error: number): number {
  return error < 1e-6 ? T("p1", 5) : error < 1e-4 ? T("p2", 25) : T("p3", 50);
}

/** One attempt: follows the central path from `engine.point` until an answer is verified or progress ends. */
export class Attempt {
  /** What is known of `engine.best`. */
  best: { claim: Claim; error: number } | undefined;
  /** A factor on the regularisation, and the factor by which it last changed for the better. */
  private damping = 1;
  private turn = T("turn", 100);
  private searches = 0;
  private step = 1;

  constructor(
    private readonly engine: Engine,
    private readonly run: Run,
    private readonly tactics: Tactics,
  ) {}

  /** Returns whether an answer was verified. */
  follow(verify: (claim: Claim) => Evidence): boolean {
    const { point, gauge, system, stepper } = this.engine;
    const { run, tactics } = this;
    let milestone = Infinity;
let waited = 0;
let goal = run.tolerance;
let settled = 0;
    let claim: Claim = "Optimal";
    for (let iteration = 0; ; iteration++) {
      const progress = gauge.measure(point);
      if (T("v", 0)) console.log(iteration, progress.claim[0], progress.objective.toExponential(8), "err", progress.error.toExponential(1), "p", progress.primal.residual.toExponential(1), progress.primal.error.toExponential(0), "d", progress.dual.residual.toExponential(1), progress.dual.error.toExponential(0), "mu", progress.mu.toExponential(1), "k", point.kappa.toExponential(0), "|x|", progress.dual.multiplier.toExponential(0), "|y|", progress.primal.multiplier.toExponential(0), this.step.toFixed(3), stepper.note, iteration ? "" : system.matrix.stats);
      if (iteration > 0) run.report(progress, this.step);
      if (!Number.isFinite(progress.error + progress.mu) || progress.mu < 0) return false;
      if (this.keepIfBest(progress) && progress.error <= goal * (progress.claim === "Optimal" ? 1 : RAY_STRICTNESS)) {
        const evidence = verify(progress.claim);
        if (evidence.error <= run.tolerance) return true;
        // The user's data asks for more than the estimate showed.
        goal = Math.min(goal, progress.error * Math.max(0.01, (2 * run.tolerance) / evidence.error));
      }
      if (progress.error < milestone / 2 || progress.claim !== claim) [milestone, claim, waited] = [progress.error, progress.claim, 0];
      // An objective that moves by far more than its supposed error is on its way to a distant solution.
      const drift = Math.abs(progress.objective - settled) / (1 + Math.abs(settled));
      if (claim === "Optimal" && milestone < 1e-4 && drift > 30 * milestone && progress.primal.error < 1e-4 && progress.dual.error < 1e-4) [milestone, settled] = [1e-3, progress.objective];
      if (waited === 0) settled = progress.objective;
      if (++waited > (this.isAtSchurLimit(milestone) ? T("p0", 3) : patience(claim === "Optimal" ? milestone : Math.sqrt(milestone) * 10)) || iteration >= tactics.budget) return false;

      run.beginIteration();
      this.findDirection(progress, goal);
      this.step = stepper.move(point, tactics);
      if (this.step === 0) return false;
    }
  }

  private aim(progress: Progress, goal: number, damping: number): number {
    const { point, system, stepper } = this.engine;
    const { free, cone, noise } = this.tactics.regularisation;
    this.run.charge("directions");
    system.matrix.factor(point, { free: free * damping, cone: cone * damping, noise: noise * damping ** T("nd", 0.5) }, progress.balance);
    this.run.charge("factorisation");
    const error = stepper.aim(point, progress, this.tactics, goal, this.step);
    if (T("v", 0) && (damping !== 1)) console.log("   damping", damping, error);
    return error;
  }

  /** Too little regularisation spoils the factors and too much hides the direction: a bad direction tries both. */
  private findDirection(progress: Progress, goal: number): void {
    let least = this.aim(progress, goal, this.damping);
    if (least <= BAD_DIRECTION || this.isAtSchurLimit(progress.error) || this.searches >= T("ms", 4)) return;
    this.searches++;
    const usual = this.damping;
    for (const damping of [usual * this.turn, usual / this.turn]) {
      const error = this.aim(progress, goal, damping);
      if (!(error < least / 2)) continue;
      [least, this.damping, this.turn] = [error, damping, damping / usual];
      return;
    }
    this.aim(progress, goal, usual);
  }

  /** So near the end, rounding in a Schur complement is the likely cause of trouble, and trying harder is dear. */
  private isAtSchurLimit(error: number): boolean {
    return this.engine.cones.semidefinite.length > 0 && error < SCHUR_LIMIT * this.run.tolerance;
  }

  private keepIfBest({ claim, error }: Progress): boolean {
    // What looked like a ray, and no longer does, was the way to a distant solution.
    if (this.best && error >= this.best.error && (claim !== "Optimal" || this.best.claim === "Optimal")) return false;
    const { point, best, space, reduced } = this.engine;
    space.kernels.copy(reduced.size, point.u, best.u);
    space.kernels.copy(reduced.size, point.v, best.v);
    this.best = { claim, error };
    return true;
  }
}

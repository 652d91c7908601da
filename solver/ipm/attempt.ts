import type { Claim, Evidence } from "../problem/verify.js";
import type { Run } from "../run.js";
import type { Engine } from "./engine.js";
import type { Progress } from "./progress.js";
import { StallWatch } from "./stall.js";
import type { Tactics } from "./tactics.js";

/** A ray gains digits quickly, and each one makes it less likely that a distant solution is being missed. */
const RAY_STRICTNESS = 1e-3;
/** A direction whose error is this many times its allowance is computed again, at most so often in an attempt. */
const BAD_DIRECTION = 30;
const MOST_RETRIES = 4;

/** One attempt: follows the central path from `engine.point` until an answer is verified or progress ends. */
export class Attempt {
  /** What is known of `engine.best`. */
  best: { claim: Claim; error: number } | undefined;
  /** The estimated error at which an iterate is worth verifying. */
  private goal: number;
  /** How many times larger each residual has turned out on the user's data than its estimate. */
  private readonly surprise = { primal: 1, dual: 1 };
  private bestScore = Infinity;
  /** A factor on the regularisation, and the factor by which it last changed for the better. */
  private damping = 1;
  private turn = 100;
  private retries = 0;
  private step = 1;

  constructor(
    private readonly engine: Engine,
    private readonly run: Run,
    private readonly tactics: Tactics,
    private readonly verify: (claim: Claim) => Evidence,
  ) {
    this.goal = run.tolerance;
  }

  /** Returns whether an answer was verified. */
  follow(): boolean {
    const { point, gauge, stepper } = this.engine;
    const { run, tactics } = this;
    const watch = new StallWatch(this.engine.goodEnough(run.tolerance));
    for (let iteration = 0; this.step > 0; iteration++) {
      const progress = gauge.measure(point);
      if (iteration > 0) run.report(progress, this.step);
      if (!Number.isFinite(progress.error + progress.mu) || progress.mu < 0) return false;
      if (this.keepIfBest(progress) && this.isAnswer(progress)) return true;
      if (watch.isStalled(progress) || iteration >= tactics.budget) return false;
      run.beginIteration();
      this.findDirection(progress);
      this.step = stepper.move(point, tactics);
    }
    return false;
  }

  /** The estimated error, corrected by what verification has shown. */
  private score({ claim, error, primal, dual }: Progress): number {
    if (claim !== "Optimal") return error;
    return Math.max(error, this.surprise.primal * primal.error, this.surprise.dual * dual.error);
  }

  private keepIfBest(progress: Progress): boolean {
    const [{ claim, error }, score] = [progress, this.score(progress)];
    // What looked like a ray, and no longer does, was the way to a distant solution.
    if (this.best && score >= this.bestScore && (claim !== "Optimal" || this.best.claim === "Optimal")) return false;
    const { point, best, space, reduced } = this.engine;
    space.kernels.copy(reduced.size, point.u, best.u);
    space.kernels.copy(reduced.size, point.v, best.v);
    this.best = { claim, error };
    this.bestScore = score;
    return true;
  }

  private isAnswer(progress: Progress): boolean {
    const { claim } = progress;
    const { tolerance } = this.run;
    if (this.bestScore > this.goal * (claim === "Optimal" ? 1 : RAY_STRICTNESS)) return false;
    const { error, residuals } = this.verify(claim);
    if (error <= tolerance) return true;
    for (const side of ["primal", "dual"] as const) {
      const ratio = residuals[side] / progress[side].error;
      if (claim === "Optimal" && residuals[side] > tolerance && ratio < Infinity)
        this.surprise[side] = Math.max(1, ratio);
    }
    this.bestScore = this.score(progress);
    // Where the user's data asks for still more, the goal moves down to match.
    this.goal = Math.min(this.goal, this.bestScore * Math.max(0.01, (2 * tolerance) / error));
    return false;
  }

  /** Too little regularisation spoils the factors and too much hides the direction: a bad direction tries both. */
  private findDirection(progress: Progress): void {
    const usual = this.damping;
    const error = this.aim(progress, usual);
    const isHopeless =
      this.engine.cones.semidefinite.length > 0 && progress.error < this.engine.goodEnough(this.run.tolerance);
    if (error <= BAD_DIRECTION || isHopeless || this.retries++ >= MOST_RETRIES) return;
    for (const turn of [this.turn, 1 / this.turn]) {
      if (!(this.aim(progress, usual * turn) < error / 2)) continue;
      this.damping = usual * turn;
      this.turn = turn;
      return;
    }
    this.aim(progress, usual);
  }

  private aim(progress: Progress, damping: number): number {
    const { point, system, stepper } = this.engine;
    const { free, cone, noise } = this.tactics.regularisation;
    this.run.charge("directions");
    system.matrix.factor(
      point,
      { free: free * damping, cone: cone * damping, noise: noise * Math.sqrt(damping) },
      progress.balance,
    );
    this.run.charge("factorisation");
    return stepper.aim(
      point,
      progress,
      this.tactics,
      this.goal / Math.max(this.surprise.primal, this.surprise.dual),
      this.step,
    );
  }
}

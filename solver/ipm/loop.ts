import type { Claim, Evidence } from "../problem/verify.js";
import type { Run } from "../run.js";
import type { Engine } from "./engine.js";
import type { Progress } from "./progress.js";
import type { Tactics } from "./tactics.js";
import { T } from "../tune.js";

/** A ray gains digits quickly, and each one makes it less likely that a distant solution is being missed. */
const RAY_STRICTNESS = 1e-3;

/** Iterations to wait for the error to halve: fewer once it is small, since only rounding can hold it then. */
function patience(error: number): number {
  return error < 1e-6 ? T("p1", 5) : error < 1e-4 ? T("p2", 12) : T("p3", 50);
}

/** One attempt: follows the central path from `engine.point` until an answer is verified or progress ends. */
export class Attempt {
  /** What is known of `engine.best`. */
  best: { claim: Claim; error: number } | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly run: Run,
    private readonly tactics: Tactics,
  ) {}

  /** Returns the evidence for a firm answer, if it finds one within `budget` iterations. */
  follow(budget: number, verify: (claim: Claim) => Evidence): Evidence | undefined {
    const { point, gauge, system, stepper } = this.engine;
    const { run, tactics } = this;
    let [milestone, waited, step] = [Infinity, 0, 0];
    let claim: Claim = "Optimal";
    for (let iteration = 0; ; iteration++) {
      const progress = gauge.measure(point);
      if (T("v", 0)) console.log(iteration, progress.claim[0], progress.objective.toExponential(8), "err", progress.error.toExponential(1), "p", progress.primal.residual.toExponential(1), progress.primal.error.toExponential(0), "d", progress.dual.residual.toExponential(1), progress.dual.error.toExponential(0), "mu", progress.mu.toExponential(1), "k", point.kappa.toExponential(0), "|x|", progress.dual.multiplier.toExponential(0), "|y|", progress.primal.multiplier.toExponential(0), step.toFixed(3), stepper.note, iteration ? "" : system.matrix.stats);
      if (iteration > 0) run.report(progress, step);
      if (!Number.isFinite(progress.error + progress.mu)) return undefined;
      if (this.keepIfBest(progress) && progress.error <= run.tolerance * (progress.claim === "Optimal" ? 1 : RAY_STRICTNESS)) {
        const evidence = verify(progress.claim);
        if (evidence.error <= run.tolerance) return evidence;
      }
      if (progress.error < milestone / 2 || progress.claim !== claim) [milestone, claim, waited] = [progress.error, progress.claim, 0];
      if (++waited > patience(milestone) || iteration >= budget) return undefined;

      run.beginIteration();
      system.matrix.factor(point, tactics.regularisation, progress.balance);
      run.charge("factorisation");
      step = stepper.advance(point, progress, tactics, run.tolerance);
      if (step === 0) return undefined;
    }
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

// One run of the method: what it reaches is undone and judged, and it says why it ended.
import type { Verdict } from "../acceptance/verdict.js";
import { UNCHECKED } from "../form/form.js";
import type { InteriorPoint } from "../ipm/interior-point.js";
import type { StepParameters } from "../ipm/parameters.js";
import { PathFollowing } from "../ipm/path-following.js";
import type { Progress } from "../ipm/residuals.js";
import { SparseStepper } from "../ipm/sparse-stepper.js";
import type { Stepper } from "../ipm/stepper.js";
import type { Candidate } from "../problem/problem.js";
import { Interruption, type Run } from "../run.js";
import type { Chain } from "../transforms/chain.js";
import { absorbRounding, aimAfter, isNarrowlyMissed } from "./absorb.js";
import type { Findings } from "./findings.js";
import { exactRaysNear } from "./rays.js";

/** An attempt that ends with less error than this is near a solution, and worth going on from. */
export const NEAR_ENDING = 1e-3;
/** Rounds of absorbing: for an answer that needs them, and for a firm one whose terms are large in some units. */
const ABSORBING = { needed: 8, spare: 2 };
/** No units change the objective. With cones, whose last steps gain few digits, one this large shows such terms. */
const LARGE_OBJECTIVE = 1e6;

export type Cause =
  /** The iterate grew, on its way to a solution far outside its units. */
  | "ranOff"
  /** It looked like a ray, and no exact one is near it. */
  | "inexactRay"
  /** Progress ended far from any answer, or near a solution. */
  | "stalled"
  | "inaccurate"
  /** It reached an exact ray, but one that gains only from leftovers, or from the last digits of b. */
  | "inconsistent";

export interface Ending {
  readonly cause: Cause;
  readonly chain: Chain;
  /** In the last form of the chain. */
  readonly iterate: Candidate;
  /** That of the iterate as a solution, or of its ray if the data are inconsistent. */
  readonly verdict: Verdict;
}

export class Attempt {
  private checkpoint: () => void;
  /** What was last offered, and what came of it. */
  private last: { readonly estimate: Progress; readonly verdict: Verdict } | undefined;

  constructor(
    private readonly method: InteriorPoint,
    private readonly findings: Findings,
    private readonly run: Run,
  ) {
    this.checkpoint = run.checkpoint;
  }

  /** From the method's point. Undefined if that settles the search, or gives no iterate at all. */
  follow(
    parameters: StepParameters,
    stepper: Stepper = new SparseStepper(this.method, parameters, this.run),
  ): Ending | undefined {
    const { method, run } = this;
    const path = new PathFollowing(method, run, parameters, (estimate) => this.offer(estimate));
    try {
      const stop = path.follow(stepper);
      return path.best && this.endAt(path.best, stop === "ranOff");
    } catch (error) {
      if (error instanceof Interruption && path.best) this.endLate(path.best);
      throw error;
    }
  }

  /** One that fails as a ray is judged as the iterate that it is. */
  private endAt(estimate: Progress, hasRunOff: boolean): Ending | undefined {
    const { method, findings } = this;
    const claimed = this.offer(estimate);
    if (findings.isSettled) return undefined;
    const at = { chain: method.chain, iterate: method.scaling.undo(method.best) };
    if (findings.isMarginal(claimed)) return { ...at, cause: "inconsistent", verdict: claimed };
    if (estimate.claim !== "Optimal")
      return { ...at, cause: "inexactRay", verdict: this.offer({ ...estimate, claim: "Optimal" }) };
    const cause = hasRunOff ? "ranOff" : claimed.reason.error < NEAR_ENDING ? "inaccurate" : "stalled";
    return { ...at, cause, verdict: claimed };
  }

  /** Past a limit the best iterate is still judged, for a moment. Failing that, it goes back with the method's estimates. */
  private endLate(estimate: Progress): void {
    const { method, run } = this;
    const { chain, scaling } = method;
    this.checkpoint = run.overtime();
    try {
      this.endAt(estimate, false);
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      const candidate = chain.undo(scaling.undo(method.best), 1, UNCHECKED);
      const { u, v } = chain.statement.undo(candidate);
      const verdict: Verdict = {
        claim: "Optimal",
        grade: "rejected",
        reason: { condition: "gap", error: Math.max(1, estimate.error) },
        residuals: estimate.residuals,
        objectives: { primal: estimate.objective, dual: estimate.dualObjective },
        u,
        s: v.subarray(0, chain.statement.form.split),
      };
      this.findings.keepIfBest({ verdict, candidate, stage: run.stage });
    }
  }

  /** Has the method's best iterate judged as what it is estimated to be. */
  private offer(estimate: Progress): Verdict {
    if (this.last?.estimate === estimate) return this.last.verdict;
    this.run.charge("directions");
    const verdict = estimate.claim === "Optimal" ? this.offerSolution() : this.offerRay(estimate);
    this.last = { estimate, verdict };
    this.run.charge("verification");
    return verdict;
  }

  /** Has the method's best point judged as a solution. */
  offerSolution(): Verdict {
    const { method, findings, checkpoint } = this;
    const { tolerance } = this.run;
    let candidate = method.chain.undo(method.scaling.undo(method.best), 1, { tolerance, checkpoint });
    let best = findings.offer("Optimal", candidate, checkpoint);
    const hasLargeTerms =
      findings.hasFailed ||
      (method.cones.boundary !== "polyhedral" && Math.abs(best.objectives?.primal ?? 0) > LARGE_OBJECTIVE);
    const isWorthAbsorbing = ({ grade, reason }: Verdict, round: number): boolean =>
      grade === "firm"
        ? round < ABSORBING.spare && hasLargeTerms
        : round < ABSORBING.needed &&
          reason.index !== undefined &&
          (round > 0 || isNarrowlyMissed(findings.statement, candidate.u, reason.index, tolerance));
    for (let round = 0; isWorthAbsorbing(best, round); round++) {
      const absorbed = absorbRounding(findings.statement, candidate.u, tolerance, round, aimAfter(best, tolerance));
      if (!absorbed) break;
      candidate = { u: absorbed, v: candidate.v };
      const verdict = findings.offer("Optimal", candidate, checkpoint);
      if (verdict.reason.error < best.reason.error) best = verdict;
    }
    return best;
  }

  private offerRay({ claim, error }: Progress): Verdict {
    const { method, findings, checkpoint } = this;
    const verdicts: Verdict[] = [];
    for (const ray of exactRaysNear(method, method.bestRay(claim), error)) {
      const candidate = method.chain.undo(ray, 0, { tolerance: this.run.tolerance, checkpoint });
      verdicts.unshift(findings.offer(claim, candidate, checkpoint));
      if (verdicts[0].grade === "firm") break;
    }
    return verdicts[0];
  }
}

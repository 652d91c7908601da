// Runs the stages, verifies what each attempt reaches, and keeps the best.
import { toForm, UNCHECKED } from "./form/form.js";
import type { InteriorPoint } from "./ipm/interior-point.js";
import type { StepParameters } from "./ipm/parameters.js";
import { type Estimate, PathFollowing } from "./ipm/path-following.js";
import { startCold } from "./ipm/start.js";
import type { Candidate, Problem } from "./problem/problem.js";
import type { Start } from "./problem/start.js";
import { type Claim, type Evidence, Verifier } from "./problem/verify.js";
import type { Status } from "./result.js";
import { Interruption, type Run } from "./run.js";
import { STAGES } from "./stages.js";
import { absorbRounding } from "./transforms/absorb.js";
import type { Chain } from "./transforms/chain.js";
import { holdsAtKnownValues, isExactRay } from "./transforms/entrywise.js";

/** After a stall, the error in scaled units may be this many times the tolerance, if the user's units meet it. */
const SCALED_ALLOWANCE = 100;
/** A ray that is exact to this share of the tolerance ends the search. A lesser one waits for the other stages. */
const CONCLUSIVE_RAY = 1e-2;
const ROUNDED_RAY = 1e-12;
/** Without an interior, an error moves the objective by about its square root. Two answers agree within this many. */
const AGREEMENT = 3;

/** An attempt that ends with less error than this is near a solution, and worth going on from. */
export const NEAR_ENDING = 1e-3;

/** The tolerance of the `Almost` statuses. */
function looseTolerance(tolerance: number): number {
  return Math.max(1e-5, 10 * tolerance);
}

export interface Verified {
  readonly evidence: Evidence;
  /** The point that the evidence was drawn from. */
  readonly candidate: Candidate;
  /** That of the evidence, raised by the checks in the method's own units. */
  readonly error: number;
  readonly isConclusive: boolean;
  readonly stage: string;
}

export interface Finding extends Partial<Verified> {
  readonly status: Status;
}

/** Where an attempt ended. */
interface Ending {
  readonly chain: Chain;
  /** In the last form of the chain. */
  readonly iterate: Candidate;
  /** Whether it ran off, or looked like a ray and was none. */
  readonly isFar: boolean;
  readonly error: number;
}

export class Search {
  /** The most promising end of an attempt so far. */
  last: Ending | undefined;
  /** Whether a far optimum has had its chance. Until then, a ray that is not conclusive is not firm. */
  hasRescaled = false;

  private optimum: Verified | undefined;
  private ray: Verified | undefined;
  /** Whether the method has found an optimum in its own units, however that fared on the user's data. */
  private hasConverged = false;

  /** @param method The caller owns it. A stage that succeeds with another one leaves that here, and frees this. */
  constructor(
    readonly problem: Problem,
    readonly run: Run,
    public method: InteriorPoint,
    readonly start?: Start,
  ) {}

  /** A ray that is not firm counts for nothing once an optimum has been seen. */
  get best(): Verified | undefined {
    const { optimum, ray } = this;
    if (!ray || optimum?.isConclusive) return optimum;
    if (!optimum || ray.error <= this.run.tolerance) return ray;
    return this.hasConverged || optimum.error < ray.error ? optimum : ray;
  }

  get isSettled(): boolean {
    const { best } = this;
    return best !== undefined && (best.isConclusive || (this.hasRescaled && best.error <= this.run.tolerance));
  }

  get isNearOptimum(): boolean {
    return this.best?.evidence.claim === "Optimal" && this.best.error <= looseTolerance(this.run.tolerance);
  }

  find(): Finding {
    const { run } = this;
    let failure: Status = "NumericalError";
    try {
      for (const stage of STAGES) {
        if (this.isSettled || !stage.appliesTo(this)) continue;
        run.stage = stage.name;
        stage.run(this);
      }
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      failure = error.status;
    }
    const { best } = this;
    if (!best) return { status: failure };
    const { claim } = best.evidence;
    if (this.isSettled) return { ...best, status: claim };
    const isNear = best.error <= looseTolerance(run.tolerance) && failure !== "Cancelled";
    if (isNear) return { ...best, status: `Almost${claim}` };
    return { ...best, status: failure };
  }

  /** Runs an attempt with another method, which replaces the present one if it succeeds. */
  using(other: InteriorPoint, attempt: (method: InteriorPoint) => void): void {
    let spare = other;
    try {
      attempt(other);
      if (this.isSettled && this.isNearOptimum && other.level === this.method.level)
        [spare, this.method] = [this.method, other];
    } finally {
      spare.space.release();
    }
  }

  /** Offers a ray that was read off the data. */
  offerExactRay(claim: Claim, candidate: Candidate): void {
    const evidence = this.measure(claim, candidate);
    if (evidence.error <= this.run.tolerance)
      this.keepIfBest({ evidence, candidate, error: evidence.error, isConclusive: true, stage: this.run.stage });
  }

  /** Offers a ray of a problem that has the same rays. */
  offerRayOf(found: Verified): void {
    const evidence = this.measure(found.evidence.claim, found.candidate);
    const error = Math.max(found.error, evidence.error);
    this.keepIfBest({ ...found, evidence, error, isConclusive: found.isConclusive && error <= this.run.tolerance });
  }

  followCold(method: InteriorPoint, parameters: StepParameters): void {
    startCold(method, parameters, this.run);
    this.follow(method, parameters);
  }

  follow(method: InteriorPoint, parameters: StepParameters, takeStep?: () => number): void {
    const { run } = this;
    const verify = (estimate: Estimate): Verified => this.verify(method, estimate, run.checkpoint);
    const path = new PathFollowing(method, run, parameters, verify, takeStep);
    try {
      if (!path.follow() && path.best) this.judgeEnding(method, path.best, path.hasRunOff, run.checkpoint);
    } catch (error) {
      if (error instanceof Interruption && path.best) this.judgeLate(method, path.best);
      throw error;
    }
  }

  /** Past a limit the best iterate is still measured, for a moment. Failing that, it goes back with its plain residuals. */
  private judgeLate(method: InteriorPoint, estimate: Estimate): void {
    try {
      this.judgeEnding(method, estimate, false, this.run.overtime());
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      const candidate = method.chain.undo(method.scaling.undo(method.bestAs("Optimal")), 1, UNCHECKED);
      const evidence = new Verifier(this.problem, UNCHECKED.tolerance, UNCHECKED.checkpoint).measure(
        "Optimal",
        candidate,
      );
      this.keepIfBest({
        evidence,
        candidate,
        error: Math.max(1, evidence.error),
        isConclusive: false,
        stage: this.run.stage,
      });
    }
  }

  /** One that fails as a ray goes back as the iterate that it is. */
  private judgeEnding(method: InteriorPoint, estimate: Estimate, hasRunOff: boolean, checkpoint: () => void): void {
    if (estimate.claim !== "Optimal") this.verify(method, estimate, checkpoint);
    const asOptimum = estimate.claim === "Optimal" ? estimate : { claim: "Optimal" as const, error: SCALED_ALLOWANCE };
    const { error } = this.verify(method, asOptimum, checkpoint);
    const iterate = method.scaling.undo(method.bestAs("Optimal"));
    const ending = { chain: method.chain, iterate, isFar: hasRunOff || estimate.claim !== "Optimal", error };
    if (!this.last || this.last.error > NEAR_ENDING || error < this.last.error) this.last = ending;
  }

  private measure(claim: Claim, candidate: Candidate, checkpoint = this.run.checkpoint): Evidence {
    return new Verifier(this.problem, this.run.tolerance, checkpoint).measure(claim, candidate);
  }

  private verify(method: InteriorPoint, estimate: Estimate, checkpoint: () => void): Verified {
    this.run.charge("directions");
    const verified = { ...this.check(method, estimate, checkpoint), stage: this.run.stage };
    this.keepIfBest(verified);
    this.run.charge("verification");
    return verified;
  }

  private check(method: InteriorPoint, { claim, error }: Estimate, checkpoint: () => void): Omit<Verified, "stage"> {
    const { tolerance } = this.run;
    const { chain } = method;
    const scaled = method.bestAs(claim);
    const reduced = method.scaling.undo(scaled);
    if (claim !== "Optimal") {
      const isExact = (within: number): boolean =>
        !chain.isRounded && isExactRay(chain.form, reduced.u, scaled.u, error, within, checkpoint);
      const isSound = isExact(tolerance);
      const isSharp =
        isSound && error <= CONCLUSIVE_RAY * tolerance && isExact(Math.max(CONCLUSIVE_RAY * tolerance, 1e-14));
      const candidate = chain.undo(reduced, 0, { tolerance, checkpoint });
      const evidence = this.measure(claim, candidate, checkpoint);
      // A ray that is exact to rounding, entry by entry, needs no support from its norms.
      const normwise = isSound && error > tolerance && isExact(ROUNDED_RAY) ? 0 : error;
      const worst = Math.max(evidence.error, normwise, isSound ? 0 : looseTolerance(tolerance));
      return { evidence, candidate, error: worst, isConclusive: isSharp && worst <= tolerance };
    }
    const isSound = holdsAtKnownValues(chain.form, reduced, Math.max(tolerance, error), checkpoint);
    const candidate = chain.undo(reduced, 1, { tolerance, checkpoint });
    let evidence = this.measure(claim, candidate, checkpoint);
    if (evidence.error > tolerance && error <= tolerance) {
      absorbRounding(toForm(this.problem), candidate.u, tolerance);
      evidence = new Verifier(this.problem, tolerance, checkpoint, !chain.isRounded).measure(claim, candidate);
    }
    this.hasConverged ||= isSound && !chain.isRounded && error <= looseTolerance(tolerance);
    const isTrusted = isSound && !(chain.isRounded && this.contradicts(evidence));
    const worst = Math.max(evidence.error, error / SCALED_ALLOWANCE, isTrusted ? 0 : 1);
    return { evidence, candidate, error: worst, isConclusive: worst <= tolerance };
  }

  /** Rounding the data of an ill-posed problem can move its optimum far. An earlier near solution shows that. */
  private contradicts({ objective = NaN }: Evidence): boolean {
    const earlier = this.optimum?.evidence.objective;
    if (!this.optimum || earlier === undefined || this.optimum.error > NEAR_ENDING) return false;
    const allowed = AGREEMENT * Math.sqrt(Math.max(this.optimum.error, this.run.tolerance));
    return Math.abs(objective - earlier) > allowed * (1 + Math.abs(earlier));
  }

  private keepIfBest(verified: Verified): void {
    const { evidence, error, isConclusive } = verified;
    if (evidence.claim === "Optimal") {
      if (isConclusive || error < (this.optimum?.error ?? Infinity)) this.optimum = verified;
    } else if (isConclusive || (error <= looseTolerance(this.run.tolerance) && error < (this.ray?.error ?? Infinity))) {
      this.ray = verified;
    }
  }
}

import { Attempt } from "./ipm/attempt.js";
import { Engine } from "./ipm/engine.js";
import { startCold } from "./ipm/start.js";
import { BOLD, EXACT, STEADY, type Tactics, WARM } from "./ipm/tactics.js";
import { startWarm } from "./ipm/warm-start.js";
import { findContradiction } from "./presolve/contradiction.js";
import { feasibilityProblem, recessionProblem } from "./problem/auxiliary.js";
import type { Candidate, Problem } from "./problem/problem.js";
import { type Claim, type Evidence, Verifier } from "./problem/verify.js";
import type { Status } from "./result.js";
import { Interruption, type Run } from "./run.js";

/** After a stall, the error in scaled units may be this many times the tolerance, if the user's units meet it. */
const SCALED_ALLOWANCE = 100;

/** The tolerance of the `Almost` statuses. */
function looseTolerance(tolerance: number): number {
  return Math.max(1e-5, 10 * tolerance);
}

export interface Finding {
  readonly status: Status;
  readonly evidence?: Evidence;
  /** The point that the evidence was drawn from. */
  readonly candidate?: Candidate;
  readonly warm: boolean;
}

interface Verified {
  readonly evidence: Evidence;
  readonly candidate: Candidate;
  readonly error: number;
  readonly warm: boolean;
}

/** Makes attempts, each safer than the last, until one earns a firm status or the run's limits are reached. */
export class Search {
  private best: Verified | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly run: Run,
  ) {}

  find(prepare: () => Engine, previous?: Candidate): Finding {
    let failure: Status = "NumericalError";
    try {
      this.climb(prepare(), previous);
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      failure = error.status;
    }
    const { best, run } = this;
    if (!best) return { status: failure, warm: false };
    const { evidence, candidate, error, warm } = best;
    const isNear = error <= looseTolerance(run.tolerance) && failure !== "Cancelled";
    const status: Status = error <= run.tolerance ? evidence.claim : isNear ? `Almost${evidence.claim}` : failure;
    return { status, evidence, candidate, warm };
  }

  private climb(engine: Engine, previous: Candidate | undefined): void {
    const { problem } = this;
    const enough = engine.goodEnough(this.run.tolerance);
    const attempts = [
      () => engine.level !== "off" && this.checkContradiction(engine),
      () => previous && startWarm(engine, previous) && this.attempt(engine, WARM),
      () => this.attemptCold(engine, BOLD),
      () => this.seekRay("Infeasible", feasibilityProblem(problem)),
      () => problem.P.values.length > 0 && this.seekRay("Unbounded", recessionProblem(problem)),
      () => this.attemptCold(engine, STEADY),
      () => this.attemptAfresh(engine.level, true, BOLD),
      () => this.attemptCold(engine, EXACT),
      () =>
        engine.presolved.state.steps.length > 0 &&
        engine.cones.semidefinite.length === 0 &&
        this.attemptAfresh("off", false, STEADY),
    ];
    for (const attempt of attempts) {
      attempt();
      if (this.best && this.best.error <= enough) return;
    }
  }

  private checkContradiction({ presolved }: Engine): void {
    const found = findContradiction(presolved, this.run.tolerance);
    if (!found) return;
    const evidence = new Verifier(this.problem, this.run.tolerance, this.run.checkpoint).measure(
      found.claim,
      found.candidate,
    );
    if (evidence.error <= this.run.tolerance)
      this.keepIfBest({ evidence, candidate: found.candidate, error: evidence.error, warm: false });
  }

  /** Looks for a ray in a simpler problem that has the same ones, where the objective cannot get in the way. */
  private seekRay(claim: Claim, simpler: Problem): void {
    const search = new Search(simpler, this.run);
    search.attemptAfresh(this.run.settings.presolve ? "full" : "off", false, BOLD);
    const found = search.best;
    if (found?.evidence.claim !== claim) return;
    const evidence = new Verifier(this.problem, this.run.tolerance, this.run.checkpoint).measure(
      claim,
      found.candidate,
    );
    this.keepIfBest({ ...found, evidence, error: Math.max(found.error, evidence.error) });
  }

  private attemptAfresh(level: Engine["level"], contrary: boolean, tactics: Tactics): void {
    const engine = Engine.build(this.problem, level, this.run, contrary);
    try {
      this.attemptCold(engine, tactics);
    } finally {
      engine.space.release();
    }
  }

  private attemptCold(engine: Engine, tactics: Tactics): void {
    startCold(engine, tactics);
    this.attempt(engine, tactics);
  }

  private keepIfBest(verified: Verified): void {
    const isAnswer = verified.evidence.claim === "Optimal" || verified.error <= looseTolerance(this.run.tolerance);
    if (isAnswer && verified.error < (this.best?.error ?? Infinity)) this.best = verified;
  }

  private attempt(engine: Engine, tactics: Tactics): void {
    const { run } = this;
    const verify = (claim: Claim, checkpoint = run.checkpoint): Evidence => {
      run.charge("directions");
      const candidate = engine.restore(engine.best, claim);
      const evidence = new Verifier(this.problem, run.tolerance, checkpoint).measure(claim, candidate);
      const scaledError =
        claim === attempt.best?.claim ? attempt.best.error / (claim === "Optimal" ? SCALED_ALLOWANCE : 1) : 1;
      this.keepIfBest({ evidence, candidate, error: Math.max(evidence.error, scaledError), warm: tactics === WARM });
      run.charge("verification");
      return evidence;
    };
    const attempt: Attempt = new Attempt(engine, run, tactics, verify);
    let isFirm = false;
    try {
      isFirm = attempt.follow();
    } finally {
      // Even past a limit, the best iterate is measured. One that fails as a ray goes back as the iterate that it is.
      const unlimited = (): void => undefined;
      const claim = isFirm ? undefined : attempt.best?.claim;
      if (claim && (claim === "Optimal" || verify(claim, unlimited).error > looseTolerance(run.tolerance)))
        verify("Optimal", unlimited);
    }
  }
}

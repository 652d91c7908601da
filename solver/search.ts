import { Engine } from "./ipm/engine.js";
import { Attempt } from "./ipm/loop.js";
import { startCold, startWarm } from "./ipm/start.js";
import { BOLD, EXACT, STEADY, WARM, type Tactics } from "./ipm/tactics.js";
import type { Candidate, Problem } from "./problem/problem.js";
import { type Claim, type Evidence, Verifier } from "./problem/verify.js";
import type { Status } from "./result.js";
import { Interruption, type Run } from "./run.js";
import { T } from "./tune.js";

/** After a stall, the error in scaled units may be this many times the tolerance, if the user's units meet it. */
const SCALED_ALLOWANCE = 100;
/** Iterations after which an attempt gives way to the next. */
const WARM_BUDGET = 80;
const COLD_BUDGET = 200;

/** The tolerance of the `Almost` statuses. */
export function looseTolerance(tolerance: number): number {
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
  private interruption: Interruption | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly run: Run,
  ) {}

  find(prepare: () => Engine, previous: Candidate | undefined): Finding {
    try {
      this.climb(prepare(), previous);
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      this.interruption = error;
    }
    const { best, interruption, run } = this;
    const failure = interruption?.status ?? "NumericalError";
    if (!best) return { status: failure, warm: false };
    const { claim } = best.evidence;
    if (best.error <= run.tolerance) return { ...best, status: claim };
    if (best.error <= looseTolerance(run.tolerance) && failure !== "Cancelled") return { ...best, status: `Almost${claim}` };
    return { ...best, status: failure };
  }

  private climb(engine: Engine, previous: Candidate | undefined): void {
    if (previous && startWarm(engine, previous) && this.attempt(engine, WARM, true)) return;
    for (const tactics of [BOLD, STEADY, EXACT]) {
      startCold(engine, tactics);
      if (this.attempt(engine, tactics, false) || T("once", 0)) return;
    }
    if (engine.presolved.state.steps.length === 0 || engine.cones.semidefinite.length > 0) return;
    const plain = Engine.build(this.problem, "off", this.run);
    try {
      startCold(plain, BOLD);
      this.attempt(plain, BOLD, false);
    } finally {
      plain.space.release();
    }
  }

  /** Returns whether the search is over. */
  private attempt(engine: Engine, tactics: Tactics, warm: boolean): boolean {
    const { run } = this;
    const attempt = new Attempt(engine, run, tactics);
    const verify = (claim: Claim, checkpoint = run.checkpoint): Evidence => {
      run.charge("directions");
      const candidate = engine.restore(engine.best, claim);
      const evidence = new Verifier(this.problem, run.tolerance, checkpoint).measure(claim, candidate);
      const scaledError = (attempt.best?.error ?? Infinity) / (claim === "Optimal" ? SCALED_ALLOWANCE : 1);
      const error = claim === attempt.best?.claim ? Math.max(evidence.error, scaledError) : Math.max(evidence.error, 1);
      if (error < (this.best?.error ?? Infinity)) this.best = { evidence, candidate, error, warm };
      if (T("v", 0)) console.log("verify", claim, evidence.error, evidence.residuals);
      run.charge("verification");
      return evidence;
    };
    let firm: Evidence | undefined;
    try {
      firm = attempt.follow(warm ? WARM_BUDGET : COLD_BUDGET, verify);
    } finally {
      if (!firm && attempt.best) {
        const { claim, error } = attempt.best;
        const unlimited = (): void => undefined;
        // A ray that is not nearly exact is no answer, and goes back as the iterate that it is.
        const isRay = claim !== "Optimal" && error <= looseTolerance(run.tolerance);
        if (!isRay || verify(claim, unlimited).error > looseTolerance(run.tolerance)) verify("Optimal", unlimited);
      }
    }
    return (this.best?.error ?? Infinity) <= run.tolerance;
  }
}

// Has each candidate judged, and keeps the best.
import { looseTolerance } from "../acceptance/limits.js";
import { judge } from "../acceptance/rule.js";
import type { Claim, Verdict } from "../acceptance/verdict.js";
import type { Statement } from "../form/statement.js";
import { largest } from "../linalg/arrays.js";
import type { Candidate } from "../problem/problem.js";
import type { Run } from "../run.js";

/** A feasible point so many times further out than the best before it, and better by this share, is running off. */
const RUNNING_OFF = { growth: 10, gain: 0.01 };

/** In tolerances: up to this margin, moving b can give a solution that holds on the data as they are. */
const MARGINAL = 3;

export interface Judged {
  readonly verdict: Verdict;
  readonly candidate: Candidate;
  readonly stage: string;
}

/** A ray that is not firm is not exact either, so its norms decide. */
function errorOf({ claim, reason, residuals }: Verdict): number {
  return claim === "Optimal" ? reason.error : Math.max(residuals.primal, residuals.dual);
}

export class Findings {
  /** The least residuals of any solution so far. */
  readonly least = { primal: Infinity, dual: Infinity };
  /** A firm ray by which the data contradict each other, but by so little that they may have a solution too. */
  inconsistency: Verdict | undefined;
  /** Whether feasible points have been seen on their way out with the objective falling, and whether that has ended. */
  path: "none" | "open" | "levelled" = "none";
  /** Whether an attempt has ended without an answer, before any limit. */
  hasFailed = false;
  private readonly byClaim: Partial<Record<Claim, Judged>> = {};
  private bestFeasible: { readonly objective: number; readonly size: number; readonly u: Float64Array } | undefined;

  constructor(
    readonly statement: Statement,
    private readonly run: Run,
  ) {}

  /**
   * A firm answer; else a solution that is almost one; else a ray that no feasible point refutes; else any solution.
   * A marginal ray yields to a solution that is feasible and almost optimal.
   */
  get best(): Judged | undefined {
    const { Optimal: solution, Infeasible: dualRay, Unbounded: primalRay } = this.byClaim;
    const { tolerance } = this.run;
    const firm = [solution, dualRay, primalRay].filter((found): found is Judged => found?.verdict.grade === "firm");
    const settling = firm.find(({ verdict }) => !this.isMarginal(verdict));
    if (settling) return settling;
    if (solution && this.isNearOptimum && (firm.length === 0 || solution.verdict.residuals.primal <= tolerance))
      return solution;
    if (dualRay && (firm.length > 0 || this.least.primal > looseTolerance(tolerance))) return dualRay;
    const isPlausible = this.path === "open" || (this.path === "none" && this.least.dual > looseTolerance(tolerance));
    return primalRay && isPlausible ? primalRay : solution;
  }

  get isSettled(): boolean {
    const verdict = this.best?.verdict;
    return verdict?.grade === "firm" && !this.isMarginal(verdict);
  }

  isMarginal({ claim, grade, margin = 1 }: Verdict): boolean {
    return claim === "Infeasible" && grade === "firm" && margin <= MARGINAL * this.run.tolerance;
  }

  get isNearOptimum(): boolean {
    return (this.byClaim.Optimal?.verdict.grade ?? "rejected") !== "rejected";
  }

  offer(claim: Claim, candidate: Candidate, checkpoint = this.run.checkpoint): Verdict {
    const { tolerance, stage } = this.run;
    const verdict = judge(this.statement, claim, candidate.u, { tolerance, checkpoint });
    this.keepIfBest({ verdict, candidate, stage });
    if (this.isMarginal(verdict)) this.inconsistency ??= verdict;
    if (claim === "Optimal" && verdict.grade === "rejected") this.followPath(verdict, candidate, checkpoint);
    return verdict;
  }

  keepIfBest(found: Judged): void {
    const { claim, grade, reason, residuals } = found.verdict;
    if (grade === "rejected" && !(claim === "Optimal" && Number.isFinite(reason.error))) return;
    const earlier = this.byClaim[claim]?.verdict;
    if (claim === "Optimal") {
      this.least.primal = Math.min(this.least.primal, residuals.primal);
      this.least.dual = Math.min(this.least.dual, residuals.dual);
    }
    if (!earlier || grade === "firm" || (earlier.grade !== "firm" && errorOf(found.verdict) < errorOf(earlier)))
      this.byClaim[claim] = found;
  }

  /** A problem can be unbounded with no ray, as log x is. The way out from one feasible point to a far one is almost one. */
  private followPath({ objectives, residuals, u }: Verdict, candidate: Candidate, checkpoint: () => void): void {
    const [before, loose] = [this.bestFeasible, looseTolerance(this.run.tolerance)];
    if (!objectives || residuals.primal > loose) return;
    const now = { objective: objectives.primal, size: largest(u, 0, this.statement.form.split), u: candidate.u };
    const isBetter = !before || now.objective < before.objective - RUNNING_OFF.gain * (1 + Math.abs(before.objective));
    if (isBetter) this.bestFeasible = now;
    if (residuals.gap <= loose) this.path = "levelled";
    else if (isBetter && before && now.size > RUNNING_OFF.growth * before.size) {
      const way = now.u.map((entry, i) => entry - before.u[i]);
      if (this.offer("Unbounded", { u: way, v: way }, checkpoint).grade !== "rejected") this.path = "open";
    }
  }
}

// Has each candidate judged, and keeps the best.
import { withoutLeftovers } from "../acceptance/leftovers.js";
import { LEFTOVER_SHARE, looseTolerance, ROUNDING } from "../acceptance/limits.js";
import { judge } from "../acceptance/rule.js";
import { reachOfTerms } from "../acceptance/scales.js";
import type { Claim, Verdict } from "../acceptance/verdict.js";
import type { Statement } from "../form/statement.js";
import { dot, largest } from "../linalg/arrays.js";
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
  /** How large a leftover in b may be. Only negligible ones count until a ray has blamed some. */
  leftoverShare = 0;
  /** Whether feasible points have been seen on their way out with the objective falling, and whether that has ended. */
  path: "none" | "open" | "levelled" = "none";
  /** Whether an attempt has ended without an answer, before any limit. */
  hasFailed = false;
  private readonly byClaim: Partial<Record<Claim, Judged>> = {};
  /** The constants without their leftovers: as given, and as the rule takes them once there is an inconsistency. */
  private cleaned: Float64Array | undefined;
  private data: Float64Array | undefined;
  private bestFeasible: { readonly objective: number; readonly size: number; readonly u: Float64Array } | undefined;

  constructor(
    readonly statement: Statement,
    private readonly run: Run,
  ) {}

  /** For a second answer to the same problem, which the rule judges as it did the first. */
  afresh(): Findings {
    const { inconsistency, leftoverShare, data } = this;
    return Object.assign(new Findings(this.statement, this.run), { inconsistency, leftoverShare, data });
  }

  /**
   * A firm answer; else a solution that is almost one; else a ray that no feasible point refutes; else any solution.
   * A marginal ray yields to a solution that is feasible on the side that the ray refutes.
   */
  get best(): Judged | undefined {
    const { Optimal: solution, Infeasible: dualRay, Unbounded: primalRay } = this.byClaim;
    const { tolerance } = this.run;
    const firm = [solution, dualRay, primalRay].filter((found): found is Judged => found?.verdict.grade === "firm");
    const settling = firm.find(({ verdict }) => !this.isMarginal(verdict));
    if (settling) return settling;
    const dual = solution && this.isNearOptimum ? solution.verdict.residuals.dual : Infinity;
    const standing = firm.find(
      ({ verdict }) => (verdict.claim === "Infeasible" ? this.least.primal : dual) > tolerance,
    );
    if (firm.length > 0 || this.isNearOptimum) return standing ?? solution;
    if (dualRay && this.least.primal > looseTolerance(tolerance)) return dualRay;
    const isPlausible = this.path === "open" || (this.path === "none" && this.least.dual > looseTolerance(tolerance));
    return primalRay && isPlausible ? primalRay : solution;
  }

  get solution(): Judged | undefined {
    return this.byClaim.Optimal;
  }

  get isSettled(): boolean {
    const verdict = this.best?.verdict;
    return verdict?.grade === "firm" && !this.isMarginal(verdict);
  }

  /** Whether a firm ray owes its gain of 1 to leftovers, or to the last digits of b. */
  isMarginal({ claim, grade, margin = 1, u }: Verdict): boolean {
    if (claim === "Optimal" || grade !== "firm") return false;
    const { given, parts } = this.statement;
    const { tolerance } = this.run;
    const gain = -dot(u, (this.cleaned ??= withoutLeftovers(given, parts, LEFTOVER_SHARE * tolerance)));
    if (claim === "Unbounded") return gain * margin <= ROUNDING;
    if (gain * margin > MARGINAL * tolerance) return false;
    const allowed = u.reduce((sum, weight, i) => sum + (weight && Math.abs(weight) * reachOfTerms(given, i)), 0);
    return gain <= (MARGINAL * tolerance * allowed) / 2;
  }

  get isNearOptimum(): boolean {
    return (this.byClaim.Optimal?.verdict.grade ?? "rejected") !== "rejected";
  }

  /** A point that comes without slacks takes those that the rule computes. */
  offer(claim: Claim, { u, v }: Pick<Candidate, "u"> & Partial<Candidate>, checkpoint = this.run.checkpoint): Verdict {
    const { tolerance, stage } = this.run;
    const verdict = judge(this.statement, claim, u, { tolerance, checkpoint }, this.data);
    const candidate = { u, v: v ?? verdict.w ?? u };
    this.keepIfBest({ verdict, candidate, stage });
    if (this.isMarginal(verdict)) this.noteInconsistency(verdict);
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

  private noteInconsistency(ray: Verdict): void {
    const { tolerance } = this.run;
    this.inconsistency ??= ray;
    if (ray.claim === "Infeasible" && (ray.margin ?? 0) > MARGINAL * tolerance)
      this.leftoverShare = LEFTOVER_SHARE * tolerance;
    this.data = withoutLeftovers(this.statement.form, this.statement.parts, this.leftoverShare);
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
      if (this.offer("Unbounded", { u: way }, checkpoint).grade !== "rejected") this.path = "open";
    }
  }
}

// From a search's findings to a status, and to the result that the caller gets.
import type { InteriorPoint } from "../ipm/interior-point.js";
import { feasibilityProblem } from "../problem/auxiliary.js";
import { objectiveAt, type Problem } from "../problem/problem.js";
import { heaviestRows } from "../problem/ray-weights.js";
import type { Start } from "../problem/start.js";
import type { Result, Status } from "../result.js";
import { Interruption, type Run } from "../run.js";
import type { Findings, Judged } from "./findings.js";
import { REMEDIES } from "./remedies.js";
import { prepareAfresh, Search } from "./search.js";
import { warningsOf } from "./warnings.js";

export interface Outcome {
  readonly status: Status;
  readonly best?: Judged;
  readonly findings?: Findings;
  /** The stage whose answer was then polished. */
  readonly polishedFrom?: string;
}

/** The stages that go on from an earlier solution. */
const WARM_STAGES = new Set<string | undefined>(["unchanged", "corrected", "newton", "basis", "warm"]);

/** @param failure The status if there is no answer. */
export function outcomeOf(findings: Findings | undefined, failure: Status = "NumericalError"): Outcome {
  const best = findings?.best;
  if (best?.verdict.grade === "firm") return { status: best.verdict.claim, best, findings };
  const isAlmost = best?.verdict.grade === "almost" && failure !== "Cancelled";
  return { status: isAlmost ? `Almost${best.verdict.claim}` : failure, best, findings };
}

/** Runs a search, whose preparation may itself reach a limit. */
export function search(prepare: () => InteriorPoint, run: Run, start?: Start): Outcome {
  let findings: Findings | undefined;
  try {
    const running = new Search(prepare(), run);
    findings = running.findings;
    running.find(REMEDIES, start);
    return outcomeOf(findings);
  } catch (error) {
    if (!(error instanceof Interruption)) throw error;
    return outcomeOf(findings, error.status);
  }
}

/** A ray proves unboundedness only if there is a feasible point to start from: this looks for one. */
function confirmUnbounded(problem: Problem, run: Run, ray: Outcome): Outcome {
  let method: InteriorPoint | undefined;
  try {
    const found = search(() => (method = prepareAfresh(feasibilityProblem(problem), "full", run)), run);
    if (ray.findings) ray.findings.inconsistency ??= found.findings?.inconsistency;
    if (found.status === "Optimal") return ray;
    if (found.status === "AlmostOptimal") return { ...ray, status: "AlmostUnbounded" };
    return found.status.endsWith("Infeasible") ? found : { status: found.status };
  } finally {
    method?.space.release();
  }
}

export function confirmed(outcome: Outcome, run: Run): Outcome {
  const { status, findings } = outcome;
  // A path begins at a feasible point.
  const needsPoint = status === "Unbounded" || (status === "AlmostUnbounded" && findings?.path !== "open");
  return findings && needsPoint ? confirmUnbounded(findings.statement.problem, run, outcome) : outcome;
}

export function toResult(problem: Problem, run: Run, { status, best, findings, polishedFrom }: Outcome): Result {
  const { c, sense, offset } = problem;
  const verdict = best?.verdict;
  const dual = verdict?.claim === "Unbounded" ? undefined : verdict?.u.slice(c.length);
  const conflict = verdict?.claim === "Infeasible" ? dual && heaviestRows(problem, dual) : undefined;
  // An offset may cancel all but the last digits.
  const valueAt = (u: Float64Array, p: number): number => (offset === 0 ? sense * p + 0 : objectiveAt(problem, u));
  run.charge("verification");
  return {
    status,
    objective_value: verdict?.objectives ? valueAt(verdict.u, verdict.objectives.primal) : null,
    dual_objective_value: verdict?.objectives ? sense * verdict.objectives.dual + offset : null,
    x: verdict?.claim === "Infeasible" ? undefined : verdict?.u.slice(0, c.length),
    dual,
    vardual: dual && verdict?.s.slice(),
    residuals: verdict?.residuals ?? null,
    conflict,
    warnings: warningsOf(problem, run, status, findings, verdict),
    iterations: run.iterations,
    pivots: run.pivots,
    solve_time: run.seconds,
    warm_started: WARM_STAGES.has(polishedFrom ?? best?.stage),
    polished: polishedFrom !== undefined,
    stage: best?.stage,
    timings: run.timings,
  };
}

// One attempt by the simplex method, whose answers are judged like any other.
import type { Claim, Verdict } from "../acceptance/verdict.js";
import { FAR } from "../form/origin.js";
import { Statement } from "../form/statement.js";
import type { InteriorPoint } from "../ipm/interior-point.js";
import { Workspace } from "../linalg/workspace.js";
import { linearConstraints, reconciledProblem } from "../problem/auxiliary.js";
import type { Problem } from "../problem/problem.js";
import type { Run } from "../run.js";
import { pushFreeVariables } from "../simplex/crossover.js";
import { MOST_REFINEMENTS, SHARPENING } from "../simplex/parameters.js";
import { LinearProgram } from "../simplex/program.js";
import { Findings } from "./findings.js";

/** The iterations of a cold solve, and the flops of a factorisation that take as long as a visit to an entry. */
const [COLD_ITERATIONS, FLOPS_PER_VISIT] = [25, 16];
/** Visits that take no longer than the set-up of any other method. */
export const LEAST_VISITS = 2e5;
/** Guesses at the share of a ray's largest entry below which the others are rounding. */
const RAY_NOISE = [1e-15, 1e-12, 0];

/** In units so large, the method's tolerance would let through what only the rule's allowance for rounding excuses. */
function isCoarse(unit: number): boolean {
  return unit > FAR;
}

/** The simplex method's work that a cold solve by this method is worth. */
export function allowanceOf({ system }: InteriorPoint): number {
  return (COLD_ITERATIONS * system.matrix.iterationFlops) / FLOPS_PER_VISIT;
}

/** From the present basis, until the method's count of work reaches `work`. */
export function pivot(program: LinearProgram, findings: Findings, work: number, run: Run): "Spent" | undefined {
  const { simplex } = program;
  const offer = (claim: Claim, u: Float64Array): Verdict => {
    run.charge("directions");
    const verdict = findings.offer(claim, { u });
    run.charge("verification");
    return verdict;
  };
  // The other method is left half of the iterations.
  const lastIteration = (run.iterations + run.settings.max_iterations) / 2;
  const mayFactorise = (): boolean => {
    if (run.isLogged) run.report(program.estimate(), 1);
    if (run.iterations > lastIteration) return false;
    run.beginIteration();
    return true;
  };
  const crossed = program.crossedBounds();
  if (crossed) return void offer("Infeasible", crossed);
  // The last optimum that was too coarse to offer. It is all that there is if the data disagree in their last digits.
  let coarse: Float64Array | undefined;
  for (let round = 0, failures = 0; round < MOST_REFINEMENTS && failures < 2; round++) {
    let end = simplex.solve({ work, mayFactorise });
    if (end === "Optimal" && run.settings.polish && pushFreeVariables(simplex.basis))
      end = simplex.solve({ work, mayFactorise });
    if (end === "Spent") return end;
    let [ofValues, ofCosts] = [program.valueUnit, program.objectiveUnit / program.valueUnit].map(isCoarse);
    if (end === "Optimal" && (ofValues || ofCosts) && round + 1 < MOST_REFINEMENTS) {
      coarse = program.solution();
    } else if (end === "Optimal") {
      const { objectives, residuals } = offer(end, program.solution());
      if (objectives) run.report({ objective: objectives.primal, dualObjective: objectives.dual, residuals }, 1);
      ofValues = residuals.primal > run.tolerance || residuals.dual <= run.tolerance;
      ofCosts = residuals.dual > run.tolerance || residuals.primal <= run.tolerance;
    } else {
      if (end !== "Failed" && end !== "Cutoff")
        RAY_NOISE.some((share) => offer(end, program.ray(share)).grade === "firm");
      ofValues = ofCosts = end !== "Failed";
      failures++;
    }
    if (findings.isSettled || findings.inconsistency) break;
    program.moveOrigin();
    program.changeUnits(ofValues ? 1 / SHARPENING : 1, ofCosts ? 1 / SHARPENING : 1);
    simplex.basis.factor.isDue = true;
  }
  if (coarse && !findings.isSettled) offer("Optimal", coarse);
  return undefined;
}

/** In a work space of its own. */
export function pivotFromSlackBasis(findings: Findings, allowance: number, run: Run): void {
  const space = Workspace.acquire(run);
  let program: LinearProgram | undefined;
  try {
    program = new LinearProgram(space, findings.statement.form, false);
    pivot(program, findings, program.simplex.work + LEAST_VISITS + allowance, run);
  } finally {
    run.pivots += program?.simplex.basis.pivots ?? 0;
    space.release();
  }
}

/** The rays by which a problem's linear constraints alone contradict each other. Each is sought with the last reconciled. */
export function linearContradictions(problem: Problem, most: number, allowance: number, run: Run): Float64Array[] {
  const [space, rays] = [Workspace.acquire(run), [] as Float64Array[]];
  let [linear, program] = [linearConstraints(problem), undefined as LinearProgram | undefined];
  try {
    for (let work: number | undefined; rays.length < most;) {
      const findings = new Findings(new Statement(linear), run);
      if (program) program.load(findings.statement.form);
      program ??= new LinearProgram(space, findings.statement.form, false);
      pivot(program, findings, (work ??= program.simplex.work + LEAST_VISITS + allowance), run);
      const verdict = findings.best?.verdict;
      if (verdict?.claim !== "Infeasible" || verdict.grade !== "firm") break;
      rays.push(verdict.u);
      if (findings.isSettled) break;
      linear = reconciledProblem(linear, [verdict.u.subarray(problem.c.length)], 0);
    }
    return rays;
  } finally {
    run.pivots += program?.simplex.basis.pivots ?? 0;
    space.release();
  }
}

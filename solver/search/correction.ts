// Answers from a solution that is near: the old one, and Newton's steps from it.
import { Kind } from "../cones/kinds.js";
import type { InteriorPoint } from "../ipm/interior-point.js";
import { from } from "../linalg/workspace.js";
import type { Start } from "../problem/start.js";
import { Interruption, type Run } from "../run.js";
import { SemismoothNewton } from "../semismooth/newton.js";
import { Attempt } from "./attempt.js";
import type { Findings } from "./findings.js";
import { type Outcome, outcomeOf } from "./outcome.js";

const PATIENCE = { resolve: +(process.env.PAT ?? 1), polish: 6 };
/** In tolerances of z: a larger residual is not worth measuring. */
const NEAR = 100;
/** Polishing goes on until the residual is this share of z, or no longer falls. */
const EXACT = 1e-15;

function offerPoint(method: InteriorPoint, findings: Findings, run: Run): number {
  const { point, best, space, reduced } = method;
  space.kernels.copy(reduced.size, point.u, best.u);
  space.kernels.copy(reduced.size, point.v, best.v);
  run.charge("directions");
  const { reason } = new Attempt(method, findings, run).offerSolution();
  run.charge("verification");
  return reason.error;
}

/** Whether the change has only moved constraints that have no multiplier, and that the point seems still to satisfy. */
function absorbsChange({ point, cones, space, reduced, directions }: InteriorPoint, newton: SemismoothNewton, tolerance: number): boolean {
  const { kernels } = space;
  const { residual } = newton.map;
  const { u: products, v: slack } = directions[0];
  kernels.multiplyEntries(reduced.size, point.u, residual, products);
  if (!(kernels.largest(reduced.size, products) <= tolerance)) return false;
  for (const { kind, start, size } of reduced.batches)
    if (kind === Kind.Free && kernels.largest(size, from(residual, start)) > tolerance) return false;
  kernels.combine(reduced.size, 1, point.v, 1, residual, slack);
  if (cones.all.some(({ traits }) => (traits.shifting?.shortfall(slack) ?? 0) > tolerance)) return false;
  for (const { start, size } of cones.all) kernels.copy(size, from(slack, start), from(point.v, start));
  return true;
}

/** Takes steps until the rule accepts one. */
function converge(method: InteriorPoint, newton: SemismoothNewton, findings: Findings, run: Run): boolean {
  const { point, residuals, space, reduced } = method;
  for (let goal = run.tolerance; newton.step(); ) {
    const [residual, z] = [newton.map.residual, newton.map.z].map((x) => space.kernels.largest(reduced.size, x));
    if (!(residual <= NEAR * goal * (1 + z)) && !run.isLogged) continue;
    run.stage = newton.factorisations > 0 ? "newton" : "corrected";
    point.kappa = 0;
    const progress = residuals.measure(point);
    run.report(progress, 1);
    if (!(progress.error <= goal)) continue;
    const error = offerPoint(method, findings, run);
    if (process.env.TRACE) process.stdout.write("J");
    if (findings.isSettled) return true;
    goal = progress.error * Math.min(0.5, run.tolerance / error);
  }
  return false;
}

/** Returns whether that has settled the search. */
export function correctStart(method: InteriorPoint, start: Start, findings: Findings, run: Run): boolean {
  if (start.guesses && !(start.guesses.primal && start.guesses.dual)) return false;
  const newton = new SemismoothNewton(method, run, PATIENCE.resolve);
  newton.length = newton.map.load(start);
  if (absorbsChange(method, newton, run.tolerance)) {
    run.stage = "unchanged";
    offerPoint(method, findings, run);
    if (findings.isSettled) return true;
    newton.length = newton.map.load(start);
  }
  if (process.env.NONEWTON) return false;
  const cubes = method.cones.all.reduce((sum, cone) => sum + (cone.traits.boundary === "matrix" ? cone.degree ** 3 : 0), 0);
  if (cubes * +(process.env.CUBE ?? 0) > method.system.matrix.iterationFlops) return false;
  return converge(method, newton, findings, run);
}

/** The same answer with an exact active set, or else as it is. */
export function polish(method: InteriorPoint, outcome: Outcome, run: Run): Outcome {
  const { best, findings: before } = outcome;
  if (!best || !before) return outcome;
  const findings = before.afresh();
  const newton = new SemismoothNewton(method, run, PATIENCE.polish);
  const { map } = newton;
  try {
    run.stage = "polished";
    map.load(before.statement.undo(best.candidate));
    newton.length = map.evaluate();
    const kept = { z: map.z.slice(), length: newton.length };
    const exact = EXACT * Math.sqrt(method.space.kernels.dot(method.reduced.size, map.z, map.z));
    while (kept.length > exact && newton.step()) {
      if (newton.length < kept.length) kept.z.set(map.z);
      const hasLevelled = newton.length > kept.length / 2 && kept.length < 1e3 * exact;
      kept.length = Math.min(kept.length, newton.length);
      if (hasLevelled) break;
    }
    map.z.set(kept.z);
    map.leaveKinks();
    map.evaluate();
    offerPoint(method, findings, run);
  } catch (error) {
    if (!(error instanceof Interruption)) throw error;
  }
  return findings.isSettled ? { ...outcomeOf(findings), polishedFrom: best.stage } : outcome;
}

// Answers from a solution that is near: the old one, and Newton's steps from it.
import { Kind } from "../cones/kinds.js";
import type { InteriorPoint } from "../ipm/interior-point.js";
import { STANDARD } from "../ipm/parameters.js";
import { SparseStepper } from "../ipm/sparse-stepper.js";
import { rescaleAtStart } from "../ipm/start.js";
import { loadStart } from "../ipm/warm-start.js";
import { dot } from "../linalg/arrays.js";
import { hasNativeEigenvectors } from "../linalg/blas.js";
import { from } from "../linalg/workspace.js";
import type { Start } from "../problem/start.js";
import { Interruption, type Run } from "../run.js";
import { type Patience, SemismoothNewton } from "../semismooth/newton.js";
import { Attempt } from "./attempt.js";
import type { Findings } from "./findings.js";
import { type Outcome, outcomeOf } from "./outcome.js";

/** A re-solve has the interior-point method to fall back on. A quick try gives up before it has cost much of that. */
const PATIENCE: Record<"quick" | "long" | "polishing", Patience> = {
  quick: { steps: 12, misses: 1, growth: 1e3 },
  long: { steps: 24, misses: 6, growth: 1e4 },
  polishing: { steps: 50, misses: 8, growth: 1e12 },
};
/** After so many failures in a row, one re-solve in `every` tries again, and for longer. */
const RESTING = { failures: 2, every: 6 };
/** Without LAPACK, those of a block over this order take as long as so many flops of a factorisation for its cube. */
const EIGENVECTORS = { cheapOrder: 100, flops: 20 };
/** In tolerances of z: a larger residual is not worth measuring. */
const NEAR = 100;
/** Polishing goes on until the residual is this share of z, or has stopped falling within this many times that. */
const [EXACT, LEVELLED] = [1e-15, 1e3];

/** Where that fails, it tries again after so many more interior-point iterations. */
const SEPARATING_ITERATIONS = 6;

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
function absorbsChange(
  { point, cones, space, reduced, directions }: InteriorPoint,
  newton: SemismoothNewton,
  tolerance: number,
): boolean {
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
  for (let goal = run.tolerance; newton.step();) {
    const [residual, z] = [newton.map.residual, newton.map.z].map((x) => space.kernels.largest(reduced.size, x));
    if (!(residual <= NEAR * goal * (1 + z)) && !run.isLogged) continue;
    run.stage = newton.factorisations > 0 ? "newton" : "corrected";
    point.kappa = 0;
    const progress = residuals.measure(point);
    run.report(progress, 1);
    if (!(progress.error <= goal)) continue;
    const error = offerPoint(method, findings, run);
    if (findings.isSettled) return true;
    goal = progress.error * Math.min(0.5, run.tolerance / error);
  }
  return false;
}

/** Each step diagonalises the semidefinite blocks, which can cost more than the iterations that the steps save. */
function isProjectionDear({ cones, system }: InteriorPoint): boolean {
  const cubes = cones.all.reduce(
    (sum, { traits, degree }) =>
      sum +
      (traits.boundary === "matrix" && degree > EIGENVECTORS.cheapOrder && !hasNativeEigenvectors(degree)
        ? degree ** 3
        : 0),
    0,
  );
  return EIGENVECTORS.flops * cubes > system.matrix.iterationFlops;
}

/** In a control loop every change is large, and Newton's method may still be the quicker way. One long try shows that. */
function patienceFor({ failures, needsLong }: InteriorPoint["newtonRecord"]): Patience | undefined {
  if (failures < RESTING.failures) return needsLong ? PATIENCE.long : PATIENCE.quick;
  return failures % RESTING.every === RESTING.every - 1 ? PATIENCE.long : undefined;
}

/** Returns whether that has settled the search. */
export function correctStart(method: InteriorPoint, start: Start, findings: Findings, run: Run): boolean {
  if (start.guesses && !(start.guesses.primal && start.guesses.dual)) return false;
  const patience = patienceFor(method.newtonRecord);
  const newton = new SemismoothNewton(method, run, patience ?? PATIENCE.quick);
  newton.map.load(start);
  if (absorbsChange(method, newton, run.tolerance)) {
    run.stage = "unchanged";
    offerPoint(method, findings, run);
    if (findings.isSettled) return true;
    newton.map.load(start);
  }
  const isSettled = patience !== undefined && !isProjectionDear(method) && converge(method, newton, findings, run);
  const { failures, needsLong } = method.newtonRecord;
  method.newtonRecord = isSettled
    ? { failures: 0, needsLong: patience === PATIENCE.long }
    : { failures: failures + 1, needsLong };
  return isSettled;
}

/** Newton's method from the method's point, for as long as it gains. Returns whether the rule accepts the best step. */
function polishPoint(method: InteriorPoint, findings: Findings, run: Run): boolean {
  const newton = new SemismoothNewton(method, run, PATIENCE.polishing);
  const { map } = newton;
  map.takePoint();
  map.evaluate();
  const kept = { z: map.z.slice(), length: map.length };
  const exact = EXACT * Math.sqrt(dot(map.z, map.z));
  for (let hasLevelled = false; kept.length > exact && !hasLevelled && newton.step();) {
    if (map.length < kept.length) kept.z.set(map.z);
    hasLevelled = map.length > kept.length / 2 && kept.length < LEVELLED * exact;
    kept.length = Math.min(kept.length, map.length);
  }
  map.z.set(kept.z);
  map.leaveKinks();
  map.evaluate();
  offerPoint(method, findings, run);
  return findings.isSettled;
}

/** Further iterations set apart the pairs whose members were both small. False if the point is not an interior one. */
function separatePairs(method: InteriorPoint, run: Run): boolean {
  if (!rescaleAtStart(method)) return false;
  const stepper = new SparseStepper(method, STANDARD, run);
  for (let k = 0, step = 1; k < SEPARATING_ITERATIONS && step > 0; k++, step = stepper.step()) {
    const progress = method.residuals.measure(method.point);
    run.beginIteration();
    do {
      stepper.factor(progress);
      stepper.predict(progress);
    } while (!stepper.correct(progress, EXACT));
  }
  return true;
}

/** The same answer with an exact active set, or else as it is. */
export function polish(method: InteriorPoint, outcome: Outcome, run: Run): Outcome {
  const { best, findings: before } = outcome;
  if (!best || !before) return outcome;
  const [findings, solution] = [before.afresh(), before.statement.undo(best.candidate)];
  try {
    run.stage = "polished";
    loadStart(method, solution);
    if (!polishPoint(method, findings, run)) {
      loadStart(method, solution);
      if (separatePairs(method, run)) polishPoint(method, findings, run);
    }
  } catch (error) {
    if (!(error instanceof Interruption)) throw error;
  }
  return findings.isSettled ? { ...outcomeOf(findings), polishedFrom: best.stage } : outcome;
}

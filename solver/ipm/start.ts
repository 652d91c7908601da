// The cold start. It leaves the cones rescaled to `method.point`.
import { from, type Reals } from "../linalg/workspace.js";
import type { Run } from "../run.js";
import type { InteriorPoint } from "./interior-point.js";

/** The fit need not be exact, so it can afford a regularisation that makes it safe. */
const FITTING = { free: 1e-6, cone: 0, noise: 1e-15 };
/** A fitted point goes this many times as far as the boundary, a little further, and then by a share of its gap. */
const [OVERSHOOT, MARGIN, GAP_SHARE] = [1.1, 0.01, 0.2];

/** Gives kappa the mean product, and returns whether the point is inside. */
export function rescaleAtStart({ space, point, reduced, cones }: InteriorPoint): boolean {
  point.kappa = cones.degree > 0 ? space.kernels.dot(reduced.size, point.u, point.v) / cones.degree : 1;
  return Number.isFinite(point.kappa) && cones.rescale(point);
}

/** centre'first up to the split, plus centre'second from there on. */
function splitDot(
  { space, reduced: { size, split } }: InteriorPoint,
  centre: Reals,
  first: Reals,
  second: Reals,
): number {
  return (
    space.kernels.dot(split, centre, first) + space.kernels.dot(size - split, from(centre, split), from(second, split))
  );
}

function startAtCentre(method: InteriorPoint): void {
  const { point, cones } = method;
  point.u.fill(0);
  point.v.fill(0);
  cones.addCentre(1, 1, point);
  rescaleAtStart(method);
}

/** Moves from the centre to the shortest points that satisfy each problem's equations. */
function fit({
  point,
  cones,
  system,
  directions,
  scaling,
  space: { kernels },
  reduced: { size, split, quadratic },
}: InteriorPoint): void {
  const { u: primal, v: dual } = directions[0];
  system.matrix.factor(point, FITTING, 1);
  kernels.scale(size, -1, scaling.q, primal);
  kernels.copy(size, primal, dual);
  // P ties the two problems together, and then one solution serves both.
  if (quadratic.values.length === 0) {
    primal.fill(0, 0, split);
    dual.fill(0, split);
  }
  system.matrix.solve(primal, dual);
  kernels.copy(split, primal, point.u);
  kernels.copy(size - split, from(dual, split), from(point.u, split));
  point.v.fill(0);
  for (const cone of cones.all)
    kernels.scale(cone.size, -1, from(cones.isVariable(cone) ? dual : primal, cone.start), from(point.v, cone.start));
}

/** Shifts a fitted point into the cones, as Mehrotra (1992) does. */
function shiftInside(method: InteriorPoint): boolean {
  const { point, cones, directions, space, reduced } = method;
  const { u, v } = point;
  let primal = 0;
  let dual = 0;
  for (const cone of cones.all) {
    primal = Math.max(primal, cone.traits.shifting?.shortfall(cones.isVariable(cone) ? u : v) ?? 0);
    dual = Math.max(dual, cone.traits.shifting?.shortfall(cones.isVariable(cone) ? v : u) ?? 0);
  }
  cones.addCentre(OVERSHOOT * primal + MARGIN, OVERSHOOT * dual + MARGIN, point);
  const centre = directions[0].u.fill(0);
  for (const cone of cones.all) cone.addCentre(1, centre);
  const gap = GAP_SHARE * space.kernels.dot(reduced.size, u, v);
  cones.addCentre(gap / splitDot(method, centre, v, u), gap / splitDot(method, centre, u, v), point);
  return rescaleAtStart(method);
}

export function startCold(method: InteriorPoint, run: Run): void {
  startAtCentre(method);
  if (!method.cones.canShift) return;
  run.beginIteration();
  fit(method);
  if (!shiftInside(method)) startAtCentre(method);
}

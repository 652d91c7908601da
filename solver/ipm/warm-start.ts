// The start from an earlier solution. It leaves the cones rescaled to `method.point`.
import { from, type Reals } from "../linalg/workspace.js";
import type { Candidate } from "../problem/problem.js";
import type { Start } from "../problem/start.js";
import type { Run } from "../run.js";
import type { InteriorPoint } from "./interior-point.js";
import { WARM } from "./parameters.js";
import { rescaleAtStart } from "./start.js";

/** The point goes inwards by this share of the change in the data, within bounds, all relative to its own size. */
const [WARM_SHARE, LEAST_SHIFT, MOST_SHIFT] = [0.45, 3e-8, 0.3];
/** After the full step each problem goes inwards by its own mean overshoot, and by this share of the worse of the two. */
const SHARED_OVERSHOOT = 0.3;

const FURTHEST_SHIFT = 1;
/** A user's start is passed over if its residual is this large beside it, or it beside the scaled data. */
const WILD = { error: 0.5, size: 1e4 };
/** The least shift of a point of one problem alone. The full step finds the other's from what is active. */
const HALF_KNOWN = { shifting: 1e-6, other: 1e-2 };

/** The root mean square of the entries of each problem, the primal and the dual. */
interface Sizes {
  readonly primal: number;
  readonly dual: number;
}

/** Makes the earlier solution the point, with v = 0 on the free entries. */
export function loadStart({ point, cones, chain, scaling }: InteriorPoint, previous: Candidate): void {
  const { u, v } = scaling.carry(chain.carry(chain.statement.carry(previous)));
  point.u.set(u);
  point.v.set(v);
  let next = 0;
  for (const cone of cones.all) {
    point.v.fill(0, next, cone.start);
    next = cone.start + cone.size;
  }
  point.v.fill(0, next);
}

/** The sizes of the two problems' points, and of their residuals relative to those. */
function measure({ point, residuals, space: { kernels }, reduced: { size, split } }: InteriorPoint): {
  sizes: Sizes;
  errors: Sizes;
} {
  const head = (x: Reals): number => Math.sqrt(kernels.dot(split, x, x) / (split || 1));
  const tail = (x: Reals): number =>
    Math.sqrt(kernels.dot(size - split, from(x, split), from(x, split)) / (size - split || 1));
  const primal = Math.hypot(head(point.u), tail(point.v)) || 1;
  const dual = Math.hypot(head(point.v), tail(point.u)) || 1;
  residuals.measure(point);
  return {
    sizes: { primal, dual },
    errors: { primal: tail(residuals.residual) / primal, dual: head(residuals.residual) / dual },
  };
}

/**
 * Moves towards the cones' centre by these shares of the sizes, after Skajaa, Andersen and Ye (2013), and further for
 * as long as the point is outside. False if it is far outside.
 */
function shiftInwards(method: InteriorPoint, sizes: Sizes, shares: Sizes): boolean {
  const { primal, dual } = shares;
  method.cones.addCentre(primal * sizes.primal, dual * sizes.dual, method.point);
  for (let more = Math.min(primal, dual); !rescaleAtStart(method); more *= 3) {
    if (!(more < FURTHEST_SHIFT)) return false;
    method.cones.addCentre(more * sizes.primal, more * sizes.dual, method.point);
  }
  return true;
}

/** Takes the whole Newton step towards the new solution, (M + H) du = -e - v and dv = -v - H du, past any boundary. */
function takeFullStep({
  point,
  cones,
  residuals,
  system,
  directions,
  space: { kernels },
  reduced: { size },
}: InteriorPoint): void {
  const change = directions[0].u;
  system.matrix.factor(point, WARM.regularisation, residuals.measure(point).balance);
  kernels.combine(size, -1, residuals.residual, -1, point.v, change);
  system.matrix.solve(change, change);
  kernels.addScaled(size, 1, change, point.u);
  kernels.clear(size, point.v);
  for (const cone of cones.all) cone.subtractScaled(change, point.v);
}

/** Brings each cone that the full step has left back to its boundary, and then moves all of them inwards. */
function returnInside({ point, cones }: InteriorPoint, sizes: Sizes): void {
  let primal = 0;
  let dual = 0;
  for (const cone of cones.all) {
    primal += cone.traits.shifting?.lift(cones.isVariable(cone) ? point.u : point.v) ?? 0;
    dual += cone.traits.shifting?.lift(cones.isVariable(cone) ? point.v : point.u) ?? 0;
  }
  [primal, dual] = [Math.sqrt(primal / cones.degree), Math.sqrt(dual / cones.degree)];
  const shared = SHARED_OVERSHOOT * Math.max(primal / sizes.primal, dual / sizes.dual, LEAST_SHIFT);
  cones.addCentre(primal + shared * sizes.primal, dual + shared * sizes.dual, point);
}

/** How far each problem's point goes inwards, or undefined for a user's start that would do more harm than good. */
function chooseShares(
  { cones, point, space, reduced }: InteriorPoint,
  { guesses }: Start,
  sizes: Sizes,
  errors: Sizes,
): Sizes | undefined {
  const clamp = (error: number): number => Math.min(MOST_SHIFT, Math.max(LEAST_SHIFT, WARM_SHARE * error));
  const both = (share: number): Sizes => ({ primal: share, dual: share });
  if (!guesses) return both(clamp(Math.max(errors.primal, errors.dual)));
  const known = (["primal", "dual"] as const).filter((side) => guesses[side]);
  const gap =
    Math.abs(space.kernels.dot(reduced.size, point.u, point.v)) / (sizes.primal * sizes.dual * (cones.degree || 1));
  const error = Math.max(gap, ...known.map((side) => errors[side]));
  if (known.length === 0 || error > WILD.error || known.some((side) => sizes[side] > WILD.size)) return undefined;
  if (known.length === 2) return both(clamp(error));
  const share = Math.max(clamp(error), cones.canShift ? HALF_KNOWN.shifting : HALF_KNOWN.other);
  return { ...both(1), [known[0]]: share };
}

/** False if that gives no interior point. */
export function startWarm(method: InteriorPoint, start: Start, run: Run): boolean {
  loadStart(method, start);
  const { sizes, errors } = measure(method);
  const shares = chooseShares(method, start, sizes, errors);
  if (!shares || !shiftInwards(method, sizes, shares)) return false;
  if (!method.cones.canShift) return true;
  run.beginIteration();
  takeFullStep(method);
  returnInside(method, sizes);
  return rescaleAtStart(method);
}

/** Goes on from an interior point of the form that is scaled. False if rounding has put it outside. */
export function resumeFrom(method: InteriorPoint, iterate: Candidate): boolean {
  const { u, v } = method.scaling.carry(iterate);
  method.point.u.set(u);
  method.point.v.set(v);
  return rescaleAtStart(method);
}

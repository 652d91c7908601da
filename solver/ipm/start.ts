// Starting points. Each leaves the cones rescaled to `engine.point`.
import { from } from "../linalg/workspace.js";
import type { Candidate } from "../problem/problem.js";
import type { Engine } from "./engine.js";
import type { Tactics } from "./tactics.js";
import { T } from "../tune.js";

function centreKappa({ space, point, reduced, cones }: Engine): void {
  point.kappa = cones.degree > 0 ? space.kernels.dot(reduced.size, point.u, point.v) / cones.degree : 1;
}

function startAtCentre(engine: Engine, size = T("cen", 1)): void {
  const { point, cones } = engine;
  point.u.fill(0);
  point.v.fill(0);
  cones.addCentre(size, size, point);
  centreKappa(engine);
  cones.rescale(point);
}

/** The shortest points that satisfy each problem's equations, moved inside the cones as Mehrotra (1992) does. */
function startByFitting(engine: Engine, tactics: Tactics): boolean {
  const { point, cones, system, stepper, scaling, space } = engine;
  const { size, split } = engine.reduced;
  const { kernels } = space;
  const { u: primal, v: dual } = stepper.direction;
  system.matrix.factor(point, { ...tactics.regularisation, free: T("fr", 1e-6) }, 1);
  kernels.scale(size, -1, scaling.q, primal);
  kernels.copy(size, primal, dual);
  if (engine.reduced.quadratic.values.length === 0 || T("qs", 0)) {
    primal.fill(0, 0, split);
    dual.fill(0, split);
  }
  system.matrix.solve(primal, dual);
  kernels.copy(split, primal, point.u);
  kernels.copy(size - split, from(dual, split), from(point.u, split));
  point.v.fill(0);
  const shifts = [0, 0];
  for (const cone of cones.all) {
    const own = cones.isVariable(cone) ? 0 : 1;
    kernels.scale(cone.size, -1, from(own === 0 ? dual : primal, cone.start), from(point.v, cone.start));
    shifts[own] = Math.max(shifts[own], cone.shortfall?.(point.u) ?? 0);
    shifts[1 - own] = Math.max(shifts[1 - own], cone.shortfall?.(point.v) ?? 0);
  }
  cones.addCentre(T("m1", 1.1) * shifts[0] + T("m0", 0.01), T("m1", 1.1) * shifts[1] + T("m0", 0.01), point);
  const centre = primal.fill(0);
  for (const cone of cones.all) cone.addCentre(1, centre);
  const sum = (first: Float64Array & typeof centre, second: typeof centre): number =>
    kernels.dot(split, centre, first) + kernels.dot(size - split, from(centre, split), from(second, split));
  const half = kernels.dot(size, point.u, point.v) * T("m2", 0.2);
  cones.addCentre(half / sum(point.v, point.u), half / sum(point.u, point.v), point);
  centreKappa(engine);
  return Number.isFinite(point.kappa) && cones.rescale(point);
}

export function startCold(engine: Engine, tactics: Tactics): void {
  const { all } = engine.cones;
  startAtCentre(engine);
  if (!tactics.fittedStart || all.length === 0 || !all.every((cone) => cone.shortfall)) return;
  if (!startByFitting(engine, tactics)) startAtCentre(engine);
}

/** Starts near an earlier solution, as far inside the cones as the change in the data calls for. */
export function startWarm(engine: Engine, previous: Candidate): boolean {
  const { point, cones, gauge, scaling, presolved, space, reduced } = engine;
  scaling.scale(presolved.carry(previous), point);
  let next = 0;
  for (const cone of cones.all) {
    point.v.fill(0, next, cone.start);
    next = cone.start + cone.size;
  }
  point.v.fill(0, next);
  const { primal, dual } = gauge.measure(point);
  const { size, split } = reduced;
  const rms = (x: typeof point.u, s: number, n: number): number => Math.sqrt(space.kernels.dot(n, from(x, s), from(x, s)) / Math.max(1, n));
  const rp = T("wn", 1) ? rms(gauge.residual, split, size - split) : primal.residual, rd = T("wn", 1) ? rms(gauge.residual, 0, split) : dual.residual;
  const pSize = Math.hypot(rms(point.u, 0, split), rms(point.v, split, size - split)) || 1, dSize = Math.hypot(rms(point.v, 0, split), rms(point.u, split, size - split)) || 1;
  const change = Math.max(rp / pSize, rd / dSize, 1e-7);
  const share = Math.min(T("wmax", 0.5), T("wk", 0.3) * change ** T("wp", 1));
  if (T("v", 0)) console.log("warm", rp, rd, pSize, dSize, share);
  if (T("wm", 0) >= 2) {
    cones.addCentre(share * pSize, share * dSize, point);
    const mu = space.kernels.dot(size, point.u, point.v) / cones.degree;
    for (const cone of cones.all) if (cone.smooth && cone.size === cone.degree) for (let i = cone.start; i < cone.start + cone.size; i++) {
      const p = point.u[i] * point.v[i], variable = cones.isVariable(cone), t = Math.min(Math.max(p, mu * T("wlo", 0.1)), mu * T("whi", 10));
      const su = variable ? pSize : dSize, sv = variable ? dSize : pSize;
      const big = Math.max(point.u[i] / su, point.v[i] / sv), small = t / (su * sv) / big;
      if (small > big) { const f = Math.sqrt(t / p); point.u[i] *= f; point.v[i] *= f; }
      else if (point.u[i] / su > point.v[i] / sv) point.v[i] = t / point.u[i]; else point.u[i] = t / point.v[i];
    }
  } else if (T("wm", 0) === 1) {
    for (const cone of cones.all) {
      if (cone.smooth) cone.smooth(point, share * share * pSize * dSize);
      else { const v = cones.isVariable(cone); cone.addCentre(share * (v ? pSize : dSize), point.u); cone.addCentre(share * (v ? dSize : pSize), point.v); }
    }
  } else cones.addCentre(share * pSize, T("wd", 1) * share * dSize, point);
  centreKappa(engine);
  return Number.isFinite(point.kappa) && cones.rescale(point);
}

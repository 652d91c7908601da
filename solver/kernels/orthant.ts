// The nonnegative orthant. The operations are stated in cones/cone.ts.
import { Pick, Reals } from "./arrays";

/** How far a complementarity product is to be moved to lie between `low` and `high`. */
export function centralityShift(product: f64, low: f64, high: f64): f64 {
  if (product < low) return low - product;
  return product > high ? Pick.larger(high - product, -high) : 0;
}

export function orthantRescale(size: i32, u: Reals, v: Reals, scaling: Reals): bool {
  for (let i = 0; i < size; i++) {
    if (!(u[i] > 0 && v[i] > 0)) return false;
    scaling[i] = v[i] / u[i];
  }
  return true;
}

export function orthantSubtractScaled(size: i32, scaling: Reals, x: Reals, out: Reals): void {
  for (let i = 0; i < size; i++) out[i] -= scaling[i] * x[i];
}

export function orthantTarget(
  size: i32,
  u: Reals,
  v: Reals,
  du: Reals,
  dv: Reals,
  mu: f64,
  weight: f64,
  out: Reals,
): void {
  for (let i = 0; i < size; i++) out[i] = v[i] + (weight * du[i] * dv[i] - mu) / u[i];
}

export function orthantRecentre(
  size: i32,
  u: Reals,
  v: Reals,
  du: Reals,
  dv: Reals,
  stepU: f64,
  stepV: f64,
  low: f64,
  high: f64,
  out: Reals,
): void {
  for (let i = 0; i < size; i++) {
    const product = (u[i] + stepU * du[i]) * (v[i] + stepV * dv[i]);
    out[i] -= inline.always(centralityShift(product, low, high)) / u[i];
  }
}

export function orthantMaxStep(size: i32, x: Reals, dx: Reals, limit: f64): f64 {
  for (let i = 0; i < size; i++) {
    if (x[i] + limit * dx[i] < 0) limit = -x[i] / dx[i];
  }
  return limit;
}

export function orthantLift(size: i32, x: Reals): f64 {
  let squares = 0.0;
  for (let i = 0; i < size; i++) {
    const shortfall = Pick.larger(-x[i], 0);
    squares += shortfall * shortfall;
    x[i] += shortfall;
  }
  return squares;
}

/** H where the projection keeps z or sends it to 0. It would be 0 or infinite. */
export function regularised(z: f64, delta: f64): f64 {
  return z > 0 ? delta : 1 / delta;
}

export function orthantProject(size: i32, z: Reals, u: Reals, v: Reals): f64 {
  let margin = Infinity;
  for (let i = 0; i < size; i++) {
    u[i] = (abs(z[i]) + z[i]) / 2;
    v[i] = u[i] - z[i];
    margin = Pick.smaller(margin, abs(z[i]));
  }
  return margin;
}

export function orthantDifferentiate(size: i32, z: Reals, dz: Reals, du: Reals): void {
  for (let i = 0; i < size; i++) du[i] = z[i] > 0 ? dz[i] : 0;
}

export function orthantLinearise(size: i32, z: Reals, delta: f64, scaling: Reals): void {
  for (let i = 0; i < size; i++) scaling[i] = regularised(z[i], delta);
}

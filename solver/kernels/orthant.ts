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

/** The u with u - v = z and u v = mu. */
export function smoothedPart(z: f64, mu: f64): f64 {
  const larger = (abs(z) + sqrt(z * z + 4 * mu)) / 2;
  return z > 0 ? larger : mu / larger;
}

/** v / u there. */
export function smoothedRatio(z: f64, mu: f64): f64 {
  const u = smoothedPart(z, mu);
  return mu / (u * u);
}

export function orthantProject(size: i32, z: Reals, u: Reals, v: Reals): void {
  for (let i = 0; i < size; i++) {
    u[i] = (abs(z[i]) + z[i]) / 2;
    v[i] = u[i] - z[i];
  }
}

export function orthantLinearise(size: i32, z: Reals, mu: f64, scaling: Reals): void {
  for (let i = 0; i < size; i++) scaling[i] = smoothedRatio(z[i], mu);
}

// Projections onto the exponential and the power cone, with H there. cones/cone.ts states both operations.
//
// Moreau's decomposition is z = p - d, with p in the cone, d in its dual and p'd = 0. Where both are on their boundaries,
// H is 0 along p, infinite along d, and |d| times the boundary's curvature across them.
import { Pick, Reals } from "./arrays";
import { NonsymmetricCones, Triple, writeEntries } from "./nonsymmetric";
import { regularised } from "./orthant";

const MOST_ROUNDS = 80;
/** e to this power is beyond any ratio that matters, and its square is still finite. */
const LARGEST_LOGARITHM = 300.0;

const scratch = changetype<Reals>(memory.data(8 * 12, 16));
const given = scratch,
  along = scratch.from(3),
  normal = scratch.from(6),
  bend = scratch.from(9);

/** What a decomposition leaves for H: `along` p, `normal` along d, and across them `force` over `reach` times (bend't)². */
let force = 0.0,
  reach = 0.0;
/** The derivative of the function whose root is sought, at its last argument. */
let slope = 0.0;

function set(out: Reals, first: f64, second: f64, third: f64): void {
  out[0] = first;
  out[1] = second;
  out[2] = third;
}

/**
 * With p = a (r, 1, e^r) and d = b (-1, r - 1, e^-r), the first two entries of z give a and b, and r is the root of
 * a e^r - b e^-r - z_3 (Friberg, 2023). This is that, times e^-|r| (r² - r + 1).
 */
function exponentialMiss(r: f64): f64 {
  const a = (r - 1) * given[0] + given[1],
    b = given[0] - r * given[1];
  const third = given[2] * (r * r - r + 1),
    thirdSlope = given[2] * (2 * r - 1),
    small = Math.exp(-abs(r));
  if (r < 0) {
    slope = small * (small * (given[0] + 2 * a) - thirdSlope - third) + given[1];
    return small * (small * a - third) - b;
  }
  slope = given[0] + small * (small * (given[1] + 2 * b) - thirdSlope + third);
  return a - small * (small * b + third);
}

/** The positive root of x (x - start) = product. */
function positiveRoot(start: f64, product: f64): f64 {
  const root = sqrt(start * start + 4 * product);
  return start > 0 ? (start + root) / 2 : (2 * product) / (root - start);
}

/**
 * |z_3| splits into r = |p_3| and |d_3| in the ratio e^t, which gives p_1 and p_2 (Hien, 2015), left in `along`. This is
 * log(r / p_1^α p_2^β), which is 0 on the boundary.
 */
function powerMiss(t: f64, alpha: f64): f64 {
  const height = abs(given[2]),
    ratio = Math.exp(t);
  const r = (height * ratio) / (1 + ratio);
  force = height / (1 + ratio);
  set(along, positiveRoot(given[0], alpha * r * force), positiveRoot(given[1], (1 - alpha) * r * force), r);
  set(normal, (alpha * r) / along[0], ((1 - alpha) * r) / along[1], -1);
  const first = (alpha * force * normal[0]) / (along[0] + force * normal[0]),
    second = ((1 - alpha) * force * normal[1]) / (along[1] + force * normal[1]);
  slope = (force - (first + second) * (force - r)) / height;
  return -alpha * Math.log(along[0] / r) - (1 - alpha) * Math.log(along[1] / r);
}

/** Newton's method on a function that is below 0 at `low` and above at `high`. It bisects where a step leaves them. */
function findRoot(isPower: bool, alpha: f64, guess: f64, low: f64, high: f64): f64 {
  let t = Pick.smaller(high, Pick.larger(low, guess));
  for (let round = 0, stride = 1.0; round < MOST_ROUNDS && low < high; round++) {
    const miss = isPower ? powerMiss(t, alpha) : exponentialMiss(t);
    if (miss == 0) break;
    if (miss < 0) low = t;
    else high = t;
    const step = -miss / slope;
    if (t + step >= low && t + step <= high && abs(step) <= stride) {
      t += step;
      // The next step would be below rounding.
      if (abs(step) < 1e-8) break;
    } else {
      t -= copysign(Pick.smaller(stride, (high - low) / 2), miss);
      stride *= 3;
    }
  }
  return t;
}

/** Returns r, for the next call to start from. */
function decomposeExponential(guess: f64, p: Reals, d: Reals): f64 {
  const x = given[0],
    y = given[1],
    z = given[2];
  const low = x > 0 ? 1 - y / x : -Infinity,
    high = y > 0 ? x / y : Infinity;
  let r = Pick.larger(low, Pick.smaller(high, 0));
  if (abs(r) < LARGEST_LOGARITHM)
    r = findRoot(false, 0, guess, Pick.larger(low, -LARGEST_LOGARITHM), Pick.smaller(high, LARGEST_LOGARITHM));
  r = Pick.larger(-1e100, Pick.smaller(r, 1e100));
  const small = Math.exp(-abs(r)),
    divisor = r * r - r + 1;
  // The lesser of a and b has lost its digits, so it comes from the third entry.
  if (r < 0) {
    reach = Pick.larger(0, ((r - 1) * x + y) / divisor);
    set(along, r, 1, small);
    set(normal, -small, (r - 1) * small, 1);
    Triple.scale(reach, along, p);
    Triple.scale(Pick.larger(0, p[2] - z), normal, d);
    force = -d[0];
  } else {
    force = Pick.larger(0, (x - r * y) / divisor);
    set(along, r * small, small, 1);
    set(normal, -1, r - 1, small);
    Triple.scale(force, normal, d);
    Triple.scale(Pick.larger(0, d[2] + z), along, p);
    reach = p[1];
  }
  set(bend, -1, r, 0);
  return r;
}

/** Returns t, likewise. */
function decomposePower(alpha: f64, guess: f64, p: Reals, d: Reals): f64 {
  const sign = copysign(1.0, given[2]);
  given[2] = Pick.larger(abs(given[2]), 1e-30 * (abs(given[0]) + abs(given[1])));
  const t = findRoot(true, alpha, guess, -LARGEST_LOGARITHM / 2, LARGEST_LOGARITHM / 2);
  powerMiss(t, alpha);
  reach = 1 / (alpha * (1 - alpha) * along[2]);
  set(bend, 1 / along[0], -1 / along[1], 0);
  along[2] *= sign;
  normal[2] *= sign;
  Triple.scale(1, along, p);
  Triple.scale(force, normal, d);
  return t;
}

/** How far z is inside the cone, or with `isDual` how far -z is inside its dual. Roughly, and at most 0 if it is not. */
function depthOf(cones: NonsymmetricCones, k: i32, isDual: bool): f64 {
  const sign = isDual ? -1.0 : 1.0;
  if (cones.power) {
    const alpha = cones.alphas[k];
    const x = (sign * given[0]) / (isDual ? alpha : 1),
      y = (sign * given[1]) / (isDual ? 1 - alpha : 1);
    return x > 0 && y > 0 ? y * Math.pow(x / y, alpha) - abs(given[2]) : 0;
  }
  const x = isDual ? given[1] : given[0],
    y = isDual ? given[0] : given[1],
    z = isDual ? -Math.E * given[2] : given[2];
  return y > 0 && z > 0 ? Pick.smaller(Pick.smaller(y, z), y * Math.log(z / y) - x) : 0;
}

/** `frame` takes three orthogonal directions, H along each, and the root that the next projection starts from. */
const FRAME = 13,
  STIFFNESS = 9,
  ROOT = 12;

function keepFrame(frame: Reals): void {
  Triple.scale(1 / sqrt(Triple.dot(along, along)), along, frame);
  Triple.scale(1 / sqrt(Triple.dot(normal, normal)), normal, frame.from(3));
  Triple.cross(frame, frame.from(3), frame.from(6));
  const curvature = Triple.dot(bend, frame.from(6));
  set(frame.from(STIFFNESS), 0, Infinity, reach > 0 ? (force * curvature * curvature) / reach : Infinity);
}

/** For H that is diagonal, as for the orthant at these three entries. */
function keepAxes(first: f64, second: f64, third: f64, frame: Reals): void {
  for (let at = 0; at < 9; at++) frame[at] = at % 4 == 0 ? 1 : 0;
  set(frame.from(STIFFNESS), regularised(first, 0), regularised(second, 0), regularised(third, 0));
}

/** Returns the distance to the nearest kink, roughly. */
function decompose(cones: NonsymmetricCones, k: i32, p: Reals, d: Reals): f64 {
  const frame = cones.frames.from(FRAME * k),
    inside = depthOf(cones, k, false);
  const depth = inside > 0 ? inside : -Pick.larger(0, depthOf(cones, k, true));
  if (depth != 0 || Triple.dot(given, given) == 0) {
    Triple.scale(depth > 0 ? 1 : 0, given, p);
    Triple.scale(depth > 0 ? 0 : -1, given, d);
    keepAxes(depth, depth, depth, frame);
    return abs(depth);
  }
  if (!cones.power && given[0] <= 0 && given[1] <= 0) {
    set(p, given[0], 0, Pick.larger(given[2], 0));
    Triple.combine(1, p, -1, given, d);
    keepAxes(-given[0], given[1], given[2], frame);
    return Pick.smaller(Pick.smaller(-given[0], -given[1]), abs(given[2]));
  }
  const guess = frame[ROOT] == frame[ROOT] ? frame[ROOT] : 0;
  frame[ROOT] = cones.power ? decomposePower(cones.alphas[k], guess, p, d) : decomposeExponential(guess, p, d);
  keepFrame(frame);
  return sqrt(Pick.smaller(Triple.dot(p, p), Triple.dot(d, d)));
}

export function nonsymmetricProject(cones: NonsymmetricCones, z: Reals, u: Reals, v: Reals): f64 {
  const p = cones.primalInU ? u : v,
    d = cones.primalInU ? v : u;
  let margin = Infinity;
  for (let k = 0; k < cones.count; k++) {
    Triple.scale(cones.primalInU ? 1 : -1, z.from(3 * k), given);
    margin = Pick.smaller(margin, decompose(cones, k, p.from(3 * k), d.from(3 * k)));
  }
  return margin;
}

/** H along one direction of a cone's frame, in the terms of u and v. */
function stiffnessOf(cones: NonsymmetricCones, k: i32, direction: i32): f64 {
  const stiffness = cones.frames[FRAME * k + STIFFNESS + direction];
  return cones.primalInU ? stiffness : 1 / stiffness;
}

export function nonsymmetricDifferentiate(cones: NonsymmetricCones, dz: Reals, allDu: Reals): void {
  for (let k = 0; k < cones.count; k++) {
    const du = allDu.from(3 * k);
    set(du, 0, 0, 0);
    for (let i = 0; i < 3; i++) {
      const direction = cones.frames.from(FRAME * k + 3 * i);
      Triple.combine(1, du, Triple.dot(direction, dz.from(3 * k)) / (1 + stiffnessOf(cones, k, i)), direction, du);
    }
  }
}

export function nonsymmetricLinearise(cones: NonsymmetricCones, delta: f64, entries: Reals): void {
  for (let k = 0; k < cones.count; k++) {
    const roots = cones.roots.from(9 * k);
    for (let i = 0; i < 3; i++) {
      const stiffness = Pick.larger(delta, Pick.smaller(stiffnessOf(cones, k, i), 1 / delta));
      Triple.scale(sqrt(stiffness), cones.frames.from(FRAME * k + 3 * i), roots.from(3 * i));
    }
    writeEntries(roots, entries.from(6 * k));
  }
}

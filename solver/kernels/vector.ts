import { Lanes, Pick, Reals } from "./arrays";

/** The first address that the kernels do not use for themselves. */
export function firstFreeByte(): i32 {
  return __heap_base as i32;
}

export function clear(size: i32, x: Reals): void {
  memory.fill(x.address(0), 0, (size as usize) << 3);
}

export function copy(size: i32, x: Reals, out: Reals): void {
  memory.copy(out.address(0), x.address(0), (size as usize) << 3);
}

export function dot(size: i32, x: Reals, y: Reals): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let i = 0;
  for (; i + 4 <= size; i += 4) {
    even = Lanes.plusProduct(even, x.pair(i), y.pair(i));
    odd = Lanes.plusProduct(odd, x.pair(i + 2), y.pair(i + 2));
  }
  let sum = Lanes.total(f64x2.add(even, odd));
  for (; i < size; i++) sum += x[i] * y[i];
  return sum;
}

/** out += weight x */
export function addScaled(size: i32, weight: f64, x: Reals, out: Reals): void {
  const weights = f64x2.splat(weight);
  let i = 0;
  for (; i + 2 <= size; i += 2) out.setPair(i, Lanes.plusProduct(out.pair(i), weights, x.pair(i)));
  if (i < size) out[i] += weight * x[i];
}

/** out = a x + b y */
export function combine(size: i32, a: f64, x: Reals, b: f64, y: Reals, out: Reals): void {
  const as = f64x2.splat(a);
  const bs = f64x2.splat(b);
  let i = 0;
  for (; i + 2 <= size; i += 2) out.setPair(i, Lanes.plusProduct(f64x2.mul(as, x.pair(i)), bs, y.pair(i)));
  if (i < size) out[i] = a * x[i] + b * y[i];
}

/** out = weight x */
export function scale(size: i32, weight: f64, x: Reals, out: Reals): void {
  const weights = f64x2.splat(weight);
  let i = 0;
  for (; i + 2 <= size; i += 2) out.setPair(i, f64x2.mul(weights, x.pair(i)));
  if (i < size) out[i] = weight * x[i];
}

/** out_i = x_i y_i */
export function multiplyEntries(size: i32, x: Reals, y: Reals, out: Reals): void {
  let i = 0;
  for (; i + 2 <= size; i += 2) out.setPair(i, f64x2.mul(x.pair(i), y.pair(i)));
  if (i < size) out[i] = x[i] * y[i];
}

/** max |x_i| */
export function largest(size: i32, x: Reals): f64 {
  let most = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= size; i += 2) most = f64x2.pmax(most, f64x2.abs(x.pair(i)));
  const result = Pick.larger(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1));
  return i < size ? Pick.larger(result, abs(x[i])) : result;
}

/** max |x_i / units_i| */
export function largestRatio(size: i32, x: Reals, units: Reals): f64 {
  let most = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= size; i += 2) most = f64x2.pmax(most, f64x2.abs(f64x2.div(x.pair(i), units.pair(i))));
  const result = Pick.larger(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1));
  return i < size ? Pick.larger(result, abs(x[i] / units[i])) : result;
}

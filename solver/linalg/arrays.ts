// Small typed arrays are cut from a shared slab: one of their own costs a native allocation, some 0.3 µs.
const SLAB_BYTES = 1 << 16;
const LARGEST_CUT = 1 << 12;

let slab = new ArrayBuffer(0);
let used = 0;

function cut(bytes: number): number {
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  const offset = used;
  used += (bytes + 7) & ~7;
  return offset;
}

/** Zeros, perhaps in a buffer that others share: never transfer it. */
export function ints(length: number): Int32Array {
  if (4 * length > LARGEST_CUT) return new Int32Array(length);
  const offset = cut(4 * length);
  return new Int32Array(slab, offset, length);
}

/** Zeros, perhaps in a buffer that others share: never transfer it. */
export function reals(length: number): Float64Array {
  if (8 * length > LARGEST_CUT) return new Float64Array(length);
  const offset = cut(8 * length);
  return new Float64Array(slab, offset, length);
}

export function copyInts(values: ArrayLike<number>): Int32Array {
  const copy = ints(values.length);
  copy.set(values);
  return copy;
}

export function copyReals(values: ArrayLike<number>): Float64Array {
  const copy = reals(values.length);
  copy.set(values);
  return copy;
}

/** Turns the count of bucket i, held at i + 1, into the start of each bucket. */
export function accumulate(counts: Int32Array): Int32Array {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
  return counts;
}

export function invertPermutation(order: Int32Array): Int32Array {
  const places = ints(order.length);
  for (let i = 0; i < order.length; i++) places[order[i]] = i;
  return places;
}

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** max |x_i|, or NaN if there is one. */
export function largest(x: Float64Array, first = 0, end = x.length): number {
  let most = 0;
  for (let i = first; i < end; i++) {
    const size = Math.abs(x[i]);
    if (size > most) most = size;
    else if (size !== size) return NaN;
  }
  return most;
}

/** |x|'|y| */
export function absoluteDot(x: Float64Array, y: Float64Array): number {
  let terms = 0;
  for (let i = 0; i < x.length; i++) terms += Math.abs(x[i] * y[i]);
  return terms;
}

export function indexOfLargest(values: Float64Array): number {
  return values.reduce((best, value, i) => (value > values[best] ? i : best), 0);
}

/** The nearest by ratio. As a factor, it adds no rounding. */
export function powerOfTwoNear(positive: number): number {
  return 2 ** Math.round(Math.log2(positive));
}

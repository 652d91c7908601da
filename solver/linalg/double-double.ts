// Dense linear algebra on numbers that are each the sum of two doubles, with some 31 digits (Dekker, 1971).
// Entry k of a vector is at 2k and 2k + 1. Matrices are square, and stored by rows.
import { SPLITTER } from "./exact-sum.js";

declare const pairs: unique symbol;
export type Wide = Float64Array & { readonly [pairs]: true };

const ONE = widen([1]);
const SQUARINGS = 12;
/** 1, 1/2, 1/3 and so on, for the series. */
const INVERSES = Array.from({ length: 14 }, (_, k) => reciprocal(widen([k + 1])));

export function zeros(length: number): Wide {
  return new Float64Array(2 * length) as Wide;
}

export function widen(values: ArrayLike<number>): Wide {
  const wide = zeros(values.length);
  for (let k = 0; k < values.length; k++) wide[2 * k] = values[k];
  return wide;
}

export function part(x: Wide, start: number, length: number): Wide {
  return x.subarray(2 * start, 2 * (start + length)) as Wide;
}

/** out[to + k] += (high + low) x[from + k], for k below `count`. */
export function addMultiple(out: Wide, to: number, high: number, low: number, x: Wide, from: number, count = 1): void {
  if (high === 0) return;
  const top = SPLITTER * high - (SPLITTER * high - high);
  const bottom = high - top;
  for (let i = 2 * to, j = 2 * from, end = i + 2 * count; i < end; i += 2, j += 2) {
    const other = x[j];
    const otherTop = SPLITTER * other - (SPLITTER * other - other);
    const otherBottom = other - otherTop;
    const product = high * other;
    const productError = top * otherTop - product + top * otherBottom + bottom * otherTop + bottom * otherBottom;
    const sum = out[i] + product;
    const added = sum - out[i];
    const sumError = out[i] - (sum - added) + (product - added);
    const rest = sumError + out[i + 1] + (productError + high * x[j + 1] + low * other);
    out[i] = sum + rest;
    out[i + 1] = rest - (out[i] - sum);
  }
}

/** out += weight x, which it returns. */
export function addScaled(out: Wide, weight: number | Wide, x: Wide): Wide {
  if (typeof weight === "number") addMultiple(out, 0, weight, 0, x, 0, x.length / 2);
  else addMultiple(out, 0, weight[0], weight[1], x, 0, x.length / 2);
  return out;
}

export function scaled(weight: number | Wide, x: Wide): Wide {
  return addScaled(zeros(x.length / 2), weight, x);
}

export function dot(x: Wide, y: Wide): Wide {
  const sum = zeros(1);
  for (let k = 0; 2 * k < x.length; k++) addMultiple(sum, 0, x[2 * k], x[2 * k + 1], y, k);
  return sum;
}

/** One Newton step from the reciprocal in doubles. */
export function reciprocal(x: Wide): Wide {
  const guess = 1 / x[0];
  return addScaled(widen([guess]), guess, addScaled(widen([1]), -guess, x));
}

/** One Newton step from the logarithm in doubles. Its exponential is a Taylor series, squared again and again. */
export function logarithm(x: Wide): Wide {
  const guess = Math.log(x[0]);
  let power = zeros(1);
  for (let k = INVERSES.length - 1; k >= 0; k--)
    power = scaled(-guess / 2 ** SQUARINGS, scaled(INVERSES[k], addScaled(power, 1, ONE)));
  // It holds exp - 1, which keeps its digits while it is small.
  let squarings = 0;
  for (; squarings < SQUARINGS && Math.abs(power[0]) < 0.5; squarings++)
    power = addScaled(scaled(2, power), power, power);
  for (addScaled(power, 1, ONE); squarings < SQUARINGS; squarings++) power = scaled(power, power);
  const excess = addScaled(scaled(power, x), -1, ONE);
  return addScaled(widen([guess]), 1, addScaled(excess, -0.5, widen([excess[0] ** 2])));
}

/** Rows of zeros in `right` cost nothing, nor do zeros in `left`. */
export function multiply(order: number, left: Wide, right: Wide): Wide {
  const product = zeros(order * order);
  for (let k = 0; k < order; k++) {
    let isEmpty = true;
    for (let j = 0; j < order && isEmpty; j++) isEmpty = right[2 * (k * order + j)] === 0;
    for (let i = 0, at = 2 * k; i < order && !isEmpty; i++, at += 2 * order)
      addMultiple(product, i * order, left[at], left[at + 1], right, k * order, order);
  }
  return product;
}

function swapRows(matrix: Wide, width: number, i: number, k: number): void {
  if (i === k) return;
  const row = part(matrix, i * width, width).slice();
  matrix.copyWithin(2 * i * width, 2 * k * width, 2 * (k + 1) * width);
  matrix.set(row, 2 * k * width);
}

/** Eliminates column k below the diagonal, and leaves there the multipliers, and on it the pivot's reciprocal. */
function eliminate(order: number, matrix: Wide, k: number): void {
  const pivot = part(matrix, k * order + k, 1);
  pivot.set(reciprocal(pivot));
  for (let at = (k + 1) * order + k; at < order * order; at += order) {
    const [high, low] = [matrix[2 * at], matrix[2 * at + 1]];
    matrix[2 * at] = matrix[2 * at + 1] = 0;
    addMultiple(matrix, at, high, low, pivot, 0);
    addMultiple(matrix, at + 1, -matrix[2 * at], -matrix[2 * at + 1], matrix, k * order + k + 1, order - k - 1);
  }
}

/** It overwrites the matrix, which is symmetric. */
export function isDefinite(order: number, matrix: Wide): boolean {
  for (let k = 0; k < order; k++) {
    if (!(matrix[2 * (k * order + k)] > 0)) return false;
    eliminate(order, matrix, k);
  }
  return true;
}

/** LU with partial pivoting, in place. Returns what solves in place, for a right-hand side of some columns. */
export function factor(order: number, matrix: Wide, checkpoint?: () => void): (sides: Wide) => Wide {
  const swaps = new Int32Array(order);
  for (let k = 0; k < order; k++) {
    checkpoint?.();
    swaps[k] = k;
    for (let i = k; i < order; i++)
      if (Math.abs(matrix[2 * (i * order + k)]) > Math.abs(matrix[2 * (swaps[k] * order + k)])) swaps[k] = i;
    swapRows(matrix, order, k, swaps[k]);
    eliminate(order, matrix, k);
  }
  return (sides) => {
    const width = sides.length / 2 / order;
    const subtractRows = (i: number, first: number, end: number): void => {
      for (let k = first, at = 2 * (i * order + first); k < end; k++, at += 2)
        addMultiple(sides, i * width, -matrix[at], -matrix[at + 1], sides, k * width, width);
    };
    swaps.forEach((other, k) => swapRows(sides, width, k, other));
    for (let i = 0; i < order; i++) subtractRows(i, 0, i);
    for (let i = order - 1; i >= 0; i--) {
      subtractRows(i, i + 1, order);
      sides.set(scaled(part(matrix, i * order + i, 1), part(sides, i * width, width)), 2 * i * width);
    }
    return sides;
  };
}

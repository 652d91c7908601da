// Plain dense arithmetic, for checking the fast kind against.
import assert from "node:assert/strict";
import { Matrix } from "ml-matrix";

export const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);
export const norm = (x) => x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
export const times = (rows, x) => rows.map((row) => dot(row, x));
export const transposed = (rows, columns) => Array.from({ length: columns }, (_, j) => rows.map((row) => row[j]));
export const plus = (x, y, weight = 1) => Array.from(x, (value, i) => value + weight * y[i]);
export const range = (length, start = 0) => Array.from({ length }, (_, i) => start + i);

export function toPacked(matrix) {
  return range(matrix.rows).flatMap((j) =>
    range(matrix.rows - j, j).map((i) => ((matrix.get(i, j) + matrix.get(j, i)) / 2) * (i === j ? 1 : Math.SQRT2)),
  );
}

export function fromPacked(packed) {
  const order = (Math.sqrt(8 * packed.length + 1) - 1) / 2;
  const matrix = new Matrix(order, order);
  for (let j = 0, at = 0; j < order; j++) {
    for (let i = j; i < order; i++, at++) {
      const value = packed[at] / (i === j ? 1 : Math.SQRT2);
      matrix.set(i, j, value).set(j, i, value);
    }
  }
  return matrix;
}

export function assertNear(found, wanted, tolerance, what = "value") {
  const [x, y] = [found, wanted].map((value) => (typeof value === "number" ? [value] : Array.from(value ?? [NaN])));
  assert.equal(x.length, y.length, `${what} has the wrong length`);
  assert.ok(norm(plus(x, y, -1)) <= tolerance * (1 + norm(y)), `${what} is ${x.slice(0, 8)}, not ${y.slice(0, 8)}`);
}

/** `assertNear` as one assertion of a tap test. */
export function near(t, found, wanted, what, tolerance = 1e-6) {
  t.doesNotThrow(() => assertNear(found, wanted, tolerance, what), what);
}

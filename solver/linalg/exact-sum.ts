/** 2^27 + 1, which splits a double into halves whose products are exact (Dekker, 1971). */
export const SPLITTER = 134217729;

/** A sum of products in two doubles, and so with twice the digits. Whole numbers stay exact up to 1e30. */
export class ExactSum {
  private high = 0;
  private low = 0;

  /** Begins again from a finite number. */
  from(value: number): this {
    this.high = value;
    this.low = 0;
    return this;
  }

  add(a: number, b = 1): this {
    const aTop = SPLITTER * a - (SPLITTER * a - a);
    const bTop = SPLITTER * b - (SPLITTER * b - b);
    const product = a * b;
    const productError = aTop * bTop - product + aTop * (b - bTop) + (a - aTop) * bTop + (a - aTop) * (b - bTop);
    const sum = this.high + product;
    const added = sum - this.high;
    const rest = this.high - (sum - added) + (product - added) + this.low + productError;
    this.high = sum + rest;
    this.low = rest - (this.high - sum);
    return this;
  }

  /** Adds one row, or column, of a compressed matrix times x. */
  addLine(
    { starts, indices, values }: Record<"starts" | "indices" | "values", ArrayLike<number>>,
    line: number,
    x: Float64Array,
  ): this {
    for (let at = starts[line]; at < starts[line + 1]; at++) this.add(values[at], x[indices[at]]);
    return this;
  }

  /** Rounded once. */
  get value(): number {
    return this.high;
  }
}

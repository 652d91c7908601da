import { accumulate, copyInts, ints, reals } from "./arrays.js";

/** A compressed pattern: line i, a row or a column, holds entries starts[i] to starts[i + 1]. */
export interface Pattern {
  readonly starts: Int32Array;
  readonly indices: Int32Array;
}

export interface Sparse extends Pattern {
  readonly values: Float64Array;
}

export function emptyMatrix(lines: number): Sparse {
  return { starts: ints(lines + 1), indices: ints(0), values: reals(0) };
}

/** The other compression of the same matrix, with each line sorted. */
export function transpose({ starts, indices, values }: Sparse, breadth: number): Sparse {
  const count = starts[starts.length - 1];
  const out = { starts: ints(breadth + 1), indices: ints(count), values: reals(count) };
  for (let at = 0; at < count; at++) out.starts[indices[at] + 1]++;
  const next = copyInts(accumulate(out.starts));
  for (let line = 0; line + 1 < starts.length; line++) {
    for (let at = starts[line]; at < starts[line + 1]; at++) {
      const place = next[indices[at]]++;
      out.indices[place] = line;
      out.values[place] = values[at];
    }
  }
  return out;
}

/** Groups triplets by line, in their given order. */
export function compress(
  count: number,
  lines: ArrayLike<number>,
  indices: ArrayLike<number>,
  values: ArrayLike<number>,
): Sparse {
  const out = { starts: ints(count + 1), indices: ints(lines.length), values: reals(lines.length) };
  for (let at = 0; at < lines.length; at++) out.starts[lines[at] + 1]++;
  const next = copyInts(accumulate(out.starts));
  for (let at = 0; at < lines.length; at++) {
    const place = next[lines[at]]++;
    out.indices[place] = indices[at];
    out.values[place] = values[at];
  }
  return out;
}

/** Sums the repeated entries of sorted lines and drops the zeros, in place. */
export function tidy({ starts, indices, values }: Sparse): Sparse {
  let kept = 0;
  for (let line = 0, at = 0; line + 1 < starts.length; line++) {
    for (const end = starts[line + 1]; at < end;) {
      const index = indices[at];
      let sum = 0;
      while (at < end && indices[at] === index) sum += values[at++];
      if (sum === 0) continue;
      indices[kept] = index;
      values[kept++] = sum;
    }
    starts[line + 1] = kept;
  }
  return { starts, indices: indices.subarray(0, kept), values: values.subarray(0, kept) };
}

/** The product of one line with x. */
export function lineProduct({ starts, indices, values }: Sparse, line: number, x: Float64Array): number {
  let sum = 0;
  for (let at = starts[line], end = starts[line + 1]; at < end; at++) sum += values[at] * x[indices[at]];
  return sum;
}

/** out += weight times one line. */
export function addLine({ starts, indices, values }: Sparse, line: number, weight: number, out: Float64Array): void {
  for (let at = starts[line], end = starts[line + 1]; at < end; at++) out[indices[at]] += weight * values[at];
}

/** The product of a matrix held by columns with x. */
export function multiplyColumns(matrix: Sparse, rows: number, weight: number, x: Float64Array): Float64Array {
  const out = reals(rows);
  for (let j = 0; j < x.length; j++) if (x[j] !== 0) addLine(matrix, j, weight * x[j], out);
  return out;
}

/** The product of each line with x. */
export function multiplyLines(matrix: Sparse, x: Float64Array): Float64Array {
  const out = reals(matrix.starts.length - 1);
  for (let j = 0; j < out.length; j++) out[j] = lineProduct(matrix, j, x);
  return out;
}

export function isSameList(first: ArrayLike<number>, second: ArrayLike<number>): boolean {
  if (first.length !== second.length) return false;
  for (let at = 0; at < first.length; at++) if (first[at] !== second[at]) return false;
  return true;
}

export function hasSamePattern(first: Pattern, second: Pattern): boolean {
  const isSame = (one: Int32Array, other: Int32Array): boolean => Buffer.compare(bytesOf(one), bytesOf(other)) === 0;
  return isSame(first.starts, second.starts) && isSame(first.indices, second.indices);
}

function bytesOf({ buffer, byteOffset, byteLength }: Int32Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

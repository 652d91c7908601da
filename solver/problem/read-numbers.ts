import { ints, reals } from "../linalg/arrays.js";
import { InvalidProblemError, type Numbers, type ProblemInput } from "./input.js";

/** Beyond this, products of the data overflow. Only a bound that is meant as infinite may be larger. */
export const LARGEST_NUMBER = 1e150;

export function requireList(values: unknown, pointer: string): void {
  if (!Array.isArray(values) && !ArrayBuffer.isView(values)) {
    throw new InvalidProblemError(pointer, `${pointer} must be a list.`);
  }
}

export function readReals(values: Numbers, pointer: string, limit = LARGEST_NUMBER): Float64Array {
  requireList(values, pointer);
  const out = reals(values.length);
  for (let i = 0; i < out.length; i++) {
    const value = values[i];
    if (typeof value !== "number" || !(Math.abs(value) <= limit)) {
      const mend = Number.isFinite(value)
        ? `Rescale it to below ${limit}.`
        : "Give a finite number; in b, 1e20 means no bound.";
      throw new InvalidProblemError(`${pointer}/${i}`, `${pointer}/${i} is ${String(value)}. ${mend}`);
    }
    out[i] = value;
  }
  return out;
}

/** What an index counts: `count` things called `noun`, numbered from `base`. */
export interface IndexRange {
  readonly noun: string;
  readonly count: number;
  readonly base: number;
}

export function outOfRange(index: number, pointer: string, { noun, count, base }: IndexRange): InvalidProblemError {
  const range = count === 0 ? `there are no ${noun}s` : `${noun}s run from ${base} to ${count - 1 + base}`;
  const hint = base === 0 && index === count ? " For 1-based indices set index_base to 1." : "";
  return new InvalidProblemError(pointer, `Index ${index} at ${pointer} is out of range: ${range}.${hint}`);
}

/** Returns the indices counted from 0. */
export function readIndices(values: Numbers, pointer: string, range: IndexRange): Int32Array {
  requireList(values, pointer);
  const out = ints(values.length);
  for (let i = 0; i < out.length; i++) {
    const index = values[i] - range.base;
    if (!Number.isInteger(values[i]) || index < 0 || index >= range.count)
      throw outOfRange(values[i], `${pointer}/${i}`, range);
    out[i] = index;
  }
  return out;
}

export function requireLength(values: Numbers, pointer: string, length: number, reason: string): void {
  requireList(values, pointer);
  if (values.length === length) return;
  throw new InvalidProblemError(pointer, `${pointer} has ${values.length} entries but needs ${length}: ${reason}.`);
}

export function readBase({ index_base: base = 0 }: Pick<ProblemInput, "index_base">): number {
  if (base !== 0 && base !== 1) throw new InvalidProblemError("/index_base", "index_base must be 0 or 1.");
  return base;
}

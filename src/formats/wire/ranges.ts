// The ranges of b and c as they go on the wire, with null for no end.
import type { Ranges } from "../../../solver/internal.js";
import type { Names } from "../../data/parts.js";

/** With the numbers that they are the ranges of. */
export interface FoundRanges extends Ranges {
  readonly values: Record<"b" | "c", Float64Array>;
}

const endOf = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** By name, a bound is in its file's terms, as in a change by name. */
export function presentRanges({ b, c, values }: FoundRanges, names?: Names): object {
  const listed = ({ lower, upper }: Ranges["b"]): object => ({
    lower: Array.from(lower, endOf),
    upper: Array.from(upper, endOf),
  });
  const named = (name: string, value: number, { lower, upper }: Ranges["b"], k: number, shift = 0): object => ({
    name,
    value: value - shift,
    lower: endOf(lower[k] - shift),
    upper: endOf(upper[k] - shift),
  });
  return {
    b: listed(b),
    c: listed(c),
    by_name: names && {
      b: names.constraints.map((name, i) => named(name, values.b[i], b, i, names.shifts?.[i])),
      c: names.variables.map((name, j) => named(name, values.c[j], c, j)),
    },
  };
}

// Rows that are no constraint, whatever their cone.
import { type ConeList, isLinear, Kind } from "../cones/kinds.js";
import { ints, largest, reals } from "../linalg/arrays.js";
import { NO_BOUND, type Problem } from "./problem.js";

/** A number is rounding noise when it is below this share of the numbers beside it, and below this size too. */
export const NOISE = { share: 1e-13, size: 1e-10 };
/** A larger b beside tiny entries is more likely a row in small units. */
const LARGEST_NOISY_B = 1e-12;

function selectRows({ kinds, starts, indices }: ConeList, selects: (kind: number, row: number) => boolean): number[] {
  const rows: number[] = [];
  for (let k = 0; k < kinds.length; k++) {
    if (!isLinear(kinds[k])) continue;
    for (let at = starts[k]; at < starts[k + 1]; at++) if (selects(kinds[k], indices[at])) rows.push(indices[at]);
  }
  return rows;
}

/** The rows that their `b` leaves without a bound. */
export function unboundedRows({ b, constraintCones }: Problem): number[] {
  if (largest(b) < NO_BOUND) return [];
  return selectRows(constraintCones, (kind, row) =>
    kind === Kind.NonNeg ? b[row] >= NO_BOUND : kind === Kind.NonPos && b[row] <= -NO_BOUND,
  );
}

export function hasTinyEntry(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) if (Math.abs(values[at]) <= NOISE.size && values[at] !== 0) return true;
  return false;
}

/** The linear rows whose b and entries are all what rounding leaves of zeros, such as 0.1 + 0.2 - 0.3. */
export function noiseRows({ A: { starts, indices, values }, b, c, constraintCones }: Problem): number[] {
  if (!hasTinyEntry(b) && !hasTinyEntry(values)) return [];
  const isNoise = (value: number, beside: number): boolean =>
    Math.abs(value) <= NOISE.size && Math.abs(value) <= NOISE.share * beside;
  const [hasData, noise] = [ints(b.length), reals(b.length)];
  for (let j = 0; j < c.length; j++) {
    const most = largest(values, starts[j], starts[j + 1]);
    for (let at = starts[j]; at < starts[j + 1]; at++) {
      if (isNoise(values[at], most)) noise[indices[at]] = values[at];
      else hasData[indices[at]] = 1;
    }
  }
  const bounds = Math.max(1, largest(b));
  const hasNoisyB = (row: number): boolean =>
    isNoise(b[row], bounds) && (noise[row] === 0 ? b[row] !== 0 : Math.abs(b[row]) <= LARGEST_NOISY_B);
  return selectRows(constraintCones, (kind, row) => !hasData[row] && kind !== Kind.Free && hasNoisyB(row));
}

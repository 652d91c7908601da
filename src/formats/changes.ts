// A change to a model from a file must leave it a model that such a file could state.
import { type Changes, InvalidProblemError, reals, type Sparse } from "../../solver/internal.js";
import type { FileMapping, MappedProblem } from "../data/parts.js";
import { entriesOfLine } from "./readers/triplets.js";

const [NO_TWIN, FIXED] = [-1, -2];

/** The cases of a sweep share a mapping. */
const knownTwins = new WeakMap<FileMapping, Int32Array | undefined>();

const lengthOf = ({ starts }: Sparse, line: number): number => starts[line + 1] - starts[line];

/** For each row: the other end of its range, or FIXED where a rewriting rests on it. Undefined if no row has either. */
function findTwins(
  { constants, onRows, duals, divisors, signs = reals(0) }: FileMapping,
  rows: number,
): Int32Array | undefined {
  let twins: Int32Array | undefined;
  for (let k = 0; k < constants.length; k++) {
    if (lengthOf(onRows, k) !== 1 || lengthOf(duals, k) !== 2) continue;
    const [row, other] = [onRows.indices[onRows.starts[k]], duals.indices[duals.starts[k] + 1]];
    twins ??= new Int32Array(rows).fill(NO_TWIN);
    if (lengthOf(divisors, k) > 0) twins[row] = FIXED;
    else [twins[row], twins[other]] = [other, row];
  }
  for (let at = 0; at < signs.length; at += 3) {
    const twin = (twins ??= new Int32Array(rows).fill(NO_TWIN))[signs[at]];
    for (const row of twin >= 0 ? [signs[at], twin] : [signs[at]]) twins[row] = FIXED;
  }
  return twins;
}

/** Gives a coefficient that is named for one end of a range to the other end too. @param A Absent for a direction. */
function mirror(
  { entries, isWhole }: NonNullable<Changes["A"]>,
  A: Sparse | undefined,
  twins: Int32Array,
  pointer: string,
): Sparse {
  const [starts, indices, values] = [new Int32Array(entries.starts.length), [] as number[], [] as number[]];
  for (let j = 0; j + 1 < starts.length; starts[++j] = indices.length) {
    if (!isWhole && lengthOf(entries, j) === 0) continue;
    const old = new Map(A && entriesOfLine(A, j));
    const before = (row: number): number => old.get(row) ?? 0;
    const column = new Map([
      ...(isWhole ? [...old.keys()].map((row) => [row, 0] as const) : []),
      ...entriesOfLine(entries, j),
    ]);
    for (const [row, value] of [...column]) {
      const twin = twins[row];
      const isKept = value === before(row);
      if (twin === NO_TWIN || (twin === FIXED && isKept)) continue;
      if (twin === FIXED)
        throw new InvalidProblemError(
          pointer,
          `Row ${row} (from 0) is a quadratic or a discrete constraint that has been rewritten, or a row that one rests on. To change it, load the file again.`,
        );
      const other = column.get(twin) ?? (isWhole ? 0 : value);
      // An earlier release may have stored the two ends apart.
      if (other !== value && !(isKept && other === before(twin)))
        throw new InvalidProblemError(
          pointer,
          `Rows ${row} and ${twin} (from 0) are the ends of one range, but get two values in column ${j}. Give both the same, or change just one entry.`,
        );
      column.set(twin, other);
    }
    for (const [row, value] of [...column].sort(([one], [other]) => one - other)) {
      indices.push(row);
      values.push(value);
    }
  }
  return { starts, indices: Int32Array.from(indices), values: Float64Array.from(values) };
}

function requireSigns(
  { signs = reals(0) }: FileMapping,
  { indices, values }: NonNullable<Changes["b"]>,
  pointer: string,
): void {
  const given = indices && signs.length > 0 ? new Map(Array.from(indices, (row, k) => [row, values[k]])) : undefined;
  for (let at = 0; at < signs.length; at += 3) {
    const [row, sign, end] = signs.subarray(at, at + 3);
    if (sign * ((given ? (given.get(row) ?? end) : values[row]) - end) >= 0) continue;
    throw new InvalidProblemError(
      pointer,
      `The bound in row ${row} (from 0) is one that the rewriting of a quadratic or a discrete constraint rests on. Keep it at ${sign > 0 ? "least" : "most"} ${end}, or load another file.`,
    );
  }
}

/** The changes with all that follows from them. Directions of a derivative are changes from zero, and pass no bound. */
export function keepToFile(
  { mapping, A, b }: MappedProblem,
  changes: Changes,
  pointers: { readonly A: string; readonly b: string },
  areDirections = false,
): Changes {
  if (mapping && changes.b && !areDirections) requireSigns(mapping, changes.b, pointers.b);
  if (!mapping || !changes.A) return changes;
  if (!knownTwins.has(mapping)) knownTwins.set(mapping, findTwins(mapping, b.length));
  const twins = knownTwins.get(mapping);
  if (!twins) return changes;
  const entries = mirror(changes.A, areDirections ? undefined : A, twins, pointers.A);
  return { ...changes, A: { ...changes.A, entries } };
}

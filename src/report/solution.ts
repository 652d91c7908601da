// The report's tables of a solution: its largest values and duals, and for a linear program their ranges.
import {
  findRanges,
  hasWholeVariables,
  Interruption,
  isLinearProgram,
  MemoryLimitError,
  type Problem,
  type Ranges,
} from "../../solver/internal.js";
import type { Names, StoredResult } from "../data/parts.js";
import { formatNumber, type Markup, markup } from "./markup.js";

export const LONGEST_NAME = 80;
const LISTED = 20;
/** A page is wanted at once, so it does without ranges that take longer. */
const RANGING_SECONDS = 2;

export interface Shown {
  readonly problem: Problem;
  readonly names?: Names;
  readonly result: StoredResult;
  readonly basis?: Uint8Array;
  readonly memoryLimit?: number;
}

/** The largest first. Zeros fill the list where few are not. */
function largestEntries(vector: Float64Array = new Float64Array()): number[] {
  const best: number[] = [];
  vector.forEach((value, index) => {
    if (best.length === LISTED && Math.abs(value) <= Math.abs(vector[best[LISTED - 1]])) return;
    best.push(index);
    best.sort((first, second) => Math.abs(vector[second]) - Math.abs(vector[first])).splice(LISTED);
  });
  return best;
}

function rangesOf(
  { problem, result, basis, memoryLimit }: Shown,
  only: Record<"b" | "c", number[]>,
): Ranges | undefined {
  if (result.status !== "Optimal" || !isLinearProgram(problem) || hasWholeVariables(problem)) return undefined;
  try {
    return findRanges(problem, { solution: result, basis, only }, { time_limit: RANGING_SECONDS }, { memoryLimit });
  } catch (error) {
    if (error instanceof Interruption || error instanceof MemoryLimitError) return undefined;
    throw error;
  }
}

function table(heads: readonly string[], rows: readonly (readonly [string, ...number[]])[]): Markup {
  const shown = (value: number): string => (Number.isFinite(value) ? formatNumber(value) : value > 0 ? "∞" : "−∞");
  const lines = rows.map(
    ([name, ...values]) =>
      markup`<tr><td>${name.slice(0, LONGEST_NAME)}</td>${values.map((value) => markup`<td class="number">${shown(value)}</td>`)}</tr>`,
  );
  const rest = heads.slice(1, rows[0].length).map((head) => markup`<th class="number">${head}</th>`);
  return markup`<table><tr><th>${heads[0]}</th>${rest}</tr>${lines}</table>`;
}

/** Each with its title. */
export function solutionTables(shown: Shown): [string, Markup][] {
  const { problem, names, result } = shown;
  const { x, dual } = result;
  const only = { b: result.conflict ? [] : largestEntries(dual), c: largestEntries(x) };
  const ranges = rangesOf(shown, only);
  const rangeOf = (name: "b" | "c", k: number, shift = 0): number[] =>
    ranges
      ? [problem[name][only[name][k]], ranges[name].lower[k], ranges[name].upper[k]].map((each) => each - shift)
      : [];
  const tables: [string, Markup][] = [];
  if (x && only.c.length > 0) {
    const rows = only.c.map((j, k) => [names?.variables[j] ?? `x[${j}]`, x[j], ...rangeOf("c", k)] as const);
    const title = result.status.endsWith("Unbounded") ? "Largest entries of the direction" : "Largest values";
    tables.push([title, table(["Variable", "Value", "Cost", "from", "to"], rows)]);
  }
  if (dual && only.b.length > 0) {
    const rows = only.b.map(
      (i, k) => [names?.constraints[i] ?? `row ${i}`, dual[i], ...rangeOf("b", k, names?.shifts?.[i])] as const,
    );
    tables.push(["Largest duals", table(["Constraint", "Dual", "Bound", "from", "to"], rows)]);
  }
  return tables;
}

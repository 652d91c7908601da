import type { Static } from "typebox";
import type { Result } from "../../schemas/result.js";
import type { Hooks, Iteration, Progress } from "../../solver/internal.js";
import type { NamedConflict } from "../formats/wire/result.js";
import { formatGap, formatNumber, formatSeconds } from "../report/markup.js";
import { describeSearch, meaningOf } from "../report/meanings.js";
import { conflictHeading, conflictMembers } from "../report/page.js";

export type WireResult = Static<typeof Result>;

const WIDTHS = { iterations: [4, 16, 16, 9, 9, 9, 6, 9], search: [1, 9, 16, 16, 9, 9] };
const LISTED = 10;

function tableRow(cells: readonly (string | number)[], widths = WIDTHS.iterations): string {
  return cells.map((cell, k) => String(cell).padStart(widths[k])).join(" ");
}

function printIteration({
  iteration,
  objective_value: primal,
  dual_objective_value: dual,
  residuals,
  step,
  time,
}: Iteration): void {
  if (iteration === 1)
    console.error(tableRow(["iter", "objective", "dual objective", "primal", "dual", "gap", "step", "time"]));
  const errors = [residuals.primal, residuals.dual, residuals.gap].map((error) => error.toExponential(1));
  console.error(
    tableRow([
      iteration,
      primal.toExponential(8),
      dual.toExponential(8),
      ...errors,
      step.toFixed(3),
      formatSeconds(time),
    ]),
  );
}

/** Writes the table of iterations, or that of a search, to standard error, a line at a time. A star marks a new incumbent. */
export function liveLog(): Hooks {
  let isFirst = true;
  const onProgress = ({ event, nodes, objective_value, objective_bound, relative_gap: gap, time }: Progress): void => {
    if (isFirst) console.error(tableRow(["", "nodes", "objective", "bound", "gap", "time"], WIDTHS.search));
    isFirst = false;
    const values = [objective_value, objective_bound].map((value) => value?.toExponential(8) ?? "-");
    const mark = event === "incumbent" ? "*" : "";
    console.error(
      tableRow([mark, nodes, ...values, gap === null ? "-" : formatGap(gap), formatSeconds(time)], WIDTHS.search),
    );
  };
  return { onIteration: printIteration, onProgress };
}

/** A file's names must not reach a terminal as control codes. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, "?");
}

export function describeResult(result: WireResult, irreducible?: NamedConflict): string {
  const {
    status,
    objective_value: objective,
    iterations,
    solve_time: seconds,
    x,
    conflict,
    variable_names: names,
  } = result;
  const lines = [`${status}. ${meaningOf(result)}`];
  if (objective !== null) lines.push(`Objective: ${formatNumber(objective, 9)}`);
  lines.push(`${describeSearch(result) ?? `${iterations} iterations`} in ${formatSeconds(seconds)}`);
  if (irreducible)
    lines.push(`${conflictHeading(irreducible)}:`, ...conflictMembers(irreducible).map((member) => `  ${member}`));
  else if (conflict)
    lines.push(
      "Constraints in conflict:",
      ...conflict.map(({ row, name, weight }) => `  ${name ?? `row ${row}`}  ${(100 * weight).toFixed(1)}%`),
    );
  if (x) lines.push(...x.slice(0, LISTED).map((value, j) => `  ${names?.[j] ?? `x[${j}]`} = ${formatNumber(value)}`));
  if (x && x.length > LISTED) lines.push(`  … and ${x.length - LISTED} more; --json prints them all`);
  return lines.map(printable).join("\n");
}

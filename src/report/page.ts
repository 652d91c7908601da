// The report on a model: one page with no scripts and nothing to fetch.
import type { Conflict, Iteration } from "../../solver/internal.js";
import type { Names, StoredResult } from "../data/parts.js";
import { nameConflict, type NamedConflict } from "../formats/wire/result.js";
import { describeSearch, meaningOf } from "./meanings.js";
import { formatNumber, formatSeconds, Markup, markup } from "./markup.js";
import { plot, PLOT_SIZE, wholeTicks } from "./plot.js";
import { progressPlot } from "./progress.js";
import { LONGEST_NAME, type Shown, solutionTables } from "./solution.js";
import { sparsityPicture } from "./sparsity.js";

export interface Report extends Omit<Shown, "result"> {
  readonly id: string;
  readonly version: number;
  readonly result?: StoredResult;
  readonly conflict?: Conflict;
}

const STYLE = new Markup(`
body{font:15px/1.45 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:980px;margin:24px auto;padding:0 16px}
h1{margin:0;font-size:24px}h1,td{overflow-wrap:anywhere}h2{font-size:16px;margin:0 0 8px}
.status{border-left:5px solid #e69f00;background:#f3f5f7;padding:10px 14px}.Optimal{border-color:#009e73}
.Infeasible,.Unbounded{border-color:#d55e00}
main{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(400px,100%),1fr));gap:24px 36px}
table{width:100%;border-collapse:collapse;font-variant-numeric:tabular-nums}
th,td{text-align:left;padding:3px 8px 3px 0;border-bottom:1px solid #e3e7eb}
.number{text-align:right;white-space:nowrap}.bar{width:35%}.bar i{display:block;height:9px;background:#0072b2}
.square{max-width:280px}.legend{font-size:13px;margin:4px 0}.legend span{white-space:nowrap;margin-right:8px}
.legend i{display:inline-block;width:10px;height:10px;margin-right:4px}`);

const LISTED_MEMBERS = 200;

function section(title: string, content: Markup): Markup {
  return markup`<section><h2>${title}</h2>${content}</section>`;
}

function barTable(
  heads: readonly [string, string],
  rows: readonly (readonly [label: string, value: number, shown: string])[],
): Markup {
  const most = Math.max(Number.MIN_VALUE, ...rows.map(([, value]) => Math.abs(value)));
  const lines = rows.map(
    ([label, value, shown]) =>
      markup`<tr><td>${label}</td><td class="number">${shown}</td><td class="bar"><i style="width:${((100 * Math.abs(value)) / most).toFixed(1)}%"></i></td></tr>`,
  );
  return markup`<table><tr><th>${heads[0]}</th><th class="number">${heads[1]}</th><th></th></tr>${lines}</table>`;
}

function convergence(history: readonly Iteration[]): Markup {
  const curves = (["primal", "dual", "gap"] as const).map((label) => ({
    label,
    points: history.map(
      ({ iteration, residuals }) => [iteration, Math.log10(Math.max(1e-16, residuals[label]))] as const,
    ),
  }));
  const heights = curves.flatMap(({ points }) => points.map(([, height]) => height));
  const across = { label: "iteration", ticks: wholeTicks(0, history[history.length - 1].iteration) };
  const up = {
    label: "relative residual",
    ticks: wholeTicks(Math.min(...heights), Math.max(...heights), (power) => `1e${power}`),
  };
  return markup`<svg viewBox="0 0 ${PLOT_SIZE.width} ${PLOT_SIZE.height}" role="img" aria-label="Residuals by iteration">${plot(across, up, curves)}</svg>`;
}

function raySection(conflict: NonNullable<StoredResult["conflict"]>, names: Names | undefined): Markup {
  const nameOf = (row: number): string => names?.constraints[row].slice(0, LONGEST_NAME) ?? `row ${row}`;
  const rows = conflict.map(({ row, weight }) => [nameOf(row), weight, `${(100 * weight).toFixed(1)}%`] as const);
  return section("Constraints in conflict", barTable(["Constraint", "Share of the certificate"], rows));
}

export function conflictHeading({ minimal }: Conflict): string {
  return minimal
    ? "These cannot hold together, though any fewer can"
    : "These cannot hold together, and fewer may not either";
}

export function conflictMembers({
  constraints,
  variables,
  constraint_names: rows,
  variable_names: columns,
}: NamedConflict): string[] {
  return [
    ...constraints.map((row, k) => rows?.[k] ?? `row ${row}`),
    ...variables.map((j, k) => `the cone of ${columns?.[k] ?? `x[${j}]`}`),
  ];
}

function conflictSection(conflict: NamedConflict): Markup {
  const members = conflictMembers(conflict);
  const items = members.slice(0, LISTED_MEMBERS).map((member) => markup`<li>${member.slice(0, LONGEST_NAME)}</li>`);
  const more = members.length > LISTED_MEMBERS && markup`<li>and ${members.length - LISTED_MEMBERS} more</li>`;
  return section(conflictHeading(conflict), markup`<ul>${items}${more}</ul>`);
}

function summary(result: StoredResult | undefined): Markup {
  if (!result) return markup`<p class="status"><b>Not solved.</b> This version of the model has no result yet.</p>`;
  const { status, objective_value: objective, iterations, solve_time: seconds, warm_started: warm } = result;
  const search = describeSearch(result);
  return markup`<p class="status ${status}"><b>${status}.</b> ${meaningOf(result)}<br>
${objective !== null && markup`Objective <b>${formatNumber(objective, 9)}</b>. `}${search && `${search}. `}${iterations} iterations${result.pivots ? ` and ${result.pivots} pivots` : ""} from a ${warm ? "warm" : "cold"} start, in ${formatSeconds(seconds)}${result.stage && markup`; the answer is from the stage “${result.stage}”`}.</p>`;
}

export function renderReport(report: Report): string {
  const { id, version, problem, names, result, conflict } = report;
  const phases = Object.entries(result?.timings ?? {}) as [string, number][];
  const search =
    result?.progress &&
    progressPlot([...result.progress, { ...result.progress[0], ...result, time: result.solve_time }]);
  return markup`<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>${id} · conicd</title><style>${STYLE}</style></head><body><h1>${id}</h1>
<div>Version ${version} · ${problem.c.length} variables · ${problem.b.length} constraints · ${problem.A.values.length} nonzeros</div>
${summary(result)}
${(result?.warnings ?? problem.warnings)?.map(({ detail }) => markup`<p class="status warning"><b>Warning.</b> ${detail}</p>`)}<main>
${result && result.history.length > 0 && section("Convergence", convergence(result.history))}
${search && section("Objective and bound", search)}
${section("A, with its cones along the edges", sparsityPicture(problem))}
${conflict && conflictSection(nameConflict(conflict, names))}
${result?.conflict && raySection(result.conflict, names)}
${result && solutionTables({ ...report, result }).map(([title, content]) => section(title, content))}
${
  result &&
  section(
    "Time by phase",
    barTable(
      ["Phase", "Time"],
      phases.map(([phase, seconds]) => [phase, seconds, formatSeconds(seconds)]),
    ),
  )
}
</main></body></html>`.text;
}

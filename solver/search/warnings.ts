// What the user should know of an answer. docs/statuses.md lists the codes.
import type { Verdict } from "../acceptance/verdict.js";
import { indexOfLargest } from "../linalg/arrays.js";
import type { Problem } from "../problem/problem.js";
import { heaviestRows } from "../problem/ray-weights.js";
import { roughly, type Warning } from "../problem/warning.js";
import type { Status } from "../result.js";
import type { Run } from "../run.js";
import { diagnose } from "./diagnosis.js";
import type { Findings } from "./findings.js";

const LONGEST_LIST = 5;

function listRows(rows: readonly number[]): string {
  const rest = rows.length > LONGEST_LIST ? " and others" : "";
  return `${rows.length === 1 ? "row" : "rows"} ${rows.slice(0, LONGEST_LIST).join(", ")}${rest} (from 0)`;
}

function ofNoise(rows: readonly number[]): Warning | undefined {
  if (rows.length === 0) return undefined;
  const detail = `Only rounding noise is left in ${listRows(rows)}, as from 0.1 + 0.2 - 0.3, so that is taken as no constraint. If it is one, multiply it by a large number.`;
  return { code: "noise_rows", detail };
}

function ofInconsistency(problem: Problem, { u, margin = 0 }: Verdict): Warning {
  const rows = heaviestRows(problem, u.subarray(problem.c.length)).map(({ row }) => row);
  const detail = `The data disagree in ${listRows(rows)}, by about ${roughly(margin)} of their size. That is within the tolerance, so the answer meets each as nearly as it can.`;
  return { code: "inconsistent_data", detail };
}

/** With -b'y = 1, moving each entry of b by 1 / ‖y‖₁ leaves the ray no gain. */
function ofSlightInfeasibility(
  problem: Problem,
  ray: Verdict,
  findings: Findings,
  tolerance: number,
): Warning | undefined {
  const amount = 1 / ray.u.subarray(problem.c.length).reduce((sum, entry) => sum + Math.abs(entry), 0);
  if (amount >= tolerance && !findings.isMarginal(ray)) return undefined;
  const detail = `The certificate is exact, but it shows only that some row must be missed by ${roughly(amount)} in your units, or by ${roughly(ray.margin ?? 0)} of its b. If that is rounding in your data, loosen the rows of the conflict.`;
  return { code: "barely_infeasible", detail };
}

function ofPath({ u }: Verdict): Warning {
  const variable = indexOfLargest(u.map(Math.abs));
  const detail = `The objective keeps improving along feasible points on which variable ${variable} (from 0) grows without end, but ever more slowly, as log x does. No exact ray shows that. The problem probably lacks a bound.`;
  return { code: "no_ray", detail };
}

export function warningsOf(
  problem: Problem,
  run: Run,
  status: Status,
  findings: Findings | undefined,
  verdict?: Verdict,
): Warning[] {
  // A limit is the likely cause by itself, unless the first attempt had already failed.
  const isUnsure =
    status.startsWith("Almost") || status === "NumericalError" || (status === "IterationLimit" && findings?.hasFailed);
  const isPath = verdict?.claim === "Unbounded" && verdict.grade !== "firm" && findings?.path === "open";
  return [
    ...(problem.warnings ?? []),
    findings && ofNoise(findings.statement.noiseRows),
    findings?.inconsistency && !status.endsWith("Infeasible") && ofInconsistency(problem, findings.inconsistency),
    findings && verdict && status === "Infeasible" && ofSlightInfeasibility(problem, verdict, findings, run.tolerance),
    isUnsure && (isPath ? ofPath(verdict) : diagnose(problem, verdict)),
  ].filter((warning) => typeof warning === "object");
}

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

/** A ray gains 1, so moving each constant by 1 / ‖ray‖₁ leaves it no gain. */
function missOf({ u }: Verdict): number {
  return 1 / u.reduce((sum, entry) => sum + Math.abs(entry), 0);
}

function ofInconsistency(problem: Problem, ray: Verdict): Warning {
  const place =
    ray.claim === "Infeasible"
      ? listRows(heaviestRows(problem, ray.u.subarray(problem.c.length)).map(({ row }) => row))
      : `the costs along variable ${indexOfLargest(ray.u.map(Math.abs))} (from 0)`;
  const detail = `The data disagree in ${place}, by about ${roughly(missOf(ray))}. That is within the tolerance, so it is taken for rounding.`;
  return { code: "inconsistent_data", detail };
}

function ofSlightInfeasibility(ray: Verdict, findings: Findings, tolerance: number): Warning | undefined {
  const amount = missOf(ray);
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
    findings?.inconsistency &&
      findings.inconsistency.claim !== verdict?.claim &&
      ofInconsistency(problem, findings.inconsistency),
    findings && verdict && status === "Infeasible" && ofSlightInfeasibility(verdict, findings, run.tolerance),
    isUnsure && (isPath ? ofPath(verdict) : diagnose(problem, findings?.statement.given, verdict)),
  ].filter((warning) => typeof warning === "object");
}

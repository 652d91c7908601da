// A result in words, for the report and the command.
import type { Result, Status } from "../../solver/internal.js";
import { formatGap, formatNumber } from "./markup.js";

type Figures = Pick<Result, "status" | "objective_value" | "objective_bound" | "relative_gap" | "nodes">;

const MEANINGS: Record<Status, string> = {
  Optimal: "The solution and its duals satisfy both problems to the tolerance.",
  Infeasible: "No point satisfies all the constraints. The duals are a certificate of that.",
  Unbounded: "The constraints can be met, and the objective improves without end in one direction.",
  AlmostOptimal: "The solution holds to a looser tolerance than was asked for.",
  AlmostInfeasible: "The constraints seem to conflict, but the proof holds only to a looser tolerance.",
  AlmostUnbounded: "The objective seems to improve without end, but the proof holds only to a looser tolerance.",
  IterationLimit: "The iterations ran out.",
  TimeLimit: "The time ran out.",
  Cancelled: "The solve was cancelled.",
  NumericalError: "Rounding stopped the progress.",
  NodeLimit: "The nodes ran out.",
};

export function meaningOf({ status, nodes, objective_value: objective }: Figures): string {
  if (/^Almost|Unbounded/.test(status)) return MEANINGS[status];
  const isFirm = status === "Optimal" || status === "Infeasible";
  if (nodes === undefined)
    return isFirm ? MEANINGS[status] : `${MEANINGS[status]} The best point found is not a solution.`;
  if (status === "Optimal") return "The solution is whole and feasible, and no other is better by more than the gap.";
  if (status === "Infeasible") return "No whole point satisfies all the constraints.";
  const found =
    objective === null
      ? "No whole feasible point was found."
      : "The best point is whole and feasible, but there may be a better one.";
  return `${MEANINGS[status]} ${found}`;
}

/** Such as "340 nodes, bound 12.5, gap 0.01%". Undefined without integer variables. */
export function describeSearch({ objective_bound: bound, relative_gap: gap, nodes }: Figures): string | undefined {
  if (nodes === undefined) return undefined;
  const known = [
    typeof bound === "number" && `bound ${formatNumber(bound, 9)}`,
    typeof gap === "number" && `gap ${formatGap(gap)}`,
  ];
  return [`${nodes} ${nodes === 1 ? "node" : "nodes"}`, ...known.filter(Boolean)].join(", ");
}

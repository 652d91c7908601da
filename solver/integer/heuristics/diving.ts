// A heuristic: round one column, propagate and solve again, until the point is whole or the objective too poor.
import type { Branching } from "../branching.js";
import type { Subproblem } from "../subproblem.js";

/** A dive may take so many times the work of the search before the first one, and this much more. */
const BUDGET = { roots: 3, least: 2e7 };

/** A fractional column: how far it is above a whole value, the incumbent likewise or NaN, and what each way should cost. */
interface Candidate {
  readonly fraction: number;
  readonly guide: number;
  readonly down: number;
  readonly up: number;
}

/** They take turns. Each says which way to round, and the column with the least risk is rounded. */
const RULES: readonly ((candidate: Candidate) => { isUp: boolean; risk: number })[] = [
  // Up switches something on, which is seldom infeasible.
  ({ fraction }) => ({ isUp: true, risk: 1 - fraction }),
  ({ fraction, guide }) => {
    const isUp = Number.isNaN(guide) ? fraction > 0.5 : guide > fraction;
    return { isUp, risk: isUp ? 1 - fraction : fraction };
  },
  ({ down, up }) => ({ isUp: up < down, risk: Math.min(down, up) / (Math.max(down, up) || 1) }),
];

export class Diving {
  private dives = 0;
  private allowance = 0;

  constructor(
    private readonly subproblem: Subproblem,
    private readonly branching: Branching,
  ) {}

  /** From the relaxation's optimum. It leaves the domain as it was, but not the basis. */
  dive(spent: number): void {
    const [{ subproblem, branching }, rule] = [this, RULES[this.dives++ % RULES.length]];
    const { domain, effort, guide } = subproblem;
    this.allowance = Math.max(this.allowance || BUDGET.least + BUDGET.roots * spent, spent / 2);
    const [{ mark }, end] = [domain, effort.work + this.allowance];
    for (let isFeasible = true, wholeSince = Infinity; isFeasible && effort.work < end;) {
      const [fractional, { x }] = [subproblem.fractional(), subproblem.relaxation];
      if (fractional.length === 0) {
        if (subproblem.whole.every((j) => Math.round(x[j]) === guide[j])) break;
        wholeSince = Math.min(wholeSince, effort.work);
        if (subproblem.cutOff(effort.work - wholeSince, false) && subproblem.isPromising()) continue;
        break;
      }
      const choices = fractional.map((j) => {
        const [below, fraction] = [Math.floor(x[j]), x[j] - Math.floor(x[j])];
        const [down, up] = [fraction * branching.rateOf(j, false), (1 - fraction) * branching.rateOf(j, true)];
        const { isUp, risk } = rule({ fraction, guide: guide[j] - below, down, up });
        return { j, below, isUp, risk };
      });
      const { j, below, isUp } = choices.reduce((best, choice) => (choice.risk < best.risk ? choice : best));
      const step = domain.mark;
      isFeasible = [isUp, !isUp].some((goesUp) => {
        domain.undo(step);
        const isOpen = goesUp ? domain.restrict(j, below + 1, Infinity) : domain.restrict(j, -Infinity, below);
        return isOpen && domain.propagate() && subproblem.isPromising();
      });
    }
    domain.undo(mark);
  }
}

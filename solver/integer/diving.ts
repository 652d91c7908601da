// A heuristic: round one column, propagate and solve again, until the point is whole or the objective too poor.
import type { Branching } from "./branching.js";
import type { Domain } from "./domain.js";
import type { Subproblem } from "./subproblem.js";

/** Dives may take this share of the work, and each so many times that of the root. */
const BUDGET = { share: 0.1, roots: 3, least: 1e6 };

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
  private work = 0;
  private allowance = 0;

  constructor(
    private readonly subproblem: Subproblem,
    private readonly domain: Domain,
    private readonly branching: Branching,
  ) {}

  get isDue(): boolean {
    return this.dives < RULES.length || this.work < BUDGET.share * this.subproblem.work;
  }

  /** From the relaxation's optimum. It leaves the domain as it was, but not the basis. */
  dive(): void {
    const [{ subproblem, domain, branching }, rule] = [this, RULES[this.dives++ % RULES.length]];
    const [{ mark }, before] = [domain, subproblem.work];
    this.allowance ||= BUDGET.least + BUDGET.roots * before;
    for (let isFeasible = true; isFeasible && subproblem.work - before < this.allowance;) {
      const [fractional, { x }] = [subproblem.fractional(), subproblem.relaxation];
      if (fractional.length === 0) {
        if (subproblem.cutOff(false) && subproblem.isPromising()) continue;
        break;
      }
      const choices = fractional.map((j) => {
        const [below, fraction] = [Math.floor(x[j]), x[j] - Math.floor(x[j])];
        const [down, up] = [fraction * branching.rateOf(j, false), (1 - fraction) * branching.rateOf(j, true)];
        const { isUp, risk } = rule({ fraction, guide: subproblem.guide[j] - below, down, up });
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
    this.work += subproblem.work - before;
  }
}

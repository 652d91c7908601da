// A heuristic: most whole columns are fixed where the relaxation and the incumbent agree, and the rest is searched as a
// model of its own (Danna, Rothberg and Le Pape, 2005). Without an incumbent, and every third time, they are fixed where the relaxation is whole.
import { Domain } from "../domain.js";
import { scatter, within } from "../model.js";
import type { Subproblem } from "../subproblem.js";
import type { PartSearch } from "./heuristics.js";

/** The share of the whole columns that is left free at first, and the factor by which each search changes it. */
const FREE = { first: 0.3, factor: 1.3, least: 0.02, most: 0.7 };

export class Neighbourhoods {
  private freeShare = FREE.first;
  private turn = 0;

  constructor(
    private readonly subproblem: Subproblem,
    private readonly searchPart: PartSearch,
  ) {}

  /** From the relaxation's optimum. A part that is searched to its end makes the next one larger. */
  search(work: number): void {
    const { model, whole, guide, relaxation, effort } = this.subproblem;
    const [{ x }, domain, turn] = [relaxation, new Domain(model, effort), this.turn++];
    const { lower, upper } = domain;
    const open = whole.filter((j) => lower[j] < upper[j]);
    const targets = open.map((j) => {
      const value =
        Math.min(upper[j], Math.max(lower[j], Math.round(Number.isNaN(guide[j]) || turn % 3 === 2 ? x[j] : guide[j]))) +
        0;
      // To fix a column above its least value often fixes many others, and leaves the part little choice.
      return { j, value, doubt: Math.abs(x[j] - value) + 1e-3 * (scatter(j, turn) + (turn % 2) * +(value > lower[j])) };
    });
    let free = open.length;
    const seen = new Set<number>();
    if (!domain.propagate()) return;
    for (const { j, value } of targets.sort((a, b) => a.doubt - b.doubt)) {
      if (free <= this.freeShare * open.length) break;
      const { mark } = domain;
      if (!domain.restrict(j, value, value) || !domain.propagate()) domain.undo(mark);
      for (const k of domain.changedSince(mark))
        if (domain.isWhole[k] && lower[k] === upper[k] && !seen.has(k) && seen.add(k)) free--;
    }
    const isDone = this.searchPart(within(model, lower, upper), work);
    this.freeShare = Math.min(FREE.most, Math.max(FREE.least, this.freeShare * FREE.factor ** (isDone ? 1 : -1)));
  }
}

// When each heuristic runs. Each has a share of the work, which shrinks while it finds nothing.
import type { Branching } from "../branching.js";
import type { Model } from "../model.js";
import type { Subproblem } from "../subproblem.js";
import { Diving } from "./diving.js";
import { Neighbourhoods } from "./neighbourhoods.js";

/** Of the work. Each has more while there is no incumbent. */
const SHARES = { diving: 0.03, blindDiving: 0.15, neighbourhoods: 0.05, blindNeighbourhoods: 0.2 };
/** A neighbourhood gets this share of the work so far, within these limits. */
const PART_WORK = { share: 0.3, least: 3e7, most: 1e8 };

/** Searches a part of the model for so much work, and returns whether that was enough. */
export type PartSearch = (part: Model, work: number) => boolean;

/** What work counts for if it has found a point, and how much more than 1 for each failure in a row. */
const WEIGHTS = { success: 0.3, failure: 0.2 };

interface Account {
  work: number;
  failures: number;
}

export class Heuristics {
  private readonly diving: Diving;
  private readonly neighbourhoods: Neighbourhoods | undefined;
  private readonly accounts = { diving: { work: 0, failures: 0 }, neighbourhoods: { work: 0, failures: 0 } };
  private readonly began: number;

  constructor(
    private readonly subproblem: Subproblem,
    branching: Branching,
    searchPart: PartSearch | undefined,
  ) {
    const { effort } = subproblem;
    this.diving = new Diving(subproblem, branching);
    if (searchPart && effort.uses("neighbourhoods")) this.neighbourhoods = new Neighbourhoods(subproblem, searchPart);
    this.began = effort.work;
  }

  /** Between the root's rounds of cuts, which may take long. */
  atRound(round: number): void {
    const { standing } = this.subproblem;
    if (round === 0 || (!standing.incumbent && round % 4 === 0)) this.diveIfDue(round === 0);
  }

  /** At a fractional optimum. Returns whether the relaxation must be solved again. */
  atNode(isRoot: boolean): boolean {
    const { neighbourhoods, accounts, subproblem } = this;
    const spent = subproblem.effort.work - this.began;
    const work = Math.min(PART_WORK.most, PART_WORK.share * spent);
    const share = subproblem.standing.incumbent ? SHARES.neighbourhoods : SHARES.blindNeighbourhoods;
    const isDue = work >= PART_WORK.least && accounts.neighbourhoods.work < share * spent;
    if (!neighbourhoods || !isDue || isRoot) return this.diveIfDue(isRoot);
    this.charge(accounts.neighbourhoods, () => neighbourhoods.search(work));
    return true;
  }

  private diveIfDue(isForced: boolean): boolean {
    const { effort, standing, relaxation } = this.subproblem;
    const [share, spent] = [standing.incumbent ? SHARES.diving : SHARES.blindDiving, effort.work - this.began];
    if (!effort.uses("diving") || !(isForced || this.accounts.diving.work < share * spent)) return false;
    const before = relaxation.save();
    this.charge(this.accounts.diving, () => this.diving.dive(spent));
    relaxation.restore(before);
    return true;
  }

  private charge(account: Account, heuristic: () => void): void {
    const { effort, standing } = this.subproblem;
    const [before, { incumbent }] = [effort.work, standing];
    effort.within("heuristics", heuristic);
    const hasFailed = standing.incumbent === incumbent;
    account.failures = incumbent && hasFailed ? account.failures + 1 : 0;
    account.work += (effort.work - before) * (hasFailed ? 1 + WEIGHTS.failure * account.failures : WEIGHTS.success);
  }
}

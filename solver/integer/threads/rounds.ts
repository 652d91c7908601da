// One thread's part in a shared search. It works in rounds that are measured in work and not in time, and reports after
// each. It reads the others' reports a fixed number of rounds later, so it seldom waits, and every run takes the same way.
import type { Point } from "../completion.js";
import type { Search, SearchEnd } from "../search.js";
import type { Subtree } from "../tree.js";
import type { Mailbox } from "./mailbox.js";

/** In rounds. */
const LAG = 6;
/** A thread is given nodes until it has enough for so many rounds, if the giver has more. */
const RESERVE = 2 * LAG;
/** It is given a share of a round's nodes if its bound is a share of the gap above the giver's. */
const LEAD = { gap: 0.05, nodes: 0.03 };

/** A node travels with all its branches from the root. In a deep tree, more than this in a round would take seconds. */
const MOST_BRANCHES = 1e5;

export interface Report {
  /** The least bounds of its open nodes, of those with the ones that it has given and are still under way, and of the closed. */
  readonly bounds: { readonly own: number; readonly open: number; readonly closed: number };
  readonly waiting: number;
  /** This and the rest are new since its last report. */
  readonly counts: { readonly nodes: number; readonly pivots: number; readonly iterations: number };
  readonly point: Point | undefined;
  readonly records: readonly number[];
  readonly gifts: readonly (readonly [to: number, subtree: Subtree])[];
}

export class Rounds {
  /** Of all the open nodes, as they were in the round that was last read. */
  bound: number;
  /** Its own that the others have not read. */
  private readonly sent: Report[] = [];
  private others: (Report | undefined)[];
  /** By how much it has overrun its rounds. */
  private debt = 0;
  /** The nodes of a round, lately. */
  private pace = 0;

  constructor(
    private readonly search: Search,
    private readonly mailbox: Mailbox<Report>,
  ) {
    this.bound = search.subproblem.standing.bound;
    this.others = mailbox.address.ports.map(() => undefined);
    search.branching.takeNews();
  }

  /** Reads, searches and reports. "Closed" is of this thread's nodes alone. */
  next(work: number): SearchEnd {
    const { search, mailbox, sent } = this;
    const { effort, standing } = search.subproblem;
    const own = sent.length === LAG ? sent.shift() : undefined;
    if (own) effort.within("waiting", () => this.read(own));
    const [before, { incumbent }, until] = [this.count(), standing, effort.work + work - this.debt];
    const end = mailbox.onCore(
      () => search.explore(until, this.bound),
      (wait) => effort.within("waiting", wait),
    );
    this.debt = Math.max(0, effort.work - until);
    const [nodes, pivots, iterations] = this.count().map((count, k) => count - before[k]);
    const gifts = this.chooseGifts((this.pace += (nodes - this.pace) / LAG));
    const underWay = [...gifts, ...sent.flatMap((report) => report.gifts)].map(([, { bound }]) => bound);
    const report = {
      bounds: { own: search.bound, open: Math.min(search.bound, ...underWay), closed: search.closed },
      waiting: search.tree.size,
      counts: { nodes, pivots, iterations },
      point: standing.incumbent === incumbent ? undefined : standing.incumbent,
      records: search.branching.takeNews(),
      gifts,
    };
    mailbox.post(report);
    sent.push(report);
    return end;
  }

  private count(): number[] {
    const { standing, relaxation, context } = this.search.subproblem;
    return [standing.nodes, context.run.pivots + relaxation.basis.pivots, context.run.iterations];
  }

  private read(own: Report): void {
    const [{ search, mailbox }, { standing, context }] = [this, this.search.subproblem];
    this.others = mailbox.address.ports.map((port, from) => port && mailbox.receive(from));
    this.bound = own.bounds.open;
    for (const { bounds, counts, point, records, gifts } of this.others.filter((report) => report !== undefined)) {
      this.bound = Math.min(this.bound, bounds.open);
      search.close(bounds.closed);
      standing.nodes += counts.nodes;
      context.run.pivots += counts.pivots;
      context.run.iterations += counts.iterations;
      standing.offer(point);
      search.branching.learn(records);
      for (const [to, subtree] of gifts) if (to === mailbox.address.index) search.tree.attach(subtree);
    }
  }

  /** Every second one of its best nodes. */
  private chooseGifts(pace: number): Report["gifts"] {
    const [{ tree, subproblem }, gifts] = [this.search, [] as [number, Subtree][]];
    const lead = subproblem.standing.incumbent ? LEAD.gap * (subproblem.standing.cutoff - tree.bound) : 0;
    const kept = [];
    let branches = 0;
    for (const [to, port] of this.mailbox.address.ports.entries()) {
      const { waiting = 0, bounds } = this.others[to] ?? {};
      const lack = Math.min(RESERVE * (pace + 1), tree.size / 2) - waiting;
      const count = Math.max(lack / LAG, bounds && bounds.own > tree.bound + lead ? LEAD.nodes * (pace + 1) : 0);
      for (let k = 0; port && k < count && tree.size > 0 && branches < MOST_BRANCHES; k++) {
        const [first, second] = [tree.pop(), tree.pop()];
        if (first) kept.push(first);
        branches += second?.depth ?? 0;
        if (second && branches <= MOST_BRANCHES) gifts.push([to, tree.detach(second)]);
        else if (second) kept.push(second);
      }
    }
    for (const node of kept) tree.push(node, tree.takeBasis(node));
    return gifts;
  }
}

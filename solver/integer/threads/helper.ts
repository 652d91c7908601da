// A thread that searches the subtrees that it is given, until the leader has ended the search.
import { Run } from "../../run.js";
import { Context, type SolveOnce } from "../context.js";
import { Effort } from "../effort.js";
import { createSearch } from "../searches.js";
import { Standing } from "../standing.js";
import type { HelperSetup } from "./leader.js";
import { Mailbox, Word } from "./mailbox.js";
import { type Report, Rounds } from "./rounds.js";

/** A new thread's code is slow until it has been optimised. Its rounds grow from this share, over so much work. */
const WARMING = { share: 0.15, work: 2e8 };

/** However it ends, the others learn of that. */
export function help(setup: HelperSetup, solveOnce: SolveOnce): void {
  const { problem, address } = setup;
  const isCancelled = (): boolean => {
    Atomics.add(address.words, Word.beats + address.index, 1);
    return Atomics.load(address.words, Word.isOver) !== 0;
  };
  const hooks = { isCancelled, memoryLimit: setup.memoryLimit };
  const run = new Run(problem, setup.settings, hooks);
  const [effort, standing] = [new Effort(run.checkpoint, setup.without), new Standing(problem, run)];
  const mailbox = new Mailbox<Report>(address, run.checkpoint);
  try {
    Context.during(problem, setup.whole, { run, effort, hooks, solveOnce }, (context) => {
      context.origin = setup.origin;
      standing.offer(setup.point);
      standing.raiseBound(setup.bound);
      const search = createSearch(context, setup.model, standing);
      search.becomeHelper(setup);
      search.branching.learn(setup.records);
      const rounds = new Rounds(search, mailbox);
      const share = (): number => Math.min(1, WARMING.share + effort.work / WARMING.work);
      while (rounds.next(share() * setup.roundWork) !== "Full");
    });
  } finally {
    mailbox.close();
  }
}

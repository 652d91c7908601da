// A search that takes long calls in other threads, each with a relaxation and a tree of its own.
import { existsSync } from "node:fs";
import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";
import { threadLimit } from "../../linalg/team.js";
import type { Problem } from "../../problem/problem.js";
import { DEFAULT_SETTINGS, type Settings } from "../../settings.js";
import type { Point } from "../completion.js";
import type { Technique } from "../effort.js";
import type { Briefing, Search, SearchEnd } from "../search.js";
import { type Address, HelperFailure, Mailbox, Word } from "./mailbox.js";
import { type Report, Rounds } from "./rounds.js";

const MOST_THREADS = 8;
/** The work before helpers are called, the work while they start, and that of a round: at least, and in nodes. */
const WORK = { alone: 2e8, start: 1e8, round: 1e7, nodes: 2 };
/** The helpers' share of the memory that is left. Each must get so many times what the leader's model and relaxation take. */
const MEMORY = { share: 0.4, copies: 3 };

/** A helper that has not left so long after the search is ended by force. */
const LINGERING_MILLISECONDS = 3000;

export interface HelperSetup extends Briefing {
  readonly address: Address;
  readonly problem: Problem;
  readonly whole: Int32Array;
  readonly origin: Float64Array;
  readonly settings: Required<Settings>;
  readonly without: readonly Technique[];
  readonly memoryLimit: number;
  readonly bound: number;
  readonly point: Point | undefined;
  readonly records: readonly number[];
  readonly roundWork: number;
}

/**
 * As `Search.explore`, without a pause. If a helper fails, its nodes are lost, so the search begins again alone.
 * @param bytes What the search's model and relaxation take.
 */
export function lead(search: Search, bytes: number): SearchEnd {
  const { context, effort, standing } = search.subproblem;
  const [{ threads, max_nodes }, began, lent] = [context.run.settings, effort.work, MEMORY.share * context.room];
  const count = Math.min(threads, threadLimit.most, MOST_THREADS, 1 + Math.floor(lent / (MEMORY.copies * bytes)));
  // Reports come late, so threads could not stop at a number of nodes.
  if (count === 1 || max_nodes < DEFAULT_SETTINGS.max_nodes) return search.explore(Infinity);
  let end = search.explore(began + WORK.alone);
  while (end === "Paused" && search.tree.size < 2) end = search.explore(effort.work + WORK.round);
  if (end !== "Paused") return end;
  const entry = findEntry();
  effort.hasLostHelpers = !entry;
  if (!entry) return search.explore(Infinity);
  const perNode = Math.min(WORK.alone, (effort.work - began) / standing.nodes);
  try {
    context.held.threads = lent;
    return share(search, entry, connect(count), Math.max(WORK.round, WORK.nodes * perNode));
  } catch (error) {
    if (!(error instanceof HelperFailure)) throw error;
  } finally {
    context.held.threads = 0;
  }
  effort.hasLostHelpers = true;
  search.beginAgain();
  return search.explore(Infinity);
}

/** The file that a helper runs. A bundle lacks it, and the leader would learn of that only from a long silence. */
function findEntry(): URL | undefined {
  const entry = import.meta.url ? new URL("../../search-thread.js", import.meta.url) : undefined;
  return entry && existsSync(entry) ? entry : undefined;
}

function share(search: Search, entry: URL, [own, ...others]: readonly Address[], roundWork: number): SearchEnd {
  const { effort, standing } = search.subproblem;
  const allow = (): void => void Atomics.store(own.words, Word.allowed, Math.min(MOST_THREADS, threadLimit.free()));
  const mailbox = new Mailbox<Report>(own, () => (allow(), effort.checkpoint()));
  const helpers: Worker[] = [];
  try {
    const setup = setupOf(search, others.length, roundWork);
    for (const address of others) helpers.push(startHelper(entry, { ...setup, address }));
    search.isShared = true;
    const rounds = new Rounds(search, mailbox);
    for (let work = WORK.start; ; work = roundWork) {
      allow();
      const end = rounds.next(work);
      if (end === "Closed" ? standing.isClosed || rounds.bound === Infinity : end !== "Paused") return end;
    }
  } finally {
    mailbox.close();
    // One that is stuck would never see that.
    for (const helper of helpers) setTimeout(() => void helper.terminate(), LINGERING_MILLISECONDS).unref();
  }
}

function setupOf(search: Search, helpers: number, roundWork: number): Omit<HelperSetup, "address"> {
  const { context, standing } = search.subproblem;
  const { problem, origin, completer, run, effort, held } = context;
  return {
    ...{ ...search.briefing, problem, origin, whole: completer.whole, without: effort.without, roundWork },
    ...{ bound: standing.bound, point: standing.incumbent, records: search.branching.takeNews() },
    settings: { ...run.settings, time_limit: Infinity, threads: 1 },
    memoryLimit: held.threads / helpers,
  };
}

function startHelper(entry: URL, workerData: HelperSetup): Worker {
  const transferList = workerData.address.ports.filter((port) => port !== undefined);
  try {
    const helper = new Worker(entry, { workerData, transferList, execArgv: [] }).on("error", () => undefined);
    helper.unref();
    return helper;
  } catch {
    throw new HelperFailure();
  }
}

function connect(count: number): Address[] {
  const words = new Int32Array(new SharedArrayBuffer(4 * (Word.beats + count)));
  const ports = Array.from({ length: count }, () => Array.from<MessagePort | undefined>({ length: count }));
  for (let i = 0; i < count; i++)
    for (let j = 0; j < i; j++) ({ port1: ports[i][j], port2: ports[j][i] } = new MessageChannel());
  return ports.map((own, index) => ({ index, ports: own, words }));
}

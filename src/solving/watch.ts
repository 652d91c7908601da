// A solve stops itself at its limit or its cancellation. In case one does not, its worker keeps the main thread told of
// what it is solving and of the best point so far. The main thread can then end it, and still answer.
import { Interruption, type Progress, type Status, stoppedBy } from "../../solver/internal.js";
import { emptyResult, type FileView, type Names, packResult, type StoredResult } from "../data/parts.js";
import { renderResult } from "../formats/wire/result.js";
import { toRefusal } from "../refusal.js";
import type { Reply } from "../threads.js";
import { type Outcome, summarise, type Task } from "./task.js";

/** How long past its limit or its cancellation a solve may take: these seconds, and this share of the limit. */
export const GRACE = { seconds: 3, share: 0.05 };

/**
 * Places in the numbers that a worker shares: the task of the batch that it is at or -1, the case of that task, and the
 * `process.uptime()` at which that solve began and by which it must have ended.
 */
export const Slot = { task: 0, case: 1, began: 2, due: 3 } as const;

export function createSlots(): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * Object.keys(Slot).length));
}

/** How a search stands. A better point comes with its view, and the first of a body with its names. */
export interface Sighting {
  readonly progress: Progress;
  readonly x?: Float64Array;
  readonly view?: FileView;
  readonly names?: Names;
}

/** The worker's side. */
export interface Witness {
  /** Runs the solve of a case, which should end within so many seconds. */
  timed<Value>(index: number, seconds: number, solve: () => Value): Value;
  report(sighting: Sighting): void;
}

export function createWitness(slots: Float64Array, report: Witness["report"]): Witness {
  return {
    report,
    timed(index, seconds, solve) {
      slots[Slot.case] = index;
      slots[Slot.began] = process.uptime();
      slots[Slot.due] = slots[Slot.began] + seconds * (1 + GRACE.share) + GRACE.seconds;
      try {
        return solve();
      } finally {
        slots[Slot.due] = Infinity;
      }
    },
  };
}

/** What is known of a solve whose worker has been lost. */
export interface Remains {
  readonly status: Extract<Status, "TimeLimit" | "Cancelled" | "NumericalError">;
  /** The case that it was at, and the seconds that it had spent on that. */
  readonly index: number;
  readonly seconds: number;
  readonly last: Sighting | undefined;
}

/** The reply in place of the worker's. The other cases of a sweep's group have no point. */
export function replyFrom(task: Task, { status, index, seconds, last }: Remains): Reply<Outcome> {
  if (task.kind === "inquiry") return { fault: toRefusal(new Interruption(status as "TimeLimit")).toFault() };
  const cause = status === "NumericalError" ? "Its worker thread died." : "It did not stop by itself, and was ended.";
  const empty = {
    ...emptyResult(status, seconds, "version" in task ? task.version : undefined),
    warnings: [stoppedBy(cause)],
  };
  const { objective_value = null, objective_bound, relative_gap, nodes } = last?.progress ?? {};
  const result: StoredResult = {
    ...empty,
    objective_value,
    objective_bound,
    relative_gap,
    nodes,
    x: last?.x,
    view: last?.view,
  };
  const summaries = [{ ...summarise(result), reused: false }];
  if (task.kind === "body" || task.kind === "text")
    return { value: { rendered: renderResult(result, last?.names, task), results: [], summaries } };
  const results = task.kind === "sweep" ? task.cases.map((_, k) => (k === index ? result : empty)) : [result];
  return { value: { results: results.map(packResult), summaries } };
}

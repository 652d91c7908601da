import {
  type Changes,
  completeSettings,
  DEFAULT_SETTINGS,
  type Iteration,
  type Progress,
  type Result,
  type Settings,
  type Status,
} from "../../solver/internal.js";
import { type Limits, LIMITS } from "../config.js";
import { pack, type Packed } from "../data/binary.js";
import { emptyResult, type ModelParts, type ProblemParts, type Question, type StoredResult } from "../data/parts.js";
import type { Payload } from "../formats/wire/document.js";
import type { Encoding } from "../formats/wire/result.js";
import { overLimit } from "../refusal.js";

/** A task leaves these out at their defaults, since a worker of an earlier release refuses what it does not know. */
const LATER_SETTINGS = ["polish", "relative_gap", "absolute_gap", "max_nodes", "relax"] as const;
export type TaskSettings = Required<Omit<Settings, (typeof LATER_SETTINGS)[number]>> & Settings;

/** What a worker on any machine needs of a problem. A job stores it, so fields may only be added. */
interface Work extends ProblemParts {
  readonly settings: TaskSettings;
  /** For a model: which matrices these are, the key under which a worker may keep them, and the result's version. */
  readonly structureId?: string;
  readonly loadId?: string;
  readonly version?: number;
  readonly warm?: ModelParts["warm"];
  readonly start?: ModelParts["start"];
  /** Whether the result keeps its iterations, as a model's and a job's do. */
  readonly withHistory?: boolean;
}

export interface SolveTask extends Work {
  readonly kind: "solve";
}

/** Solves to make one after another. */
export interface SweepTask extends Work {
  readonly kind: "sweep";
  readonly cases: readonly Packed<Changes>[];
}

/** What to find out about a result. */
export interface InquiryTask extends Work {
  readonly kind: "inquiry";
  readonly inquiry: { readonly question: Question; readonly result: Packed<StoredResult> };
}

export type PackedTask = SolveTask | SweepTask | InquiryTask;

/**
 * A body as it came, for which the worker does the codec's part too: it reads the problem, solves it and renders the
 * result. A small or binary problem costs more to pack and pass on than to read. Small JSON goes as text, a character
 * for each byte: a string crosses to a thread faster than a buffer does, and under load several travel at a time.
 */
export type BodyTask = (
  { readonly kind: "body"; readonly body: Payload } | { readonly kind: "text"; readonly text: string }
) & {
  /** Those of the query. */
  readonly settings: Settings;
  readonly encoding: Encoding;
};

export type Task = PackedTask | BodyTask;

export interface Summary {
  readonly status: Status;
  readonly seconds: number;
  readonly warm: boolean;
  /** Whether the worker still had the model's presolve and ordering. */
  readonly reused: boolean;
  /** What kept the solve from going on, if that was a fault of ours. */
  readonly fault?: string;
}

/** A result and a summary for each solve of a task, and a model's latest solution. */
export interface Outcome {
  readonly results: readonly Packed<StoredResult>[];
  readonly summaries: readonly Summary[];
  readonly warm?: ModelParts["warm"];
  /** To an inquiry, with the time that it took. */
  readonly answer?: Packed<object>;
  readonly seconds?: number;
  /** In place of the result, for a body. */
  readonly rendered?: string | Uint8Array;
}

/** What a running solve tells of itself. A new incumbent comes with its x. */
export type Report = { readonly iteration: Iteration } | { readonly progress: Progress; readonly x?: Float64Array };

export interface Control {
  readonly owner: string;
  /** Ends the solve with the status `Cancelled`. */
  readonly signal: AbortSignal;
  /** For work that was accepted earlier, which a full queue must not refuse. */
  readonly admitted?: boolean;
  /** Jobs have a limit of their own, and take no room in the queue. */
  readonly isJob?: boolean;
  readonly onReport?: (report: Report) => void;
  readonly onSolved?: (seconds: number) => void;
}

export interface Runner {
  /** How many solves are worth running at once. */
  readonly width: number;
  /** Whether a small problem may go as text: it would not wait behind a long solve to hear of its faults. */
  readonly takesText: boolean;
  /** Whether a body of any size would be read at once. */
  readonly hasIdleWorker: boolean;
  /** Refuses if the queue is full, as `run` would. */
  requireRoom(owner: string): void | Promise<void>;
  /** The caller loses any large buffer in the task that is not shared. */
  run(task: Task, control: Control): Promise<Outcome>;
}

/** The key under which a worker may keep the task's model. */
export function modelOf(task: Task): string | undefined {
  return task.kind === "body" || task.kind === "text" ? undefined : (task.loadId ?? task.structureId);
}

export function secondsOf({ summaries, seconds = 0 }: Outcome): number {
  return summaries.reduce((sum, summary) => sum + summary.seconds, seconds);
}

/** How many prepared models a thread keeps. Each reserves address space, however small it is. */
export const MOST_CACHED = 128;

/** The settings that are left once reading has had its share of the limit. */
export function settingsAfterReading(given: Settings, limits: Limits, seconds: number): TaskSettings {
  const settings = boundSettings(given, limits);
  return { ...settings, time_limit: Math.max(Number.MIN_VALUE, settings.time_limit - seconds) };
}

/** Fills in the defaults, with the longest solve as that of `time_limit`. */
export function boundSettings(settings: Settings, { solveSeconds: longest }: Limits): TaskSettings {
  const { time_limit: seconds = longest } = settings;
  if (seconds > longest)
    throw overLimit(LIMITS.solveSeconds[0], `time_limit is ${seconds}, but the longest solve is ${longest} seconds.`);
  const complete: { -readonly [Name in keyof TaskSettings]: TaskSettings[Name] } = completeSettings(settings, longest);
  for (const name of LATER_SETTINGS) if (complete[name] === DEFAULT_SETTINGS[name]) delete complete[name];
  return complete;
}

export function summarise({ status, solve_time, warm_started, timings, warnings }: Result): Summary {
  const fault = warnings.find(({ code }) => code === "stopped")?.detail;
  return { status, seconds: solve_time, warm: warm_started, reused: timings.ordering === 0, fault };
}

export function emptyOutcome(status: Status, seconds?: number, version?: number): Outcome {
  const result = emptyResult(status, seconds, version);
  return { results: [pack(result)], summaries: [{ ...summarise(result), reused: false }] };
}

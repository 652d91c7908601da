import { InvalidProblemError } from "./problem/input.js";

/** They apply to one solve. docs/statuses.md says what the tolerance bounds. */
export interface Settings {
  readonly tolerance?: number;
  /** Counted over all the attempts of one solve. */
  readonly max_iterations?: number;
  /** In seconds. */
  readonly time_limit?: number;
  readonly warm_start?: boolean;
  readonly presolve?: boolean;
  /** Whether to go on to a vertex, or to an exact active set. */
  readonly polish?: boolean;
  /** The most threads that the solve may use, of those that are idle. */
  readonly threads?: number;
  /** With integer variables: the search ends once the bound is this near the objective, as a share of it or outright. */
  readonly relative_gap?: number;
  readonly absolute_gap?: number;
  readonly max_nodes?: number;
  /** Whether integer variables may take any value, and binary ones any from 0 to 1. */
  readonly relax?: boolean;
}

export const DEFAULT_SETTINGS: Required<Settings> = {
  tolerance: 1e-8,
  max_iterations: 500,
  time_limit: Infinity,
  warm_start: true,
  presolve: true,
  polish: false,
  threads: 64,
  relative_gap: 1e-4,
  absolute_gap: 0,
  max_nodes: Number.MAX_SAFE_INTEGER,
  relax: false,
};

export const TOLERANCE_RANGE = { minimum: 1e-14, maximum: 1e-2 };

export function completeSettings(given: Settings, timeLimit = DEFAULT_SETTINGS.time_limit): Required<Settings> {
  const require = (name: string, holds: boolean, rule: string): void => {
    if (!holds) throw new InvalidProblemError(`/settings/${name}`, `The setting ${name} ${rule}.`);
  };
  for (const name of Object.keys(given)) require(name, Object.hasOwn(DEFAULT_SETTINGS, name), "does not exist");
  const settings = {
    tolerance: given.tolerance ?? DEFAULT_SETTINGS.tolerance,
    max_iterations: given.max_iterations ?? DEFAULT_SETTINGS.max_iterations,
    time_limit: given.time_limit ?? timeLimit,
    warm_start: given.warm_start ?? DEFAULT_SETTINGS.warm_start,
    presolve: given.presolve ?? DEFAULT_SETTINGS.presolve,
    polish: given.polish ?? DEFAULT_SETTINGS.polish,
    threads: given.threads ?? DEFAULT_SETTINGS.threads,
    relative_gap: given.relative_gap ?? DEFAULT_SETTINGS.relative_gap,
    absolute_gap: given.absolute_gap ?? DEFAULT_SETTINGS.absolute_gap,
    max_nodes: given.max_nodes ?? DEFAULT_SETTINGS.max_nodes,
    relax: given.relax ?? DEFAULT_SETTINGS.relax,
  };
  const { tolerance, max_iterations: iterations, time_limit: seconds } = settings;
  require("tolerance", tolerance >= TOLERANCE_RANGE.minimum &&
    tolerance <= TOLERANCE_RANGE.maximum, "must be from 1e-14 to 0.01");
  require("max_iterations", Number.isInteger(iterations) && iterations >= 0, "must be a whole number");
  require("time_limit", seconds > 0, "must be a positive number of seconds");
  require("threads", Number.isInteger(settings.threads) && settings.threads >= 1, "must be a whole number from 1 up");
  require("relative_gap", settings.relative_gap >= 0 && settings.relative_gap <= 1, "must be from 0 to 1");
  require("absolute_gap", settings.absolute_gap >= 0 && settings.absolute_gap < Infinity, "must be 0 or more");
  require("max_nodes", Number.isInteger(settings.max_nodes) && settings.max_nodes >= 0, "must be a whole number");
  return settings;
}

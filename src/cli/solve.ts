import { randomUUID } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { FileFormat } from "../../schemas/problem.js";
import { type Hooks, relaxationOf, type Settings, solveOnce, Solver, useBlas } from "../../solver/internal.js";
import { ConfigError, readLimits } from "../config.js";
import { writeCsv } from "../formats/wire/csv.js";
import { readUpload } from "../formats/read.js";
import { nameConflict, type NamedConflict, renderResult } from "../formats/wire/result.js";
import { plainView, viewOf } from "../formats/wire/view.js";
import { toRefusal } from "../refusal.js";
import { EXIT, exitCodeOf } from "./exit.js";
import { describeResult, liveLog, printable, type WireResult } from "./print.js";
import { RemoteService, Unreachable, withQuery } from "./remote.js";

export interface SolveOptions {
  readonly json?: boolean;
  readonly url?: string;
  readonly format?: FileFormat;
  readonly relax?: boolean;
  readonly tolerance?: number;
  readonly timeLimit?: number;
  readonly maxIterations?: number;
  readonly relativeGap?: number;
  readonly absoluteGap?: number;
  readonly maxNodes?: number;
  readonly presolve: boolean;
  readonly verbose?: boolean;
  readonly threads?: number;
  readonly conflict?: boolean;
  readonly output?: string;
}

interface Answer {
  readonly json: string;
  readonly conflict?: NamedConflict;
}

function hasConflict({ status, nodes }: Pick<WireResult, "status" | "nodes">): boolean {
  if (status === "Infeasible" && nodes !== undefined)
    console.error("conicd: warning: --conflict needs a problem without integer variables. With --relax it is one.");
  return status === "Infeasible" && nodes === undefined;
}

async function solveHere(bytes: Uint8Array, options: SolveOptions, given: Settings, log: Hooks): Promise<Answer> {
  const limits = readLimits(process.env);
  const {
    problem: read,
    names,
    start,
    ...upload
  } = await readUpload(bytes, {
    format: options.format,
    relax: options.relax,
    limits,
    settings: given,
  });
  // As on a service, where a conflict is asked of a model that was loaded so.
  const problem = options.conflict && options.relax ? relaxationOf(read) : read;
  try {
    useBlas(process.env.CONICD_BLAS || "auto");
  } catch (error) {
    throw new ConfigError((error as Error).message);
  }
  const [settings, hooks] = [
    { ...upload.settings, ...given },
    { ...log, memoryLimit: limits.solveBytes },
  ];
  const result = solveOnce(problem, settings, hooks, start);
  const conflict =
    options.conflict && hasConflict(result)
      ? new Solver(problem, "full").conflictOf(result, settings, hooks)
      : undefined;
  return {
    json: renderResult({ ...result, view: viewOf(problem, result) }, names) as string,
    conflict: conflict && nameConflict(conflict, names),
  };
}

/** A conflict is asked of a model, so then the file is loaded as one for a while. */
async function solveRemotely(
  service: RemoteService,
  bytes: Uint8Array,
  options: SolveOptions,
  settings: Settings,
  log: Hooks,
): Promise<Answer> {
  const { format, relax } = options;
  if (!options.conflict) return { json: await service.runJob(withQuery("/jobs", { format, ...settings }), bytes, log) };
  const model = `/models/cli-${randomUUID()}`;
  await service.call("PUT", withQuery(model, { format, relax }), { body: bytes });
  try {
    const body = JSON.stringify({ settings });
    const json = await service.runJob(`${model}/jobs`, body, log);
    if (!hasConflict(JSON.parse(json) as WireResult)) return { json };
    return { json, conflict: JSON.parse(await service.call("POST", `${model}/conflict`, { body })) as NamedConflict };
  } finally {
    await service.discard(model);
  }
}

function toCsv(result: WireResult): string {
  const names = result.variable_names && {
    variables: result.variable_names,
    constraints: result.constraint_names ?? [],
  };
  return writeCsv(result.status, result.objective_value, result.by_name ?? plainView(result, names));
}

function explain(error: unknown): [message: string, exitCode: number] {
  if (error instanceof Unreachable) return [error.message, EXIT.failure];
  if (error instanceof ConfigError || (error instanceof Error && "syscall" in error))
    return [error.message, EXIT.badInput];
  const refusal = toRefusal(error);
  if (refusal.cause instanceof Error) throw refusal.cause;
  return [refusal.message, [400, 413].includes(refusal.toFault().status) ? EXIT.badInput : EXIT.failure];
}

/** Returns the exit code. */
export async function solveFile(file: string, options: SolveOptions): Promise<number> {
  const { url, output } = options;
  const given = {
    tolerance: options.tolerance,
    time_limit: options.timeLimit,
    max_iterations: options.maxIterations,
    threads: options.threads,
    relative_gap: options.relativeGap,
    absolute_gap: options.absoluteGap,
    max_nodes: options.maxNodes,
    relax: options.relax,
    presolve: options.presolve && undefined,
  };
  const settings: Settings = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const log = options.verbose || process.stderr.isTTY ? liveLog() : {};
  try {
    const bytes = await (file === "-" ? buffer(process.stdin) : readFile(file));
    const { json, conflict } = await (url
      ? solveRemotely(new RemoteService(url), bytes, options, settings, log)
      : solveHere(bytes, options, settings, log));
    const result = JSON.parse(json) as WireResult;
    for (const { detail } of result.warnings ?? []) console.error(printable(`conicd: warning: ${detail}`));
    const whole = conflict ? JSON.stringify({ ...result, irreducible_conflict: conflict }) : json;
    console.log(options.json ? whole : describeResult(result, conflict));
    if (output) await writeFile(output, /\.json$/i.test(output) ? whole : toCsv(result));
    return exitCodeOf(result.status);
  } catch (error) {
    const [message, exitCode] = explain(error);
    console.error(printable(`conicd: ${file}: ${message}`));
    return exitCode;
  }
}

// What a worker does with a task. It keeps the models that it has prepared, as far as its cache holds them.
import { LRUCache } from "lru-cache";
import {
  applyChanges,
  completeStart,
  findRanges,
  type Hooks,
  isLinearProgram,
  isSameList,
  type Iteration,
  type Progress,
  solveOnce,
  Solver,
} from "../../solver/internal.js";
import type { Limits } from "../config.js";
import { pack, type Packed, unpack } from "../data/binary.js";
import { assemble, type MappedProblem, type Names, packResult, type StoredResult } from "../data/parts.js";
import { readUpload } from "../formats/read.js";
import type { FoundRanges } from "../formats/wire/ranges.js";
import { renderResult } from "../formats/wire/result.js";
import { viewOf } from "../formats/wire/view.js";
import { Refusal } from "../refusal.js";
import {
  type BodyTask,
  type InquiryTask,
  modelOf,
  MOST_CACHED,
  type Outcome,
  type PackedTask,
  settingsAfterReading,
  type SolveTask,
  summarise,
  type Summary,
  type SweepTask,
  type Task,
} from "./task.js";
import type { Witness } from "./watch.js";

const SILENT: Hooks = { onIteration: undefined, onProgress: undefined };
const UNWATCHED: Witness = { timed: (_index, _seconds, solve) => solve(), report: () => undefined };

/** The hooks, with each report of a search shown to the witness too. */
function witnessed(hooks: Hooks, witness: Witness, problem: MappedProblem, given?: Names): Hooks {
  let names = given;
  const onProgress: Hooks["onProgress"] = (progress, x) => {
    hooks.onProgress?.(progress, x);
    if (!x) return witness.report({ progress });
    // A copy of x, or all of a buffer that it shares would travel.
    witness.report({
      progress,
      x: x.slice(),
      view: viewOf(problem, { status: "TimeLimit", x }),
      ...(names && { names }),
    });
    names = undefined;
  };
  return { ...hooks, onProgress };
}

interface Prepared {
  readonly solver: Solver;
  /** The model as of the last task, of which a sweep's cases are variations. */
  problem: MappedProblem;
  structureId?: string;
}

export class Performer {
  private readonly cache: LRUCache<string, Prepared>;

  constructor(private readonly limits: Limits) {
    this.cache = new LRUCache<string, Prepared>({
      max: MOST_CACHED,
      maxSize: limits.cacheBytes,
      sizeCalculation: ({ solver }) => solver.bytes + 1,
      dispose: ({ solver }, _key, reason) => reason === "evict" && solver.free(),
    });
  }

  async perform(task: Task, hooks: Hooks, witness = UNWATCHED): Promise<Outcome> {
    if (task.kind === "body" || task.kind === "text") return this.solveBody(task, hooks, witness);
    const key = modelOf(task);
    const prepared = this.prepare(task, key);
    try {
      const outcome =
        task.kind === "inquiry"
          ? witness.timed(0, task.settings.time_limit, () => answer(prepared, task, hooks))
          : solveCases(prepared, task, hooks, witness);
      if (key !== undefined) this.cache.set(key, prepared);
      return outcome;
    } finally {
      if (key === undefined || !this.cache.has(key)) prepared.solver.free();
    }
  }

  private async solveBody(task: BodyTask, hooks: Hooks, witness: Witness): Promise<Outcome> {
    const limits = { ...this.limits, isCancelled: hooks.isCancelled };
    const { bytes, isCbor } =
      task.kind === "body" ? task.body : { bytes: Buffer.from(task.text, "latin1"), isCbor: false };
    const { problem, settings, start, names, seconds } = await readUpload(bytes, {
      limits,
      isCbor,
      settings: task.settings,
    });
    const left = settingsAfterReading(settings, limits, seconds);
    const result = witness.timed(0, left.time_limit, () =>
      solveOnce(problem, left, witnessed(hooks, witness, problem, names), start),
    );
    const rendered = renderResult({ ...result, view: viewOf(problem, result) }, names, { encoding: task.encoding });
    return { rendered, results: [], summaries: [summarise(result)] };
  }

  /** Keeps the very arrays that have not changed, by which the solver knows what it may keep. */
  private prepare(task: PackedTask, key: string | undefined): Prepared {
    const { structureId } = task;
    const cached = key === undefined ? undefined : this.cache.get(key);
    if (key === undefined || !cached) {
      const problem = assemble(task);
      return { solver: new Solver(problem, key ? "reusable" : "full"), problem, structureId };
    }
    this.cache.delete(key);
    cached.problem = cached.structureId === structureId ? withVectors(cached.problem, task) : assemble(task);
    return Object.assign(cached, { structureId });
  }
}

/** The same problem if they are the same. The version cannot tell: one that lost a race has the number of the winner. */
function withVectors(problem: MappedProblem, task: PackedTask): MappedProblem {
  const [{ values: b }, { values: c, offset = unpack(task.structure).offset }] = [unpack(task.b), unpack(task.c)];
  const isSame = isSameList(problem.b, b) && isSameList(problem.c, c) && offset === problem.offset;
  return isSame ? problem : { ...problem, b, c, offset };
}

function solveCases(
  { solver, problem }: Prepared,
  task: SolveTask | SweepTask,
  hooks: Hooks,
  witness: Witness,
): Outcome {
  const start = task.start ? completeStart(problem, unpack(task.start)) : task.warm && unpack(task.warm);
  solver.warmStart = start;
  const results: Packed<StoredResult>[] = [];
  const summaries: Summary[] = [];
  for (const [index, changes] of (task.kind === "sweep" ? task.cases : [undefined]).entries()) {
    const [history, progress]: [Iteration[], Progress[]] = [[], []];
    const recording: Hooks = {
      onIteration: (iteration) => (history.push(iteration), hooks.onIteration?.(iteration)),
      onProgress: (report, x) => (progress.push(report), hooks.onProgress?.(report, x)),
    };
    solver.problem = changes ? applyChanges(problem, unpack(changes), hooks) : problem;
    const own = { ...hooks, ...(task.withHistory ? recording : SILENT) };
    const result = witness.timed(index, task.settings.time_limit, () =>
      solver.solve(task.settings, witnessed(own, witness, changes ? { ...problem, mapping: undefined } : problem)),
    );
    const view = changes ? undefined : viewOf(problem, result);
    results.push(
      packResult({ ...result, version: task.version, history, view, ...(progress.length > 0 && { progress }) }),
    );
    summaries.push(summarise(result));
  }
  const { warmStart } = solver;
  return {
    results,
    summaries,
    warm: task.structureId && warmStart && warmStart !== start ? pack(warmStart) : undefined,
  };
}

function rangesOf(problem: MappedProblem, { inquiry, warm, settings }: InquiryTask, hooks: Hooks): FoundRanges {
  if (!isLinearProgram(problem))
    throw new Refusal("no_basis", "Only a linear program has ranges. For this model, ask for a derivative.");
  const ranges = findRanges(
    problem,
    { solution: unpack(inquiry.result), basis: warm && unpack(warm).basis },
    settings,
    hooks,
  );
  if (!ranges) throw new Refusal("no_basis", "No optimal basis holds to the tolerance. Ask for a looser one.");
  return { ...ranges, values: { b: problem.b, c: problem.c } };
}

function answer({ solver, problem }: Prepared, task: InquiryTask, hooks: Hooks): Outcome {
  const { inquiry, settings } = task;
  const [began, { question }] = [performance.now(), inquiry];
  const result = unpack(inquiry.result);
  solver.problem = problem;
  const find = (): object => {
    if (question.kind === "conflict") return solver.conflictOf(result, settings, hooks);
    if (question.kind === "ranges") return rangesOf(problem, task, hooks);
    const sensitivity = solver.sensitivityAt(result, settings, hooks);
    return question.kind === "derivative"
      ? sensitivity.derivative(unpack(question.directions))
      : sensitivity.gradient(unpack(question.inSolution));
  };
  return { results: [], summaries: [], answer: pack(find()), seconds: (performance.now() - began) / 1000 };
}

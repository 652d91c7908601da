// A private service's small solves, on the thread that reads them. HTTP and a worker would take longer than they do.
import { isDeepStrictEqual } from "node:util";
import { LRUCache } from "lru-cache";
import { prepare, type PreparedProblem, type ProblemInput, type Result, solve } from "../../solver/index.js";
import { DEFAULT_SETTINGS, type Hooks, type Settings, type StartInput } from "../../solver/internal.js";
import type { Limits } from "../config.js";
import { parseCbor } from "../formats/wire/cbor.js";
import { renderResult } from "../formats/wire/result.js";
import { MOST_CACHED } from "./task.js";

/** Nothing else is served meanwhile, so a solve that takes longer is left to a worker. */
const LONGEST_MILLISECONDS = 1000;
const CHANGEABLE = ["b", "c", "A", "P", "objective_offset"] as const;

interface SmallSolve {
  readonly problem: ProblemInput;
  readonly settings: Settings;
  readonly start?: StartInput;
  /** Given if it will be solved again. It always comes whole, so the caller need not know what is still kept. */
  readonly id?: string;
}

interface Kept {
  readonly prepared: PreparedProblem;
  input: ProblemInput;
}

function layoutOf({ constr_cones, var_cones, P }: ProblemInput): unknown {
  return [constr_cones, var_cones, P === undefined];
}

export class SmallSolves {
  private readonly kept: LRUCache<string, Kept>;

  constructor(private readonly limits: Limits) {
    this.kept = new LRUCache<string, Kept>({ max: MOST_CACHED, dispose: ({ prepared }) => prepared.free() });
  }

  /** The result as CBOR. Undefined if it is to be sent by HTTP, which is also where any fault is worded. */
  answer(bytes: Uint8Array, isLate = deadlineIn(LONGEST_MILLISECONDS)): Uint8Array | undefined {
    let request: SmallSolve | undefined;
    try {
      request = parseCbor(bytes, this.limits, () => undefined) as SmallSolve;
      const isTyped = Object.entries(request.settings).every(
        ([name, value]) => typeof value === typeof DEFAULT_SETTINGS[name as keyof Settings],
      );
      const result = isTyped ? this.solve(request, { isCancelled: isLate }) : undefined;
      // A solve that is cut short may still have a status such as AlmostOptimal.
      if (result && !isLate()) return renderResult(result, undefined, { encoding: "cbor" }) as Uint8Array;
    } catch {
      // It may be half changed.
      if (request?.id) this.kept.delete(request.id);
    }
    return undefined;
  }

  private solve({ problem, settings, start, id }: SmallSolve, hooks: Hooks): Result {
    if (id === undefined) return solve({ ...problem, start }, settings, hooks);
    let kept = this.kept.get(id);
    if (!kept || !isDeepStrictEqual(layoutOf(kept.input), layoutOf(problem)))
      this.kept.set(id, (kept = { prepared: prepare(problem), input: problem }));
    const { prepared, input } = kept;
    const changed = CHANGEABLE.filter((name) => !isDeepStrictEqual(input[name], problem[name]));
    prepared.update(Object.fromEntries(changed.map((name) => [name, problem[name]])));
    kept.input = problem;
    if (start) prepared.setStart(start);
    return prepared.solve(settings, hooks);
  }
}

function deadlineIn(milliseconds: number): () => boolean {
  const end = performance.now() + milliseconds;
  return () => performance.now() > end;
}

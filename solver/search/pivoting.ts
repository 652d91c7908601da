// Answers to a linear program by the simplex method, which is kept from one solve to the next.
import { Statement } from "../form/statement.js";
import { ints } from "../linalg/arrays.js";
import { Workspace } from "../linalg/workspace.js";
import { hasTinyEntry } from "../problem/free-rows.js";
import type { Problem } from "../problem/problem.js";
import type { Start } from "../problem/start.js";
import { Interruption, type Run } from "../run.js";
import { DEFAULT_SETTINGS } from "../settings.js";
import { crossOver } from "../simplex/crossover.js";
import { LinearProgram } from "../simplex/program.js";
import { Findings } from "./findings.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { LEAST_VISITS, pivot } from "./simplex-attempt.js";

/** Up to this many rows that are not bounds, the simplex method from a slack basis is the quicker way. */
const MOST_SLACK_ROWS = 100;
/** The visits to entries that are allowed for each entry of A, with no better guess. */
const VISITS_PER_ENTRY = 2000;
/** A solve that had no optimum leaves another basis. Within so many pivots, that is quicker to go on from than to undo. */
const NEAR_PIVOTS = 10;

/** Data that may be noise need presolve to be named, and a caller who cuts the iterations means interior ones. */
export function suitsSlackBasis({ A, b, c }: Problem, { settings }: Run): boolean {
  if (settings.max_iterations < DEFAULT_SETTINGS.max_iterations) return false;
  const counts = ints(b.length);
  let rows = 0;
  for (let at = 0; at < A.indices.length && rows <= MOST_SLACK_ROWS; at++) if (++counts[A.indices[at]] === 2) rows++;
  return rows <= MOST_SLACK_ROWS && ![A.values, b, c].some(hasTinyEntry);
}

interface Loaded {
  readonly space: Workspace;
  readonly program: LinearProgram;
  statement: Statement;
  /** The basis that was last saved, and the count of pivots then. */
  saved?: { readonly flags: Uint8Array; readonly pivots: number };
}

export class Pivoting {
  /** Whether the last solve ran out of the work that it was allowed. */
  hasOverrun = false;
  private loaded: Loaded | undefined;

  /** @param keepsSingletons Whether rows of one entry stay rows, in place of bounds. */
  constructor(private readonly keepsSingletons = false) {}

  get program(): LinearProgram | undefined {
    return this.loaded?.program;
  }

  get bytes(): number {
    return this.loaded?.space.bytes ?? 0;
  }

  free(): void {
    this.loaded?.space.release();
    this.loaded = undefined;
  }

  /** Found anew each time: with no pivot at all, a change can put a variable on another of its bounds. */
  saveBasis(): Uint8Array | undefined {
    const { loaded } = this;
    if (loaded) loaded.saved = { flags: loaded.program.saveBasis(), pivots: loaded.program.simplex.basis.pivots };
    return loaded?.saved?.flags;
  }

  /** From a start's basis, or else from the present one, which at first is the slack basis. Undefined if it gives up. */
  resolve(problem: Problem, start: Pick<Start, "basis" | "allowance"> | undefined, run: Run): Outcome | undefined {
    const { basis, allowance = VISITS_PER_ENTRY * problem.A.values.length } = start ?? {};
    run.stage = basis ? "basis" : "simplex";
    const outcome = this.attempt(problem, allowance, run, (loaded) => {
      const { program, saved } = loaded;
      const isNear = saved && program.simplex.basis.pivots <= saved.pivots + NEAR_PIVOTS;
      if (!basis || (isNear && Buffer.compare(saved.flags, basis) === 0)) return true;
      program.restoreBasis(basis);
      loaded.saved = undefined;
      return true;
    });
    return run.settings.polish && outcome?.status === "Optimal" ? { ...outcome, polishedFrom: run.stage } : outcome;
  }

  /** From x and y of an optimal point, to a vertex. */
  crossOver(problem: Problem, u: Float64Array, allowance: number, run: Run): Outcome | undefined {
    run.stage = "crossover";
    this.free();
    return this.attempt(problem, allowance, run, ({ program }, work) => {
      program.loadPoint(u);
      return crossOver(program.simplex.basis, work);
    });
  }

  private attempt(
    problem: Problem,
    allowance: number,
    run: Run,
    begin: (loaded: Loaded, work: number) => boolean,
  ): Outcome | undefined {
    let [findings, program, pivots]: [Findings?, LinearProgram?, number?] = [];
    this.hasOverrun = false;
    try {
      const loaded = this.load(problem, run);
      run.checkpoint();
      program = loaded.program;
      findings = new Findings(loaded.statement, run);
      pivots = program.simplex.basis.pivots;
      const work = program.simplex.work + LEAST_VISITS + allowance;
      const hasBegun = begin(loaded, work);
      this.hasOverrun = hasBegun && pivot(program, findings, work, run) === "Spent";
      if (findings.isSettled) return outcomeOf(findings);
      this.free();
      return undefined;
    } catch (error) {
      // A kernel that was interrupted leaves its work space in any state.
      const last = program?.solution();
      this.free();
      if (!(error instanceof Interruption)) throw error;
      if (last) findings?.offer("Optimal", { u: last }, () => undefined);
      return outcomeOf(findings, error.status);
    } finally {
      if (program && pivots !== undefined) run.pivots += program.simplex.basis.pivots - pivots;
    }
  }

  /** Keeps the units and the factors while the matrix is the same. */
  private load(problem: Problem, run: Run): Loaded {
    const before = this.loaded?.statement.problem;
    if (this.loaded && before?.A === problem.A) {
      const { loaded } = this;
      const hasCones =
        before.constraintCones === problem.constraintCones && before.variableCones === problem.variableCones;
      if (!(hasCones && loaded.statement.restate(problem))) loaded.statement = new Statement(problem);
      loaded.program.load(loaded.statement.form);
      loaded.space.checkpoint = run.checkpoint;
      run.charge("presolve");
      return loaded;
    }
    this.free();
    const statement = new Statement(problem);
    run.charge("presolve");
    const space = Workspace.acquire(run);
    try {
      this.loaded = { space, statement, program: new LinearProgram(space, statement.form, this.keepsSingletons) };
    } catch (error) {
      space.release();
      throw error;
    }
    run.charge("ordering");
    return this.loaded;
  }
}

// Answers to a linear program by the simplex method, which is kept from one solve to the next.
import type { Claim, Verdict } from "../acceptance/verdict.js";
import { Statement } from "../form/statement.js";
import type { InteriorPoint } from "../ipm/interior-point.js";
import { ints } from "../linalg/arrays.js";
import { Workspace } from "../linalg/workspace.js";
import { hasTinyEntry } from "../problem/free-rows.js";
import type { Problem } from "../problem/problem.js";
import type { Start } from "../problem/start.js";
import { Interruption, type Run } from "../run.js";
import { DEFAULT_SETTINGS } from "../settings.js";
import { crossOver, pushFreeVariables } from "../simplex/crossover.js";
import { SHARPENING } from "../simplex/parameters.js";
import { LinearProgram } from "../simplex/program.js";
import { Findings } from "./findings.js";
import { type Outcome, outcomeOf } from "./outcome.js";

/** Up to this many rows that are not bounds, the simplex method from a slack basis is the quicker way. */
const MOST_SLACK_ROWS = 100;
/** The iterations of a cold solve, and the flops of a factorisation that take as long as a visit to an entry. */
const [COLD_ITERATIONS, FLOPS_PER_VISIT] = [25, 16];
/** Visits that take no longer than the set-up of any other method, and those for each entry of A with no better guess. */
const ALLOWANCE = { least: 2e5, perEntry: 2000 };

/** Guesses at the share of a ray's largest entry below which the others are rounding. */
const RAY_NOISE = [1e-15, 1e-12, 0];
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

/** The simplex method's work that a cold solve by this method is worth. */
export function allowanceOf({ system }: InteriorPoint): number {
  return (COLD_ITERATIONS * system.matrix.iterationFlops) / FLOPS_PER_VISIT;
}

interface Loaded {
  readonly space: Workspace;
  readonly program: LinearProgram;
  statement: Statement;
  /** The basis that was last saved, the count of pivots then, and whether it is still the present one. */
  saved?: { readonly flags: Uint8Array; readonly pivots: number; isPresent: boolean };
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

  saveBasis(): Uint8Array | undefined {
    const { loaded } = this;
    if (loaded && !loaded.saved?.isPresent)
      loaded.saved = {
        flags: loaded.program.saveBasis(),
        pivots: loaded.program.simplex.basis.pivots,
        isPresent: true,
      };
    return loaded?.saved?.flags;
  }

  /** From a start's basis, or else from the present one, which at first is the slack basis. Undefined if it gives up. */
  resolve(problem: Problem, start: Pick<Start, "basis" | "allowance"> | undefined, run: Run): Outcome | undefined {
    const { basis, allowance = ALLOWANCE.perEntry * problem.A.values.length } = start ?? {};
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
      const work = program.simplex.work + ALLOWANCE.least + allowance;
      const hasBegun = begin(loaded, work);
      if (hasBegun) this.pivot(program, findings, work, run);
      if (loaded.saved && (program.simplex.hasMoved || program.simplex.basis.pivots > pivots))
        loaded.saved.isPresent = false;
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

  private pivot(program: LinearProgram, findings: Findings, work: number, run: Run): void {
    const { simplex } = program;
    const offer = (claim: Claim, u: Float64Array): Verdict => {
      run.charge("directions");
      const verdict = findings.offer(claim, { u });
      run.charge("verification");
      return verdict;
    };
    const mayFactorise = (): boolean => {
      if (run.isLogged) run.report(program.estimate(), 1);
      // The other method is left its share of the iterations.
      if (run.iterations > run.settings.max_iterations / 2) return false;
      run.beginIteration();
      return true;
    };
    const crossed = program.crossedBounds();
    if (crossed) return void offer("Infeasible", crossed);
    for (const isLast of [false, true]) {
      let end = simplex.solve({ work, mayFactorise });
      if (end === "Optimal" && run.settings.polish && pushFreeVariables(simplex.basis))
        end = simplex.solve({ work, mayFactorise });
      this.hasOverrun = end === "Spent";
      if (end === "Optimal") {
        const { objectives, residuals } = offer(end, program.solution());
        if (objectives) run.report({ objective: objectives.primal, dualObjective: objectives.dual, residuals }, 1);
      } else if (end === "Infeasible" || end === "Unbounded") {
        RAY_NOISE.some((share) => offer(end, program.ray(share)).grade === "firm");
      }
      if (findings.isSettled || findings.inconsistency || this.hasOverrun || isLast) return;
      if (end !== "Failed") program.changeUnits(1 / SHARPENING, 1 / SHARPENING);
      simplex.basis.factor.isDue = true;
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

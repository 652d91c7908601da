// The solver's own interface, for input that has passed the schemas. The package exports it through src/library.ts.
import type { Conflict } from "./analysis/conflict.js";
import type { Derivative, Gradient } from "./analysis/sensitivity.js";
import { useBlas as attachBlas } from "./linalg/blas.js";
import { applyChanges, type ChangesInput, dimensionsOf, readChanges } from "./problem/changes.js";
import {
  applyGrowth,
  type ConstraintsInput,
  growStart,
  type Growth,
  readConstraints,
  readVariables,
  type VariablesInput,
} from "./problem/growth.js";
import type { ProblemInput } from "./problem/input.js";
import { isLinearProgram } from "./problem/problem.js";
import { readProblem } from "./problem/read.js";
import { completeStart, readVectors, type StartInput } from "./problem/start.js";
import {
  hasWholeVariables,
  readVariableTypes,
  type VariableTypesInput,
  withVariableTypes,
} from "./problem/variable-types.js";
import type { Result } from "./result.js";
import type { Hooks } from "./run.js";
import { findRanges, type Ranges } from "./search/ranges.js";
import type { Settings } from "./settings.js";
import { solveOnce, Solver } from "./solver.js";

export { MemoryLimitError } from "./linalg/workspace.js";
export { InvalidProblemError, type ProblemInput } from "./problem/input.js";
export type { Warning } from "./problem/warning.js";
export type { Iteration, Progress, Result, Status } from "./result.js";
export type { Hooks, Settings };

/** A problem that keeps its presolve, ordering, memory and last solution from one solve to the next. */
export interface PreparedProblem {
  /** Changes any of b, c, A and P, whole or in part. If one is refused, none changes. */
  update(changes: ChangesInput): void;
  /** New rows, after the others. The next solve goes on from the last solution. */
  addConstraints(rows: ConstraintsInput): void;
  /** New variables, likewise. */
  addVariables(columns: VariablesInput): void;
  /** Replaces both lists. Derivatives, ranges and conflicts need both to be empty. */
  setVariableTypes(types: VariableTypesInput): void;
  /** The next solve begins here. */
  setStart(start: StartInput): void;
  solve(settings?: Settings, hooks?: Hooks): Result;
  /** The solution's rate of change along directions of the data. The last solve must have been `Optimal`. */
  derivative(directions: ChangesInput): Derivative;
  /** From a function's gradient in the solution, its gradient in the data. The last solve must have been `Optimal`. */
  gradient(inSolution: Pick<StartInput, "x" | "dual">): Gradient;
  /** For a linear program, how far each entry of b and c can move with the same optimal basis. Likewise. */
  ranges(): Ranges;
  /** An irreducible infeasible set. The last solve must have been `Infeasible`. */
  conflict(settings?: Settings, hooks?: Hooks): Conflict;
  /** Gives back the work space at once, without waiting for the garbage collector. */
  free(): void;
}

export function solve(
  input: ProblemInput & { readonly start?: StartInput },
  settings?: Settings,
  hooks?: Hooks,
): Result {
  const problem = readProblem(input, { memoryLimit: hooks?.memoryLimit });
  return solveOnce(problem, settings, hooks, input.start && readVectors(input.start, dimensionsOf(problem), "/start"));
}

export function prepare(input: ProblemInput): PreparedProblem {
  const solver = new Solver(readProblem(input), "reusable");
  let dimensions = dimensionsOf(solver.problem);
  let last: Result | undefined;
  const resultThatIs = (status: Result["status"]): Result => {
    if (hasWholeVariables(solver.problem)) throw new Error("This needs a problem without integer variables.");
    if (last?.status === status) return last;
    throw new Error(
      `This needs a result that is ${status} for the present data, ${last ? `not ${last.status}` : "and there is none"}.`,
    );
  };
  const grow = (growth: Growth): void => {
    solver.problem = applyGrowth(growth);
    solver.warmStart &&= growStart(solver.warmStart, dimensions, solver.problem);
    [dimensions, last] = [dimensionsOf(solver.problem), undefined];
  };
  return {
    addConstraints: (rows) => grow(readConstraints(solver.problem, rows)),
    addVariables: (columns) => grow(readVariables(solver.problem, columns)),
    update(changes) {
      solver.problem = applyChanges(solver.problem, readChanges(changes, dimensions));
      last = undefined;
    },
    setVariableTypes(types) {
      solver.problem = withVariableTypes(solver.problem, readVariableTypes(types, dimensions.variables));
      last = undefined;
    },
    setStart: (start) => void (solver.warmStart = completeStart(solver.problem, readVectors(start, dimensions, ""))),
    solve(settings, hooks) {
      const result = solver.solve(settings, hooks);
      // The caller may write over the vectors that it is given.
      last = { ...result, x: result.x?.slice(), dual: result.dual?.slice(), vardual: result.vardual?.slice() };
      return result;
    },
    derivative: (directions) =>
      solver.sensitivityAt(resultThatIs("Optimal")).derivative(readChanges(directions, dimensions)),
    gradient: (inSolution) =>
      solver.sensitivityAt(resultThatIs("Optimal")).gradient(readVectors(inSolution, dimensions, "")),
    ranges() {
      const { problem, warmStart } = solver;
      if (!isLinearProgram(problem)) throw new Error("Only a linear program has ranges.");
      const ranges = findRanges(problem, { solution: resultThatIs("Optimal"), basis: warmStart?.basis });
      if (!ranges) throw new Error("No optimal basis was found that holds to the tolerance.");
      return ranges;
    },
    conflict: (settings, hooks) => solver.conflictOf(resultThatIs("Infeasible"), settings, hooks),
    free: () => solver.free(),
  };
}

/** Sends this thread's large dense products to OpenBLAS: "auto", "off" or a path. Returns the name of what is in use. */
export function useBlas(choice: string): string {
  return attachBlas(choice).name;
}

import { copyReals } from "../linalg/arrays.js";
import { type Candidate, type Problem, unboundedRows } from "../problem/problem.js";
import { removeDependent } from "./dependent.js";
import { removeDuplicates } from "./duplicates.js";
import { removeBySigns } from "./implied.js";
import { Mirrors } from "./mirrors.js";
import { passBlock, removeSingleton } from "./singletons.js";
import { splitBlocks } from "./split.js";
import { type Constants, readConstants, State } from "./state.js";

/** "lasting" leaves out the reductions that a change of b is likely to undo. */
export type PresolveLevel = "off" | "lasting" | "full";

function reduceIndex(state: State, index: number, exact: boolean): void {
  if (state.isPlain(index) && state.degrees[index] === 1) removeSingleton(state, index);
  if (state.isPlain(index)) removeBySigns(state, index, exact);
}

function reduce(state: State, isExact: (index: number) => boolean): void {
  const drain = (): void => {
    for (let index = state.pending.pop(); index !== undefined; index = state.pending.pop())
      reduceIndex(state, index, isExact(index));
  };
  const sweep = (): void => {
    for (let index = 0; index < state.size; index++) reduceIndex(state, index, isExact(index));
    drain();
  };
  // Cones go first, or a bound on one of their variables would claim it.
  for (const block of state.blocks) passBlock(state, block);
  sweep();
  removeDuplicates(state, isExact);
  removeDependent(state);
  if (state.steps.length > 0) sweep();
  splitBlocks(state);
}

/** A problem's reductions. What is infeasible stays so, and has a ray to verify. */
export class Presolved {
  readonly state: State;
  constants: Constants;
  private problem: Problem;
  private readonly mirrors: Mirrors | undefined;

  constructor(given: Problem, level: PresolveLevel) {
    this.mirrors = level === "off" ? undefined : Mirrors.find(given);
    const problem = this.mirrors?.rewrite(given) ?? given;
    const state = new State(problem);
    for (const row of this.mirrors?.equations ?? []) removeSingleton(state, state.split + row);
    if (level !== "off") reduce(state, (index) => level === "full" || index < state.split);
    this.state = state;
    this.problem = problem;
    this.constants = state.constants;
  }

  /** Takes the b and c of a problem that is otherwise the same. After false, this object is of no more use. */
  update(given: Problem): boolean {
    const problem = this.mirrors?.rewrite(given) ?? given;
    const looseRows = unboundedRows(problem);
    const before = this.state.looseRows;
    if (looseRows.length !== before.length || looseRows.some((row, k) => row !== before[k])) return false;
    this.problem = problem;
    this.constants = readConstants(problem, looseRows);
    return this.state.steps.every((step) => step.apply(this.state, this.constants));
  }

  /** Completes, in place, a solution (weight 1) or a ray (weight 0) of the reduced problem. */
  undo(point: Candidate, weight: number): void {
    const { state } = this;
    for (let k = state.steps.length - 1; k >= 0; k--) state.steps[k].undo(state, point, weight);
    const { c, sense } = this.problem;
    for (const index of state.idle) {
      if (index < state.split) point.v[index] = weight * sense * c[index] + state.rowProduct(index, point.u);
    }
    this.mirrors?.convert(point.u, 1);
  }

  /** The counterpart in the reduced problem of a point of the whole one. */
  carry(whole: Candidate): Candidate {
    const point = { u: copyReals(whole.u), v: copyReals(whole.v) };
    this.mirrors?.convert(point.u, -1);
    for (const step of this.state.steps) step.carry?.(this.state, point);
    return point;
  }
}

import { type Constants, copyConstants, type Form, type Reformulation } from "../form/form.js";
import { copyReals } from "../linalg/arrays.js";
import type { Candidate } from "../problem/problem.js";
import { removeDependent } from "./dependent.js";
import { removeDuplicates } from "./duplicates.js";
import { removeBySigns } from "./implied.js";
import { Layout } from "./layout.js";
import { clearWayForBlock, passBlock, removeSingleton } from "./singletons.js";
import { splitBlocks } from "./split.js";
import { State } from "./state.js";

/**
 * "reusable" leaves out the reductions that a change of b is likely to undo, and "linear" keeps only those that hold
 * for every b and c, so that a derivative can pass through them. "thorough" looks much longer for dependent equations,
 * and "literal" is "full" with the entries of A that look like noise.
 */
export type PresolveLevel = "off" | "linear" | "reusable" | "full" | "thorough" | "literal";

function passCones(state: State): void {
  for (const block of state.blocks) clearWayForBlock(state, block);
  state.blocks.forEach((block, k) => (state.blocks[k] = passBlock(state, block)));
}

function reduceIndex(state: State, index: number, exact: boolean): void {
  if (state.isPlain(index) && state.degrees[index] === 1) removeSingleton(state, index);
  if (state.isPlain(index)) removeBySigns(state, index, exact);
}

function reduce(state: State, level: PresolveLevel): void {
  const isExact = (index: number): boolean => level !== "reusable" || index < state.split;
  const drain = (): void => {
    for (let index = state.pending.pop(); index !== undefined; index = state.pending.pop())
      reduceIndex(state, index, isExact(index));
  };
  const sweep = (): void => {
    for (let index = 0; index < state.size; index++) reduceIndex(state, index, isExact(index));
    drain();
  };
  // Cones go first, or a bound on one of their variables would claim it.
  passCones(state);
  sweep();
  removeDuplicates(state, isExact);
  removeDependent(state, level === "thorough");
  if (state.steps.length > 0) sweep();
  splitBlocks(state);
}

/** A form's reductions, and its renumbering into batches. What is infeasible stays so, and has a ray to verify. */
export class Presolve implements Reformulation {
  form: Form;
  readonly state: State;
  /** The constants of the given form, before and after the reductions. */
  private given: Constants;
  changed: Constants;
  private readonly layout: Layout;

  constructor(form: Form, level: PresolveLevel) {
    const state = (this.state = new State(form));
    if (level === "linear") passCones(state);
    else if (level !== "off") reduce(state, level);
    this.given = form.constants;
    this.changed = state.constants;
    this.layout = new Layout(state);
    this.form = this.layout.extractForm(this.layout.extractConstants(state.constants));
  }

  update(constants: Constants): Constants | undefined {
    this.given = constants;
    this.changed = copyConstants(constants);
    const holds = this.state.steps.every((step) => step.apply(this.state, this.changed));
    return holds ? this.layout.extractConstants(this.changed) : undefined;
  }

  /** Takes a form with the same pattern and other values, if the reductions hold for them. After false, it is of no use. */
  replay(form: Form): boolean {
    const { state } = this;
    const [{ starts, values }, before] = [form.skew, state.skew.values];
    for (const row of state.premises)
      for (let at = starts[row]; at < starts[row + 1]; at++) if (values[at] !== before[at]) return false;
    [state.form, state.skew] = [form, form.skew];
    const constants = state.inconsistent.length === 0 && this.update(form.constants);
    if (constants) this.form = this.layout.extractForm(constants);
    return Boolean(constants);
  }

  carry(whole: Candidate): Candidate {
    const point = { u: copyReals(whole.u), v: copyReals(whole.v) };
    for (const step of this.state.steps) step.carry?.(this.state, point);
    return this.layout.gather(point);
  }

  undo(point: Candidate, weight: number): Candidate {
    return this.complete(this.layout.scatter(point), weight);
  }

  /** Fills in the removed entries of a point that has the numbering of the given form. */
  complete(point: Candidate, weight: number): Candidate {
    const { state } = this;
    for (let k = state.steps.length - 1; k >= 0; k--) state.steps[k].undo(state, point, weight);
    for (const index of state.idle) point.v[index] = weight * this.given.q[index] + state.rowProduct(index, point.u);
    return point;
  }
}

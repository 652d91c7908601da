// A basis with its values and factors, to come back to after some pivots on the same rows.
import type { Ints, Reals, Workspace } from "../linalg/workspace.js";
import type { Basis } from "./basis.js";
import { MOST_UPDATES } from "./factor.js";

export class Snapshot {
  /** Each array of the basis with its copy: those by variables, and those by positions. */
  private readonly copies: (readonly [own: Reals | Ints, copy: Reals | Ints, isByVariables: boolean])[];
  private readonly inversePivots: Reals;
  private readonly slotOfPosition: Ints;
  private state = { updates: 0, factorisations: 0, isDue: true, isCurrent: false };

  constructor(
    space: Workspace,
    private readonly basis: Basis,
  ) {
    const { values, reducedCosts, shiftedCosts, moves, positions, basic, basicValues, multipliers } = basis.tableau;
    const byVariables = [values, reducedCosts, shiftedCosts, moves, positions];
    this.copies = [...byVariables, basic, basicValues, multipliers, basis.dualWeights].map((own) => [
      own,
      own instanceof Int32Array ? space.ints(own.length) : space.reals(own.length),
      byVariables.includes(own),
    ]);
    this.inversePivots = space.reals(basis.room.rows + MOST_UPDATES);
    this.slotOfPosition = space.ints(basis.room.rows);
  }

  take(): void {
    const { rows, size, factor, isCurrent } = this.basis;
    const { lu, updates, factorisations, isDue } = factor;
    for (const [own, copy, isByVariables] of this.copies) this.copy(own, copy, isByVariables ? size : rows);
    this.copy(lu.inversePivots, this.inversePivots, rows + updates);
    this.copy(lu.slotOfPosition, this.slotOfPosition, rows);
    this.state = { updates, factorisations, isDue, isCurrent };
  }

  restore(): void {
    const [{ basis, state }, { rows, size, factor, kernels }] = [this, this.basis];
    for (const [own, copy, isByVariables] of this.copies) this.copy(copy, own, isByVariables ? size : rows);
    [basis.isCurrent, basis.hasDuals, factor.isDue] = [state.isCurrent, false, state.isDue];
    if (factor.factorisations === state.factorisations && !state.isDue) {
      kernels.revertUpdates(factor.lu, (factor.updates = state.updates), this.inversePivots, this.slotOfPosition);
    } else {
      basis.refactor();
      this.take();
    }
  }

  private copy(from: Reals | Ints, to: Reals | Ints, count: number): void {
    // Each array has room for whole doubles.
    this.basis.kernels.copy(Math.ceil((count * from.BYTES_PER_ELEMENT) / 8), from as Reals, to as Reals);
  }
}

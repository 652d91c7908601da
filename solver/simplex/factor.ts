import {
  type ActiveLines,
  type BasisFactor,
  createActiveLines,
  createBasisFactor,
  createElimination,
  createLines,
  createSparseVector,
  type Elimination,
  type Lines,
  type SparseVector,
  type Tableau,
} from "../linalg/kernels.generated.js";
import type { Workspace } from "../linalg/workspace.js";

/** Rounding grows with each update. */
export const MOST_UPDATES = 150;
/** The solves of a pivot, each of which visits all the updates. */
const SOLVES_PER_PIVOT = 3;
/** At first the factors have room for this many times the entries of an average basis. */
const FIRST_FILL = 6;

export function allocateVector(space: Workspace, size: number): SparseVector {
  return createSparseVector(space, { count: 0, indices: space.ints(size), values: space.reals(size) });
}

/** The LU factors of a basis. They take more memory only when a basis fills in more than any before it. */
export class Factor {
  lu!: BasisFactor;
  /** Whether the next solve needs new factors, or would be quicker with them. */
  isDue = true;
  updates = 0;
  /** How many there have been. */
  factorisations = 0;
  private work!: Elimination;
  /** The entries visited by the last factorisation. */
  private cost = 0;

  /** @param rows The most that it will have, as with `variables` and the matrix's `entries`. */
  constructor(
    private readonly space: Workspace,
    private readonly rows: number,
    private readonly variables: number,
    entries: number,
  ) {
    this.allocate(Math.ceil(FIRST_FILL * rows * (2 + entries / (variables || 1))) + 1000);
  }

  private allocate(room: number): void {
    const { space, rows, variables } = this;
    // A sweep reads whole words of slots.
    const slots = rows + MOST_UPDATES + 32;
    const lines = (count: number): Lines => createLines(space, { starts: space.ints(count), ends: space.ints(count) });
    const active = (count: number, breadth: number): ActiveLines => {
      const [starts, counts, limits, slots, next, previous] = Array.from({ length: 6 }, () => space.ints(count + 1));
      const entries = { used: 0, indices: space.ints(room), values: space.reals(room) };
      const lists = { heads: space.ints(breadth + 1), next, previous };
      return createActiveLines(space, { starts, counts, limits, slots, ...entries, ...lists });
    };
    this.work = createElimination(space, {
      rows: active(rows, variables),
      columns: active(variables, rows),
      columnMaxima: space.reals(variables),
      multipliers: space.reals(rows),
      marks: space.ints(rows),
    });
    this.lu = createBasisFactor(space, {
      size: 0,
      updates: 0,
      room,
      used: 0,
      factored: 0,
      slots: space.ints(room),
      values: space.reals(room),
      lowerColumns: lines(rows),
      lowerRows: lines(rows),
      upperColumns: lines(slots),
      upperRows: lines(rows),
      etas: lines(MOST_UPDATES),
      inversePivots: space.reals(slots),
      slotOfRow: space.ints(rows),
      rowOfSlot: space.ints(rows),
      slotOfPosition: space.ints(rows),
      positionOfSlot: space.ints(slots),
      work: space.reals(slots),
      pending: space.ints((slots >> 5) + 1),
      spike: allocateVector(space, slots),
      eta: allocateVector(space, slots),
    });
  }

  /** Makes a basis of the first `count` variables in `basic`. Returns whether it had to replace any. */
  factorise({ byColumns, columns, basic }: Tableau, rows: number, count: number, leastPivot: number): boolean {
    const { kernels } = this.space;
    for (;;) {
      const before = kernels.countVisits();
      const replaced = kernels.factorBasis(this.lu, this.work, byColumns, columns, rows, basic, count, leastPivot);
      if (replaced < 0) {
        this.allocate(2 * this.lu.room);
        continue;
      }
      [this.cost, this.updates, this.isDue] = [kernels.countVisits() - before, 0, false];
      this.factorisations++;
      return replaced > 0;
    }
  }

  /** Takes the column and the row that were last solved for. New factors are due once the updates have cost as much. */
  update(position: number, pivot: number): void {
    const entries = this.space.kernels.updateFactor(this.lu, position, pivot);
    const spent = (SOLVES_PER_PIVOT * entries * ++this.updates) / 2;
    this.isDue = entries < 0 || this.updates === MOST_UPDATES || spent > 2 * this.cost;
  }
}

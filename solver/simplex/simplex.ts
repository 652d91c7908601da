// Takes a basis to an optimal one. Between two calls a caller may change bounds and costs in `basis.tableau`, add and drop
// rows, and restore a saved basis. A solve allocates nothing.
import type { Reals, Workspace } from "../linalg/workspace.js";
import { Basis } from "./basis.js";
import { DualSimplex } from "./dual.js";
import { MOST_TURNS, TOLERANCE } from "./parameters.js";
import { PrimalSimplex } from "./primal.js";

/** "Cutoff" says that the dual method's objective has passed the cutoff, and "Spent" that the work allowed is used up. */
export type SimplexEnd = "Optimal" | "Infeasible" | "Unbounded" | "Cutoff" | "Spent" | "Failed";

export interface SimplexLimits {
  readonly cutoff?: number;
  /** The value of `Simplex.work` at which it stops. */
  readonly work?: number;
  /** Asked before each factorisation. */
  readonly mayFactorise?: () => boolean;
}

/** A ray must be exact even in its small entries, so it is made long beside what the solves take for 0. */
const RAY_LENGTH = 2 ** 20;

/** `resolve` leaves a smaller shift of a cost where it is. */
const LEAST_SHIFT = TOLERANCE;

export class Simplex {
  readonly basis: Basis;
  /** After "Infeasible", the reduced costs' direction of endless gain. After "Unbounded", that of the values. */
  readonly ray: Reals;
  private readonly dual: DualSimplex;
  private readonly primal: PrimalSimplex;
  private readonly rayCosts: Reals;
  private readonly rayMultipliers: Reals;

  constructor(space: Workspace, columns: number, room: Basis["room"]) {
    this.basis = new Basis(space, columns, room);
    this.dual = new DualSimplex(this.basis);
    this.primal = new PrimalSimplex(this.basis);
    this.ray = space.reals(columns + room.rows);
    this.rayCosts = space.reals(columns + room.rows);
    this.rayMultipliers = space.reals(room.rows);
  }

  /** The entries that its kernels have visited, which only grows. */
  get work(): number {
    return this.basis.kernels.countVisits();
  }

  get objective(): number {
    const { kernels, tableau, size } = this.basis;
    return kernels.dot(size, tableau.reducedCosts, tableau.values);
  }

  /** No variable's bounds may cross. The dual method makes the basis feasible, and the primal one then makes it optimal. */
  solve(limits: SimplexLimits = {}): SimplexEnd {
    const { kernels, tableau, factor, dualWeights, primalWeights } = this.basis;
    this.basis.isCurrent = false;
    for (let turn = 0; turn < MOST_TURNS; turn++) {
      if (factor.isDue && limits.mayFactorise?.() === false) return "Spent";
      this.refresh();
      const isFeasible = kernels.chooseLeaving(tableau, dualWeights, TOLERANCE) < 0;
      if (isFeasible && kernels.chooseEntering(tableau, primalWeights, TOLERANCE) < 0) return "Optimal";
      if (isFeasible) primalWeights.fill(1);
      this.basis.hasDuals = false;
      const method = isFeasible ? this.primal : this.dual;
      method.begin();
      const end = this.iterate(method, limits);
      if (end !== "Done") return end;
    }
    return "Failed";
  }

  /**
   * After a change of bounds or rows, for a caller that checks the multipliers itself. It trusts the values that the pivots
   * have updated, where `solve` computes them anew before and after.
   */
  resolve(limits: SimplexLimits): SimplexEnd {
    const { basis } = this;
    const { kernels, tableau, factor } = basis;
    if (factor.isDue || !basis.isCurrent || this.largestShift > LEAST_SHIFT) this.refresh();
    if (!kernels.moveToBounds(tableau, factor.lu, TOLERANCE)) return this.solve(limits);
    basis.isCurrent = true;
    const end = this.iterate(this.dual, limits);
    kernels.readSolution(tableau);
    if (end !== "Done") return end;
    return basis.isCurrent && this.largestShift <= LEAST_SHIFT ? "Optimal" : this.solve(limits);
  }

  private refresh(): void {
    const { kernels, tableau, factor } = this.basis;
    if (factor.isDue) this.basis.refactor();
    this.takeCosts();
    kernels.takeBounds(tableau);
    kernels.correctValues(tableau, factor.lu);
  }

  private iterate(method: DualSimplex | PrimalSimplex, limits: SimplexLimits): SimplexEnd | "Done" {
    const { factor } = this.basis;
    const { cutoff = Infinity, work = Infinity } = limits;
    for (;;) {
      if (this.work > work) return "Spent";
      if (cutoff < Infinity && method === this.dual && this.objective > cutoff) return "Cutoff";
      const end = method.step();
      if (end === "Done") return end;
      if (end === "Infeasible") this.findDualRay();
      if (end === "Unbounded") this.findPrimalRay();
      if (end === "Infeasible" || end === "Unbounded") return end;
      if (end === "Inaccurate" && factor.updates === 0) return "Failed";
      if (end === "Pivoted" && !factor.isDue) continue;
      if (limits.mayFactorise?.() === false) return "Spent";
      if (!this.basis.refactor()) return "Done";
      this.correctDuals();
      method.begin();
    }
  }

  private get largestShift(): number {
    const { kernels, tableau, size } = this.basis;
    kernels.combine(size, 1, tableau.costs, -1, tableau.shiftedCosts, this.ray);
    return kernels.largest(size, this.ray);
  }

  /** Takes back any shifts. A change of bounds alone leaves the reduced costs as they are. */
  private takeCosts(): void {
    const { kernels, tableau, size, hasDuals } = this.basis;
    if (hasDuals && this.largestShift === 0) return;
    kernels.copy(size, tableau.costs, tableau.shiftedCosts);
    this.correctDuals();
    this.basis.hasDuals = true;
  }

  private correctDuals(): void {
    const { kernels, tableau, factor } = this.basis;
    kernels.correctDuals(tableau, factor.lu, tableau.shiftedCosts, tableau.multipliers, tableau.reducedCosts);
  }

  /** The duals of the problem whose only cost is to bring the leaving variable back to its bound. */
  private findDualRay(): void {
    const { kernels, tableau, factor } = this.basis;
    const [leaving, { sign }] = [tableau.basic[this.dual.position], this.dual];
    this.rayCosts.fill(0)[leaving] = sign * RAY_LENGTH;
    this.rayMultipliers.fill(0);
    for (let round = 0; round < 2; round++)
      kernels.correctDuals(tableau, factor.lu, this.rayCosts, this.rayMultipliers, this.ray);
    this.ray[leaving] = -sign * RAY_LENGTH;
  }

  private findPrimalRay(): void {
    const { tableau, rows } = this.basis;
    const { entering, sign } = this.primal;
    this.ray.fill(0)[entering] = sign;
    for (let position = 0; position < rows; position++)
      this.ray[tableau.basic[position]] = -sign * tableau.column.values[position];
  }
}

// The primal simplex method, from a feasible basis.
import type { Basis } from "./basis.js";
import { LEAST_PIVOT, STALL, TOLERANCE } from "./parameters.js";

/** Devex weights only grow. Past this they begin again. */
const LARGEST_WEIGHT = 1e6;

/**
 * Moves a nonbasic variable in a direction until a basic one meets a bound, or by `room` if that is less. Returns the
 * position that blocks it, or -1 if none does. Where nothing ends the move, it is not made.
 */
export function moveUntilBlocked(basis: Basis, j: number, sign: number, room: number, tolerance: number): number {
  const { kernels, tableau } = basis;
  let longest = kernels.longestPrimalStep(tableau, sign, tolerance, LEAST_PIVOT.usual);
  if (Math.min(longest, room) === Infinity && basis.factor.updates === 0)
    longest = kernels.longestPrimalStep(tableau, sign, tolerance, LEAST_PIVOT.last);
  if (room <= longest) {
    if (room < Infinity) basis.move(j, sign * room);
    return -1;
  }
  const position = kernels.chooseLeavingWithin(tableau, sign, longest);
  const rate = sign * tableau.column.values[position];
  const bound = (rate > 0 ? tableau.basicLower : tableau.basicUpper)[position];
  basis.move(j, sign * Math.max(0, (tableau.basicValues[position] - bound) / rate));
  return position;
}

export class PrimalSimplex {
  /** The variable that was last chosen to enter, and its direction. */
  entering = -1;
  sign = 0;
  private stalls = 0;

  constructor(private readonly basis: Basis) {}

  /** Wider bounds take up what rounding has added to the values. */
  begin(): void {
    const { kernels, tableau, factor } = this.basis;
    kernels.correctValues(tableau, factor.lu);
    kernels.widenBounds(tableau, 0);
  }

  /** One pivot or change of bound, unless the basis is optimal or its column is a ray. */
  step(): "Pivoted" | "Done" | "Unbounded" | "Inaccurate" {
    const { basis } = this;
    const { kernels, tableau, primalWeights } = basis;
    const entering = (this.entering = kernels.chooseEntering(tableau, primalWeights, TOLERANCE));
    if (entering < 0) return "Done";
    const sign = (this.sign = tableau.reducedCosts[entering] < 0 ? 1 : -1);
    const before = tableau.values[entering];
    const room = sign > 0 ? tableau.upper[entering] - before : before - tableau.lower[entering];
    kernels.computeEnteringColumn(tableau, basis.factor.lu, entering);
    const position = moveUntilBlocked(basis, entering, sign, room, TOLERANCE);
    if (position < 0) {
      if (room === Infinity) return basis.factor.updates > 0 ? "Inaccurate" : "Unbounded";
      kernels.placeAtBound(tableau, entering, sign > 0);
      return "Pivoted";
    }
    kernels.computeInverseRow(tableau, basis.factor.lu, position);
    kernels.computeLeavingRow(tableau);
    if (!basis.agreesOnPivot(entering, position)) {
      basis.move(entering, before - tableau.values[entering]);
      return "Inaccurate";
    }
    const pivot = tableau.column.values[position];
    if (primalWeights[entering] > LARGEST_WEIGHT) primalWeights.fill(1);
    kernels.updateDevexWeights(tableau, primalWeights, entering, position);
    basis.moveDuals(position, tableau.reducedCosts[entering] / pivot);
    basis.exchange(entering, position, sign * pivot < 0);
    basis.dualWeights[position] = 1;

    this.stalls = Math.abs(tableau.values[entering] - before) > TOLERANCE ? 0 : this.stalls + 1;
    if (this.stalls === STALL.pivots) {
      kernels.widenBounds(tableau, STALL.share);
      this.stalls = 0;
    }
    return "Pivoted";
  }
}

// From an optimal point to a basis that is optimal or nearly so (Megiddo, 1991; Bixby and Saltzman, 1994). The point is
// inexact, so nothing is recomputed from the data on the way: the simplex method then mends what that leaves.
import { type Basis, Moves } from "./basis.js";
import { LEAST_PIVOT } from "./parameters.js";
import { moveUntilBlocked } from "./primal.js";

/** A column with no larger pivot is left out of the first basis, which could not be pivoted on otherwise. */
const LEAST_FIRST_PIVOT = 1e-4;
/** An interior point's own error, which a push may add to. */
const SLACK = 1e-9;

/** Makes the point complementary: each variable goes to a bound, or its reduced cost to 0, whichever is nearer. */
function purify({ tableau, kernels, size }: Basis): void {
  const { lower, upper, values, reducedCosts, moves } = tableau;
  for (let j = 0; j < size; j++) {
    const [below, above] = [values[j] - lower[j], upper[j] - values[j]];
    const isUpper = above < below;
    const force = Math.max(0, isUpper ? -reducedCosts[j] : reducedCosts[j]);
    if (lower[j] === upper[j] || Math.min(below, above) <= force) {
      kernels.placeAtBound(tableau, j, isUpper);
      if (lower[j] < upper[j] && force === 0) reducedCosts[j] = 0;
    } else {
      moves[j] = Moves.Both;
      reducedCosts[j] = 0;
    }
  }
}

/** Moves a nonbasic variable that is at no bound to one, or into the basis. One on an endless line goes to 0. */
function pushPrimal(basis: Basis, j: number): void {
  const { kernels, tableau } = basis;
  const [below, above] = [tableau.values[j] - tableau.lower[j], tableau.upper[j] - tableau.values[j]];
  const room = Math.min(below, above);
  let sign = above < below ? 1 : -1;
  kernels.computeEnteringColumn(tableau, basis.factor.lu, j);
  let position = moveUntilBlocked(basis, j, sign, room, SLACK);
  if (position < 0 && room === Infinity) position = moveUntilBlocked(basis, j, (sign = -sign), room, SLACK);
  if (position < 0) {
    if (room === Infinity) basis.move(j, -tableau.values[j]);
    kernels.placeAtBound(tableau, j, sign > 0);
    return;
  }
  kernels.computeInverseRow(tableau, basis.factor.lu, position);
  basis.exchange(j, position, sign * tableau.column.values[position] < 0);
}

/** A basic solution is a vertex only with the free variables in the basis. Returns whether any has entered. */
export function pushFreeVariables(basis: Basis): boolean {
  const { pivots } = basis;
  for (let j = 0; j < basis.columns; j++) {
    if (basis.factor.isDue) basis.refactor();
    if (basis.tableau.moves[j] === Moves.Both) pushPrimal(basis, j);
  }
  return basis.pivots > pivots;
}

/** Moves the reduced cost of a basic variable, which is at a bound, to 0, or the variable out of the basis. */
function pushDual(basis: Basis, j: number): void {
  const { kernels, tableau, breakpoints } = basis;
  const [position, reducedCost] = [tableau.positions[j], tableau.reducedCosts[j]];
  const sign = Math.sign(reducedCost);
  kernels.computeInverseRow(tableau, basis.factor.lu, position);
  kernels.computeLeavingRow(tableau);
  const entering = kernels.chooseEnteringByRatio(tableau, breakpoints, sign, 0, SLACK, LEAST_PIVOT.usual);
  const length = entering < 0 ? Infinity : (sign * tableau.reducedCosts[entering]) / tableau.row.values[entering];
  basis.moveDuals(position, sign * Math.min(Math.max(0, length), Math.abs(reducedCost)));
  if (length >= Math.abs(reducedCost)) return;
  kernels.computeEnteringColumn(tableau, basis.factor.lu, entering);
  if (basis.agreesOnPivot(entering, position)) basis.exchange(entering, position, sign < 0);
}

/** From the tableau's values and reduced costs. False if the kernels' count of their work passes `work` first. */
export function crossOver(basis: Basis, work: number): boolean {
  const { moves, positions, reducedCosts } = basis.tableau;
  const mayGoOn = (): boolean => {
    if (basis.factor.isDue) basis.refactor();
    return basis.kernels.countVisits() <= work;
  };
  purify(basis);
  basis.choose((j) => moves[j] === Moves.Both, LEAST_FIRST_PIVOT);
  for (let j = 0; j < basis.size && mayGoOn(); j++) if (moves[j] === Moves.Both) pushPrimal(basis, j);
  for (let j = 0; j < basis.size && mayGoOn(); j++)
    if (positions[j] >= 0 && Math.abs(reducedCosts[j]) > SLACK) pushDual(basis, j);
  return mayGoOn();
}

// An equation whose terms are far larger than its constant can miss the tolerance although it holds to twelve digits.
// A change in the last digits of one of its entries takes that up, and no other constraint notices unless it is as delicate.
import { ROUNDING } from "../acceptance/limits.js";
import type { Verdict } from "../acceptance/verdict.js";
import { Kind } from "../cones/kinds.js";
import { forEachInRow, isQuadratic, rowProduct, termSizes } from "../form/form.js";
import type { Statement } from "../form/statement.js";
import { largest } from "../linalg/arrays.js";

/** In tolerances, relative to its own size: how far an entry may move. */
const LARGEST_MOVE = 0.1;

/** In tolerances, relative to its terms: the largest miss that is worth taking up. */
const LARGEST_MISS = 0.01;

function isSlight(residual: number, terms: number, tolerance: number): boolean {
  return Math.abs(residual) <= Math.max(ROUNDING, LARGEST_MISS * tolerance) * terms;
}

/** Whether a constraint is an equation that is missed only in the last digits of its terms. */
export function isNarrowlyMissed({ form }: Statement, u: Float64Array, index: number, tolerance: number): boolean {
  let terms = 0;
  forEachInRow(form, index, (column, value) => (terms += Math.abs(value * u[column])));
  return (
    form.kinds[index] === Kind.Free && isSlight(rowProduct(form, index, u) + form.constants.q[index], terms, tolerance)
  );
}

/** A move spoils the equations that share its entry. So an answer that fails aims for no less than the rule allows it. */
export function aimAfter({ grade, reason: { index, error }, w }: Verdict, tolerance: number): number {
  return grade === "firm" || index === undefined || !w ? 0 : (Math.abs(w[index]) * tolerance) / error;
}

/**
 * A u with smaller residuals in the equations as the user computes them, or undefined if none can be mended.
 * The entry that moves is in no other constraint. If it is free, as the name of a sum is, it moves as far as it must.
 * Failing such an entry, one of the last moves, since later terms would round the sum again, and another in each round.
 * @param aim The residual up to which an equation is left to entries that nothing else has.
 */
export function absorbRounding(
  { form, given, rotation }: Statement,
  point: Float64Array,
  tolerance: number,
  round: number,
  aim: number,
): Float64Array | undefined {
  const { starts, indices, values } = form.skew;
  const u = point.slice();
  const [returned, terms] = [rotation?.restore(u) ?? u, termSizes(form, u, 0)];
  const isAlone = (at: number): boolean => starts[indices[at] + 1] === starts[indices[at]] + 1;
  /** What it does to an entry's own gradient to take up a residual. */
  const bendOf = (at: number, residual: number): number =>
    isQuadratic(form, indices[at])
      ? largest(form.quadratic.values, form.quadratic.starts[indices[at]], form.quadratic.starts[indices[at] + 1]) *
        Math.abs(residual / values[at])
      : 0;
  const equations: number[] = [];
  for (let index = 0; index < form.size; index++) if (form.kinds[index] === Kind.Free) equations.push(index);
  let isChanged = false;
  // Those with the largest terms come last, as any other move would undo theirs.
  for (const equation of equations.sort((a, b) => terms[a] - terms[b])) {
    const constant = given.constants.q[equation];
    const residual = rowProduct(given, equation, returned) + constant;
    const size = Math.abs(residual);
    const misses =
      size > Math.max(aim, tolerance * (1 + Math.abs(constant))) && isSlight(size, terms[equation], tolerance);
    // The first two rounds also mend other equations, where nothing else can notice.
    if (residual === 0 || (round > 1 && !misses)) continue;
    const able: number[] = [];
    let own: number | undefined;
    for (let at = starts[equation + 1] - 1; at >= starts[equation]; at--) {
      const isNear = size <= LARGEST_MOVE * tolerance * Math.abs(values[at] * u[indices[at]]);
      const isFree = misses && form.kinds[indices[at]] === Kind.Free && bendOf(at, size) <= tolerance;
      if (isAlone(at) && (isFree || (isNear && !isQuadratic(form, indices[at])))) own ??= at;
      else if (isNear && misses) able.push(at);
    }
    const chosen = own ?? able.at(round % able.length);
    if (chosen === undefined) continue;
    u[indices[chosen]] -= residual / values[chosen];
    isChanged = true;
  }
  return isChanged ? u : undefined;
}

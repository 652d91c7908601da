// The norm of binaries is a submodular function of them, so the greedy order gives a facet of its convex hull (Edmonds,
// 1970; Atamtürk and Narayanan, 2008).
import { ROUNDING } from "../../acceptance/limits.js";
import type { Column, ModelCone, Row, RowSum } from "../model.js";

/** The deepest such cut at x, for a cone that `isOnBinaries`. */
export function polymatroidCut(cone: ModelCone, columns: readonly Column[], x: Float64Array, sum: RowSum): Row {
  let squares = 0;
  // Each binary goes from the value with the smaller square to the other: `step` times its distance from `origin` is 1.
  const items: { column: number; origin: number; step: number; weight: number; value: number }[] = [];
  for (let at = 1; at < cone.entries.length; at++) {
    const { column, scale, shift } = cone.entries[at];
    const { lower, upper } = scale === 0 ? { lower: 0, upper: 0 } : columns[column];
    const [first, second] = [(scale * lower + shift) ** 2, (scale * upper + shift) ** 2];
    const [origin, step] = first < second ? [lower, 1] : [upper, -1];
    squares += Math.min(first, second);
    if (first !== second)
      items.push({ column, origin, step, weight: Math.abs(second - first), value: step * (x[column] - origin) });
  }
  let side = Math.sqrt(squares);
  for (const { column, origin, step, weight } of items.sort((a, b) => b.value - a.value || a.weight - b.weight)) {
    const rise = weight / (Math.sqrt(squares + weight) + Math.sqrt(squares));
    squares += weight;
    sum.add(column, -step * rise);
    side -= step * rise * origin;
  }
  sum.addTerm(cone.entries[0], 1);
  return sum.take(side - ROUNDING * (Math.sqrt(squares) + Math.abs(cone.entries[0].shift)), Infinity);
}

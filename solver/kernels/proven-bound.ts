// With d = c + [A I]'y, every feasible point has c'x = d'x, and the least of that within the bounds is a bound whatever
// y is (Neumaier and Shcherbina, 2004). Without costs, a positive one shows that there is no such point.
import { Pick, Reals } from "./arrays";
import { visit } from "./basis-solve";
import { Tableau } from "./tableau";

/** A reduced cost that has no bound to act on counts as 0 up to this share of its own terms. */
const NEGLIGIBLE_SHARE = 1e-9;

/**
 * Multipliers up to `noise` count as 0. Writes d for the columns, and uses `terms` for the sizes of its sums.
 * `rounding` and `negligible` are those of the rule of acceptance.
 */
export function provenBound(
  tableau: Tableau,
  y: Reals,
  costs: Reals,
  hasCosts: bool,
  noise: f64,
  rounding: f64,
  negligible: f64,
  reducedCosts: Reals,
  terms: Reals,
): f64 {
  const columns = tableau.columns,
    lower = tableau.lower,
    upper = tableau.upper,
    starts = tableau.byRows.starts,
    indices = tableau.byRows.columns,
    entries = tableau.byRows.values;
  for (let j = 0; j < columns; j++) terms[j] = abs((reducedCosts[j] = hasCosts ? costs[j] : 0));
  let sum = 0.0,
    sizes = 0.0,
    visited = 3 * columns + tableau.rows;
  for (let i = 0; i < tableau.rows; i++) {
    const multiplier = y[i];
    if (abs(multiplier) <= noise) continue;
    const side = multiplier > 0 ? lower[columns + i] : upper[columns + i];
    if (abs(side) == Infinity) continue;
    sum += multiplier * side;
    sizes += abs(multiplier * side);
    for (let at = starts[i], end = starts[i + 1]; at < end; at++) {
      const j = indices[at],
        term = multiplier * entries[at];
      reducedCosts[j] += term;
      terms[j] += abs(term);
    }
    visited += starts[i + 1] - starts[i];
  }
  visit(visited);
  for (let j = 0; j < columns; j++) {
    const size = abs(reducedCosts[j]);
    let place = reducedCosts[j] > 0 ? lower[j] : upper[j];
    if (size <= rounding * terms[j] || abs(place) == Infinity) {
      if (size > NEGLIGIBLE_SHARE * terms[j] + (hasCosts ? negligible : 0)) return -Infinity;
      place = Pick.smaller(upper[j], Pick.larger(lower[j], tableau.values[j]));
      sum -= size * abs(place);
      reducedCosts[j] = 0;
    }
    sum += reducedCosts[j] * place;
    sizes += terms[j] * abs(place);
  }
  return isFinite(sum + sizes) ? sum - (hasCosts ? rounding / 4 : negligible) * sizes : -Infinity;
}

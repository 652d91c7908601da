// A first point, before any linear program: the continuous relaxation's whole columns are fixed one by one, and what each
// implies is propagated.
import type { Context } from "../context.js";
import { Domain, WHOLE_TOLERANCE } from "../domain.js";
import { countEntries, type Model, valueOf, wholeColumnsAt } from "../model.js";
import type { Standing } from "../standing.js";

/** For each entry and column of the model. */
const MOST_WORK = 500;

/** The largest fractions go first, since up switches something on. Returns false at a column that can go neither way. */
function fixInTurn(domain: Domain, values: Float64Array, order: readonly number[], hasTime: () => boolean): boolean {
  const { lower, upper } = domain;
  return order.every((j) => {
    if (lower[j] === upper[j]) return true;
    const [{ mark }, value] = [domain, Math.min(upper[j], Math.max(lower[j], values[j]))];
    const nearest = Math.round(value) + 0;
    const other = nearest < upper[j] && (nearest <= value || nearest === lower[j]) ? nearest + 1 : nearest - 1;
    return [nearest, other].some((whole) => {
      domain.undo(mark);
      return hasTime() && domain.restrict(j, whole, whole) && domain.propagate();
    });
  });
}

export function roundPoint({ effort, completer }: Context, model: Model, standing: Standing, x: Float64Array): void {
  const [values, domain] = [wholeColumnsAt(model, completer.whole, x), new Domain(model, effort, true)];
  const end = effort.work + MOST_WORK * (countEntries(model.rows) + model.columns.length);
  const fractionOf = (j: number): number => values[j] - Math.floor(values[j] - WHOLE_TOLERANCE);
  const order = [...values.keys()].filter((j) => Number.isFinite(values[j]));
  order.sort(
    (a, b) => (domain.isBinary(b) ? values[b] : fractionOf(b)) - (domain.isBinary(a) ? values[a] : fractionOf(a)),
  );
  const complete = (point: Float64Array): void => standing.offer(completer.complete(point).point);
  if (!effort.uses("rounding") || !domain.propagate()) return complete(x);
  domain.settle();
  const { mark } = domain;
  for (const lift of [0, 0.49]) {
    const guess = values.map((value) => value + lift);
    domain.undo(mark);
    if (standing.incumbent || !fixInTurn(domain, guess, order, () => (effort.checkpoint(), effort.work <= end)))
      continue;
    complete(x.map((entry, j) => (domain.isWhole[j] ? valueOf(model.variables[j], domain.lower) : entry)));
  }
}

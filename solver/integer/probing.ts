// Probing (Savelsbergh, 1994): each binary column is fixed at both its values in turn, to see what that implies.
import type { Domain } from "./domain.js";
import type { Effort } from "./effort.js";
import { countEntries, type Model } from "./model.js";

/** The work of a pass: for any model, for each of its entries, and for each reduction that it has brought. */
const PASS_WORK = { least: 2e5, perEntry: 50, perReduction: 1e4 };

/** The bounds of the columns that one value of a binary has changed. */
export type Implied = ReadonlyMap<number, readonly [lower: number, upper: number]>;

export interface ProbingListener {
  countReductions?(): number;
  /** While the domain has what follows from the value. */
  atValue?(j: number, isUp: boolean): void;
  /** For a binary that can take both, after the domain has taken the bounds that hold either way. */
  atBinary(j: number, down: Implied, up: Implied): void;
}

/** Tightens a domain that has been propagated. Returns false if it has no whole point. */
export function probe(model: Model, domain: Domain, effort: Effort, listener: ProbingListener): boolean {
  const { lower, upper } = domain;
  const end = effort.work + PASS_WORK.least + PASS_WORK.perEntry * countEntries(model.rows);
  const { mark: first } = domain;
  const earned = (): number =>
    PASS_WORK.perReduction * ((listener.countReductions?.() ?? 0) + (domain.mark - first) / 2);
  const tryValue = (j: number, isUp: boolean): Implied | undefined => {
    const [{ mark }, value] = [domain, isUp ? upper[j] : lower[j]];
    domain.restrict(j, value, value);
    const implied = domain.propagate() ? new Map<number, readonly [number, number]>() : undefined;
    for (const k of implied ? domain.changedSince(mark) : []) if (k !== j) implied?.set(k, [lower[k], upper[k]]);
    if (implied) listener.atValue?.(j, isUp);
    effort.add(20 * (domain.mark - mark));
    domain.undo(mark);
    return implied;
  };
  for (let j = 0; j < lower.length && effort.work < end + earned(); j++) {
    if (!domain.isBinary(j)) continue;
    effort.checkpoint();
    const [down, up] = [tryValue(j, false), tryValue(j, true)];
    if (!down && !up) return false;
    if (!down || !up) domain.restrict(j, up ? upper[j] : lower[j], up ? upper[j] : lower[j]);
    for (const [k, [least, most]] of down && up ? down : []) {
      const other = up?.get(k);
      if (other) domain.restrict(k, Math.min(least, other[0]), Math.max(most, other[1]));
    }
    if (!domain.propagate()) return false;
    if (down && up && domain.isBinary(j)) listener.atBinary(j, down, up);
  }
  return true;
}

// Constants that an earlier computation has left in place of zeros. docs/statuses.md, "Leftovers", has the same test.
import type { Form } from "../form/form.js";
import type { Parts } from "../form/parts.js";
import { largest, reals } from "../linalg/arrays.js";
import { NEGLIGIBLE_TERM } from "./limits.js";

/**
 * q with 0 for each leftover. It is q itself if there is none.
 * @param share How large one in b may be beside the rest of its part. One in c must be negligible: a missed bound is
 * missed by its own size, but an ignored cost can be worth anything.
 */
export function withoutLeftovers(form: Form, { count, halves }: Parts, share: number): Float64Array {
  const {
    size,
    split,
    skew,
    constants: { q },
  } = form;
  const [ofHalves, ofSides] = [reals(2 * count), [largest(q, 0, split), largest(q, split, size)]];
  for (let i = 0; i < size; i++) ofHalves[halves[i]] = Math.max(ofHalves[halves[i]], Math.abs(q[i]));
  const norms = reals(size);
  /** The largest term of a row of M when each entry of u has its unit, or 1 for an empty row. */
  const weightOf = (i: number): number => {
    let weight = 0;
    for (let at = skew.starts[i]; at < skew.starts[i + 1]; at++) {
      const j = skew.indices[at];
      norms[j] ||= Math.max(1, largest(skew.values, skew.starts[j], skew.starts[j + 1]));
      weight = Math.max(weight, Math.abs(skew.values[at]) / norms[j]);
    }
    return weight || 1;
  };
  let cleaned = q;
  for (let i = 0; i < size; i++) {
    const negligible = NEGLIGIBLE_TERM * Math.min(1, ofSides[Number(i >= split)]);
    const most = Math.max(negligible, i < split ? 0 : share * Math.min(1, ofHalves[halves[i]]));
    if (q[i] === 0 || Math.abs(q[i]) > most || Math.abs(q[i]) > most * weightOf(i)) continue;
    if (cleaned === q) cleaned = q.slice();
    cleaned[i] = 0;
  }
  return cleaned;
}

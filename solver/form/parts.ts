import { Kind } from "../cones/kinds.js";
import { ints } from "../linalg/arrays.js";
import { rootOf } from "../linalg/graph.js";
import type { Form } from "./form.js";

/** The independent parts of a problem: no entry of M, and no cone, joins two of them. */
export interface Parts {
  readonly count: number;
  /** For each index, twice the number of its part, plus 1 for an entry of y. */
  readonly halves: Int32Array;
  /** Whether at most one part is more than a single index. */
  readonly isConnected: boolean;
}

/** Each index points to a lower one of its part, or to itself. */
function join(
  links: Int32Array,
  kinds: Int32Array,
  first: number,
  others: Int32Array,
  start: number,
  end: number,
): void {
  for (let at = start, root = rootOf(links, first); at < end; at++) {
    if (links[others[at]] === root || kinds[others[at]] === Kind.Zero) continue;
    const other = rootOf(links, others[at]);
    if (other < root) root = links[root] = other;
    else links[other] = root;
  }
}

export function findParts({ size, split, skew, quadratic, kinds, blocks }: Form): Parts {
  const links = ints(size);
  for (let i = 0; i < size; i++) links[i] = i;
  for (const { indices } of blocks) join(links, kinds, indices[0], indices, 1, indices.length);
  for (let j = 0; j < split; j++) {
    if (kinds[j] === Kind.Zero) continue;
    join(links, kinds, j, skew.indices, skew.starts[j], skew.starts[j + 1]);
    if (quadratic.starts[j] < quadratic.starts[j + 1])
      join(links, kinds, j, quadratic.indices, quadratic.starts[j], quadratic.starts[j + 1]);
  }
  let [count, joined, isConnected] = [0, -1, true];
  // A lower index has become its half by the time that it is read.
  for (let i = 0; i < size; i++) {
    const part = links[i] === i ? count++ : links[links[i]] >> 1;
    if (links[i] !== i && joined < 0) joined = part;
    if (links[i] !== i && joined !== part) isConnected = false;
    links[i] = 2 * part + Number(i >= split);
  }
  return { count, halves: links, isConnected };
}

export function asOnePart({ size, split }: Form): Parts {
  return { count: 1, halves: ints(size).fill(1, split), isConnected: true };
}

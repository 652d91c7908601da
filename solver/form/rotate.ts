// A modelling tool writes pq ≥ ‖x‖² as the second-order cone (p + q, p - q, 2x), where a small q is lost in both sums.
// The rotated cone holds p and q apart, and has a symmetry that evens them out.
import type { MapSink } from "../cones/geometry.js";
import { Kind } from "../cones/kinds.js";
import { copyInts } from "../linalg/arrays.js";
import type { Block, Form } from "./form.js";
import { ChangeOfVariables, LinearMap } from "./variables.js";

/** Whether two rows of M have one pattern, and their first entries cancel in the sum or in the difference. */
function sharesTerms({ skew: { starts, indices, values } }: Form, first: number, second: number): boolean {
  const length = starts[first + 1] - starts[first];
  if (length === 0 || length !== starts[second + 1] - starts[second]) return false;
  for (let a = starts[first], b = starts[second]; a < starts[first + 1]; a++, b++) {
    if (indices[a] !== indices[b]) return false;
  }
  return Math.abs(values[starts[first]]) === Math.abs(values[starts[second]]);
}

/** (t, s) = (p + q / 2, p - q / 2). The factors are powers of two, so that they add no rounding of their own. */
function writeRotation({ forward, inverse }: MapSink): void {
  [1, -1].forEach((sign, row) => {
    forward(row, 0, 1);
    forward(row, 1, sign / 2);
    inverse(0, row, 1 / 2);
    inverse(1, row, sign);
  });
}

export function rotateCones(form: Form): ChangeOfVariables | undefined {
  const map = new LinearMap();
  const blocks = form.blocks.map((block) => {
    const { kind, indices } = block;
    let partner = kind === Kind.SOC ? 1 : indices.length;
    while (partner < indices.length && !sharesTerms(form, indices[0], indices[partner])) partner++;
    if (partner >= indices.length) return block;
    const reordered = copyInts(indices);
    [reordered[1], reordered[partner]] = [indices[partner], indices[1]];
    writeRotation(map.on(reordered));
    return { kind: Kind.SOCRotated, indices: reordered, alpha: 0 };
  });
  return map.isIdentity ? undefined : new ChangeOfVariables(form, map, { blocks, kinds: relabel(form.kinds, blocks) });
}

/** The kinds, with those of these blocks written over them. */
export function relabel(kinds: Int32Array, blocks: readonly Block[]): Int32Array {
  const changed = copyInts(kinds);
  for (const { kind, indices } of blocks) for (let at = 0; at < indices.length; at++) changed[indices[at]] = kind;
  return changed;
}

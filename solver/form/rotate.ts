// A modelling tool writes pq ≥ ‖x‖² as the second-order cone (p + q, p - q, 2x), where a small q is lost in both sums.
// The rotated cone holds p and q apart, and has a symmetry that evens them out.
import type { MapSink } from "../cones/geometry.js";
import { Kind } from "../cones/kinds.js";
import { copyInts } from "../linalg/arrays.js";
import type { Block, Form, Reformulation } from "./form.js";
import { ChangeOfVariables, LinearMap } from "./variables.js";

/** Whether the sum and the difference of two rows of [M q] have fewer entries than the rows. */
function sharesTerms(
  { skew: { starts, indices, values }, constants: { q } }: Form,
  first: number,
  second: number,
): boolean {
  const saving = (a: number, b: number): number =>
    a === 0 && b === 0 ? 0 : a === 0 || b === 0 ? -1 : Number(Math.abs(a) === Math.abs(b));
  const length = starts[first + 1] - starts[first];
  if (length === 0 || length !== starts[second + 1] - starts[second]) return false;
  let saved = saving(q[first], q[second]);
  for (let a = starts[first], b = starts[second]; a < starts[first + 1]; a++, b++) {
    if (indices[a] !== indices[b]) return false;
    saved += saving(values[a], values[b]);
  }
  return saved >= 0 && Math.abs(values[starts[first]]) === Math.abs(values[starts[second]]);
}

/** (t, s) = (p + q, p - q) / √2, which is its own inverse. */
function writeRotation(sink: MapSink): void {
  for (const [row, column, sign] of [
    [0, 0, 1],
    [0, 1, 1],
    [1, 0, 1],
    [1, 1, -1],
  ]) {
    sink.forward(row, column, sign * Math.SQRT1_2);
    sink.inverse(row, column, sign * Math.SQRT1_2);
  }
}

export function rotateCones(form: Form): Reformulation | undefined {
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

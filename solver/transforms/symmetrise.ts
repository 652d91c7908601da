// A modelling tool writes "X is semidefinite", for an X not declared symmetric, with X_ij + X_ji in each row. A change
// of variables leaves one variable in each such row, so that the cone can pass to them.
import { scaleEntry } from "../cones/geometry.js";
import { Kind } from "../cones/kinds.js";
import { type Form, isQuadratic, type Reformulation } from "../form/form.js";
import { ChangeOfVariables, LinearMap } from "../form/variables.js";
import { triangleOrder } from "../linalg/triangle.js";

/** The pairs in a block's rows, if it has variables to itself: one for each diagonal entry and two for the others. */
function findPairs(form: Form, block: Int32Array, taken: Set<number>): [number, number][] {
  const { starts, indices, values } = form.skew;
  const pairs: [number, number][] = [];
  const lengthOf = (row: number): number => starts[row + 1] - starts[row];
  const isPair = (row: number): boolean => lengthOf(row) === 2 && values[starts[row]] === values[starts[row] + 1];
  if (!isPair(block[1]) || !block.every((row) => lengthOf(row) === 1 || isPair(row))) return [];
  const claimed = new Set<number>();
  for (const row of block) {
    for (const index of indices.subarray(starts[row], starts[row + 1])) {
      if (form.kinds[index] !== Kind.Free || isQuadratic(form, index) || taken.has(index) || claimed.has(index))
        return [];
      claimed.add(index);
    }
    if (isPair(row)) pairs.push([indices[starts[row]], indices[starts[row] + 1]]);
  }
  if (pairs.length < block.length - triangleOrder(block.length)) return [];
  for (const index of claimed) taken.add(index);
  return pairs;
}

export function symmetrise(form: Form): Reformulation | undefined {
  const { starts, indices, values } = form.skew;
  const taken = new Set<number>();
  const matrices = form.blocks.filter((block) => block.kind === Kind.SDP && block.indices.length > 3);
  const untied = new Map(matrices.flatMap((block) => findPairs(form, block.indices, taken)));
  if (untied.size === 0) return undefined;
  const map = new LinearMap();
  /** The new variable at `source` is u[source] - weight u[target]. */
  const substitute = (target: number, source: number, weight: number): void => {
    const sink = map.on([target, source]);
    scaleEntry(sink, 0, 1);
    sink.forward(1, 0, weight);
    sink.inverse(1, 0, -weight);
  };
  for (let row = 0; row < form.size; row++) {
    const at = starts[row];
    const isTie = form.kinds[row] === Kind.Free && starts[row + 1] === at + 2 && values[at] === -values[at + 1];
    if (!isTie || untied.get(indices[at]) !== indices[at + 1]) continue;
    untied.delete(indices[at]);
    substitute(indices[at], indices[at + 1], 1);
  }
  for (const [source, target] of untied) substitute(target, source, -1);
  return new ChangeOfVariables(form, map);
}

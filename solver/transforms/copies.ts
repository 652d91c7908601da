// Finds a semidefinite block X of which ‖X - G‖ or its square is taken, as in the nearest correlation matrix.
import { Kind } from "../cones/kinds.js";
import { type Block, type Form, isQuadratic } from "../form/form.js";
import { ints, reals } from "../linalg/arrays.js";
import { triangleOrder } from "../linalg/triangle.js";

/** A smaller block is as quick to factor densely. */
const SMALLEST_ORDER = 12;
/** The work grows with the square of the number of other neighbours. Up to this share of the entries, it is less. */
const LARGEST_BORDER = 0.4;
/** Dense neighbours are multiplied entry by entry, which is this much slower than a factorisation. */
const PRODUCT_SPEEDUP = 50;
const EVEN = 1e-9;

/** Eliminating the copies, first to last, adds a multiple of the identity to the block's part of the Newton matrix. */
export interface CopiedBlock {
  readonly start: number;
  readonly copies: readonly number[];
}

function degreeOf({ skew }: Form, index: number): number {
  return skew.starts[index + 1] - skew.starts[index];
}

/** P's diagonal entry, or NaN if the row has others. */
function curvatureOf(form: Form, index: number): number {
  if (!isQuadratic(form, index)) return 0;
  const { starts, values } = form.quadratic;
  return starts[index + 1] === starts[index] + 1 ? values[starts[index]] : NaN;
}

/** In an equation between `entry` and a free variable that is only squared, that variable's place. Else -1. */
function findSquaredCopy(form: Form, equation: number, entry: number): number {
  const { kinds, skew } = form;
  if (kinds[equation] !== Kind.Free || degreeOf(form, equation) !== 2 || isQuadratic(form, equation)) return -1;
  const at = skew.starts[equation] + Number(skew.indices[skew.starts[equation]] === entry);
  const copy = skew.indices[at];
  return kinds[copy] === Kind.Free && degreeOf(form, copy) === 1 && curvatureOf(form, copy) > 0 ? at : -1;
}

function isEven(weights: Float64Array): boolean {
  return weights.every((weight) => Math.abs(weight - weights[0]) <= EVEN * weights[0]);
}

/** Marks the entries under the norm in the longest second-order cone that have at most one neighbour. */
function markNormed(form: Form): Int32Array {
  const marks = ints(form.size);
  let longest: Block | undefined;
  for (const block of form.blocks) {
    const isNorm = block.kind === Kind.SOC || block.kind === Kind.SOCRotated;
    if (isNorm && block.indices.length > (longest?.indices.length ?? 0)) longest = block;
  }
  for (const index of longest?.indices.subarray(longest.kind === Kind.SOC ? 1 : 2) ?? [])
    marks[index] = Number(degreeOf(form, index) <= 1 && !isQuadratic(form, index));
  return marks;
}

function findCopies(form: Form, { indices: entries }: Block): number[] | undefined {
  const { starts, indices, values } = form.skew;
  const [isNormed, squares, norms] = [markNormed(form), reals(entries.length), reals(entries.length)];
  const [copies, border] = [[] as number[], new Set<number>()];
  for (const [k, entry] of entries.entries()) {
    squares[k] = curvatureOf(form, entry);
    for (let at = starts[entry]; at < starts[entry + 1]; at++) {
      const neighbour = indices[at];
      const squared = findSquaredCopy(form, neighbour, entry);
      if (squared >= 0) {
        squares[k] += curvatureOf(form, indices[squared]) * (values[at] / values[squared]) ** 2;
        copies.push(indices[squared], neighbour);
      } else if (isNormed[neighbour]) {
        norms[k] += values[at] ** 2;
        copies.push(neighbour);
      } else if (form.kinds[neighbour] === Kind.SDP || border.add(neighbour).size > LARGEST_BORDER * entries.length) {
        return undefined;
      }
    }
    if (!(squares[k] + norms[k] > 0)) return undefined;
  }
  const touches = starts[entries[0] + entries.length] - starts[entries[0]];
  const isQuicker = PRODUCT_SPEEDUP * touches * border.size < entries.length ** 3;
  return isQuicker && isEven(squares) && isEven(norms) ? copies : undefined;
}

/** Looks at the largest block of a form that presolve has laid out. */
export function findCopiedBlock(form: Form): CopiedBlock | undefined {
  let largest: Block | undefined;
  for (const block of form.blocks)
    if (block.kind === Kind.SDP && block.indices.length > (largest?.indices.length ?? 0)) largest = block;
  if (!largest || triangleOrder(largest.indices.length) < SMALLEST_ORDER) return undefined;
  const copies = findCopies(form, largest);
  return copies && { start: largest.indices[0], copies };
}

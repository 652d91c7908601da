// A cone that is exactly 0 on an axis lies on a face: with p = 0, 2pq ≥ x² means x = 0. The tolerance on p would let any x
// pass beside a large enough q, and a binary that switches p off must not. So the face's equations become rows.
import { isLinear, Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import type { Block, Form } from "../form/form.js";
import { Statement } from "../form/statement.js";
import { ints } from "../linalg/arrays.js";
import { applyGrowth, readConstraints } from "../problem/growth.js";
import type { Problem } from "../problem/problem.js";

/** The signs that an entry may still have, as bits. With neither it is 0. */
const [POSITIVE, NEGATIVE, EITHER] = [1, 2, 3];
const SIGNS_OF_KINDS = new Map<number, number>([
  [Kind.Zero, 0],
  [Kind.NonNeg, POSITIVE],
  [Kind.NonPos, NEGATIVE],
]);

function times(factor: number, signs: number): number {
  return factor > 0 ? signs : factor < 0 ? ((signs & POSITIVE) << 1) | (signs >> 1) : 0;
}

/** Reasons on the signs of x and of b - Ax alone, so it has no rounding. */
class SignPropagation {
  /** The entries that are 0 because an axis of their cone is. */
  readonly vanishing: number[] = [];
  private readonly signs: Int32Array;
  private readonly axes = new Map<number, { block: Block; axis: number }>();
  /** The rows to visit, and the axes that have become 0. */
  private readonly due = new Set<number>();

  constructor(
    private readonly form: Form,
    private readonly checkpoint: () => void,
    zeros: readonly number[],
  ) {
    const { size, split, kinds, blocks } = form;
    this.signs = ints(size).map((_, i) => SIGNS_OF_KINDS.get(i < split ? kinds[i] : CONES[kinds[i]].dual) ?? EITHER);
    for (const block of blocks) {
      const { geometry } = this.dualOf(block);
      for (const axis of geometry.axes(block.indices.length)) {
        this.signs[block.indices[axis]] = times(geometry.signAlong(axis), POSITIVE);
        this.axes.set(block.indices[axis], { block, axis });
      }
    }
    for (let i = split; i < size; i++) this.due.add(i);
    for (const i of zeros) this.restrict(i, 0);
    for (const i of this.due) {
      this.due.delete(i);
      if (i >= split) this.visitRow(i);
      if (this.signs[i] === 0) this.visitAxis(i);
    }
  }

  private dualOf({ kind, indices }: Block): (typeof CONES)[number] {
    return CONES[indices[0] < this.form.split ? CONES[kind].dual : kind];
  }

  private restrict(i: number, allowed: number): void {
    if ((this.signs[i] & ~allowed) === 0) return;
    const { split, skew } = this.form;
    this.signs[i] &= allowed;
    this.due.add(i);
    for (let at = skew.starts[i]; i < split && at < skew.starts[i + 1]; at++) this.due.add(skew.indices[at]);
  }

  /** The terms of b - Ax - slack sum to 0, so one can have a sign only if another can have the opposite. */
  private visitRow(i: number): void {
    const [{ skew, constants }, { signs }] = [this.form, this];
    const forEachTerm = (visit: (index: number, factor: number) => void): void => {
      visit(i, -1);
      for (let at = skew.starts[i]; at < skew.starts[i + 1]; at++) visit(skew.indices[at], skew.values[at]);
    };
    let [once, twice] = [times(constants.q[i], POSITIVE), 0];
    forEachTerm((index, factor) => {
      twice |= once & times(factor, signs[index]);
      once |= times(factor, signs[index]);
    });
    if (twice === EITHER) return;
    forEachTerm((index, factor) => {
      const ofOthers = twice | (once & ~times(factor, signs[index]));
      if (factor !== 0) this.restrict(index, times(-factor, ofOthers));
    });
  }

  private visitAxis(i: number): void {
    const found = this.axes.get(i);
    if (!found) return;
    this.axes.delete(i);
    this.checkpoint();
    const { block, axis } = found;
    const multipliers = this.dualOf(block).geometry.relax(axis, block.indices.length);
    block.indices.forEach((index, at) => {
      if (multipliers[at] !== Kind.Free || at === axis) return;
      if (this.signs[index] !== 0) this.vanishing.push(index);
      this.restrict(index, 0);
    });
  }
}

/**
 * The problem itself if the signs of its rows and variables show no such face.
 * @param zeros Axes that are known to be 0 otherwise, by their index in the form.
 */
export function withFaceEquations(problem: Problem, checkpoint: () => void, zeros: readonly number[] = []): Problem {
  if ([problem.constraintCones, problem.variableCones].every(({ kinds }) => kinds.every(isLinear))) return problem;
  const { form, given } = new Statement(problem);
  const { vanishing } = new SignPropagation(form, checkpoint, zeros);
  if (vanishing.length === 0) return problem;
  const { starts, indices, values } = given.skew;
  const entries = vanishing.flatMap((i, row) =>
    i < given.split
      ? [[row, i, 1]]
      : Array.from(indices.subarray(starts[i], starts[i + 1]), (j, k) => [row, j, -values[starts[i] + k]]),
  );
  const [rows, cols, numbers] = [0, 1, 2].map((field) => entries.map((entry) => entry[field]));
  return applyGrowth(
    readConstraints(problem, {
      A: { format: "coo", rows, cols, values: numbers },
      b: vanishing.map((i) => (i < given.split ? 0 : given.constants.q[i])),
      constr_cones: [{ cone: "Zero", indices: { start: 0, length: vanishing.length } }],
    }),
  );
}

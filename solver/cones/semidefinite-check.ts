// Whether a matrix is semidefinite. Nothing here is shared with the kernels whose work it checks.
import { ints, reals } from "../linalg/arrays.js";
import { triangleIndex, triangleOrder, triangleSize } from "../linalg/triangle.js";

/** A lower triangle by rows. Row i is zero before column firsts[i], and so is its Cholesky factor's. */
interface Envelope {
  readonly lower: Float64Array;
  readonly firsts: Int32Array;
}

/** Eight entries of the factor at once: rows i to i + 3, which are zero before `first`, in columns j and j + 1. */
function solveTile({ lower, firsts }: Envelope, i: number, j: number, first: number): void {
  const left = triangleSize(j);
  const right = triangleSize(j + 1);
  const a = triangleSize(i);
  const b = triangleSize(i + 1);
  const c = triangleSize(i + 2);
  const d = triangleSize(i + 3);
  let leftA = 0;
  let leftB = 0;
  let leftC = 0;
  let leftD = 0;
  let rightA = 0;
  let rightB = 0;
  let rightC = 0;
  let rightD = 0;
  for (let k = Math.max(first, Math.min(firsts[j], firsts[j + 1])); k < j; k++) {
    const x = lower[left + k];
    const y = lower[right + k];
    const ofA = lower[a + k];
    const ofB = lower[b + k];
    const ofC = lower[c + k];
    const ofD = lower[d + k];
    leftA += ofA * x;
    leftB += ofB * x;
    leftC += ofC * x;
    leftD += ofD * x;
    rightA += ofA * y;
    rightB += ofB * y;
    rightC += ofC * y;
    rightD += ofD * y;
  }
  finishPair(lower, a, j, leftA, rightA);
  finishPair(lower, b, j, leftB, rightB);
  finishPair(lower, c, j, leftC, rightC);
  finishPair(lower, d, j, leftD, rightD);
}

function finishPair(lower: Float64Array, row: number, j: number, leftSum: number, rightSum: number): void {
  const right = triangleSize(j + 1) + j;
  lower[row + j] = (lower[row + j] - leftSum) / lower[triangleSize(j) + j];
  lower[row + j + 1] = (lower[row + j + 1] - rightSum - lower[row + j] * lower[right]) / lower[right + 1];
}

/** Adds the slack to the diagonal. Beside a diagonal entry that stays 0, an entry within its slack counts as 0. */
function toEnvelope(order: number, packed: Float64Array, slack: Float64Array): Envelope {
  const lower = reals(packed.length);
  const firsts = ints(order);
  for (let j = order - 1; j >= 0; j--) {
    const column = triangleIndex(order, j, j) - j;
    const diagonal = (packed[column + j] + slack[column + j]) * (1 + order * Number.EPSILON);
    lower[triangleSize(j) + j] = diagonal || Number.MIN_VALUE;
    firsts[j] = j;
    for (let i = j + 1; i < order; i++) {
      if (packed[column + i] === 0) continue;
      const isBesideZero = diagonal === 0 || lower[triangleSize(i) + i] === Number.MIN_VALUE;
      if (isBesideZero && Math.abs(packed[column + i]) <= slack[column + i]) continue;
      lower[triangleSize(i) + j] = packed[column + i] * Math.SQRT1_2;
      firsts[i] = j;
    }
  }
  return { lower, firsts };
}

export function containsMatrix(
  packed: Float64Array,
  slack: Float64Array,
  _alpha: number,
  checkpoint: () => void,
): boolean {
  const order = triangleOrder(packed.length);
  const envelope = toEnvelope(order, packed, slack);
  const { lower, firsts } = envelope;
  for (let top = 0; top < order; top += 4) {
    if (top % 16 === 12) checkpoint();
    const tiled = top + 4 <= order ? top : 0;
    const first = Math.min(firsts[top], firsts[top + 1] ?? top, firsts[top + 2] ?? top, firsts[top + 3] ?? top);
    for (let j = first & ~1; j < tiled; j += 2) solveTile(envelope, top, j, first);
    for (let i = top; i < Math.min(top + 4, order); i++) {
      const row = triangleSize(i);
      for (let j = Math.max(tiled, first); j <= i; j++) {
        const own = triangleSize(j);
        let sum = lower[row + j];
        for (let k = first; k < j; k++) sum -= lower[row + k] * lower[own + k];
        if (j === i && !(sum > 0)) return false;
        lower[row + j] = j === i ? Math.sqrt(sum) : sum / lower[own + j];
      }
    }
  }
  return true;
}

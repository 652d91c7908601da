// Derivatives of a solution. It is a root of the normal map F, so a change dq of the constants moves it by the dz with
// F'(z) dz = -dq (Agrawal and others, 2019). The matrix of Newton's method solves that, with one factorisation for all
// directions. With J = diag(I, -I), (M + H)' = J (M + H) J, so it serves gradients too.
import { UNCHECKED } from "../form/form.js";
import { Statement } from "../form/statement.js";
import { InteriorPoint } from "../ipm/interior-point.js";
import { dot, largest, reals } from "../linalg/arrays.js";
import { emptyMatrix, multiplyColumns, multiplyLines, type Sparse } from "../linalg/sparse.js";
import { type Changes, changeVector } from "../problem/changes.js";
import type { Candidate, Problem } from "../problem/problem.js";
import { completeStart, type Vectors } from "../problem/start.js";
import type { Run } from "../run.js";
import { NormalMap } from "../semismooth/normal-map.js";
import { Chain } from "../transforms/chain.js";

/** In scaled units: nearer than this to a kink, a constraint is met with no force. */
const WEAKLY_ACTIVE = 1e-7;
/** The matrix is singular if refinement leaves this share of a change in no particular direction. */
const UNANSWERED = 1e-4;
/** The most rounds of refinement. They end sooner where one no longer halves the residual. */
const MOST_ROUNDS = 12;
/** What is outside the range moves z by 1 / delta, and each pass removes the rounding of the one before. */
const RANGE_PASSES = 3;
/** Where rounding hides the range of a singular matrix, a second factorisation leaves out all that is below this. */
const COARSE_DELTA = 1e-6;
/** Constants of this size pass every reduction that only moves an origin. */
const PROBE_SIZE = 1e-9;

export interface Derivative {
  readonly x: Float64Array;
  readonly dual: Float64Array;
  readonly vardual: Float64Array;
  readonly objective_value: number;
  /** Whether the derivative is not unique. The vectors are then a least-squares value. */
  readonly degenerate: boolean;
}

export interface CoordinateMatrix {
  readonly format: "coo";
  readonly rows: Int32Array;
  readonly cols: Int32Array;
  readonly values: Float64Array;
}

export interface Gradient {
  readonly b: Float64Array;
  readonly c: Float64Array;
  readonly A: CoordinateMatrix;
  readonly P: CoordinateMatrix;
  readonly degenerate: boolean;
}

function onPattern({ starts, indices }: Sparse, entry: (row: number, column: number) => number): CoordinateMatrix {
  const cols = new Int32Array(indices.length);
  for (let j = 0; j + 1 < starts.length; j++) cols.fill(j, starts[j], starts[j + 1]);
  return {
    format: "coo",
    rows: indices.slice(),
    cols,
    values: Float64Array.from(cols, (j, at) => entry(indices[at], j)),
  };
}

export class Sensitivity {
  private readonly method: InteriorPoint;
  private readonly map: NormalMap;
  /** x and y. */
  private readonly solution: Float64Array;
  private readonly isSingular: boolean;
  private readonly degenerate: boolean;

  constructor(
    readonly problem: Problem,
    solution: Vectors,
    run: Run,
  ) {
    const chain = Chain.apply(new Statement(problem), "linear", run.checkpoint);
    const method = (this.method = InteriorPoint.build(chain, "linear", run));
    try {
      const map = (this.map = new NormalMap(method));
      map.load(completeStart(problem, solution));
      const isAtKink = map.leaveKinks();
      if (!map.factor()) throw new Error("The solution is outside its cones.");
      this.sharpen();
      this.solution = chain.statement.undo(chain.undo(method.scaling.undo(method.point), 1, run)).u;
      const probe = reals(method.reduced.size).map((_, i) => Math.sin(1 + i * i));
      this.isSingular = !this.answers(probe);
      if (this.isSingular && !this.answers(this.withinRange(probe))) map.factor(COARSE_DELTA);
      this.degenerate = this.isSingular || isAtKink || map.margin < WEAKLY_ACTIVE;
      method.space.checkpoint = () => undefined;
    } catch (error) {
      method.space.release();
      throw error;
    }
  }

  get bytes(): number {
    return this.method.space.bytes;
  }

  free(): void {
    this.method.space.release();
  }

  /** An interior point has half its digits along a curved boundary. Steps with the same factors give it the rest. */
  private sharpen(): void {
    const { map } = this;
    for (let round = 0; round < MOST_ROUNDS && map.length > Number.EPSILON; round++) {
      const before = map.length;
      map.step();
      if (!(map.length < before)) map.stepBack();
      if (!(map.length < before / 2)) return;
    }
  }

  /** The moves of u and v, which are valid until the next call. What no move answers stays in the map's residual. */
  private solve(dq: Float64Array): Candidate {
    const { map, method } = this;
    const [given, dz] = [method.spare(2), method.spare(3).fill(0)];
    given.set(dq);
    map.residual.set(dq);
    const goal = 1e-13 * largest(dq);
    for (let round = 1, before = Infinity; ; round++) {
      map.addStep(dz);
      const move = map.differentiate(dz, given);
      const left = largest(map.residual);
      if (round === MOST_ROUNDS || left <= goal || !(left < before / 2)) return move;
      before = left;
    }
  }

  private answers(dq: Float64Array): boolean {
    this.solve(dq);
    return largest(this.map.residual) < UNANSWERED;
  }

  /** The part of dq that some move answers. */
  private withinRange(dq: Float64Array): Float64Array {
    for (let pass = 0; pass < RANGE_PASSES; pass++) {
      this.solve(dq);
      dq = dq.map((entry, i) => entry - this.map.residual[i]);
    }
    return dq;
  }

  /** The move of the user's u and v for a change of the user's q. */
  private respond(dq: Float64Array): Candidate {
    const { chain, scaling } = this.method;
    const unit = largest(dq) / PROBE_SIZE || 1;
    const q = dq.map((entry) => entry / unit);
    const reduced = chain.update(chain.statement.update({ q, magnitudes: reals(q.length), offset: 0 }));
    if (!reduced) throw new Error("A linear transform refused a direction.");
    const scaled = scaling.carry({ u: reduced.q, v: reduced.q }).v;
    const solved = this.solve(this.isSingular ? this.withinRange(scaled) : scaled);
    const move = chain.statement.undo(chain.undo(scaling.undo(solved), 1, UNCHECKED));
    const restore = (entry: number): number => (Number.isFinite(entry * unit) ? entry * unit : 0);
    return { u: move.u.map(restore), v: move.v.map(restore) };
  }

  derivative({ b, c, A, P, offset = 0 }: Changes): Derivative {
    const { sense } = this.problem;
    const [n, m] = [this.problem.c.length, this.problem.b.length];
    const [x, y] = [this.solution.subarray(0, n), this.solution.subarray(n)];
    const [dc, db] = [changeVector(reals(n), c), changeVector(reals(m), b)];
    const [dA, dP] = [A?.entries ?? emptyMatrix(n), P?.entries ?? emptyMatrix(n)];
    const [dAx, dAy, dPx, dPxTransposed] = [
      multiplyColumns(dA, m, 1, x),
      multiplyLines(dA, y),
      multiplyColumns(dP, n, 1, x),
      multiplyLines(dP, x),
    ];
    const dq = reals(n + m);
    for (let j = 0; j < n; j++) dq[j] = sense * (dc[j] + (dPx[j] + dPxTransposed[j]) / 2) + dAy[j];
    for (let i = 0; i < m; i++) dq[n + i] = db[i] - dAx[i];
    const { u, v } = this.respond(dq);
    // The envelope theorem: the multipliers' own moves do not count.
    const objective = offset + dot(dc, x) + dot(x, dPx) / 2 - sense * dot(y, dq.subarray(n));
    return {
      x: u.slice(0, n),
      dual: u.slice(n),
      vardual: v.slice(0, n),
      objective_value: objective,
      degenerate: this.degenerate,
    };
  }

  gradient({ x: inX, dual: inDual }: Vectors): Gradient {
    const { A, P, b, c, sense } = this.problem;
    const n = c.length;
    const flipped = reals(n + b.length);
    if (inX) flipped.set(inX);
    if (inDual)
      flipped.set(
        inDual.map((entry) => -entry),
        n,
      );
    const w = this.respond(flipped).u.map((entry, i) => (i < n ? entry : -entry));
    const { solution: u } = this;
    return {
      b: w.slice(n),
      c: w.slice(0, n).map((entry) => sense * entry),
      A: onPattern(A, (i, j) => u[n + i] * w[j] - w[n + i] * u[j]),
      P: onPattern(P, (i, j) => (sense * (w[i] * u[j] + w[j] * u[i])) / 2),
      degenerate: this.degenerate,
    };
  }
}

// Derivatives of a solution. On the central path v = -mu f'(u), so a change dq of the constants moves the point by
//
//   (M + H) du = -dq        dv = -H du        with H = mu f''(u),
//
// and as mu falls this tends to the derivative of the solution. Every scaling equals that H at a central point, so one
// factorisation there serves all directions. With J = diag(I, -I), (M + H)' = J (M + H) J, so it serves gradients too.
import { UNCHECKED } from "../form/form.js";
import { Statement } from "../form/statement.js";
import { InteriorPoint } from "../ipm/interior-point.js";
import { LineSearch } from "../ipm/line-search.js";
import { PRECISE } from "../ipm/parameters.js";
import { startInside } from "../ipm/warm-start.js";
import { createDirection, type Direction } from "../kkt/newton.js";
import { dot, largest, reals } from "../linalg/arrays.js";
import { emptyMatrix, multiplyColumns, multiplyLines, type Sparse } from "../linalg/sparse.js";
import type { Reals } from "../linalg/workspace.js";
import { type Changes, changeVector } from "../problem/changes.js";
import type { Candidate, Problem } from "../problem/problem.js";
import { completeStart, type Vectors } from "../problem/start.js";
import type { Run } from "../run.js";
import { Chain } from "../transforms/chain.js";

/** Relative to the point's size. Curved cones lose digits sooner. */
const CENTRAL_MU = { polyhedral: 1e-12, curved: 1e-10, matrix: 1e-9 };
const MOST_CENTRING_STEPS = 60;
/** Newton's method doubles the digits with each full step. */
const FULL_STEPS = 3;
/** Without strict complementarity, the rest of the path is as long as √mu. With it, as mu. */
const WEAKLY_ACTIVE = 0.2;
/** Directions in which the matrix is below this are left out of a least-squares value. */
const NULL_THRESHOLD = 1e-6;
const PROJECTIONS = 4;
const REFINEMENTS = 6;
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
  private readonly directions: [Direction, Direction];
  private readonly scratch: [Reals, Reals];
  /** x and y at the central point. */
  private readonly solution: Float64Array;
  private readonly isSingular: boolean;
  private readonly degenerate: boolean;

  constructor(
    readonly problem: Problem,
    solution: Vectors,
    run: Run,
  ) {
    const method = (this.method = InteriorPoint.build(
      Chain.apply(new Statement(problem), "linear", run.checkpoint),
      "linear",
      run,
    ));
    const { space, point, reduced, cones } = method;
    try {
      this.directions = [createDirection(space, reduced.size), createDirection(space, reduced.size)];
      this.scratch = [space.reals(reduced.size), space.reals(reduced.size)];
      const sizes = startInside(method, completeStart(problem, solution));
      const mu = CENTRAL_MU[cones.boundary];
      this.centre(mu * sizes.primal * sizes.dual, run);
      this.solution = method.chain.statement.undo(method.chain.undo(method.scaling.undo(point), 1, run)).u;
      this.isSingular = this.probe() > mu ** (-2 / 3);
      space.checkpoint = () => undefined;
      this.degenerate =
        this.isSingular || this.remainingPath() > WEAKLY_ACTIVE * Math.sqrt(mu) * Math.max(sizes.primal, sizes.dual);
      if (this.isSingular)
        method.system.matrix.factor(point, { free: NULL_THRESHOLD, cone: NULL_THRESHOLD, noise: 1e-15 }, 1);
    } catch (error) {
      space.release();
      throw error;
    }
  }

  get bytes(): number {
    return this.method.space.bytes;
  }

  free(): void {
    this.method.space.release();
  }

  /** Newton's method for the central point at mu. The residual stays: a problem so perturbed has an interior. */
  private centre(mu: number, run: Run): void {
    const { point, cones, system, space, reduced } = this.method;
    const search = new LineSearch(space.kernels, reduced, cones);
    const [direction, trial] = this.directions;
    const target = space.reals(reduced.size);
    const none = reals(reduced.size);
    for (let steps = 0, full = 0; ; steps++) {
      run.checkpoint();
      system.matrix.factor(point, PRECISE.regularisation, 1);
      if (full === FULL_STEPS || steps === MOST_CENTRING_STEPS || cones.degree === 0) return;
      const aim = Math.max(mu, (0.05 * space.kernels.dot(reduced.size, point.u, point.v)) / cones.degree);
      cones.target(point, point, aim, 0, target);
      this.solve(none, target, 2);
      const step = search.move(point, direction, search.boundary(point, direction, false), 0.9, trial);
      if (step === 0 && cones.rescale(point)) steps = MOST_CENTRING_STEPS - 1;
      full = step === 1 && aim === mu ? full + 1 : 0;
    }
  }

  /** M du - dv = -dq and H du + dv = -target, with refinement. The answer is valid until the next call. */
  private solve(dq: Float64Array, target: Reals | undefined, refinements: number): Direction {
    const { system, space, reduced, scaling } = this.method;
    const [direction, correction] = this.directions;
    const [given, error] = this.scratch;
    given.set(dq);
    system.solveAtFixedScale(given, target, direction);
    for (let round = 0; round < refinements; round++) {
      system.image(scaling.q, direction, error);
      space.kernels.addScaled(reduced.size, 1, given, error);
      system.solveAtFixedScale(error, undefined, correction);
      space.kernels.addScaled(reduced.size, 1, correction.u, direction.u);
      space.kernels.addScaled(reduced.size, 1, correction.v, direction.v);
    }
    return direction;
  }

  /** How far the point moves for a change of size 1 in no particular direction: 1 / mu if the matrix is singular. */
  private probe(): number {
    const { u, v } = this.solve(
      reals(this.method.reduced.size).map((_, i) => Math.sin(1 + i * i)),
      undefined,
      0,
    );
    return Math.max(largest(u), largest(v));
  }

  /** The length of the step from here to mu = 0. */
  private remainingPath(): number {
    const { point, cones, space, reduced } = this.method;
    const target = space.reals(reduced.size);
    cones.target(point, point, 0, 0, target);
    const { u, v } = this.solve(reals(reduced.size), target, 1);
    return Math.max(largest(u), largest(v));
  }

  /** The part of dq that some move can answer. Under the heavier regularisation, the rest is what a solve leaves. */
  private withinRange(dq: Float64Array): Float64Array {
    const { system, scaling } = this.method;
    let outside = dq;
    for (let round = 0; round < PROJECTIONS; round++) {
      const image = this.scratch[1];
      system.image(scaling.q, this.solve(outside, undefined, 0), image);
      outside = outside.map((entry, i) => entry + image[i]);
    }
    return dq.map((entry, i) => entry - outside[i]);
  }

  /** The move of the user's u and v for a change of the user's q. */
  private respond(dq: Float64Array): Candidate {
    const { chain, scaling } = this.method;
    const unit = largest(dq) / PROBE_SIZE || 1;
    const q = dq.map((entry) => entry / unit);
    const reduced = chain.update(chain.statement.update({ q, magnitudes: reals(q.length), offset: 0 }));
    if (!reduced) throw new Error("A linear transform refused a direction.");
    let scaled = scaling.carry({ u: reduced.q, v: reduced.q }).v;
    for (let pass = 0; this.isSingular && pass < 2; pass++) scaled = this.withinRange(scaled);
    const move = chain.statement.undo(
      chain.undo(scaling.undo(this.solve(scaled, undefined, this.isSingular ? REFINEMENTS : 2)), 1, UNCHECKED),
    );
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

// Mehrotra's steps in double-double arithmetic, for a small problem whose Newton system has run out of digits.
// With tau as the last entry of u, and kappa of v, the homogeneous embedding is
//
//   v = F(u) = (Mu + q tau, -q'u - u'Pu / tau)        F'(u) du - dv = -eta (F(u) - v)
//
// Each cone adds its own equation, in a pair (a, b). The cones of one side are eliminated, with (a, b) = (u, v).
// The others have (a, b) = (v, u), and stay in the matrix.
import type { ExtendedCone, Linearisation } from "../cones/extended/cone.js";
import type { InteriorPoint } from "../ipm/interior-point.js";
import type { Stepper } from "../ipm/stepper.js";
import { absoluteDot } from "../linalg/arrays.js";
import {
  addMultiple,
  addScaled,
  dot,
  factor,
  part,
  reciprocal,
  scaled,
  type Wide,
  widen,
  zeros,
} from "../linalg/double-double.js";
import { extendedCone, findSpans, type Span } from "./layout.js";

const STEP_SHARE = 0.9;
const BACKTRACK = 0.8;
const SHORTEST_STEP = 1e-4;
const LEAST_CENTRING = 0.1;
/** The error allowed in a direction, as a share of the gap and the residual. Both are weighed by their multipliers. */
const INEXACTNESS = 0.01;
/** As a share of mu. It keeps equations that are dependent but for rounding from giving a tiny pivot. */
const REGULARISATION = 1e-8;

interface Pair {
  readonly u: Wide;
  readonly v: Wide;
}

interface Direction extends Pair {
  /** What it leaves of the linear equations. */
  readonly left: Wide;
}

type Placed = Span & { readonly cone: ExtendedCone };
type Linearised = Span & Linearisation;

function onCone({ start, size, isEliminated }: Span, { u, v }: Pair): [a: Wide, b: Wide] {
  return [part(isEliminated ? u : v, start, size), part(isEliminated ? v : u, start, size)];
}

export class ExtendedStepper implements Stepper {
  private readonly size: number;
  private readonly cones: Placed[];
  private readonly degree: number;
  /** The indices that stay in the matrix. */
  private readonly kept: number[];
  private readonly q: Wide;
  private point: Pair;
  /** What each phase of a step leaves for the next. */
  private residual!: Wide;
  private mu = 1;
  private linearised: readonly Linearised[] = [];
  private solve!: (residual: Wide, target: Wide) => Direction;
  private direction!: Direction;
  private centring = 1;

  /** Starts from the cones' centre. */
  constructor(
    private readonly method: InteriorPoint,
    private readonly checkpoint: () => void,
  ) {
    const size = (this.size = method.reduced.size + 1);
    this.cones = findSpans(method.reduced).map((span) => ({ ...span, cone: extendedCone(span) }));
    this.degree = this.cones.reduce((sum, { cone }) => sum + cone.degree, 0);
    this.q = widen([...method.scaling.q, 0]);
    const [centre, isEliminated] = [zeros(size), new Uint8Array(size)];
    for (const span of this.cones) {
      centre.set(span.cone.centre, 2 * span.start);
      isEliminated.fill(Number(span.isEliminated), span.start, span.start + span.size);
    }
    this.kept = [...isEliminated.keys()].filter((index) => !isEliminated[index]);
    this.point = { u: centre, v: scaled(1, centre) };
    this.publish();
  }

  factor(): void {
    const { u, v } = this.point;
    const jacobian = this.jacobian();
    // F is homogeneous of degree 1, so F(u) = F'(u) u.
    this.residual = addScaled(jacobian(u), -1, v);
    this.mu = dot(u, v)[0] / this.degree;
    this.linearised = this.cones.map((span) => ({ ...span, ...span.cone.linearise(...onCone(span, this.point)) }));
    this.solve = this.factorise(this.linearised, jacobian, REGULARISATION * this.mu);
  }

  predict(): void {
    this.direction = this.solve(this.residual, this.target(0));
    this.centring = Math.max(LEAST_CENTRING, (1 - this.reach(this.direction)) ** 2);
  }

  correct(): boolean {
    const target = this.target(this.centring * this.mu, this.direction);
    this.direction = this.solve(scaled(1 - this.centring, this.residual), target);
    return true;
  }

  step(): number {
    // A direction that leaves the residual would close the gap at a point that only looks optimal.
    const effectOf = (error: Wide): number => absoluteDot(this.point.u, error);
    const allowed = INEXACTNESS * (effectOf(this.residual) + this.mu * this.degree);
    if (!(effectOf(this.direction.left) <= allowed)) return 0;
    const step = this.reach(this.direction);
    if (step > 0) this.point = this.moved(this.direction, step);
    this.publish();
    return step;
  }

  /** Rounds u / tau and v / tau into the method's point. */
  private publish(): void {
    const { point } = this.method;
    const weight = reciprocal(part(this.point.u, this.size - 1, 1));
    const [u, v] = [scaled(weight, this.point.u), scaled(weight, this.point.v)];
    for (let i = 0; i + 1 < this.size; i++) [point.u[i], point.v[i]] = [u[2 * i], v[2 * i]];
    point.kappa = v[2 * (this.size - 1)];
  }

  /** Adds `sign` M'x to `out`, for the skew part of M or for P. */
  private addTransposed(name: "skew" | "quadratic", sign: number, x: Wide, out: Wide): Wide {
    const { starts, columns, values } = this.method.reduced[name];
    for (let j = 0; j + 1 < starts.length; j++) {
      for (let at = starts[j]; at < starts[j + 1] && x[2 * j] !== 0; at++)
        addMultiple(out, columns[at], sign * values[at], 0, x, j);
    }
    return out;
  }

  /** F'(u), as a map. */
  private jacobian(): (du: Wide) => Wide {
    const last = this.size - 1;
    const x = scaled(reciprocal(part(this.point.u, last, 1)), this.point.u);
    const Px = this.addTransposed("quadratic", 1, x, zeros(this.size));
    const lastRow = addScaled(scaled(-1, this.q), -2, Px);
    lastRow.set(dot(x, Px), 2 * last);
    return (du) => {
      const image = scaled(part(du, last, 1), this.q);
      image.set(dot(du, lastRow), 2 * last);
      return this.addTransposed("quadratic", 1, du, this.addTransposed("skew", -1, du, image));
    };
  }

  /** The right-hand sides of the cones' equations. */
  private target(mu: number, predictor?: Pair): Wide {
    const target = zeros(this.size);
    for (const cone of this.linearised) {
      const own = addScaled(part(target, cone.start, cone.size), mu, cone.inverse);
      addScaled(own, -1, onCone(cone, this.point)[0]);
      if (predictor && cone.curvature) addScaled(own, -1, cone.curvature(...onCone(cone, predictor)));
    }
    return target;
  }

  /** Returns what finds the direction that removes a residual and meets a target. */
  private factorise(
    cones: readonly Linearised[],
    jacobian: (du: Wide) => Wide,
    shift: number,
  ): (residual: Wide, target: Wide) => Direction {
    const { kept, size } = this;
    /** Completes a direction from its kept entries of du. What it leaves of the kept equations is linear in those. */
    const complete = (u: Wide, residual: Wide, target: Wide): Direction => {
      const [implied, v] = [addScaled(jacobian(u), 1, residual), zeros(size)];
      for (const { start, size: length, isEliminated, scale } of cones) {
        const [given, out] = isEliminated ? [implied, u] : [u, v];
        let isZero = true;
        for (let i = start; i < start + length && isZero; i++) isZero = given[2 * i] === 0;
        if (!isZero) addScaled(part(out, start, length), -1, scale(part(given, start, length)));
        addMultiple(out, start, 1, 0, target, start, length);
        if (isEliminated) addMultiple(v, start, 1, 0, implied, start, length);
      }
      return { u, v, left: addScaled(addScaled(jacobian(u), 1, residual), -1, v) };
    };
    const [matrix, none] = [zeros(kept.length ** 2), zeros(size)];
    kept.forEach((index, column) => {
      this.checkpoint();
      const unit = zeros(size);
      unit[2 * index] = 1;
      const { left } = complete(unit, none, none);
      addMultiple(left, index, shift, 0, unit, index);
      kept.forEach((other, row) => addMultiple(matrix, row * kept.length + column, 1, 0, left, other));
    });
    const solve = factor(kept.length, matrix, this.checkpoint);
    return (residual, target) => {
      const [side, du] = [zeros(kept.length), zeros(size)];
      const { left } = complete(zeros(size), residual, target);
      kept.forEach((index, row) => addMultiple(side, row, -1, 0, left, index));
      solve(side);
      kept.forEach((index, row) => addMultiple(du, index, 1, 0, side, row));
      return complete(du, residual, target);
    };
  }

  private moved(direction: Pair, step: number): Pair {
    const { u, v } = this.point;
    return { u: addScaled(scaled(step, direction.u), 1, u), v: addScaled(scaled(step, direction.v), 1, v) };
  }

  /** A step that stays well inside the cones, or 0. */
  private reach(direction: Pair): number {
    for (let step = 1; step > SHORTEST_STEP; step *= BACKTRACK) {
      this.checkpoint();
      const trial = this.moved(direction, step / STEP_SHARE);
      if (!this.cones.every((span) => span.cone.isInside(...onCone(span, trial)))) continue;
      const next = this.moved(direction, step);
      const mu = dot(next.u, next.v)[0] / this.degree;
      if (this.cones.every((span) => span.cone.isNearPath?.(...onCone(span, next), mu) ?? true)) return step;
    }
    return 0;
  }
}

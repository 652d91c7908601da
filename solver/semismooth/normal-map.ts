// The conditions of optimality as one equation. Any z splits into u - v, with u in the cones, v in their duals and
// u'v = 0, so a solution is a root of Robinson's (1992) normal map F(z) = Mu + q - v. Newton's step for it solves
//
//   M du - dv = -F(z)        H du + dv = 0        dz = du - dv
//
// which is the interior-point method's system with the H of the projection, on the same pattern and in the same memory.
import type { Pair } from "../cones/cone.js";
import { Kind } from "../cones/kinds.js";
import type { InteriorPoint } from "../ipm/interior-point.js";
import { loadStart } from "../ipm/warm-start.js";
import type { Reals } from "../linalg/workspace.js";
import type { Candidate } from "../problem/problem.js";

/** Keeps the matrix quasi-definite, as a proximal term does. The next step removes its effect. */
const DELTA = 1e-8;
/** In scaled units: an entry of z below this is what rounding has left of a zero. */
const AT_KINK = 1e-11;

/** It works in the method's point and directions. */
export class NormalMap {
  readonly z: Reals;
  readonly residual: Reals;
  /** That of the residual. */
  length = Infinity;
  /** The distance from z to the nearest kink, or NaN while z has not been projected. */
  margin = NaN;
  private readonly previous: Reals;

  constructor(private readonly method: InteriorPoint) {
    [this.z, this.residual, this.previous] = [method.spare(0), method.spare(1), method.target.d];
  }

  /** Takes an earlier solution as it is. */
  load(start: Candidate): void {
    loadStart(this.method, start);
    this.takePoint();
    this.measure(this.method.point, this.method.scaling.q);
  }

  takePoint(): void {
    const { point, space, reduced } = this.method;
    space.kernels.combine(reduced.size, 1, point.u, -1, point.v, this.z);
    this.margin = NaN;
  }

  /** Projects z. */
  evaluate(): void {
    const { point, cones, space, reduced, scaling } = this.method;
    space.kernels.copy(reduced.size, this.z, point.u);
    this.margin = Infinity;
    for (const cone of cones.all) this.margin = Math.min(this.margin, cone.project(this.z, point));
    this.measure(point, scaling.q);
  }

  /** Newton's step, with the last factors. */
  step(): void {
    this.method.space.kernels.copy(this.z.length, this.z, this.previous);
    this.addStep(this.z);
    this.evaluate();
  }

  stepBack(): void {
    this.z.set(this.previous);
    this.evaluate();
  }

  /** Returns the moves of u and v along dz, and leaves F'(z) dz + dq as the residual. */
  differentiate(dz: Reals, dq: Reals): Pair {
    const { cones, space, reduced, directions } = this.method;
    const move = directions[1];
    space.kernels.copy(reduced.size, dz, move.u);
    for (const cone of cones.all) cone.differentiate(this.z, dz, move.u);
    space.kernels.combine(reduced.size, 1, move.u, -1, dz, move.v);
    this.measure(move, dq);
    return move;
  }

  private measure({ u, v }: Pair, q: Reals): void {
    const { system, space, reduced } = this.method;
    system.image(q, { u, v, theta: 1 }, this.residual);
    this.length = Math.sqrt(space.kernels.dot(reduced.size, this.residual, this.residual));
  }

  /** Takes each linear bound that is met with no force as binding. Returns whether there is one. */
  leaveKinks(): boolean {
    const { batches, split } = this.method.reduced;
    let isFound = false;
    for (const { kind, start, size } of batches) {
      for (let i = start; kind === Kind.NonNeg && i < start + size; i++) {
        if (Math.abs(this.z[i]) > AT_KINK) continue;
        this.z[i] = i < split ? 0 : 1e-100;
        isFound = true;
      }
    }
    return isFound;
  }

  /** Factors the matrix at z. False if rounding leaves it none. */
  factor(delta = DELTA): boolean {
    const { cones, system, directions } = this.method;
    if (Number.isNaN(this.margin)) this.evaluate();
    cones.isLinearised = false;
    if (!cones.all.every((cone) => cone.linearise(this.z, delta, directions[1]))) return false;
    system.matrix.factor(directions[1], { free: delta / 3, cone: 0, noise: 1e-15 }, 1);
    return (cones.isLinearised = true);
  }

  /** out += the dz that removes the residual, by the last factors. */
  addStep(out: Reals): void {
    const { system, directions, space, reduced } = this.method;
    const [step] = directions;
    system.solveAtFixedScale(this.residual, step);
    space.kernels.addScaled(reduced.size, 1, step.u, out);
    space.kernels.addScaled(reduced.size, -1, step.v, out);
  }
}

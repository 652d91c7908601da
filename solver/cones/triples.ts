import { createTripleCones, type Kernels, type TripleCones } from "../linalg/kernels.generated.js";
import { from, type Reals, type Workspace } from "../linalg/workspace.js";
import type { Batch } from "../presolve/reduced.js";
import { isPower, Kind } from "../problem/cones.js";
import { type Cone, describeDense, type EntrySink, type Member, type Pair } from "./cone.js";

/** The point of the exponential cone that equals minus its barrier's gradient. */
const EXPONENTIAL_CENTRE = [-0.8278383990656786, 0.8051020015847954, 1.290927709856958];

/** Exponential or power cones, or their duals. */
export class Triples implements Cone {
  readonly start: number;
  readonly size: number;
  readonly degree: number;
  readonly entries: Reals;
  private readonly kernels: Kernels;
  private readonly cones: TripleCones;

  constructor(space: Workspace, { kind, start, size, alphas }: Batch) {
    this.start = start;
    this.size = this.degree = size;
    this.kernels = space.kernels;
    this.entries = space.reals(2 * size);
    this.cones = createTripleCones(space, {
      count: size / 3,
      power: isPower(kind),
      alphas: space.realsOf(alphas),
      primalInU: kind === Kind.ExpPrimal || kind === Kind.PowPrimal,
      roots: space.reals(3 * size),
      shadows: space.reals(size),
    });
  }

  describe(sink: EntrySink): void {
    for (let first = this.start; first < this.start + this.size; first += 3) describeDense(sink, first, first + 3);
  }

  addCentre(weight: number, x: Reals): void {
    const { count, power, alphas } = this.cones;
    for (let k = 0, at = this.start; k < count; k++, at += 3) {
      x[at] += weight * (power ? Math.sqrt(1 + alphas[k]) : EXPONENTIAL_CENTRE[0]);
      x[at + 1] += weight * (power ? Math.sqrt(2 - alphas[k]) : EXPONENTIAL_CENTRE[1]);
      if (!power) x[at + 2] += weight * EXPONENTIAL_CENTRE[2];
    }
  }

  rescale({ u, v }: Pair): boolean {
    return this.kernels.triplesRescale(this.cones, from(u, this.start), from(v, this.start), this.entries);
  }

  subtractScaled(x: Reals, out: Reals): void {
    this.kernels.triplesSubtractScaled(this.cones, from(x, this.start), from(out, this.start));
  }

  target({ u, v }: Pair, predictor: Pair, mu: number, weight: number, out: Reals): void {
    const at = this.start;
    this.kernels.triplesTarget(
      this.cones,
      from(u, at),
      from(v, at),
      from(predictor.u, at),
      from(predictor.v, at),
      mu,
      weight,
      from(out, at),
    );
  }

  maxStep(member: Member, point: Pair, direction: Pair, limit: number): number {
    const primal = (member === "u") === this.cones.primalInU;
    return this.kernels.triplesMaxStep(
      this.cones,
      primal,
      from(point[member], this.start),
      from(direction[member], this.start),
      limit,
    );
  }

  recentre(
    { u, v }: Pair,
    { u: du, v: dv }: Pair,
    stepU: number,
    stepV: number,
    low: number,
    high: number,
    out: Reals,
  ): void {
    const at = this.start;
    this.kernels.triplesRecentre(
      this.cones,
      from(u, at),
      from(v, at),
      from(du, at),
      from(dv, at),
      stepU,
      stepV,
      low,
      high,
      from(out, at),
    );
  }

  leastProduct({ u, v }: Pair, { u: du, v: dv }: Pair, stepU: number, stepV: number): number {
    const at = this.start;
    return this.kernels.triplesLeastProduct(
      this.cones,
      from(u, at),
      from(v, at),
      from(du, at),
      from(dv, at),
      stepU,
      stepV,
    );
  }
}

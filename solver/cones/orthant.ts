import type { Kernels } from "../linalg/kernels.generated.js";
import { from, type Reals, type Workspace } from "../linalg/workspace.js";
import type { Batch, Cone, ConeTraits, EntrySink, Member, Pair } from "./cone.js";
import { type ConeGeometry, scaleEntry } from "./geometry.js";
import { Kind } from "./kinds.js";

/** The nonnegative orthant, where H is the diagonal v / u. */
export class Orthant implements Cone {
  readonly start: number;
  readonly size: number;
  readonly degree: number;
  readonly entries: Reals;
  readonly traits: ConeTraits = { boundary: "polyhedral", recentring: this, shifting: this, proximity: null };
  private readonly kernels: Kernels;

  constructor(space: Workspace, { start, size }: Batch) {
    this.start = start;
    this.size = this.degree = size;
    this.entries = space.reals(size);
    this.kernels = space.kernels;
  }

  describe(sink: EntrySink): void {
    for (let i = this.start; i < this.start + this.size; i++) sink.entry(i, i);
  }

  addCentre(weight: number, x: Reals): void {
    for (let i = this.start; i < this.start + this.size; i++) x[i] += weight;
  }

  rescale({ u, v }: Pair): boolean {
    return this.kernels.orthantRescale(this.size, from(u, this.start), from(v, this.start), this.entries);
  }

  subtractScaled(x: Reals, out: Reals): void {
    this.kernels.orthantSubtractScaled(this.size, this.entries, from(x, this.start), from(out, this.start));
  }

  target({ u, v }: Pair, predictor: Pair, mu: number, weight: number, out: Reals): void {
    const at = this.start;
    this.kernels.orthantTarget(
      this.size,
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
    return this.kernels.orthantMaxStep(
      this.size,
      from(point[member], this.start),
      from(direction[member], this.start),
      limit,
    );
  }

  project(z: Reals, { u, v }: Pair): number {
    return this.kernels.orthantProject(this.size, from(z, this.start), from(u, this.start), from(v, this.start));
  }

  differentiate(z: Reals, dz: Reals, du: Reals): void {
    this.kernels.orthantDifferentiate(this.size, from(z, this.start), from(dz, this.start), from(du, this.start));
  }

  linearise(z: Reals, delta: number): boolean {
    this.kernels.orthantLinearise(this.size, from(z, this.start), delta, this.entries);
    return true;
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
    this.kernels.orthantRecentre(
      this.size,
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

  shortfall(x: Reals): number {
    let least = Infinity;
    for (let i = this.start; i < this.start + this.size; i++) if (x[i] < least) least = x[i];
    return -least;
  }

  lift(x: Reals): number {
    return this.kernels.orthantLift(this.size, from(x, this.start));
  }
}

/** Entries that must each lie between two bounds, which are 0 or infinite. */
export function linearGeometry(lower: number, upper: number): ConeGeometry {
  return {
    contains: (x, slack) => x.every((entry, i) => entry + slack[i] >= lower && entry - slack[i] <= upper),
    axes: (size) => Array.from({ length: size }, (_, i) => i),
    symmetry: (units, _alpha, sink) => units.forEach((unit, i) => scaleEntry(sink, i, unit)),
    signAlong: () => 1,
    relax: (axis, size) => Array.from({ length: size }, (_, i) => (i === axis ? Kind.Zero : undefined)),
  };
}

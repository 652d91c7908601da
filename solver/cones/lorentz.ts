import { createLorentzCones, type Kernels, type LorentzCones } from "../linalg/kernels.generated.js";
import { triangleSize } from "../linalg/triangle.js";
import { from, type Reals, type Workspace } from "../linalg/workspace.js";
import {
  type Batch,
  type Cone,
  type ConeTraits,
  describeDense,
  type EntrySink,
  type Member,
  type Pair,
} from "./cone.js";
import { type ConeGeometry, scaleEntry, shrunk } from "./geometry.js";
import { Kind } from "./kinds.js";

/** Up to this size a dense H has no more entries than its expansion into a diagonal and two vectors. */
const LONGEST_DENSE = 6;

/** Second-order cones, plain or rotated. */
export class Lorentz implements Cone {
  readonly start: number;
  readonly size: number;
  readonly degree: number;
  readonly entries: Reals;
  readonly traits: ConeTraits = { boundary: "curved", recentring: this, shifting: this, proximity: null };
  private readonly kernels: Kernels;
  private readonly cones: LorentzCones;

  constructor(space: Workspace, { kind, start, size, bounds }: Batch) {
    this.start = start;
    this.size = size;
    this.degree = bounds.length - 1;
    this.kernels = space.kernels;
    let entries = 0;
    let longest = 0;
    for (let k = 0; k < this.degree; k++) {
      const length = bounds[k + 1] - bounds[k];
      entries += length > LONGEST_DENSE ? 3 * length + 2 : triangleSize(length);
      longest = Math.max(longest, length);
    }
    this.entries = space.reals(entries);
    this.cones = createLorentzCones(space, {
      count: this.degree,
      rotated: kind === Kind.SOCRotated,
      starts: space.intsOf(bounds),
      longestDense: LONGEST_DENSE,
      eta: space.reals(this.degree),
      w: space.reals(size),
      r: space.reals(size),
      lambda: space.reals(size),
      scratch: space.reals(3 * longest),
    });
  }

  describe(sink: EntrySink): void {
    for (let k = 0; k < this.degree; k++) {
      const first = this.start + this.cones.starts[k];
      const end = this.start + this.cones.starts[k + 1];
      if (end - first <= LONGEST_DENSE) {
        describeDense(sink, first, end);
        continue;
      }
      for (let i = first; i < end; i++) sink.entry(i, i);
      for (const node of [sink.node(-1), sink.node(1)]) {
        for (let i = first; i < end; i++) sink.entry(node, i);
        sink.entry(node, node);
      }
    }
  }

  addCentre(weight: number, x: Reals): void {
    const { rotated, starts } = this.cones;
    for (let k = 0; k < this.degree; k++) {
      x[this.start + starts[k]] += rotated ? weight * Math.SQRT1_2 : weight;
      if (rotated) x[this.start + starts[k] + 1] += weight * Math.SQRT1_2;
    }
  }

  rescale({ u, v }: Pair): boolean {
    return this.kernels.lorentzRescale(this.cones, from(u, this.start), from(v, this.start), this.entries);
  }

  subtractScaled(x: Reals, out: Reals): void {
    this.kernels.lorentzSubtractScaled(this.cones, from(x, this.start), from(out, this.start));
  }

  target({ u, v }: Pair, predictor: Pair, mu: number, weight: number, out: Reals): void {
    const at = this.start;
    this.kernels.lorentzTarget(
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
    return this.kernels.lorentzMaxStep(
      this.cones,
      from(point[member], this.start),
      from(direction[member], this.start),
      limit,
    );
  }

  project(z: Reals, { u, v }: Pair): number {
    return this.kernels.lorentzProject(this.cones, from(z, this.start), from(u, this.start), from(v, this.start));
  }

  differentiate(z: Reals, dz: Reals, du: Reals): void {
    this.kernels.lorentzDifferentiate(this.cones, from(z, this.start), from(dz, this.start), from(du, this.start));
  }

  linearise(z: Reals, delta: number): boolean {
    this.kernels.lorentzLinearise(this.cones, from(z, this.start), delta, this.entries);
    return true;
  }

  recentre(
    _point: Pair,
    { u: du, v: dv }: Pair,
    stepU: number,
    stepV: number,
    low: number,
    high: number,
    out: Reals,
  ): void {
    const at = this.start;
    this.kernels.lorentzRecentre(this.cones, from(du, at), from(dv, at), stepU, stepV, low, high, from(out, at));
  }

  shortfall(x: Reals): number {
    return this.kernels.lorentzShortfall(this.cones, from(x, this.start));
  }

  lift(x: Reals): number {
    return this.kernels.lorentzLift(this.cones, from(x, this.start));
  }
}

function squaredLength(x: Float64Array, first: number, slack: Float64Array): number {
  const share = 1 / Math.sqrt(x.length - first);
  let squares = 0;
  for (let i = first; i < x.length; i++) squares += shrunk(x[i], share * slack[i]) ** 2;
  return squares;
}

/** t ≥ ‖x‖. Its hyperbolic rotations are reached by first turning it into the rotated cone. */
export const LORENTZ_GEOMETRY: ConeGeometry = {
  contains: (x, slack) => x[0] + slack[0] >= Math.sqrt(squaredLength(x, 1, slack)),
  axes: () => [0],
  symmetry: (units, _alpha, sink) => units.forEach((_, i) => scaleEntry(sink, i, units[0])),
  signAlong: () => 1,
  relax: (_axis, size) => Array.from({ length: size }, () => Kind.Free),
};

/** 2pq ≥ ‖x‖², which (p, q, x) → (ap, bq, √(ab) x) keeps. */
export const ROTATED_GEOMETRY: ConeGeometry = {
  contains(x, slack) {
    const [p, q] = [x[0] + slack[0], x[1] + slack[1]];
    return p >= 0 && q >= 0 && 2 * p * q >= squaredLength(x, 2, slack);
  },
  axes: () => [0, 1],
  symmetry(units, _alpha, sink) {
    const mean = Math.sqrt(units[0] * units[1]);
    units.forEach((unit, i) => scaleEntry(sink, i, i < 2 ? unit : mean));
  },
  signAlong: () => 1,
  relax: (axis, size) => Array.from({ length: size }, (_, i) => (i === 1 - axis ? Kind.NonNeg : Kind.Free)),
};

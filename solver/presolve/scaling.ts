// Chooses units in which the entries of M and q are near 1, whatever units the user chose.
import { largest, reals } from "../linalg/arrays.js";
import type { Reals, Workspace } from "../linalg/workspace.js";
import { Kind } from "../problem/cones.js";
import type { Candidate } from "../problem/problem.js";
import { Equilibration } from "./equilibrate.js";
import type { Reduced } from "./reduced.js";
import type { Constants } from "./state.js";

/** The scaling is kept for a new q until the size of b or c has moved by this factor. */
const LARGEST_DRIFT = 100;

/** A slack inequality is a far bound when its constant is this large, both as given and beside the others. */
const FAR_AS_GIVEN = 1e7;
const FAR_BESIDE_OTHERS = 1e5;

/** The size that stands for a side's constants: a power mean, which a few large ones do not dominate. */
function typicalSize(values: Float64Array, first: number, end: number): number {
  let sum = 0;
  let count = 0;
  for (let i = first; i < end; i++) {
    if (values[i] === 0) continue;
    sum += Math.sqrt(Math.abs(values[i]));
    count++;
  }
  return count === 0 ? 0 : (sum / count) ** 2;
}

/** Shrinks the units of far bounds and prohibitive costs, so that they do not set the scale for the rest. Returns them. */
function shrinkFarBounds({ batches, split, size }: Reduced, q: Float64Array, units: Float64Array): number[] {
  const far: number[] = [];
  for (const { kind, start, size: length } of batches) {
    const suspects: [index: number, value: number][] = [];
    for (let i = start; kind === Kind.NonNeg && i < start + length; i++)
      if (q[i] >= FAR_AS_GIVEN * units[i]) suspects.push([i, q[i]]);
    if (suspects.length === 0) continue;
    for (const [i] of suspects) q[i] = 0;
    const usual = start < split ? typicalSize(q, 0, split) : typicalSize(q, split, size);
    for (const [i, value] of suspects) {
      q[i] = usual > 0 && value > FAR_BESIDE_OTHERS * usual ? usual : value;
      units[i] *= q[i] / value;
      if (q[i] !== value) far.push(i);
    }
  }
  return far;
}

/** The user's u is `units` times the scaled one, and the user's objective is `objectiveUnit` times the scaled one. */
export class Scaling {
  readonly units: Reals;
  readonly objectiveUnit: number;
  readonly q: Reals;
  /** What presolve moved out of the objective, in the user's units. */
  offset = 0;
  private readonly farBounds: number[];
  private readonly sizes: number[];

  /** Scales the matrices of `reduced` in place. */
  constructor(
    space: Workspace,
    private readonly reduced: Reduced,
    factors: Float64Array,
    constants: Constants,
    contrary: boolean,
    scratch: readonly [Reals, Reals],
  ) {
    const { size, split, skew, quadratic, origins } = reduced;
    const units = (this.units = space.reals(size));
    const q = (this.q = space.reals(size));
    for (let i = 0; i < size; i++) q[i] = constants.q[origins[i]] * factors[i];
    new Equilibration(space, reduced, q, scratch).choose(contrary, units);

    for (let i = 0; i < size; i++) q[i] *= units[i];
    this.farBounds = shrinkFarBounds(reduced, q, units);
    const curvatures = scratch[0].fill(0);
    space.kernels.raiseToRowMaxima(quadratic, split, 1, units, curvatures);
    for (let i = 0; i < split; i++) curvatures[i] *= units[i];
    const cost = typicalSize(q, 0, split);
    const curvature = typicalSize(curvatures, 0, split);
    const primalUnit = typicalSize(q, split, size) || (cost > 0 && curvature > 0 ? cost / curvature : 1);
    const dualUnit = Math.max(cost, curvature * primalUnit) || 1;
    for (let i = 0; i < size; i++) units[i] *= i < split ? primalUnit : dualUnit;
    this.objectiveUnit = primalUnit * dualUnit;

    space.kernels.scaleSymmetrically(skew, size, 1 / this.objectiveUnit, units);
    space.kernels.scaleSymmetrically(quadratic, split, 1 / this.objectiveUnit, units);
    for (let i = 0; i < size; i++) units[i] *= factors[i];
    for (const vector of scratch) vector.fill(0);
    this.sizes = this.load(constants);
  }

  /** Returns the sizes that the units rest on: those of c and of b, and each far bound. */
  private load({ q, offset }: Constants): number[] {
    const { size, split, origins } = this.reduced;
    for (let i = 0; i < size; i++) this.q[i] = (q[origins[i]] * this.units[i]) / this.objectiveUnit;
    this.offset = offset;
    return [largest(this.q, 0, split), largest(this.q, split, size), ...this.farBounds.map((index) => this.q[index])];
  }

  /** Takes new constants. False if they need other units. */
  update(constants: Constants): boolean {
    return this.load(constants).every((now, k) => {
      const before = this.sizes[k] || 1;
      return (now === 0 && k < 2) || (now <= LARGEST_DRIFT * before && now * LARGEST_DRIFT >= before);
    });
  }

  /** A scaled point in the user's units and numbering, with zeros where presolve removed an index. */
  unscale(point: Candidate, wholeSize: number): Candidate {
    const u = reals(wholeSize);
    const v = reals(wholeSize);
    const { size, origins } = this.reduced;
    for (let i = 0; i < size; i++) {
      u[origins[i]] = point.u[i] * this.units[i];
      v[origins[i]] = (point.v[i] * this.objectiveUnit) / this.units[i];
    }
    return { u, v };
  }

  scale(whole: Candidate, out: Candidate): void {
    const { size, origins } = this.reduced;
    for (let i = 0; i < size; i++) {
      out.u[i] = whole.u[origins[i]] / this.units[i];
      out.v[i] = (whole.v[origins[i]] * this.units[i]) / this.objectiveUnit;
    }
  }
}

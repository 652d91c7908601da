// Chooses units in which the entries of M and q are near 1, whatever units the user chose.
import { Kind } from "../cones/kinds.js";
import type { Constants, Form, Transform } from "../form/form.js";
import { largest } from "../linalg/arrays.js";
import type { Reals, Workspace } from "../linalg/workspace.js";
import { type Candidate, zeroPoint } from "../problem/problem.js";
import { Equilibration } from "./equilibrate.js";
import type { Reduced } from "./reduced.js";

/** The scaling is kept for a new q until the size of b or c has moved by this factor. */
const LARGEST_DRIFT = 100;

/** A slack inequality is a far bound when its constant is this large, both as given and beside the others. */
const FAR_AS_GIVEN = 1e7;
const FAR_BESIDE_OTHERS = 1e5;

/** The size that stands for a side's constants: a power mean, which a few large ones do not dominate. */
export function typicalSize(values: Float64Array, first: number, end: number): number {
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

/** See `Equilibration.choose`. */
export type ScalingRule = "usual" | "alternative" | "refined";

/** The last transform: u is `units` times the scaled one, and the objective `objectiveUnit` times the scaled one. */
export class Scaling implements Transform {
  readonly units: Reals;
  objectiveUnit = 1;
  readonly q: Reals;
  /** What the transforms moved out of the objective, in the user's units. */
  offset = 0;
  private farBounds: number[] = [];
  private sizes: number[] = [];
  private readonly scratch: readonly [Reals, Reals];

  constructor(
    private readonly space: Workspace,
    private readonly reduced: Reduced,
    readonly rule: ScalingRule,
  ) {
    this.units = space.reals(reduced.size);
    this.q = space.reals(reduced.size);
    this.scratch = [space.reals(reduced.size), space.reals(reduced.size)];
  }

  /** Chooses units for a form that has the pattern of `reduced`, and writes its scaled values there. */
  load(form: Form): void {
    const { size, split, skew, quadratic } = this.reduced;
    const { units, q, space } = this;
    skew.values.set(form.skew.values);
    quadratic.values.set(form.quadratic.values);
    q.set(form.constants.q);
    this.chooseUnits();
    space.kernels.scaleSymmetrically(skew, size, 1 / this.objectiveUnit, units);
    space.kernels.scaleSymmetrically(quadratic, split, 1 / this.objectiveUnit, units);
    this.sizes = this.loadConstants(form.constants);
  }

  private chooseUnits(): void {
    const { space, reduced, units, q, scratch } = this;
    const { size, split, quadratic } = reduced;
    new Equilibration(space, reduced, q, scratch).choose(this.rule, units);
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
  }

  /** Returns the sizes that the units rest on: those of c and of b, and each far bound. */
  private loadConstants({ q, offset }: Constants): number[] {
    const { size, split } = this.reduced;
    for (let i = 0; i < size; i++) this.q[i] = (q[i] * this.units[i]) / this.objectiveUnit;
    this.offset = offset;
    return [largest(this.q, 0, split), largest(this.q, split, size), ...this.farBounds.map((index) => this.q[index])];
  }

  update(constants: Constants): Constants | undefined {
    const fits = this.loadConstants(constants).every((now, k) => {
      const before = this.sizes[k] || 1;
      return (now === 0 && k < 2) || (now <= LARGEST_DRIFT * before && now * LARGEST_DRIFT >= before);
    });
    return fits ? constants : undefined;
  }

  carry({ u, v }: Candidate): Candidate {
    const point = zeroPoint(u.length);
    for (let i = 0; i < u.length; i++) {
      point.u[i] = u[i] / this.units[i];
      point.v[i] = (v[i] * this.units[i]) / this.objectiveUnit;
    }
    return point;
  }

  undo({ u, v }: Candidate): Candidate {
    const point = zeroPoint(u.length);
    for (let i = 0; i < u.length; i++) {
      point.u[i] = u[i] * this.units[i];
      point.v[i] = (v[i] * this.objectiveUnit) / this.units[i];
    }
    return point;
  }
}

// How near an iterate is to each of the three answers, in the scaled units and in the user's.
import { OBJECTIVE_ALLOWANCE, ROUNDING } from "../acceptance/limits.js";
import type { Claim, Residuals } from "../acceptance/verdict.js";
import type { Pair } from "../cones/cone.js";
import type { Iterate } from "../kkt/newton.js";
import { ExactSum } from "../linalg/exact-sum.js";
import { createHalfMeasures, type HalfMeasures, type Kernels } from "../linalg/kernels.generated.js";
import { from, type Reals, type Workspace } from "../linalg/workspace.js";
import { largestBound, type Problem } from "../problem/problem.js";
import type { Reduced } from "../transforms/reduced.js";
import type { Scaling } from "../transforms/scaling.js";

/** One problem's half of the equations: those of b - Ax for the primal, those of s for the dual. */
export interface Side {
  /** The largest entry of the scaled residual. */
  readonly residual: number;
  /** The worse of the relative residuals in the two systems of units. */
  readonly error: number;
  /** The largest entry of the multipliers of these equations. */
  readonly multiplier: number;
  /** The multipliers times the residual: its effect on the user's objective. */
  readonly effect: number;
  /** The multipliers times the constants, in the user's units. */
  readonly cost: number;
}

export interface Progress {
  readonly primal: Side;
  readonly dual: Side;
  readonly mu: number;
  /** The size of the dual variables over that of the primal ones. */
  readonly balance: number;
  /** Both in the user's units, for the minimisation and without the user's offset. */
  readonly objective: number;
  readonly dualObjective: number;
  /** What the gap is relative to, in the scaled units. */
  readonly gapScale: number;
  readonly residuals: Residuals;
  /** The answer that the iterate is nearest to, and the tolerance at which it would hold. */
  readonly claim: Claim;
  readonly error: number;
}

/** An iterate whose ray is less exact than this is still judged as a solution. */
const PLAUSIBLE_RAY = 1e-5;

/** Near the end, each row is also measured against its own terms, as the rule of acceptance will. */
const ROWWISE_BELOW = 1e-6;

/** A ray whose residual is down to rounding can do no better, however little it gains. It is then worth verifying. */
const AT_ROUNDING = { residual: 1e-11, leastGain: 1e8, error: 1e-16 };

function rayError(residual: number, gain: number, size: number): number {
  if (!(gain > 0)) return Infinity;
  const isAtRounding = residual < AT_ROUNDING.residual * size && gain > AT_ROUNDING.leastGain;
  return Math.min(residual / Math.min(size, gain), isAtRounding ? AT_ROUNDING.error : Infinity);
}

/** out += Mu, with each row summed in double-double arithmetic. */
function addCompensatedProducts({ starts, columns, values }: Reduced["skew"], u: Reals, out: Reals): void {
  const [sum, matrix] = [new ExactSum(), { starts, indices: columns, values }];
  for (let i = 0; i < out.length; i++) out[i] = sum.from(out[i]).addLine(matrix, i, u).value;
}

export class ResidualEvaluator {
  /** Mu + q - v at the point last measured. Only `measure` writes it. */
  readonly residual: Reals;
  /** The largest entries of the user's c and b, and the constant of the minimised objective. */
  private sizes = { c: 0, b: 0, offset: 0 };
  private readonly kernels: Kernels;
  private readonly curvature: Reals;
  /** Of x, and of y. */
  private readonly halves: readonly HalfMeasures[];

  constructor(
    space: Workspace,
    private readonly reduced: Reduced,
    private readonly scaling: Scaling,
    private readonly degree: number,
  ) {
    this.kernels = space.kernels;
    this.residual = space.reals(reduced.size);
    this.halves = [0, 1].map(() =>
      createHalfMeasures(space, {
        largest: space.reals(3),
        largestAsGiven: space.reals(2),
        products: space.reals(3),
        costs: space.reals(2),
      }),
    );
    this.curvature = space.reals(reduced.quadratic.values.length > 0 ? reduced.split : 0);
  }

  describe({ b, c, sense, offset }: Problem): void {
    this.sizes = { c: largestBound(c), b: largestBound(b), offset: sense * offset };
  }

  measure(point: Iterate, isCompensated = false): Progress {
    const { u, v, kappa } = point;
    const { kernels, residual, curvature } = this;
    const { size, split, skew, quadratic } = this.reduced;
    const { q, objectiveUnit, objectiveUnits, offset, slackWeights } = this.scaling;
    kernels.scale(size, -1, v, residual);
    if (isCompensated) addCompensatedProducts(skew, u, residual);
    else kernels.addRowProducts(skew, 0, size, 1, u, residual);
    kernels.clear(curvature.length, curvature);
    kernels.addRowProducts(quadratic, 0, curvature.length, 1, u, curvature);
    const ray = kappa > 1 ? this.nearestRay(u) : undefined;
    kernels.addScaled(curvature.length, 1, curvature, residual);
    const ofX = this.halves[0];
    const ofY = this.halves[1];
    kernels.measureHalf(0, split, u, v, q, residual, slackWeights, objectiveUnits, ofX);
    kernels.measureHalf(split, size, u, v, q, residual, slackWeights, objectiveUnits, ofY);

    const userCosts = Math.max(this.sizes.c, kernels.largestRatio(curvature.length, curvature, slackWeights));
    const dualSize = Math.max(ofY.largest[0], kernels.largest(curvature.length, curvature));
    const primal = this.side(split, size, point, ofY, this.sizes.b, ofX.largest[0]);
    const dual = this.side(0, split, point, ofX, userCosts, dualSize);
    kernels.multiplyEntries(curvature.length, objectiveUnits, curvature, curvature);
    const half = kernels.dot(curvature.length, curvature, u) / 2;
    const objective = dual.cost + half + offset;
    const dualObjective = -primal.cost - half + offset;
    const difference = Math.abs(dual.cost + primal.cost + 2 * half);
    // An objective that is small only because of its units must not pass for zero.
    const floor = Math.min(1, objectiveUnit);
    const sum = floor + Math.abs(objective) + Math.abs(dualObjective);
    const gap = difference / sum;
    const bound = difference + primal.effect + dual.effect;
    const objectiveError = bound / (floor + Math.abs(objective));

    let claim: Claim = "Optimal";
    const terms = Math.abs(dual.cost) + Math.abs(primal.cost) + 2 * Math.abs(half) + Math.abs(offset);
    const shownError =
      Math.max(0, bound - ROUNDING * (terms + Math.abs(this.sizes.offset))) /
      (1 + Math.abs(objective + this.sizes.offset));
    let error = Math.max(primal.error, dual.error, gap, Math.max(objectiveError, shownError) / OBJECTIVE_ALLOWANCE);
    if (ray && ray.error < Math.min(error, PLAUSIBLE_RAY)) ({ claim, error } = ray);
    const mu = (ofX.products[2] + ofY.products[2] + kappa) / (this.degree + 1);
    const least = 0.01 * Math.sqrt(size + 1);
    const balance =
      (Math.sqrt(ofX.products[1] + ofY.products[0]) + least) / (Math.sqrt(ofX.products[0] + ofY.products[1]) + least);
    const residuals = { primal: primal.error, dual: dual.error, gap };
    return {
      primal,
      dual,
      mu,
      balance,
      objective,
      dualObjective,
      gapScale: sum / objectiveUnit,
      residuals,
      claim,
      error,
    };
  }

  /** While `residual` holds Mu - v without P. */
  private nearestRay(u: Reals): Pick<Progress, "claim" | "error"> {
    const { kernels, residual, curvature } = this;
    const { size, split } = this.reduced;
    const { q } = this.scaling;
    const [rows, y] = [size - split, from(u, split)];
    const infeasible = rayError(
      kernels.largest(split, residual),
      -kernels.dot(rows, y, from(q, split)),
      kernels.largest(rows, y),
    );
    const left = Math.max(kernels.largest(rows, from(residual, split)), kernels.largest(curvature.length, curvature));
    const unbounded = rayError(left, -kernels.dot(split, u, q), kernels.largest(split, u));
    return infeasible <= unbounded
      ? { claim: "Infeasible", error: infeasible }
      : { claim: "Unbounded", error: unbounded };
  }

  private side(
    start: number,
    end: number,
    { u, v }: Pair,
    { largest, largestAsGiven, costs }: HalfMeasures,
    userSize: number,
    unknownSize: number,
  ): Side {
    const { q, slackWeights } = this.scaling;
    const residual = largest[2];
    const userError = largestAsGiven[1] / (1 + Math.max(userSize, largestAsGiven[0]));
    const normwise = Math.max(userError, residual / (1 + Math.max(unknownSize, largest[1])));
    const error =
      normwise > ROWWISE_BELOW
        ? normwise
        : this.kernels.largestRowError(this.reduced.skew, start, end, u, q, this.residual, v, slackWeights, normwise);
    return { residual, error, multiplier: largest[0], effect: Math.abs(costs[0]), cost: costs[1] };
  }
}

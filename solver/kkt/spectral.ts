import type { Batch, Pair } from "../cones/cone.js";
import { Semidefinite } from "../cones/semidefinite.js";
import { from, type Reals, type Workspace } from "../linalg/workspace.js";

/**
 * A semidefinite block with the scaling of Nesterov and Todd, H(X) = GXG. With G = QΛQ', the sum of H and p times the
 * identity is diagonal in Q'XQ, with the entries λ_i λ_j + p (Toh, 2008).
 */
export class SpectralBlock extends Semidefinite {
  /** Q, and the packed 1 / (λ_i λ_j + p). */
  readonly vectors: Reals;
  readonly weights: Reals;
  private readonly transposed: Reals;
  private readonly scaling: Reals;
  private readonly eigenvalues: Reals;
  private readonly rotated: Reals;

  constructor(space: Workspace, batch: Batch, scratch: Reals) {
    super(space, batch, false, scratch);
    [this.vectors, this.transposed, this.scaling] = [0, 1, 2].map(() => space.reals(this.degree ** 2));
    this.eigenvalues = space.reals(this.degree);
    this.weights = space.reals(this.size);
    this.rotated = space.reals(this.size);
  }

  override completeScaling(point: Pair): void {
    const { kernels, degree: order, scratch, scaling } = this;
    const { u, v } = this.factors;
    super.completeScaling(point);
    kernels.findScalingMatrix(order, u.lower, u.pivots, v.lower, v.pivots, scratch, scaling);
    kernels.copy(order * order, scaling, this.transposed);
    kernels.diagonalise(order, this.transposed, scratch, this.eigenvalues, this.vectors);
    kernels.transpose(order, this.vectors, this.transposed);
  }

  override subtractScaled(x: Reals, out: Reals): void {
    const { scaling, start } = this;
    this.kernels.addSandwich(this.degree, -1, scaling, from(x, start), scaling, this.scratch, from(out, start));
  }

  setShift(p: number): void {
    const { eigenvalues, weights, degree: order } = this;
    for (let j = 0, at = 0; j < order; j++)
      for (let i = j; i < order; i++) weights[at++] = 1 / (Math.abs(eigenvalues[i] * eigenvalues[j]) + p);
  }

  /** Multiplies the first `size` entries of x by `sign` times the inverse of H + p. */
  solveShifted(sign: number, x: Reals): void {
    const { kernels, degree: order, size, scratch, rotated, weights } = this;
    kernels.addSandwich(order, sign, this.transposed, x, this.transposed, scratch, rotated.fill(0));
    for (let at = 0; at < size; at++) rotated[at] *= weights[at];
    kernels.addSandwich(order, 1, this.vectors, rotated, this.vectors, scratch, x.fill(0, 0, size));
  }
}

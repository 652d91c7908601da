import { readConstants } from "../form/form.js";
import { type Iterate, NewtonSystem } from "../kkt/newton.js";
import { ConeProduct } from "../kkt/product.js";
import { Refinement } from "../kkt/refine.js";
import { copyReals } from "../linalg/arrays.js";
import { isSameList } from "../linalg/sparse.js";
import { Workspace } from "../linalg/workspace.js";
import type { PresolveLevel } from "../presolve/presolve.js";
import { type Candidate, NO_BOUND, type Problem, unboundedRows } from "../problem/problem.js";
import type { Claim } from "../problem/verify.js";
import type { Run } from "../run.js";
import { Chain } from "../transforms/chain.js";
import { allocateReduced, type Reduced } from "../transforms/reduced.js";
import { Scaling, type ScalingRule } from "../transforms/scaling.js";
import { ResidualEvaluator } from "./residuals.js";
import { Stepper } from "./step.js";

function largestBound(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++)
    if (Math.abs(values[i]) > most && Math.abs(values[i]) < NO_BOUND) most = Math.abs(values[i]);
  return most;
}

/**
 * The parts of the method for one problem, kept for its re-solves. The constructor builds what depends on the pattern:
 * the ordering, the supernodes, the Schur plans and the memory. `load` fills in the numbers, and can run again.
 */
export class InteriorPoint {
  readonly reduced: Reduced;
  readonly scaling: Scaling;
  readonly cones: ConeProduct;
  readonly system: NewtonSystem;
  readonly residuals: ResidualEvaluator;
  readonly stepper: Stepper;
  readonly point: Iterate;
  /** The best iterate of the current attempt. */
  readonly best: Iterate;
  private looseRows: number[] = [];

  /** @param chain The transforms from the user's problem to the form that is scaled. */
  private constructor(
    readonly space: Workspace,
    public chain: Chain,
    readonly level: PresolveLevel,
    rule: ScalingRule,
  ) {
    const reduced = (this.reduced = allocateReduced(space, chain.form));
    const allocate = (): Iterate => ({ u: space.reals(reduced.size), v: space.reals(reduced.size), kappa: 1 });
    this.scaling = new Scaling(space, reduced, rule);
    this.point = allocate();
    this.best = allocate();
    this.cones = new ConeProduct(space, reduced);
    this.residuals = new ResidualEvaluator(space, reduced, this.scaling, this.cones.degree);
    this.system = new NewtonSystem(space, reduced, this.cones, this.residuals.residual);
    const refinement = new Refinement(space, reduced, this.cones, this.system, this.scaling.q);
    this.stepper = new Stepper(space, reduced, this.cones, this.system, refinement);
  }

  static build(
    problem: Problem,
    level: PresolveLevel,
    run: Run,
    rule: ScalingRule = "usual",
    chain = Chain.apply(problem, level, run.checkpoint),
  ): InteriorPoint {
    run.charge("presolve");
    const space = Workspace.acquire(run);
    try {
      const method = new InteriorPoint(space, chain, level, rule);
      run.charge("ordering");
      method.load(problem, chain, run);
      return method;
    } catch (error) {
      space.release();
      throw error;
    }
  }

  /** Takes the numbers of a problem whose chain ends in the same pattern. */
  load(problem: Problem, chain: Chain, run: Run): void {
    this.chain = chain;
    this.looseRows = unboundedRows(problem);
    this.measureData(problem);
    this.scaling.load(chain.form);
    this.system.matrix.load();
    run.charge("scaling");
  }

  /** Takes the b and c of a problem that is otherwise the same. After false, it must be loaded anew. */
  update(problem: Problem): boolean {
    if (!isSameList(unboundedRows(problem), this.looseRows)) return false;
    this.measureData(problem);
    const constants = this.chain.update(readConstants(problem, this.looseRows));
    return constants !== undefined && this.scaling.update(constants) !== undefined;
  }

  private measureData({ b, c, sense, offset }: Problem): void {
    this.residuals.sizes = { c: largestBound(c), b: largestBound(b), offset: sense * offset };
  }

  /** The best iterate in the scaled units, with only the half that is a ray if it is claimed to be one. */
  bestAs(claim: Claim): Candidate {
    const { split } = this.reduced;
    const point = { u: copyReals(this.best.u), v: copyReals(this.best.v) };
    if (claim === "Optimal") return point;
    const [first, second] = claim === "Infeasible" ? [point.u, point.v] : [point.v, point.u];
    first.fill(0, 0, split);
    second.fill(0, split);
    return point;
  }
}

// Newton's method on the normal map. It keeps its factors for as long as steps with them converge quickly.
import type { InteriorPoint } from "../ipm/interior-point.js";
import type { Run } from "../run.js";
import { NormalMap } from "./normal-map.js";

/** A step that leaves more than this share of the residual calls for new factors. */
const SLOW = 0.2;

/** When the method gives up. */
export interface Patience {
  readonly steps: number;
  /** How many steps with fresh factors may fail to halve the least residual so far, and by what factor they may raise it. */
  readonly misses: number;
  readonly growth: number;
}

export class SemismoothNewton {
  readonly map: NormalMap;
  factorisations = 0;
  private steps = 0;
  private misses = 0;
  private least = Infinity;
  private isDue: boolean;

  constructor(
    method: InteriorPoint,
    private readonly run: Run,
    private readonly patience: Patience,
  ) {
    this.map = new NormalMap(method);
    this.isDue = !method.cones.isLinearised;
  }

  /** Moves the method's point. False once that has stopped paying. */
  step(): boolean {
    const { map, patience, isDue: isFresh } = this;
    if (this.steps++ >= patience.steps || (isFresh && !this.factor())) return false;
    this.run.checkpoint();
    const before = map.length;
    this.least = Math.min(this.least, before);
    map.step();
    this.isDue = !(map.length < SLOW * this.least);
    if (!isFresh) {
      if (!(map.length < before)) map.stepBack();
      return true;
    }
    if (!(map.length < this.least / 2)) this.misses++;
    return this.misses <= patience.misses && map.length < patience.growth * this.least;
  }

  private factor(): boolean {
    this.run.beginIteration();
    this.factorisations++;
    const isFactored = this.map.factor();
    this.run.charge("factorisation");
    return isFactored;
  }
}

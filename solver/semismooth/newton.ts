// Newton's method on the normal map. It keeps its factors for as long as steps with them converge quickly, and mixes
// those steps as Anderson (1965) does, which makes up for the factors' age and regularisation.
import type { InteriorPoint } from "../ipm/interior-point.js";
import type { Kernels } from "../linalg/kernels.generated.js";
import type { Reals } from "../linalg/workspace.js";
import type { Run } from "../run.js";
import { NormalMap } from "./normal-map.js";

const E = (name: string, value: number): number => +(process.env[name] ?? value);
/** The steps that are mixed, before the mixing begins again. */
const DEPTH = E("DEPTH", 5);
/** A step that leaves more than this share of the residual calls for new factors. */
const SLOW = E("SLOW", 0.2);
const GAIN = E("GAIN", 0.3);
const BLOWUP = E("BLOWUP", 1e3);
const MOST_STEPS = E("STEPS", 20);
const TRACE = E("TRACE", 0);

export class SemismoothNewton {
  readonly map: NormalMap;
  /** The length of the residual. */
  length = Infinity;
  factorisations = 0;
  private readonly kernels: Kernels;
  private readonly size: number;
  private readonly before: { readonly z: Reals; readonly residual: Reals };
  private mixed = 0;
  private steps = 0;
  private isDue: boolean;
  private least = Infinity;
  private misses = 0;

  /** @param patience How many factorisations in a row may gain nothing. */
  constructor(
    private readonly method: InteriorPoint,
    private readonly run: Run,
    private readonly patience: number,
  ) {
    this.map = new NormalMap(method);
    this.kernels = method.space.kernels;
    this.size = method.reduced.size;
    this.before = { z: method.spare(NormalMap.SPARES), residual: method.spare(NormalMap.SPARES + 1) };
    this.isDue = !method.cones.isLinearised;
  }

  /** Moves the method's point. False once that has stopped paying. */
  step(): boolean {
    const { map, kernels, size, before, run } = this;
    const isFresh = this.isDue;
    if (this.steps++ >= MOST_STEPS * Math.max(1, this.patience / 2) || (isFresh && !this.factor())) return false;
    run.checkpoint();
    const length = this.length;
    this.least = Math.min(this.least, length);
    kernels.copy(size, map.z, before.z);
    kernels.copy(size, map.residual, before.residual);
    this.mix();
    map.addStep(map.residual, map.z);
    this.length = map.evaluate();
    if (TRACE) process.stdout.write(`${this.steps === 1 ? "\n    " + length.toExponential(0) : ""} ${isFresh ? "F " : ""}${this.length.toExponential(0)}`);
    if (isFresh) this.misses = this.length < GAIN * this.least ? this.misses : this.misses + 1;
    if (this.misses > this.patience || (isFresh && !(this.length < BLOWUP * this.least))) return false;
    this.isDue = !(this.length < SLOW * length);
    if (!isFresh && this.steps > 1 && !(this.length < length) || (!isFresh && !(this.length < BLOWUP * length))) {
      kernels.copy(size, before.z, map.z);
      this.length = map.evaluate();
    } else if (!this.isDue) this.remember();
    return true;
  }

  private factor(): boolean {
    const { map, run } = this;
    if (Number.isNaN(map.margin)) this.length = map.evaluate();
    run.beginIteration();
    [this.mixed, this.isDue] = [0, false];
    this.factorisations++;
    const isFactored = map.factor();
    run.charge("factorisation");
    return isFactored;
  }

  /** The change of z in an earlier step, and that of the residual. The latter are orthonormal. */
  private earlier(k: number, part: "z" | "residual"): Reals {
    return this.method.spare(NormalMap.SPARES + 2 + 2 * k + Number(part === "z"));
  }

  /** Takes out of a residual what the earlier steps can remove, and moves z to match. */
  private mix(z = this.map.z, residual = this.map.residual): void {
    const { kernels, size } = this;
    for (let k = 0; k < this.mixed; k++) {
      const overlap = kernels.dot(size, this.earlier(k, "residual"), residual);
      kernels.addScaled(size, -overlap, this.earlier(k, "residual"), residual);
      kernels.addScaled(size, -overlap, this.earlier(k, "z"), z);
    }
  }

  private remember(): void {
    const { kernels, size, map, before } = this;
    if (DEPTH === 0 || this.steps === 1) return;
    this.mixed %= DEPTH;
    const [z, residual] = [this.earlier(this.mixed, "z"), this.earlier(this.mixed, "residual")];
    kernels.combine(size, 1, map.z, -1, before.z, z);
    kernels.combine(size, 1, map.residual, -1, before.residual, residual);
    this.mix(z, residual);
    const length = Math.sqrt(kernels.dot(size, residual, residual));
    if (!(length > 0)) return;
    kernels.scale(size, 1 / length, z, z);
    kernels.scale(size, 1 / length, residual, residual);
    this.mixed++;
  }
}

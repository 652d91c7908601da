// Two ways to choose a unit for each index, so that the entries of M are near 1.
import { copyReals, reals } from "../linalg/arrays.js";
import type { Reals, Workspace } from "../linalg/workspace.js";
import { NOISE } from "../problem/free-rows.js";
import type { Reduced } from "./reduced.js";

const MOST_PASSES = 30;
/** Passes end when no unit moves by more than this many doublings. */
const SETTLED = 0.3;
/** Data with less spread than this has nothing to gain from another scaling. */
const EVEN_SPREAD = 1;

/** The base-2 logarithms of some nonzero numbers. */
class Spread {
  private count = 0;
  private sum = 0;
  private squares = 0;

  add(value: number): void {
    if (value === 0) return;
    const logarithm = Math.log2(Math.abs(value));
    this.count++;
    this.sum += logarithm;
    this.squares += logarithm * logarithm;
  }

  get geometricMean(): number {
    return this.count > 0 ? 2 ** (this.sum / this.count) : 0;
  }

  get deviation(): number {
    return this.count > 0 ? Math.sqrt(Math.max(0, this.squares / this.count - (this.sum / this.count) ** 2)) : 0;
  }
}

/** Enough entries to judge a spread by. */
const SAMPLE = 1000;

export class Equilibration {
  /** @param q The constants, before scaling. */
  constructor(
    private readonly space: Workspace,
    private readonly reduced: Reduced,
    private readonly q: Reals,
    private readonly scratch: readonly [Reals, Reals],
  ) {}

  /**
   * Balancing logarithms undoes any choice of units, but stray tiny entries mislead it; balancing maxima ignores
   * those, but stays near the units that it is given. This takes the one that leaves the data less spread out.
   */
  choose(units: Reals): void {
    this.balanceMaxima(units, 6);
    const plainSpread = this.spread(units);
    if (plainSpread < EVEN_SPREAD) return;
    const plain = copyReals(units);
    this.balanceLogarithms(units.fill(0));
    this.balanceMaxima(units, 2);
    if (this.spread(units) >= plainSpread) units.set(plain);
  }

  /** The sum of the deviations of A, of P, of c and of b. Constants that may be noise would hide those of the rest. */
  private spread(units: Reals): number {
    const { size, split, skew } = this.reduced;
    const entries = new Spread();
    const costs = new Spread();
    const bounds = new Spread();
    const count = skew.starts[split];
    for (let at = 0, row = 0, stride = 1 + 2 * Math.floor(count / (2 * SAMPLE)); at < count; at += stride) {
      while (skew.starts[row + 1] <= at) row++;
      entries.add(skew.values[at] * units[row] * units[skew.columns[at]]);
    }
    for (let i = 0, skipped = 0, stride = Math.ceil(size / (4 * SAMPLE)); i < size; i++) {
      if (Math.abs(this.q[i]) > NOISE.size && skipped++ % stride === 0)
        (i < split ? costs : bounds).add(this.q[i] * units[i]);
    }
    return entries.deviation + this.curvatures(units).deviation + costs.deviation + bounds.deviation;
  }

  private curvatures(units: Reals): Spread {
    const { split, quadratic } = this.reduced;
    const spread = new Spread();
    if (quadratic.values.length === 0) return spread;
    const maxima = this.scratch[0].fill(0);
    this.space.kernels.raiseToRowMaxima(quadratic, split, 1, units, maxima);
    for (let i = 0; i < split; i++) spread.add(maxima[i] * units[i]);
    return spread;
  }

  /** Gives the entries of each cone one value, since a cone keeps its shape only under a common factor. */
  private share(values: Float64Array, how: "sum" | "largest", first: number, end: number): void {
    for (const { start, bounds } of this.reduced.batches) {
      for (let k = 1; start >= first && start < end && k < bounds.length; k++) {
        const low = start + bounds[k - 1];
        const high = start + bounds[k];
        let common = 0;
        if (how === "sum") for (let i = low; i < high; i++) common += values[i];
        else for (let i = low; i < high; i++) if (values[i] > common) common = values[i];
        for (let i = low; i < high; i++) values[i] = common;
      }
    }
  }

  /** Least squares on the logarithms of the entries (Curtis and Reid, 1972), one side at a time. */
  private balanceLogarithms(units: Reals): void {
    const { size, split, skew } = this.reduced;
    const [sums, logarithms] = this.scratch;
    const counts = reals(size);
    for (let i = 0; i < size; i++) counts[i] = skew.starts[i + 1] - skew.starts[i];
    this.share(counts, "sum", 0, size);
    this.space.kernels.sumRowLogarithms(skew, size, logarithms);
    for (let half = 0, change = Infinity; half < 2 * MOST_PASSES && (half < 2 || change > SETTLED); half++) {
      const [first, end] = half % 2 === 0 ? [split, size] : [0, split];
      this.space.kernels.sumNeighbours(skew, first, end, logarithms, units, sums);
      this.share(sums, "sum", first, end);
      change = 0;
      for (let i = first; i < end; i++) {
        const unit = counts[i] > 0 ? -sums[i] / counts[i] : 0;
        change = Math.max(change, Math.abs(unit - units[i]));
        units[i] = unit;
      }
    }
    for (let i = 0; i < size; i++) units[i] = Math.exp(Math.LN2 * units[i]);
  }

  /** Brings the largest entry of each row towards 1 (Ruiz, 2001), with P weighed so that its usual entry is 1. */
  private balanceMaxima(units: Reals, passes: number): void {
    const { size, split, skew, quadratic } = this.reduced;
    const weight = 1 / (this.curvatures(units).geometricMean || 1);
    const [maxima] = this.scratch;
    for (let pass = 0, uneven = true; pass < passes && uneven; pass++) {
      this.space.kernels.raiseToRowMaxima(skew, size, 1, units, maxima.fill(0));
      this.space.kernels.raiseToRowMaxima(quadratic, split, weight, units, maxima);
      this.share(maxima, "largest", 0, size);
      uneven = false;
      for (let i = 0; i < size; i++) {
        if (maxima[i] === 0) continue;
        uneven ||= Math.abs(units[i] * maxima[i] - 1) > 0.5;
        units[i] = Math.sqrt(units[i] / maxima[i]);
      }
    }
  }
}

// A linear form as the simplex method takes it: scaled, and with its rows of one entry as bounds on their variables.
import { ROUNDING } from "../acceptance/limits.js";
import type { Residuals } from "../acceptance/verdict.js";
import { Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import type { Form } from "../form/form.js";
import { constantsAt } from "../form/origin.js";
import { dot, ints, largest, reals } from "../linalg/arrays.js";
import { lineProduct, type Sparse } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import { removeNoise } from "../transforms/noise.js";
import { Moves, Place } from "./basis.js";
import { Simplex } from "./simplex.js";
import { chooseUnits, typicalUnit } from "./units.js";

/** In place of the index that a bound comes from, where there is no bound. */
const NO_SOURCE = -1;

/**
 * To the form, a basis has a flag for each index: 1 for a basic variable, or for a row whose slack is basic. The others
 * are at their one bound, so the flags mean the same whatever the units, and whichever rows are bounds.
 */
export class LinearProgram {
  readonly simplex: Simplex;
  /** For each variable of the tableau, its index in the form, and the form's value over the tableau's. */
  readonly origins: Int32Array;
  readonly valueUnits: Float64Array;
  /** The form's objective over the tableau's. */
  objectiveUnit = 1;
  /** The factor that all of `valueUnits` share. */
  valueUnit = 1;
  /** The u that the tableau's values and multipliers count from, once that is not 0, and the form's constants there. */
  private moved: { readonly origin: Float64Array; readonly q: Float64Array } | undefined;
  /** That of the form, without its noise. */
  private readonly skew: Sparse;
  private readonly boundRows: Int32Array;
  /** For each index of the form, its variable in the tableau, or -1 for a row that is a bound. */
  private readonly places: Int32Array;
  /** The variables whose lower bound is above their upper one. */
  private readonly crossed = new Set<number>();
  /** For each variable of the tableau, the indices that its bounds come from. */
  private readonly lowerSources: Int32Array;
  private readonly upperSources: Int32Array;

  /** @param keepsSingletons Whether rows of one entry stay rows. */
  constructor(
    space: Workspace,
    public form: Form,
    keepsSingletons = false,
  ) {
    const { size, split } = form;
    const skew = (this.skew = (removeNoise(form)?.form ?? form).skew);
    const isBound = (i: number): boolean => !keepsSingletons && i >= split && skew.starts[i + 1] - skew.starts[i] === 1;
    const all = ints(size).map((_, i) => i);
    this.origins = all.filter((i) => !isBound(i));
    this.boundRows = all.filter(isBound);
    [this.lowerSources, this.upperSources] = [ints(this.origins.length), ints(this.origins.length)];
    const rows = this.origins.subarray(split);
    const units = chooseUnits(skew, split, this.origins.subarray(0, split), rows);
    this.valueUnits = Float64Array.from(this.origins, (i) => (i < split ? units[i] : 1 / units[i]));
    const matrix = scaledRows(skew, rows, units);
    this.simplex = new Simplex(space, split, { rows: rows.length, entries: matrix.values.length });
    this.simplex.basis.addRows(matrix);
    this.places = ints(size).fill(-1);
    this.origins.forEach((i, k) => (this.places[i] = k));
    this.loadAll();
    const { lower, upper, costs } = this.simplex.basis.tableau;
    this.changeUnits(typicalUnit(lower, upper), typicalUnit(costs));
  }

  /** Multiplies the unit of all values, and that of all costs, by powers of two. The basis stays. */
  changeUnits(ofValues: number, ofCosts: number): void {
    this.objectiveUnit *= ofValues * ofCosts;
    this.valueUnit *= ofValues;
    for (let k = 0; k < this.valueUnits.length; k++) this.valueUnits[k] *= ofValues;
    this.loadAll();
  }

  /** Counts from the basic solution, so that the digits go to what is left. The basis stays. */
  moveOrigin(): void {
    const origin = this.solution().map((entry) => (Number.isFinite(entry) ? entry : 0));
    for (const i of this.boundRows) origin[i] = 0;
    this.moved = { origin, q: constantsAt(this.form, origin) };
    this.simplex.basis.tableau.basicValues.fill(0);
    this.simplex.basis.tableau.multipliers.fill(0);
    this.loadAll();
  }

  /** The form's value of a variable of the tableau: x, or -Ax for a logical one. */
  valueOf(k: number): number {
    const [i, { moved, form }] = [this.origins[k], this];
    const origin = !moved ? 0 : i < form.split ? moved.origin[i] : moved.q[i] - form.constants.q[i];
    return origin + this.simplex.basis.tableau.values[k] * this.valueUnits[k];
  }

  /** Takes the constants and the cones of a form with the same matrix. */
  load(form: Form): void {
    const [{ size, kinds, constants }, { skew }] = [form, this];
    const [{ q }, before, kindsBefore] = [constants, this.form.constants.q, this.form.kinds];
    this.form = form;
    if (this.moved) {
      this.moved = { ...this.moved, q: constantsAt(form, this.moved.origin) };
      return this.loadAll();
    }
    for (let i = 0; i < size; i++) {
      if (q[i] === before[i] && kinds[i] === kindsBefore[i]) continue;
      this.loadVariable(this.places[i] >= 0 ? this.places[i] : skew.indices[skew.starts[i]]);
    }
  }

  private loadAll(): void {
    for (let k = 0; k < this.origins.length; k++) this.loadVariable(k);
  }

  private loadVariable(k: number): void {
    const [{ split, kinds, constants }, { skew }] = [this.form, this];
    const { lower, upper, costs } = this.simplex.basis.tableau;
    const i = this.origins[k];
    const q = this.moved?.q ?? constants.q;
    const origin = this.moved?.origin[i] ?? 0;
    costs[k] = ((k < split ? q[i] : origin) * this.valueUnits[k]) / this.objectiveUnit;
    lower[k] = -Infinity;
    upper[k] = Infinity;
    this.lowerSources[k] = this.upperSources[k] = NO_SOURCE;
    // The logical variable of a row is -Ax, and the row's cone is the dual of its multiplier's.
    if (k >= split) this.addBound(k, i, CONES[kinds[i]].dual, 1, q[i]);
    else {
      this.addBound(k, i, kinds[i], 1, origin);
      for (let at = skew.starts[i]; at < skew.starts[i + 1]; at++) {
        const row = skew.indices[at];
        if (this.places[row] < 0) this.addBound(k, row, CONES[kinds[row]].dual, -skew.values[at], q[row]);
      }
    }
    const size = Math.abs(lower[k] + (k < split ? origin / this.valueUnits[k] : 0));
    if (lower[k] > upper[k] && lower[k] - upper[k] <= ROUNDING * size) upper[k] = lower[k];
    if (lower[k] > upper[k]) this.crossed.add(k);
    else if (this.crossed.size > 0) this.crossed.delete(k);
  }

  /** Bounds variable k so that `slope` times it plus `constant` is in a cone. An equation wins a tie, having no sign. */
  private addBound(k: number, source: number, kind: number, slope: number, constant: number): void {
    if (kind === Kind.Free) return;
    const { lower, upper } = this.simplex.basis.tableau;
    const bound = -constant / slope / this.valueUnits[k] + 0;
    const isLower = slope > 0 === (kind === Kind.NonNeg);
    if (kind === Kind.Zero ? bound >= lower[k] : isLower && bound > lower[k]) {
      lower[k] = bound;
      this.lowerSources[k] = source;
    }
    if (kind === Kind.Zero ? bound <= upper[k] : !isLower && bound < upper[k]) {
      upper[k] = bound;
      this.upperSources[k] = source;
    }
  }

  /** The ray of the variable whose bounds cross by most, if there is one. The simplex method cannot take such bounds. */
  crossedBounds(): Float64Array | undefined {
    if (this.crossed.size === 0) return undefined;
    const { lower, upper } = this.simplex.basis.tableau;
    const marginOf = (j: number): number => (lower[j] - upper[j]) / (Math.abs(lower[j]) + Math.abs(upper[j]));
    const j = [...this.crossed].reduce((worst, k) => (marginOf(k) > marginOf(worst) ? k : worst));
    const ray = reals(this.form.size);
    this.setMultiplier(this.lowerSources[j], j, 1, ray);
    this.setMultiplier(this.upperSources[j], j, -1, ray);
    return ray;
  }

  /** Gives the row that a bound on variable k comes from the multiplier that answers a reduced cost. */
  private setMultiplier(source: number, k: number, reducedCost: number, u: Float64Array): void {
    const { skew, form } = this;
    const { split } = form;
    if (source >= split) u[source] = k < split ? reducedCost / skew.values[skew.starts[source]] : reducedCost;
  }

  /** Gives u the multipliers that answer these reduced costs, but for those whose variables can move their way. */
  private setMultipliers(reducedCosts: Float64Array, moves: Int32Array | undefined, u: Float64Array): Float64Array {
    const { valueUnits, objectiveUnit, lowerSources, upperSources } = this;
    // Without rows as bounds, only the logical variables have multipliers.
    for (let k = this.boundRows.length > 0 ? 0 : this.form.split; k < valueUnits.length; k++) {
      const reducedCost = reducedCosts[k];
      if (reducedCost === 0 || (moves && moves[k] & (reducedCost < 0 ? Moves.Up : Moves.Down))) continue;
      const source = reducedCost > 0 ? lowerSources[k] : upperSources[k];
      this.setMultiplier(source, k, (reducedCost * objectiveUnit) / valueUnits[k], u);
    }
    return u;
  }

  /** x and y of the basic solution, brought within their bounds. */
  solution(): Float64Array {
    const { values, reducedCosts, lower, upper, moves } = this.simplex.basis.tableau;
    const { valueUnits, form, moved } = this;
    const u = reals(form.size);
    for (let j = 0; j < form.split; j++)
      u[j] = (values[j] < lower[j] ? lower[j] : values[j] > upper[j] ? upper[j] : values[j]) * valueUnits[j];
    for (let j = 0; moved && j < form.split; j++) u[j] += moved.origin[j];
    return this.setMultipliers(reducedCosts, moves, u);
  }

  /** The simplex method's ray, as x if it is unbounded and as y if infeasible, without entries below a share of the largest. */
  ray(noise: number): Float64Array {
    const floor = noise * largest(this.simplex.ray);
    const ray = this.simplex.ray.map((entry) => (Math.abs(entry) > floor ? entry : 0));
    const u = reals(this.form.size);
    for (let j = 0; j < this.form.split; j++) u[j] = ray[j] * this.valueUnits[j] + 0;
    return this.setMultipliers(ray, undefined, u);
  }

  /** For the log: the basic solution's objective, and its worst violations in scaled units. */
  estimate(): { objective: number; dualObjective: number; residuals: Residuals } {
    const { tableau, kernels, rows, size } = this.simplex.basis;
    const { basicValues, basicLower, basicUpper, reducedCosts, moves } = tableau;
    const residuals = { primal: 0, dual: 0, gap: 0 };
    for (let k = 0; k < rows; k++)
      residuals.primal = Math.max(residuals.primal, basicLower[k] - basicValues[k], basicValues[k] - basicUpper[k]);
    for (let j = 0; j < size; j++)
      residuals.dual = Math.max(residuals.dual, kernels.dualViolation(moves[j], reducedCosts[j]));
    const atOrigin = this.moved ? dot(this.moved.origin.subarray(0, this.form.split), this.form.constants.q) : 0;
    const objective = this.simplex.objective * this.objectiveUnit + atOrigin;
    return { objective, dualObjective: objective, residuals };
  }

  /** Makes the form's u the tableau's values and reduced costs, for a crossover. */
  loadPoint(u: Float64Array): void {
    const [{ split, constants }, { skew }] = [this.form, this];
    const { values, reducedCosts } = this.simplex.basis.tableau;
    const kept = u.slice();
    for (const i of this.boundRows) kept[i] = 0;
    this.origins.forEach((i, k) => {
      const product = lineProduct(skew, i, kept);
      values[k] = (k < split ? u[i] : product) / this.valueUnits[k];
      reducedCosts[k] = ((k < split ? constants.q[i] + product : u[i]) * this.valueUnits[k]) / this.objectiveUnit;
    });
  }

  saveBasis(): Uint8Array {
    const { positions, moves, reducedCosts } = this.simplex.basis.tableau;
    const flags = new Uint8Array(this.form.size).fill(1);
    for (let k = 0; k < this.origins.length; k++) {
      if (positions[k] >= 0) continue;
      const isUpper = moves[k] === Moves.None ? reducedCosts[k] < 0 : moves[k] === Moves.Down;
      const source = isUpper ? this.upperSources[k] : this.lowerSources[k];
      flags[source === NO_SOURCE ? this.origins[k] : source] = 0;
    }
    return flags;
  }

  /** Any flags will do: the factorisation makes a basis of them. */
  restoreBasis(flags: Uint8Array): void {
    const [{ kinds }, { skew }] = [this.form, this];
    const places = Uint8Array.from(this.origins, (i) =>
      flags[i] ? Place.Basic : kinds[i] === Kind.NonPos ? Place.Upper : Place.Lower,
    );
    for (const i of this.boundRows) {
      const isLower = skew.values[skew.starts[i]] > 0 === (kinds[i] === Kind.NonNeg);
      if (!flags[i]) places[skew.indices[skew.starts[i]]] = isLower ? Place.Lower : Place.Upper;
    }
    this.simplex.basis.restore(places);
  }
}

/** Those rows of A, which are rows of -M. */
function scaledRows(skew: Sparse, rows: Int32Array, units: Float64Array): Sparse {
  const starts = ints(rows.length + 1);
  rows.forEach((i, row) => (starts[row + 1] = starts[row] + skew.starts[i + 1] - skew.starts[i]));
  const [indices, values] = [ints(starts[rows.length]), reals(starts[rows.length])];
  for (let row = 0, end = 0; row < rows.length; row++) {
    for (let at = skew.starts[rows[row]]; end < starts[row + 1]; at++) {
      indices[end] = skew.indices[at];
      values[end++] = -skew.values[at] * units[rows[row]] * units[skew.indices[at]];
    }
  }
  return { starts, indices, values };
}

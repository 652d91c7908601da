// A linear form as the simplex method takes it: scaled, and with its rows of one entry as bounds on their variables.
import type { Residuals } from "../acceptance/verdict.js";
import { Kind } from "../cones/kinds.js";
import type { Form } from "../form/form.js";
import { ints, reals } from "../linalg/arrays.js";
import { lineProduct, type Sparse } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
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
  private readonly boundRows: Int32Array;
  /** For each variable of the tableau, the indices that its bounds come from. */
  private readonly lowerSources: Int32Array;
  private readonly upperSources: Int32Array;

  /** @param keepsSingletons Whether rows of one entry stay rows. */
  constructor(
    space: Workspace,
    public form: Form,
    keepsSingletons = false,
  ) {
    const { size, split, skew } = form;
    const isBound = (i: number): boolean => !keepsSingletons && i >= split && skew.starts[i + 1] - skew.starts[i] === 1;
    const all = ints(size).map((_, i) => i);
    this.origins = all.filter((i) => !isBound(i));
    this.boundRows = all.filter(isBound);
    [this.lowerSources, this.upperSources] = [ints(this.origins.length), ints(this.origins.length)];
    const rows = this.origins.subarray(split);
    const units = chooseUnits(skew, this.origins.subarray(0, split), rows);
    this.valueUnits = Float64Array.from(this.origins, (i) => (i < split ? units[i] : 1 / units[i]));
    const matrix = scaledRows(skew, rows, units);
    this.simplex = new Simplex(space, split, { rows: rows.length, entries: matrix.values.length });
    this.simplex.basis.addRows(matrix);
    this.load(form);
    const { lower, upper, costs } = this.simplex.basis.tableau;
    const unit = typicalUnit(lower, upper);
    this.objectiveUnit = unit * typicalUnit(costs);
    for (let k = 0; k < this.valueUnits.length; k++) this.valueUnits[k] *= unit;
    this.load(form);
  }

  /** Takes the constants and the cones of a form with the same matrix. */
  load(form: Form): void {
    const { split, kinds, skew } = (this.form = form);
    const { origins, valueUnits, lowerSources, upperSources } = this;
    const { lower, upper, costs } = this.simplex.basis.tableau;
    const { q } = form.constants;
    for (let k = 0; k < origins.length; k++) {
      const i = origins[k];
      // The logical variable of a row is -Ax, and its multiplier has the dual of its cone.
      const bound = k < split ? 0 : -q[i] / valueUnits[k];
      const isFixed = kinds[i] === (k < split ? Kind.Zero : Kind.Free);
      const hasLower = isFixed || kinds[i] === Kind.NonNeg;
      const hasUpper = isFixed || kinds[i] === Kind.NonPos;
      lower[k] = hasLower ? bound : -Infinity;
      upper[k] = hasUpper ? bound : Infinity;
      lowerSources[k] = hasLower ? i : NO_SOURCE;
      upperSources[k] = hasUpper ? i : NO_SOURCE;
      if (k < split) costs[k] = (q[i] * valueUnits[k]) / this.objectiveUnit;
    }
    for (const i of this.boundRows) {
      if (kinds[i] === Kind.Zero) continue;
      const j = skew.indices[skew.starts[i]];
      const slope = skew.values[skew.starts[i]];
      const bound = -q[i] / slope / valueUnits[j];
      const isEquation = kinds[i] === Kind.Free;
      const isLower = slope > 0 === (kinds[i] === Kind.NonNeg);
      // An equation wins a tie, since its multiplier may have either sign.
      if ((isEquation && bound >= lower[j]) || (isLower && !isEquation && bound > lower[j])) {
        lower[j] = bound;
        lowerSources[j] = i;
      }
      if ((isEquation && bound <= upper[j]) || (!isLower && !isEquation && bound < upper[j])) {
        upper[j] = bound;
        upperSources[j] = i;
      }
    }
  }

  /** The ray of the first variable whose bounds cross, if there is one. The simplex method cannot take such bounds. */
  crossedBounds(): Float64Array | undefined {
    const { lower, upper } = this.simplex.basis.tableau;
    for (let j = 0; j < this.form.split; j++) {
      if (lower[j] <= upper[j]) continue;
      const ray = reals(this.form.size);
      this.setMultiplier(this.lowerSources[j], j, 1, ray);
      this.setMultiplier(this.upperSources[j], j, -1, ray);
      return ray;
    }
    return undefined;
  }

  /** Gives the row that a bound on variable k comes from the multiplier that answers a reduced cost. */
  private setMultiplier(source: number, k: number, reducedCost: number, u: Float64Array): void {
    const { split, skew } = this.form;
    if (source >= split) u[source] = k < split ? reducedCost / skew.values[skew.starts[source]] : reducedCost;
  }

  /** The form's u for these values and reduced costs of the tableau. A multiplier of the wrong sign becomes 0. */
  toPoint(values: Float64Array, reducedCosts: Float64Array): Float64Array {
    const { valueUnits, objectiveUnit, lowerSources, upperSources } = this;
    const u = reals(this.form.size);
    for (let j = 0; j < this.form.split; j++) u[j] = values[j] * valueUnits[j] + 0;
    for (let k = 0; k < valueUnits.length; k++) {
      if (reducedCosts[k] === 0) continue;
      const source = reducedCosts[k] > 0 ? lowerSources[k] : upperSources[k];
      this.setMultiplier(source, k, (reducedCosts[k] * objectiveUnit) / valueUnits[k], u);
    }
    return u;
  }

  /** The basic solution, brought within its bounds. */
  solution(): Float64Array {
    const { values, reducedCosts, lower, upper, moves } = this.simplex.basis.tableau;
    const [x, d] = [reals(this.form.split), reals(this.origins.length)];
    for (let j = 0; j < x.length; j++) x[j] = Math.min(upper[j], Math.max(lower[j], values[j]));
    for (let k = 0; k < d.length; k++) if (!(moves[k] & (reducedCosts[k] < 0 ? Moves.Up : Moves.Down))) d[k] = reducedCosts[k];
    return this.toPoint(x, d);
  }

  /** For the log: the basic solution's objective, and its worst violations in scaled units. */
  estimate(): { objective: number; dualObjective: number; residuals: Residuals } {
    const { tableau, kernels, rows, size } = this.simplex.basis;
    const { basicValues, basicLower, basicUpper, reducedCosts, moves } = tableau;
    const residuals = { primal: 0, dual: 0, gap: 0 };
    for (let k = 0; k < rows; k++)
      residuals.primal = Math.max(residuals.primal, basicLower[k] - basicValues[k], basicValues[k] - basicUpper[k]);
    for (let j = 0; j < size; j++) residuals.dual = Math.max(residuals.dual, kernels.dualViolation(moves[j], reducedCosts[j]));
    const objective = this.simplex.objective * this.objectiveUnit;
    return { objective, dualObjective: objective, residuals };
  }

  /** Makes the form's u the tableau's values and reduced costs, for a crossover. */
  loadPoint(u: Float64Array): void {
    const { split, skew, constants } = this.form;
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
    const { skew, kinds } = this.form;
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

// The linear program at a node: the model's rows and the cuts, within the domain. What it says of a node is recomputed
// from its multipliers, so a simplex method that has lost its digits weakens a bound and never breaks one.
import { NEGLIGIBLE_TERM, ROUNDING } from "../acceptance/limits.js";
import { largest, powerOfTwoNear, reals } from "../linalg/arrays.js";
import type { Workspace } from "../linalg/workspace.js";
import { type Basis, Place } from "../simplex/basis.js";
import { Simplex, type SimplexEnd } from "../simplex/simplex.js";
import type { Domain } from "./domain.js";
import { type Model, type Row, toSparse } from "./model.js";

/** Room for cuts: for any model, and for each of its rows and of its cones' entries. Entries are in a like proportion. */
const CUT_ROOM = { least: 1000, perRow: 0.5, perConeEntry: 3, entriesPerRow: 15, perEntry: 3, perBlockEntry: 60 };
/** A cut that has been slack at so many solves in a row is old. Old ones go once they are this share of the rows. */
const AGEING = { solves: 10, share: 0.2 };
/** The largest cost, in units in which the least would be as far below 1. */
const LARGEST_COST = 1e3;
/** A reduced cost that has no bound to act on counts as 0 up to this share of its own terms. */
const NEGLIGIBLE_SHARE = 1e-9;
/** Guesses at the share of the largest multiplier below which the others are rounding. */
const NOISE = [1e-13, 1e-10, 0];
/** The least that a solve counts as. */
const SOLVE_WORK = 5000;
/** The work after which a solve is taken to cycle: for any model, and for each entry and row of it. */
const MOST_WORK = { least: 1e7, perEntryAndRow: 200 };

/** A basis that outlasts the cuts' coming and going: the places of what stays, and the cuts that were tight. */
export interface SavedBasis {
  readonly places: Uint8Array;
  readonly cuts: readonly Row[];
  readonly bytes: number;
}

/** On V8's heap: a typed array's header, and a cut beside its entries. Cuts that nodes share count for each. */
const BYTES = { header: 250, cut: 200, entry: 16 };

export class Relaxation {
  readonly basis: Basis;
  /** The model's, and then the cuts. */
  rows: Row[] = [];
  /** The columns' values, and then those of the rows with the other sign. */
  readonly x: Float64Array;
  /** After a solve: what no point of the domain can beat, and by how much that rises as a column leaves its bound. */
  bound = -Infinity;
  readonly reducedCosts: Float64Array;
  private readonly simplex: Simplex;
  private readonly terms: Float64Array;
  private readonly places: Uint8Array;
  private readonly unit: number;
  private readonly began: number;
  private solves = 0;
  private ages: number[] = [];
  /** The first rows, which stay. */
  private kept = 0;

  constructor(
    space: Workspace,
    private readonly model: Model,
    private readonly domain: Domain,
  ) {
    const { columns, rows, cones } = model;
    const coneEntries = cones.reduce((sum, cone) => sum + cone.entries.length, 0);
    const longest = cones.reduce((most, cone) => Math.max(most, cone.entries.length), 0);
    const entries = rows.reduce((sum, row) => sum + row.columns.length, 0);
    const cuts = CUT_ROOM.least + CUT_ROOM.perRow * rows.length + CUT_ROOM.perConeEntry * coneEntries;
    this.simplex = new Simplex(space, columns.length, {
      rows: rows.length + cuts,
      entries: CUT_ROOM.perEntry * entries + CUT_ROOM.entriesPerRow * cuts + CUT_ROOM.perBlockEntry * longest,
    });
    this.basis = this.simplex.basis;
    this.places = new Uint8Array(columns.length + rows.length + cuts);
    this.x = this.basis.tableau.values;
    [this.reducedCosts, this.terms] = [reals(columns.length), reals(columns.length)];
    const costs = Float64Array.from(columns, ({ cost }) => cost);
    const [most, least] = [
      largest(costs),
      costs.reduce((size, cost) => Math.min(size, Math.abs(cost) || size), Infinity),
    ];
    this.unit = most > 0 ? powerOfTwoNear(Math.max(Math.sqrt(most * least), most / LARGEST_COST)) : 1;
    this.basis.tableau.costs.set(costs.map((cost) => cost / this.unit));
    this.began = this.simplex.work;
    this.add(rows);
    this.keepRows();
  }

  /** The entries that the simplex method has visited, and what its solves have cost beside. */
  get work(): number {
    return this.simplex.work - this.began + SOLVE_WORK * this.solves;
  }

  /** That of the basis as it is, which unlike `bound` is only an estimate. */
  get objective(): number {
    return this.simplex.objective * this.unit + this.model.constant;
  }

  /** After "Unbounded". */
  get ray(): Float64Array {
    return this.simplex.ray;
  }

  /** As many as there is room for, in their order. Returns whether that is any. */
  add(given: readonly Row[]): boolean {
    const { basis } = this;
    const countFitting = (): number => {
      let entries = basis.tableau.byRows.starts[basis.rows];
      const fit = given.findIndex(
        (row, k) => (entries += row.columns.length) > basis.room.entries || basis.rows + k >= basis.room.rows,
      );
      return fit < 0 ? given.length : fit;
    };
    if (countFitting() < given.length) this.dropCuts(1);
    const rows = given.slice(0, countFitting());
    if (rows.length === 0) return false;
    basis.addRows(toSparse(rows));
    for (const row of rows) {
      const j = basis.columns + this.rows.length;
      [basis.tableau.lower[j], basis.tableau.upper[j]] = [-row.upper, -row.lower];
      this.rows.push(row);
      this.ages.push(0);
    }
    return true;
  }

  save(): SavedBasis {
    const { basis, places, kept } = this;
    basis.save(places);
    const cuts = this.rows.filter((_, i) => i >= kept && places[basis.columns + i] !== Place.Basic);
    const bytes = cuts.reduce((sum, cut) => sum + BYTES.cut + BYTES.entry * cut.columns.length, BYTES.header);
    return { places: places.slice(0, basis.columns + kept), cuts, bytes: bytes + basis.columns + kept };
  }

  restore({ places: saved, cuts }: SavedBasis): void {
    const [{ basis, places }, missing] = [this, new Set(cuts)];
    for (let i = this.kept; i < this.rows.length; i++) if (missing.delete(this.rows[i])) this.ages[i] = 0;
    this.add([...missing]);
    const tight = new Set(cuts);
    places.set(saved);
    for (let j = saved.length; j < basis.size; j++)
      places[j] = tight.has(this.rows[j - basis.columns]) ? Place.Upper : Place.Basic;
    basis.restore(places);
  }

  /** The present cuts stay for good. */
  keepRows(): void {
    this.kept = this.rows.length;
  }

  /** Drops those that have been slack for so many solves. */
  dropCuts(age: number): void {
    const { positions } = this.basis.tableau;
    const stays = this.ages.map((own, i) => i < this.kept || own < age || positions[this.basis.columns + i] < 0);
    if (!stays.includes(false)) return;
    this.basis.dropRows((i) => !stays[i]);
    [this.rows, this.ages] = [this.rows.filter((_, i) => stays[i]), this.ages.filter((_, i) => stays[i])];
  }

  dropOldCuts(): void {
    let old = 0;
    for (let i = this.kept; i < this.ages.length; i++) if (this.ages[i] >= AGEING.solves) old++;
    if (old > AGEING.share * this.rows.length) this.dropCuts(AGEING.solves);
  }

  /** To an optimum or past the cutoff. Where that fails, it is tried once more from the slack basis. */
  solve(cutoff: number, checkpoint: () => void): SimplexEnd {
    const { basis } = this;
    const work = MOST_WORK.least + MOST_WORK.perEntryAndRow * basis.tableau.byRows.starts[basis.rows] * basis.rows;
    let end = this.advance(cutoff, work, checkpoint);
    if (end === "Cutoff" && this.bound <= cutoff) end = this.advance(Infinity, work, checkpoint);
    if (end === "Failed" || end === "Spent") {
      basis.choose((j) => j >= basis.columns);
      basis.tableau.basicValues.fill(0);
      basis.tableau.multipliers.fill(0);
      end = this.advance(Infinity, work, checkpoint);
    }
    const { positions } = basis.tableau;
    for (let i = this.kept; i < basis.rows; i++) this.ages[i] = positions[basis.columns + i] < 0 ? 0 : this.ages[i] + 1;
    return end;
  }

  /** For so much work at most. It is "Infeasible" only with a proof. */
  advance(cutoff: number, work: number, checkpoint: () => void): SimplexEnd {
    const { simplex, unit } = this;
    const { tableau, columns, size } = this.basis;
    this.solves++;
    tableau.lower.set(this.domain.lower);
    tableau.upper.set(this.domain.upper);
    const end = simplex.solve({
      cutoff: (cutoff - this.model.constant) / unit,
      work: simplex.work + work,
      mayFactorise: () => (checkpoint(), true),
    });
    if (end === "Infeasible") {
      const isProved = this.bestBoundFrom(simplex.ray.subarray(columns, size), 0) > 0;
      this.bound = isProved ? Infinity : -Infinity;
      return isProved ? end : "Failed";
    }
    this.bound = end === "Spent" ? -Infinity : this.bestBoundFrom(tableau.multipliers, unit) + this.model.constant;
    return end;
  }

  private bestBoundFrom(y: Float64Array, unit: number): number {
    const most = largest(y, 0, this.basis.rows);
    let bound = -Infinity;
    NOISE.some((share) => (bound = this.boundFrom(y, unit, share * most)) > -Infinity);
    return bound;
  }

  /**
   * With d = c + [A I]'y, every feasible point has c'x = d'x, and the least of that within the bounds is a bound whatever
   * y is (Neumaier and Shcherbina, 2004). Without costs, a positive one shows that there is no such point.
   * @param unit That of the costs, or 0 for none.
   */
  private boundFrom(y: Float64Array, unit: number, noise: number): number {
    const { columns, rows, tableau } = this.basis;
    const [{ byRows, lower, upper, costs, values }, { reducedCosts, terms }] = [tableau, this];
    const [{ starts, columns: indices, values: entries }, weight] = [byRows, unit || 1];
    for (let j = 0; j < columns; j++) terms[j] = Math.abs((reducedCosts[j] = unit * costs[j]));
    let [sum, sizes] = [0, 0];
    for (let i = 0; i < rows; i++) {
      const side = y[i] > 0 ? lower[columns + i] : upper[columns + i];
      if (Math.abs(y[i]) <= noise || Math.abs(side) === Infinity) continue;
      const multiplier = weight * y[i];
      sum += multiplier * side;
      sizes += Math.abs(multiplier * side);
      for (let at = starts[i]; at < starts[i + 1]; at++) {
        reducedCosts[indices[at]] += multiplier * entries[at];
        terms[indices[at]] += Math.abs(multiplier * entries[at]);
      }
    }
    for (let j = 0; j < columns; j++) {
      const size = Math.abs(reducedCosts[j]);
      let place = reducedCosts[j] > 0 ? lower[j] : upper[j];
      if (size <= ROUNDING * terms[j] || Math.abs(place) === Infinity) {
        if (size > NEGLIGIBLE_SHARE * terms[j] + NEGLIGIBLE_TERM * unit) return -Infinity;
        place = Math.min(upper[j], Math.max(lower[j], values[j]));
        sum -= size * Math.abs(place);
        reducedCosts[j] = 0;
      }
      sum += reducedCosts[j] * place;
      sizes += terms[j] * Math.abs(place);
    }
    return Number.isFinite(sum + sizes) ? sum - (unit > 0 ? ROUNDING / 4 : NEGLIGIBLE_TERM) * sizes : -Infinity;
  }
}

// The linear program at a node: the model's rows and the cuts, within the domain. What it says of a node is recomputed
// from its multipliers, so a simplex method that has lost its digits weakens a bound and never breaks one.
import { NEGLIGIBLE_TERM, ROUNDING } from "../acceptance/limits.js";
import { largest, powerOfTwoNear } from "../linalg/arrays.js";
import { from, type Reals, type RealsAt, type Workspace } from "../linalg/workspace.js";
import { type Basis, Place } from "../simplex/basis.js";
import { Simplex, type SimplexEnd } from "../simplex/simplex.js";
import { Snapshot } from "../simplex/snapshot.js";
import type { Domain } from "./domain.js";
import type { Effort } from "./effort.js";
import { type Perturbation, perturb } from "./perturbation.js";
import { countEntries, type Model, type Row, toSparse } from "./model.js";

/** Room for cuts: for any model, and for each of its rows and of its cones' entries. Entries are in a like proportion. */
const CUT_ROOM = { least: 1000, perRow: 0.5, perConeEntry: 3, entriesPerRow: 15, perEntry: 3, perBlockEntry: 60 };
/** A cut that has been slack at so many solves in a row is old. Old ones go once they are this share of the rows. */
const AGEING = { solves: 10, share: 0.2 };
/** The largest cost, in units in which the least would be as far below 1. */
const LARGEST_COST = 1e3;
/** Guesses at the share of the largest multiplier below which the others are rounding. */
const NOISE = [1e-13, 1e-10, 0];
/** Beside the entries that the kernels visit: what a solve takes, a pivot, and a change of basis for each variable. */
const WORK = { solve: 1000, pivot: 300, variable: 10 };
/** A bound further than this share below the objective shows that the updated multipliers have drifted. */
const DRIFT = 1e-7;
/** The work after which a solve is taken to cycle: for any model, and for each entry and row of it. */
const MOST_WORK = { least: 1e7, perEntryAndRow: 200 };

/** The least share of what the rule passes that a side gives way by, so that it cannot creep. */
const LEAST_RECONCILED = 0.02;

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
  readonly snapshot: Snapshot;
  /** With `bound`: by how much that rises as a column leaves its own bound, in `unit`s. */
  readonly reducedCosts: Reals;
  readonly unit: number;
  private proven: number | undefined;
  private readonly simplex: Simplex;
  private readonly costs: Reals;
  private readonly perturbation: Perturbation;
  private isExact = false;
  private readonly terms: Reals;
  private readonly places: Uint8Array;
  private ages: number[] = [];
  /** The model's rows, which stay. */
  private readonly kept: number = 0;

  /** @param known A bound on the objective, which says how large that is. */
  constructor(
    space: Workspace,
    private readonly model: Model,
    private readonly domain: Domain,
    private readonly effort: Effort,
    known: number,
  ) {
    const { columns, rows, cones } = model;
    const coneEntries = cones.reduce((sum, cone) => sum + cone.entries.length, 0);
    const longest = cones.reduce((most, cone) => Math.max(most, cone.entries.length), 0);
    const entries = countEntries(rows);
    const cuts = CUT_ROOM.least + Math.floor(CUT_ROOM.perRow * rows.length) + CUT_ROOM.perConeEntry * coneEntries;
    this.simplex = new Simplex(space, columns.length, {
      rows: rows.length + cuts,
      entries: CUT_ROOM.perEntry * entries + CUT_ROOM.entriesPerRow * cuts + CUT_ROOM.perBlockEntry * longest,
    });
    this.basis = this.simplex.basis;
    this.places = new Uint8Array(columns.length + rows.length + cuts);
    this.x = this.basis.tableau.values;
    [this.reducedCosts, this.terms] = [space.reals(columns.length), space.reals(columns.length)];
    this.snapshot = new Snapshot(space, this.basis);
    const costs = Float64Array.from(columns, ({ cost }) => cost);
    const [most, least] = [
      largest(costs),
      costs.reduce((size, cost) => Math.min(size, Math.abs(cost) || size), Infinity),
    ];
    this.unit = most > 0 ? powerOfTwoNear(Math.max(Math.sqrt(most * least), most / LARGEST_COST)) : 1;
    this.costs = space.realsOf(costs.map((cost) => cost / this.unit));
    const size = Number.isFinite(known) ? Math.abs(known - model.constant) / this.unit : 0;
    this.perturbation = perturb(columns, this.costs, effort.uses("perturbation") ? Math.max(1, size) : 0);
    this.basis.tableau.costs.set(this.perturbation.costs);
    this.add(rows);
    this.kept = this.rows.length;
  }

  /** After a solve, until the domain changes: what none of its points can beat. */
  get bound(): number {
    return (this.proven ??= this.boundFrom(this.basis.tableau.multipliers, true) * this.unit + this.model.constant);
  }

  /** That of the basis as it is, which unlike `bound` is only an estimate. */
  get objective(): number {
    return this.simplex.objective * this.unit + this.constant;
  }

  private get constant(): number {
    return this.model.constant - (this.isExact ? 0 : this.unit * this.perturbation.least);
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
    this.effort.add(basis.tableau.byRows.starts[basis.rows]);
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
    const cuts: Row[] = [];
    for (let i = kept; i < basis.rows; i++) if (places[basis.columns + i] !== Place.Basic) cuts.push(this.rows[i]);
    this.effort.add(WORK.variable * basis.size);
    const bytes = cuts.reduce((sum, cut) => sum + BYTES.cut + BYTES.entry * cut.columns.length, BYTES.header);
    return { places: places.slice(0, basis.columns + kept), cuts, bytes: bytes + basis.columns + kept };
  }

  restore({ places: saved, cuts }: SavedBasis): void {
    const [{ basis, places }, missing] = [this, new Set(cuts)];
    for (let i = this.kept; i < this.rows.length; i++) if (missing.delete(this.rows[i])) this.ages[i] = 0;
    this.add([...missing]);
    const tight = new Set(cuts);
    places.set(saved);
    for (let j = saved.length, { size } = basis; j < size; j++)
      places[j] = tight.has(this.rows[j - basis.columns]) ? Place.Upper : Place.Basic;
    basis.restore(places);
    this.effort.add(2 * WORK.variable * basis.size);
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

  /** To an optimum or past the cutoff. Where that fails, it is tried with the true costs, and then from the slack basis. */
  solve(cutoff: number): SimplexEnd {
    const { basis } = this;
    const work = MOST_WORK.least + MOST_WORK.perEntryAndRow * basis.tableau.byRows.starts[basis.rows] * basis.rows;
    this.useCosts(false);
    let end = this.advance(cutoff, work);
    const { objective } = this;
    const drift = DRIFT * Math.abs(objective) + (DRIFT + this.perturbation.range) * this.unit;
    const least = end === "Cutoff" ? cutoff : objective - drift;
    if (end === "Failed" || ((end === "Cutoff" || end === "Optimal") && this.bound <= least)) {
      this.useCosts(true);
      end = this.advance(Infinity, work, "solve");
    }
    if (end === "Failed" || end === "Spent") {
      basis.choose((j) => j >= basis.columns);
      basis.tableau.basicValues.fill(0);
      basis.tableau.multipliers.fill(0);
      end = this.advance(Infinity, work, "solve");
    }
    const { positions } = basis.tableau;
    for (let i = this.kept; i < basis.rows; i++) this.ages[i] = positions[basis.columns + i] < 0 ? 0 : this.ages[i] + 1;
    return end;
  }

  private useCosts(isExact: boolean): void {
    if (isExact === this.isExact) return;
    this.isExact = isExact;
    this.basis.tableau.costs.set(isExact ? this.costs : this.perturbation.costs);
    this.basis.hasDuals = this.basis.isCurrent = false;
  }

  /** For so much work at most. It is "Infeasible" only with a proof. */
  advance(cutoff: number, work: number, method: "solve" | "resolve" = "resolve"): SimplexEnd {
    const { simplex, effort, basis } = this;
    const limits = {
      cutoff: (cutoff - this.constant) / this.unit,
      work: simplex.work + work,
      mayFactorise: () => (effort.checkpoint(), true),
    };
    basis.tableau.lower.set(this.domain.lower);
    basis.tableau.upper.set(this.domain.upper);
    for (; ; effort.checkpoint()) {
      const { pivots } = basis;
      const end = simplex[method](limits);
      effort.add(WORK.solve + WORK.pivot * (basis.pivots - pivots));
      this.proven = undefined;
      if (end !== "Infeasible") return end;
      const y = from(simplex.ray, basis.columns);
      const isClear = this.boundFrom(y, false, this.model.tolerance) > this.leewayOfRay();
      if (!isClear && this.reconcile(this.boundFrom(y, false, 0))) continue;
      const isProved = isClear || this.boundFrom(y, false) > 0;
      this.proven = isProved ? Infinity : -Infinity;
      return isProved ? end : "Failed";
    }
  }

  private leewayOfRay(): number {
    const [{ ray }, { columns }] = [this.simplex, this.basis];
    let sum = 0;
    for (let i = 0; i < this.kept; i++)
      if (ray[columns + i] !== 0) sum += Math.abs(ray[columns + i]) * this.rows[i].leeway;
    return sum;
  }

  /**
   * Where the rows of a ray disagree by no more than the rule passes, as rounded data do, their sides give way for good.
   * Returns whether they have. @param gain That of the ray.
   */
  private reconcile(gain: number): boolean {
    const [{ tableau, columns }, { ray }, { x, domain }] = [this.basis, this.simplex, this];
    const moves = this.rows.flatMap((row, i) => {
      const [k, weight] = [columns + i, ray[columns + i]];
      if (weight === 0) return [];
      const sizeAt = (j: number): number => (domain.isWhole[j] ? 0 : domain.clamp(j, x[j]));
      const terms = row.columns.reduce((sum, j, at) => sum + Math.abs(row.values[at] * sizeAt(j)), 0);
      const allowed = this.model.tolerance * terms + row.leeway;
      const used = weight > 0 ? -row.upper - tableau.lower[k] : tableau.upper[k] + row.lower;
      return allowed - used > LEAST_RECONCILED * allowed ? { k, weight, allowed, left: allowed - used } : [];
    });
    const sumOf = (field: "allowed" | "left"): number =>
      moves.reduce((sum, move) => sum + Math.abs(move.weight) * move[field], 0);
    if (moves.length === 0 || !(gain > -Infinity && gain <= sumOf("left"))) return false;
    const share = Math.max(LEAST_RECONCILED, (2 * gain) / sumOf("allowed"));
    for (const { k, weight, allowed, left } of moves)
      (weight > 0 ? tableau.lower : tableau.upper)[k] -= Math.sign(weight) * Math.min(left, share * allowed);
    return true;
  }

  /** @param negligible The share of its terms that a ray must gain. */
  private boundFrom(y: RealsAt, hasCosts: boolean, negligible = NEGLIGIBLE_TERM): number {
    const [{ kernels, tableau, rows }, { reducedCosts, terms }] = [this.basis, this];
    const most = kernels.largest(rows, y);
    for (const share of NOISE) {
      const noise = share * most;
      const bound = kernels.provenBound(
        tableau,
        y,
        this.costs,
        hasCosts,
        noise,
        ROUNDING,
        negligible,
        reducedCosts,
        terms,
      );
      if (bound > -Infinity) return bound;
    }
    return -Infinity;
  }
}

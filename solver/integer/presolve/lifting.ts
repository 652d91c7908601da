// Where one value of a binary leaves a row slack, the binary's coefficient can take up that slack. For the rows of a
// disjunction, where at most one of some binaries is 1, that brings a big-M model near its convex hull.
import { ROUNDING } from "../../acceptance/limits.js";
import type { Domain } from "../domain.js";
import type { Effort } from "../effort.js";
import { type Model, type Row, RowSum } from "../model.js";
import { mostOf } from "./rows.js";

/** A coefficient is not changed by a smaller share of its row's largest, or left as a smaller share of the change. */
const LEAST = { change: 1e-3, rest: 1e-6 };
/** The most binaries of a disjunction, the most entries of its rows, and the most such rows of one binary. */
const MOST = { cases: 8, entries: 12, rows: 24 };

export class CoefficientLifting {
  count = 0;
  /** For each binary: its rows, those of them that are short and have continuous columns, and the others of its disjunctions. */
  private readonly rowsOf: Row[][];
  private readonly conditions: Row[][];
  private readonly cases: number[][];
  private readonly partitions: Row[] = [];
  private readonly sum: RowSum;

  constructor(
    private readonly model: Model,
    private readonly domain: Domain,
    private readonly effort: Effort,
  ) {
    const { columns, rows } = model;
    [this.rowsOf, this.conditions, this.cases] = [columns.map(() => []), columns.map(() => []), columns.map(() => [])];
    this.sum = new RowSum(columns.length);
    for (const row of rows) {
      const binaries = row.columns.filter((j) => domain.isBinary(j));
      const isCondition = row.columns.length <= MOST.entries && row.columns.some((j) => !domain.isWhole[j]);
      const isChoice = binaries.length === row.columns.length && isDisjunction(row, domain);
      if (isChoice && row.lower === row.upper) this.partitions.push(row);
      for (const j of binaries) {
        this.rowsOf[j].push(row);
        if (isCondition && this.conditions[j].length < MOST.rows) this.conditions[j].push(row);
        if (isChoice && this.cases[j].length < MOST.cases) this.cases[j].push(...binaries.filter((k) => k !== j));
      }
    }
  }

  /** While the domain has what follows from that value. */
  atValue(j: number, isUp: boolean): void {
    const conditions = this.conditions[j].length > 0 && this.effort.uses("disjunctions") ? this.conditions[j] : [];
    for (const row of this.rowsOf[j]) this.lift(row, j, isUp, conditions);
    for (const k of isUp && conditions.length > 0 ? this.cases[j] : [])
      for (const row of this.conditions[k]) if (!row.columns.includes(j)) this.lift(row, j, isUp, conditions);
  }

  private lift(row: Row, j: number, isUp: boolean, conditions: readonly Row[]): void {
    if (row.lower > -Infinity === row.upper < Infinity) return;
    const [sign, name] = row.upper < Infinity ? [1, "upper" as const] : [-1, "lower" as const];
    const slack = sign * row[name] - this.mostOf(row, sign, row.columns.length <= MOST.entries ? conditions : []);
    const at = slack > 0 ? row.columns.indexOf(j) : -1;
    const size = at < 0 ? Math.max(...row.values.slice(0, MOST.entries).map(Math.abs)) : Math.abs(row.values[at]);
    if (!(slack > LEAST.change * size)) return;
    const [change, other] = [sign * (isUp ? slack : -slack), this.domain.lower[j] + (isUp ? -1 : 1)];
    if (at < 0) row.values[row.columns.push(j) - 1] = 0;
    row[name] += change * other;
    this.addTo(row, at < 0 ? row.columns.length - 1 : at, change);
    this.count++;
  }

  /** Of a binary in a row with one side. What is left of a coefficient that nearly cancels goes, and the side gives way. */
  private addTo(row: Row, at: number, change: number): void {
    const [value, j] = [(row.values[at] += change), row.columns[at]];
    if (Math.abs(value) >= LEAST.rest * Math.abs(change)) return;
    const sizes = row.values.filter((_, k) => !this.domain.isWhole[row.columns[k]]).map(Math.abs);
    if (Math.abs(value) >= LEAST.change * sizes.reduce((least, size) => Math.min(least, size), 1)) return;
    const terms = [value * this.model.columns[j].lower, value * this.model.columns[j].upper];
    [row.values[at], row.lower, row.upper] = [0, row.lower - Math.max(...terms), row.upper - Math.min(...terms)];
  }

  /** Where exactly one binary is 1 and a row has them all, their commonest coefficient is a constant. */
  shorten(): void {
    for (const { columns: members } of this.partitions) {
      for (const row of new Set(members.flatMap((j) => this.conditions[j]))) {
        const places = members.map((j) => row.columns.indexOf(j));
        if (places.includes(-1) || row.lower > -Infinity === row.upper < Infinity) continue;
        const values = places.map((at) => row.values[at]);
        const countNear = (value: number): number =>
          values.filter((other) => Math.abs(other - value) <= LEAST.rest * Math.abs(value)).length;
        const common = values.reduce((best, value) => (countNear(value) > countNear(best) ? value : best));
        [row.lower, row.upper] = [row.lower - common, row.upper - common];
        for (const at of places) this.addTo(row, at, -common);
      }
    }
  }

  /** No less than the largest value of `sign` times a row, within the domain and any one of the other rows. */
  private mostOf(row: Row, sign: number, others: readonly Row[]): number {
    const { domain, sum, effort } = this;
    const [own, terms] = mostOf(row, sign, domain);
    const sizes = terms + Math.min(Math.abs(row.lower), Math.abs(row.upper));
    let most = own + (Number.isInteger(own) && Number.isInteger(sizes) && sizes * ROUNDING < 1 ? 0 : ROUNDING * sizes);
    effort.add(row.columns.length);
    for (const other of others) {
      for (let k = 0; other !== row && k < other.columns.length; k++) {
        const at = domain.isWhole[other.columns[k]] ? -1 : row.columns.indexOf(other.columns[k]);
        const weight = at < 0 ? 0 : (sign * row.values[at]) / other.values[k];
        const side = weight * (weight > 0 ? other.upper : other.lower);
        if (weight === 0 || !(side < Infinity)) continue;
        row.columns.forEach((j, i) => sum.add(j, sign * row.values[i]));
        other.columns.forEach((j, i) => sum.add(j, -weight * other.values[i]));
        const [rest, restTerms] = mostOf(sum.take(0, 0), 1, domain);
        most = Math.min(most, rest + side + ROUNDING * (sizes + restTerms + Math.abs(side)));
        effort.add(2 * (row.columns.length + other.columns.length));
      }
    }
    return most;
  }
}

function isDisjunction({ columns, values, lower, upper }: Row, domain: Domain): boolean {
  const side = values[0] > 0 ? upper : lower;
  return columns.length <= MOST.cases && columns.every((j, at) => values[at] === side && domain.lower[j] === 0);
}

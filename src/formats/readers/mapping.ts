// Records the way back from the service's rows to a file's own constraints. `FileMapping` says what each part means.
import type { FileMapping } from "../../data/parts.js";
import { Triplets } from "./triplets.js";

export class MappingBuilder {
  readonly names: string[] = [];
  readonly onVariables = new Triplets();
  readonly onRows = new Triplets();
  readonly onSquares = new Triplets();
  readonly duals = new Triplets();
  readonly divisors = new Triplets();
  readonly bounds = new Triplets();
  readonly signs: number[] = [];
  private readonly onSlacks = new Triplets();
  private readonly followed = new Set<number>();
  private readonly constants: number[] = [];

  /** @param sign 1 to minimise and -1 to maximise. */
  constructor(
    private readonly variables: number,
    readonly sign: number,
  ) {}

  /** Returns its number. */
  addConstraint(name: string, constant = 0): number {
    this.constants.push(constant);
    return this.names.push(name) - 1;
  }

  /** Takes a constraint's activity from the first row that is a multiple of it, and so follows changes to that row. */
  followRow(constraint: number, row: number, factor: number): void {
    if (this.followed.has(constraint)) return;
    this.followed.add(constraint);
    this.onSlacks.add(constraint, row, 1 / factor);
  }

  /** For a constraint that no row is a multiple of. */
  followTerms(constraint: number, constant: number, terms: Iterable<readonly [number, number]>): void {
    if (this.followed.has(constraint)) return;
    this.constants[constraint] = constant;
    for (const [variable, weight] of terms) this.onVariables.add(constraint, variable, weight);
  }

  /** For a free row that shows a rewritten constraint. A change of it would do nothing, so none is taken. */
  keepIdle(row: number, constant: number): void {
    this.signs.push(row, 1, constant, row, -1, constant);
  }

  finish(): FileMapping {
    const {
      variables,
      sign,
      names: { length },
    } = this;
    const [onVariables, onRows, onSquares, duals, divisors] = [
      this.onVariables,
      this.onRows,
      this.onSquares,
      this.duals,
      this.divisors,
    ].map((part) => part.byRows(length));
    return {
      variables,
      sign,
      constants: Float64Array.from(this.constants),
      onVariables,
      onRows,
      onSquares,
      onSlacks: this.onSlacks.byRows(length),
      signs: Float64Array.from(this.signs),
      duals,
      divisors,
      bounds: this.bounds.byRows(variables),
    };
  }
}

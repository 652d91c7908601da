// A modelling tool writes "X is semidefinite", for an X not declared symmetric, with X_ij + X_ji in each row. A change
// of variables leaves one variable in each such row, so that the cone can pass to them.
import { copyReals, ints } from "../linalg/arrays.js";
import { compress, type Sparse, tidy, transpose } from "../linalg/sparse.js";
import { type ConeList, Kind, triangleOrder } from "../problem/cones.js";
import type { Problem } from "../problem/problem.js";

/** The new variables are the old ones, but for x[source] - weight x[target] in place of x[source]. */
interface Substitution {
  readonly target: number;
  readonly source: number;
  readonly weight: number;
}

function membersOf({ kinds, starts, indices }: ConeList, kind: number): Int32Array[] {
  const members: Int32Array[] = [];
  for (let k = 0; k < kinds.length; k++)
    if (kinds[k] === kind) members.push(indices.subarray(starts[k], starts[k + 1]));
  return members;
}

/** The pairs in a block's rows, if it has variables to itself: one for each diagonal entry and two for the others. */
function findPairs({ starts, indices, values }: Sparse, block: Int32Array, available: Int32Array): number[][] {
  const [pairs, claimed] = [[] as number[][], new Set<number>()];
  for (const row of block) {
    const [at, count] = [starts[row], starts[row + 1] - starts[row]];
    if (count !== 1 && !(count === 2 && values[at] === values[at + 1])) return [];
    for (let k = at; k < at + count; k++) {
      if (!available[indices[k]] || claimed.has(indices[k])) return [];
      claimed.add(indices[k]);
    }
    if (count === 2) pairs.push([indices[at], indices[at + 1]]);
  }
  if (pairs.length < block.length - triangleOrder(block.length)) return [];
  for (const variable of claimed) available[variable] = 0;
  return pairs;
}

export class Mirrors {
  /** The rows X_ij = X_ji, which are left with one entry each. */
  readonly equations: number[] = [];
  private readonly substitutions: Substitution[] = [];
  private readonly A: Sparse;

  /** Undefined if the problem has no such rows. */
  static find({ A, P, b, c, constraintCones, variableCones }: Problem): Mirrors | undefined {
    const blocks = membersOf(constraintCones, Kind.SDP).filter(({ length }) => length > 3 && length < c.length);
    if (blocks.length === 0) return undefined;
    const [rows, available] = [transpose(A, b.length), ints(c.length)];
    for (const free of membersOf(variableCones, Kind.Free))
      for (const j of free) available[j] = Number(P.starts[j] === P.starts[j + 1]);
    const pairs = blocks.flatMap((block) => findPairs(rows, block, available));
    return pairs.length > 0 ? new Mirrors(rows, c.length, membersOf(constraintCones, Kind.Zero), pairs) : undefined;
  }

  private constructor(rows: Sparse, variables: number, equations: readonly Int32Array[], pairs: readonly number[][]) {
    const { starts, indices, values } = rows;
    const untied = new Map(pairs.map(([first, second]) => [first, second]));
    for (const row of equations.flatMap((cone) => [...cone])) {
      const [at, count] = [starts[row], starts[row + 1] - starts[row]];
      if (count !== 2 || values[at] !== -values[at + 1] || untied.get(indices[at]) !== indices[at + 1]) continue;
      untied.delete(indices[at]);
      this.equations.push(row);
      this.substitutions.push({ target: indices[at], source: indices[at + 1], weight: 1 });
    }
    for (const [source, target] of untied) this.substitutions.push({ target, source, weight: -1 });
    this.A = this.substitute(rows, variables);
  }

  /** The problem in the new variables. Its b and c may differ from those that `find` saw. */
  rewrite(problem: Problem): Problem {
    const c = copyReals(problem.c);
    for (const { target, source, weight } of this.substitutions) c[target] += weight * c[source];
    return { ...problem, c, A: this.A };
  }

  /** Takes x from the new variables to the old (1), or back (-1). The variables are free, so s stays 0. */
  convert(x: Float64Array, way: 1 | -1): void {
    for (const { target, source, weight } of this.substitutions) x[source] += way * weight * x[target];
  }

  /** A by columns, with weight times each source's column added to its target's. */
  private substitute({ starts, indices, values }: Sparse, variables: number): Sparse {
    const bySource = new Map(this.substitutions.map((each) => [each.source, each]));
    const [columns, rows, entries]: number[][] = [[], [], []];
    const add = (column: number, row: number, value: number): void => {
      columns.push(column);
      rows.push(row);
      entries.push(value);
    };
    for (let row = 0; row + 1 < starts.length; row++) {
      for (let at = starts[row]; at < starts[row + 1]; at++) {
        const substitution = bySource.get(indices[at]);
        add(indices[at], row, values[at]);
        if (substitution) add(substitution.target, row, substitution.weight * values[at]);
      }
    }
    return tidy(compress(variables, columns, rows, entries));
  }
}

// A user's own starting point.
import { multiplyColumns, multiplyLines } from "../linalg/sparse.js";
import type { Dimensions } from "./changes.js";
import { unboundedRows } from "./free-rows.js";
import type { Numbers } from "./input.js";
import { type Candidate, type Problem, zeroPoint } from "./problem.js";
import { readReals, requireLength } from "./read-numbers.js";

/** Any of the three, feasible or not. */
export interface StartInput {
  readonly x?: Numbers;
  readonly dual?: Numbers;
  readonly vardual?: Numbers;
}

export type Vectors = { readonly [Name in keyof StartInput]: Float64Array };

export interface Start extends Candidate {
  /** For a user's start, which of the two problems it has a point of. An earlier solution has no such field. */
  readonly guesses?: { readonly primal: boolean; readonly dual: boolean };
  /** For a linear program: 1 for each basic variable, and for each row whose slack is basic. */
  readonly basis?: Uint8Array;
  /** The simplex method's work that a cold solve is worth, and how many solves in a row it has needed more. */
  readonly allowance?: number;
  readonly overruns?: number;
}

export function readVectors(input: StartInput, { rows, variables }: Dimensions, pointer: string): Vectors {
  const read = (name: keyof StartInput): Float64Array | undefined => {
    const given = input[name];
    if (!given) return undefined;
    const [length, noun] = name === "dual" ? [rows, "row"] : [variables, "variable"];
    requireLength(given, `${pointer}/${name}`, length, `one for each ${noun}`);
    return readReals(given, `${pointer}/${name}`);
  };
  return { x: read("x"), dual: read("dual"), vardual: read("vardual") };
}

/** The slacks follow from the equations, where they are not given. */
export function completeStart(problem: Problem, { x, dual, vardual }: Vectors): Start {
  const { A, P, b, c, sense } = problem;
  const n = c.length;
  const { u, v } = zeroPoint(n + b.length);
  if (x) {
    u.set(x);
    v.set(
      multiplyColumns(A, b.length, -1, x).map((entry, i) => entry + b[i]),
      n,
    );
    for (const row of unboundedRows(problem)) v[n + row] = 0;
  }
  if (dual) {
    u.set(dual, n);
    const curvature = multiplyColumns(P, n, sense, u.subarray(0, n));
    v.set(multiplyLines(A, dual).map((entry, j) => entry + curvature[j] + sense * c[j]));
  }
  if (vardual) v.set(vardual);
  return { u, v, guesses: { primal: x !== undefined, dual: (dual ?? vardual) !== undefined } };
}

/** A solve that ends after its model has grown leaves a start that is too short. */
export function fits(start: Start | undefined, { b, c }: Problem): boolean {
  return start?.u.length === b.length + c.length;
}

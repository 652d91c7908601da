// An irreducible infeasible set, by Chinneck and Dravnieks's (1991) deletion filter, in groups. Each ray found on the
// way shows which members it does without, and those are tried first.
import { type ConeList, isLinear, Kind } from "../cones/kinds.js";
import { ints, largest, reals } from "../linalg/arrays.js";
import { multiplyLines } from "../linalg/sparse.js";
import { feasibilityProblem } from "../problem/auxiliary.js";
import { lineMaxima, type Problem } from "../problem/problem.js";
import type { Result } from "../result.js";

/** A member with less than this share of the heaviest one's weight is probably no part of the ray. */
const NEGLIGIBLE = 1e-6;
const QUICK_ITERATIONS = 80;

export interface Conflict {
  readonly constraints: number[];
  readonly variables: number[];
  /** Whether freeing any one member was shown to make it feasible. */
  readonly minimal: boolean;
}

/** One linear row or variable, or one whole cone of another kind. */
interface ConflictMember {
  readonly isRow: boolean;
  readonly kind: number;
  readonly alpha: number;
  readonly indices: Int32Array;
  weight: number;
}

function membersOf({ kinds, starts, indices, alphas }: ConeList, isRow: boolean): ConflictMember[] {
  const members: ConflictMember[] = [];
  kinds.forEach((kind, k) => {
    const length = isLinear(kind) ? 1 : starts[k + 1] - starts[k];
    for (let at = starts[k]; kind !== Kind.Free && at < starts[k + 1]; at += length)
      members.push({ isRow, kind, alpha: alphas[k], indices: indices.subarray(at, at + length), weight: 0 });
  });
  return members;
}

/** These members' cones, and one Free cone for all other indices. */
function conesOf(members: readonly ConflictMember[], count: number): ConeList {
  const size = members.length + 1;
  const cones = { kinds: ints(size), starts: ints(size + 1), indices: ints(count), alphas: reals(size) };
  const isHeld = ints(count);
  let end = 0;
  members.forEach(({ kind, alpha, indices }, k) => {
    for (const index of indices) isHeld[(cones.indices[end++] = index)] = 1;
    [cones.kinds[k], cones.alphas[k], cones.starts[k + 1]] = [kind, alpha, end];
  });
  for (let index = 0; index < count; index++) if (!isHeld[index]) cones.indices[end++] = index;
  cones.starts[size] = end;
  return cones;
}

function restrictTo(problem: Problem, members: readonly ConflictMember[]): Problem {
  return {
    ...feasibilityProblem(problem),
    constraintCones: conesOf(
      members.filter(({ isRow }) => isRow),
      problem.b.length,
    ),
    variableCones: conesOf(
      members.filter(({ isRow }) => !isRow),
      problem.c.length,
    ),
  };
}

/** Sorts the members by their part in a ray, lightest first, and returns how many have next to none. */
function weigh(problem: Problem, members: ConflictMember[], y: Float64Array): number {
  const { rows } = lineMaxima(problem);
  const s = multiplyLines(problem.A, y);
  const heaviest = largest(y.map((entry, i) => entry * rows[i]));
  for (const member of members) {
    const weightOf = (index: number): number => Math.abs(member.isRow ? y[index] * (rows[index] || 1) : s[index]);
    member.weight = member.indices.reduce((most, index) => Math.max(most, weightOf(index)), 0);
  }
  members.sort((a, b) => a.weight - b.weight);
  return members.filter(({ weight }) => weight <= NEGLIGIBLE * heaviest).length;
}

/** @param solve Solves within the time that is left, and within so many iterations. */
export function filterConflict(
  problem: Problem,
  ray: Float64Array,
  solve: (problem: Problem, iterations: number) => Result,
): Conflict {
  let untested = [...membersOf(problem.constraintCones, true), ...membersOf(problem.variableCones, false)];
  const needed: ConflictMember[] = [];
  let hasShrunk = false;
  let group = weigh(problem, untested, ray) || 1;
  // A set near the border is dear to decide, so its member waits until the easy ones have gone.
  for (const iterations of [QUICK_ITERATIONS, Infinity]) {
    const undecided: ConflictMember[] = [];
    while (untested.length > 0) {
      const rest = untested.slice(group);
      const { status, dual } = solve(restrictTo(problem, [...needed, ...undecided, ...rest]), iterations);
      if (status === "TimeLimit" || status === "Cancelled") break;
      if (status === "Infeasible" && dual) {
        [untested, hasShrunk] = [rest, true];
        group = Math.min(untested.length, weigh(problem, untested, dual) || 2 * group);
      } else if (group > 1) {
        group >>= 1;
      } else {
        (status === "Optimal" ? needed : undecided).push(untested[0]);
        untested = rest;
      }
    }
    [untested, group] = [[...undecided, ...untested], 1];
  }
  // If the whole set is feasible to the tolerance too, its feasible parts have shown nothing.
  const minimal =
    untested.length === 0 && (hasShrunk || solve(restrictTo(problem, needed), Infinity).status === "Infeasible");
  const indicesOf = (areRows: boolean): number[] =>
    [...needed, ...untested]
      .flatMap(({ isRow, indices }) => (isRow === areRows ? [...indices] : []))
      .sort((a, b) => a - b);
  return { constraints: indicesOf(true), variables: indicesOf(false), minimal };
}

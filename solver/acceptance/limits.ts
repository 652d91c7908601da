// Every number that decides whether an answer is accepted. docs/statuses.md states each. None of them is about speed.

/** The tolerance of the `Almost` statuses. */
export function looseTolerance(tolerance: number): number {
  return Math.max(1e-5, 10 * tolerance);
}

/** The square of anything larger is not finite, so nobody could take its norm. */
export const LARGEST_ENTRY = 1e150;

/** The share of its terms that rounding can leave in a sum: 16 units in the last place. */
export const ROUNDING = 16 * Number.EPSILON;
/** The same in the allowance of a constraint, where it decides how far from the origin a difference can be seen. */
export const CONSTRAINT_ROUNDING = 4 * Number.EPSILON;
/** The same for constants alone, where a small difference of large ones may well be meant: 2 units in the last place. */
export const DATA_ROUNDING = 2 * Number.EPSILON;
/** In tolerances of its norm: the most that an error may be, with all that rounding excuses. */
export const MOST_WITH_ROUNDING = 50;
/**
 * Large numbers may say only where the origin lies, as times since 1970 do. So terms that cancel add at most the first of
 * these to a constraint's scale, and with its constant at most the second.
 */
export const LARGEST_SCALE = { cancelling: 100, all: 1e4 };
/** The most that the slack of a linear inequality adds to a norm. Else a point could buy tolerance by growing. */
export const LARGEST_SLACK = 1e3;
/** In tolerances: the bound on the objective's error, which sums the errors of many constraints. */
export const OBJECTIVE_ALLOWANCE = 10;

/** A number of the data that needs more bits than this is taken to have been rounded, as √2 is and 2005⁴ is not. */
export const EXACT_BITS = 48;

/** Below this share of their unit, a constraint's terms are small. If the data make them so, its floor shrinks with them. */
export const SMALL_TERMS = 1e-5;
/**
 * As a share of the unit: the least that the floor shrinks to. Steps in doubles seldom leave a residual much below the
 * first. The dual must do better, since an ignored cost can be worth anything.
 */
export const LEAST_FLOOR = { primal: 5e-5, dual: 1e-6 };
/** A term below this share of its unit may be rounding in the data. */
export const NEGLIGIBLE_TERM = 1e-13;
/** In tolerances: the largest leftover in b, beside the rest of its part. A miss of 1e-9 is still an infeasibility. */
export const LEFTOVER_SHARE = 1e-2;
/** A number below this share of what it is compared with may be what the iterations have left of a zero. */
export const SIGNIFICANT_SHARE = 1e-3;

/** A firm ray is exact to this share of the tolerance. Each digit makes it less likely to be the way to a far optimum. */
export const RAY_STRICTNESS = 1e-2;
/** It is also exact to this share of its margin, which is its gain over the terms of that gain. */
export const MARGIN_SHARE = 1e-4;
/** And to this share of each term, or large entries that cancel could hide what a small one breaks. */
export const TERM_SHARE = 1e-2;

import type { Form } from "../form/form.js";
import { reals } from "../linalg/arrays.js";
import type { Sparse } from "../linalg/sparse.js";

/** A point u, and the constraints of both problems there. */
export interface Evaluation {
  readonly form: Form;
  readonly u: Float64Array;
  /** Mu + q: the gradient g, and then b - Ax. For a ray, A'y and -Ax. */
  readonly w: Float64Array;
  /** |M||u| + |q|, likewise. */
  readonly terms: Float64Array;
  /** Px, and |P||x|. */
  readonly curvature: Products;
}

interface Products {
  readonly sums: Float64Array;
  readonly terms: Float64Array;
}

/** Computed when asked for, since most constraints hold with no help from their scale. */
export type ByIndex = (index: number) => number;

/** Something for the entries of u, and for those of w. */
export interface Sided<Value> {
  readonly u: Value;
  readonly w: Value;
}

/** The size at which an entry or a constraint matters, and the constants that count as data for that. */
export type Units = Sided<ByIndex> & { readonly data: Float64Array };

/** Never written: it stands for the products with an empty P. */
let zeros = new Float64Array(0);

/** Each row's sum and terms, with its constant and for the variables its curvature, where those are given. */
function multiply(
  { starts, indices, values }: Sparse,
  u: Float64Array,
  q?: Float64Array,
  curvature?: Products,
): Products {
  const [sums, terms] = [reals(starts.length - 1), reals(starts.length - 1)];
  const curved = curvature?.sums.length ?? 0;
  for (let i = 0, at = 0; i < sums.length; i++) {
    let sum = 0;
    let size = 0;
    for (const end = starts[i + 1]; at < end; at++) {
      const term = values[at] * u[indices[at]];
      sum += term;
      size += Math.abs(term);
    }
    const constant = q ? q[i] : 0;
    sums[i] = sum + (curvature && i < curved ? curvature.sums[i] + constant : constant);
    terms[i] = size + (curvature && i < curved ? Math.abs(constant) + curvature.terms[i] : Math.abs(constant));
  }
  return { sums, terms };
}

export function evaluate(form: Form, u: Float64Array, isRay: boolean): Evaluation {
  const { skew, quadratic, split, constants } = form;
  const curved = quadratic.values.length > 0 ? multiply(quadratic, u) : undefined;
  const { sums: w, terms } = isRay ? multiply(skew, u) : multiply(skew, u, constants.q, curved);
  if (!curved && zeros.length < split) zeros = new Float64Array(split);
  const none = zeros.subarray(0, split);
  return { form, u, w, terms, curvature: curved ?? { sums: none, terms: none } };
}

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

function multiply({ starts, indices, values }: Sparse, u: Float64Array): Products {
  const [sums, terms] = [reals(starts.length - 1), reals(starts.length - 1)];
  for (let i = 0, at = 0; i < sums.length; i++) {
    let sum = 0;
    let size = 0;
    for (const end = starts[i + 1]; at < end; at++) {
      const term = values[at] * u[indices[at]];
      sum += term;
      size += Math.abs(term);
    }
    sums[i] = sum;
    terms[i] = size;
  }
  return { sums, terms };
}

export function evaluate(form: Form, u: Float64Array, isRay: boolean): Evaluation {
  const { sums: w, terms } = multiply(form.skew, u);
  const curvature = multiply(form.quadratic, u);
  const { q } = form.constants;
  for (let i = 0; !isRay && i < form.size; i++) {
    w[i] += i < form.split ? curvature.sums[i] + q[i] : q[i];
    terms[i] += Math.abs(q[i]) + (i < form.split ? curvature.terms[i] : 0);
  }
  return { form, u, w, terms, curvature };
}

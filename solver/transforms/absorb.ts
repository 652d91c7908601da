// Undoing a transform leaves rounding in an equation, as large as its terms. Where those are 1e10 times its constant,
// that exceeds the tolerance. An entry of u that appears in that equation alone can take the rest up, unnoticed.
import { Kind } from "../cones/kinds.js";
import { type Form, isQuadratic, rowProduct } from "../form/form.js";
import { largest } from "../linalg/arrays.js";

/** The second pass takes up what the first one rounded. */
const PASSES = 2;
/** In tolerances, relative to the largest entry of its side: how far an entry may move. */
const LARGEST_MOVE = 0.1;

/** Changes u in place. */
export function absorbRounding(form: Form, u: Float64Array, tolerance: number): void {
  const { size, split, kinds, constants } = form;
  const { starts, indices, values } = form.skew;
  const reach = [largest(u, split, size), largest(u, 0, split)].map((most) => LARGEST_MOVE * tolerance * most);
  for (let equation = 0; equation < size; equation++) {
    let own = -1;
    for (let at = starts[equation]; kinds[equation] === Kind.Free && at < starts[equation + 1]; at++) {
      const index = indices[at];
      const isAlone =
        starts[index + 1] === starts[index] + 1 && !isQuadratic(form, index) && kinds[index] !== Kind.Zero;
      if (isAlone && (own < 0 || Math.abs(values[at] * u[index]) > Math.abs(values[own] * u[indices[own]]))) own = at;
    }
    for (let pass = 0; own >= 0 && pass < PASSES; pass++) {
      const move = (rowProduct(form, equation, u) + constants.q[equation]) / values[own];
      if (Math.abs(move) <= reach[Number(equation >= split)]) u[indices[own]] -= move;
    }
  }
}

// Moving the origin to a first answer, and solving for the rest, is iterative refinement (Gleixner, Steffy and Wolter,
// 2016). It leaves small numbers in place of large ones that cancel, as times since 1970 do.
import { ExactSum } from "../linalg/exact-sum.js";
import type { Form } from "./form.js";

/** From this size on, rounding leaves a sum about as much as the default tolerance does. */
export const FAR = 1e6;

/** M origin + q, each entry rounded once: the constants of the same form in u - origin. */
export function constantsAt({ skew, quadratic, split, constants }: Form, origin: Float64Array): Float64Array {
  const sum = new ExactSum();
  return constants.q.map((constant, i) => {
    sum.from(constant).addLine(skew, i, origin);
    return (i < split ? sum.addLine(quadratic, i, origin) : sum).value;
  });
}

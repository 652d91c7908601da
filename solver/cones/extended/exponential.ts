// The exponential cone and its dual in double-double arithmetic, with the barrier -log psi - log y - log z,
// where psi = y log(z / y) - x. A point (u, v, w) is in the dual cone when (u - v, -u, w) is in the primal one.
import { addScaled, dot, logarithm, reciprocal, scaled, type Wide, widen, zeros } from "../../linalg/double-double.js";
import { EXPONENTIAL_CENTRE } from "../nonsymmetric.js";
import type { ExtendedCone } from "./cone.js";

/** The linear forms that give x, y and z. */
const PRIMAL = [widen([1, 0, 0]), widen([0, 1, 0]), widen([0, 0, 1])];
const DUAL = [widen([1, -1, 0]), widen([-1, 0, 0]), widen([0, 0, 1])];
/** The least that exp(-barriers of a and b) / mu³ may be. */
const NEIGHBOURHOOD = 0.02;

function evaluate(forms: readonly Wide[], point: Wide): Record<"y" | "z" | "log" | "psi", Wide> {
  const [x, y, z] = forms.map((form) => dot(form, point));
  const log = logarithm(scaled(reciprocal(y), z));
  return { y, z, log, psi: addScaled(scaled(y, log), -1, x) };
}

/** exp(-barrier), or 0 outside the cone. */
function depth(forms: readonly Wide[], point: Wide): number {
  const { y, z, psi } = evaluate(forms, point);
  return y[0] > 0 && z[0] > 0 && psi[0] > 0 ? y[0] * z[0] * psi[0] : 0;
}

export function exponentialCone(isDual: boolean): ExtendedCone {
  const [ofA, ofB] = isDual ? [PRIMAL, DUAL] : [DUAL, PRIMAL];
  const [X, Y, Z] = ofB;
  return {
    degree: 3,
    centre: widen(EXPONENTIAL_CENTRE),
    isInside: (a, b) => depth(ofA, a) > 0 && depth(ofB, b) > 0,
    isNearPath: (a, b, mu) => depth(ofA, a) * depth(ofB, b) > NEIGHBOURHOOD * mu ** 3,
    linearise(a, b) {
      const { y, z, log, psi } = evaluate(ofB, b);
      // psi has the gradient -X + Y log - bend, and the Hessian -bend bend' / y.
      const bend = addScaled(scaled(1, Y), -1, scaled(scaled(reciprocal(z), y), Z));
      const slope = addScaled(addScaled(scaled(log, Y), -1, X), -1, bend);
      const parts = [scaled(reciprocal(psi), slope), scaled(reciprocal(y), Y), scaled(reciprocal(z), Z)];
      const inverse = parts.reduce((sum, each) => addScaled(sum, 1, each), zeros(3));
      const product = dot(a, b);
      const mu = product[0] / 3;
      // mu times the barrier's Hessian, with the BFGS update that makes it take b to a.
      const terms: [weight: number | Wide, vector: Wide][] = [
        ...parts.map((each): [number, Wide] => [mu, each]),
        [scaled(mu, reciprocal(scaled(y, psi))), bend],
        [scaled(-mu, reciprocal(widen([3]))), inverse],
        [reciprocal(product), a],
      ];
      const scale = (db: Wide): Wide =>
        terms.reduce((sum, [weight, vector]) => addScaled(sum, scaled(weight, dot(vector, db)), vector), zeros(3));
      return { inverse, scale };
    },
  };
}

// The symmetric cones in double-double arithmetic. With {} the triple product of a cone's Jordan algebra, the equation
// of Helmberg, Kojima and Monteiro is da + {a db b⁻¹} = sigma mu b⁻¹ - a - {da db b⁻¹}.
import {
  addMultiple,
  addScaled,
  dot,
  factor,
  isDefinite,
  multiply,
  reciprocal,
  scaled,
  type Wide,
  widen,
  zeros,
} from "../../linalg/double-double.js";
import { diagonalEntries, forEachEntry, triangleOrder } from "../../linalg/triangle.js";
import { Kind } from "../kinds.js";
import type { ExtendedCone } from "./cone.js";

interface Algebra {
  readonly degree: number;
  /** Its own inverse. */
  readonly centre: Wide;
  isInside(x: Wide): boolean;
  inverse(x: Wide): Wide;
  /** The triple product as a map of z. For matrices it is (AZC + CZA) / 2. */
  triple(a: Wide, c: Wide): (z: Wide) => Wide;
}

/** What √½ has beyond its double. */
const SQRT1_2_LOW = -4.833646656726457e-17;

/** Of order 1, it is the nonnegative numbers. */
function matrixAlgebra(size: number): Algebra {
  const order = triangleOrder(size);
  const unpack = (x: Wide): Wide => {
    const matrix = zeros(order * order);
    forEachEntry(order, (i, j, at) => {
      if (x[2 * at] === 0) return;
      if (i === j) return addMultiple(matrix, i * order + i, 1, 0, x, at);
      addMultiple(matrix, i * order + j, Math.SQRT1_2, SQRT1_2_LOW, x, at);
      addMultiple(matrix, j * order + i, Math.SQRT1_2, SQRT1_2_LOW, x, at);
    });
    return matrix;
  };
  const pack = (matrix: Wide): Wide => {
    const x = zeros(size);
    forEachEntry(order, (i, j, at) => {
      if (i === j) return addMultiple(x, at, 1, 0, matrix, i * order + i);
      addMultiple(x, at, Math.SQRT1_2, SQRT1_2_LOW, matrix, i * order + j);
      addMultiple(x, at, Math.SQRT1_2, SQRT1_2_LOW, matrix, j * order + i);
    });
    return x;
  };
  const centre = zeros(size);
  for (const at of diagonalEntries(size)) centre[2 * at] = 1;
  return {
    degree: order,
    centre,
    isInside: (x) => isDefinite(order, unpack(x)),
    inverse: (x) => pack(factor(order, unpack(x))(unpack(centre))),
    triple(a, c) {
      const [left, right] = [unpack(a), unpack(c)];
      return (z) => pack(multiply(order, left, multiply(order, unpack(z), right)));
    },
  };
}

/** The cone x'Jx ≥ 0. J keeps the first entry, or swaps the first two of a rotated cone, and negates the rest. */
function lorentzAlgebra(size: number, isRotated: boolean): Algebra {
  const reflect = (x: Wide): Wide => {
    const image = scaled(-1, x);
    image.set(isRotated ? [x[2], x[3], x[0], x[1]] : [x[0], x[1]]);
    return image;
  };
  const centre = zeros(size);
  centre.set(widen(isRotated ? [Math.SQRT1_2, Math.SQRT1_2] : [1]));
  return {
    degree: 1,
    centre,
    isInside: (x) => x[0] > 0 && dot(x, reflect(x))[0] > 0,
    inverse: (x) => scaled(reciprocal(dot(x, reflect(x))), reflect(x)),
    triple(a, c) {
      const weight = scaled(-1, dot(a, reflect(c)));
      return (z) => addScaled(addScaled(scaled(weight, reflect(z)), dot(a, z), c), dot(c, z), a);
    },
  };
}

export function symmetricCone(kind: number, size: number): ExtendedCone {
  const isLorentz = kind === Kind.SOC || kind === Kind.SOCRotated;
  const algebra = isLorentz ? lorentzAlgebra(size, kind === Kind.SOCRotated) : matrixAlgebra(size);
  return {
    degree: algebra.degree,
    centre: algebra.centre,
    isInside: (a, b) => algebra.isInside(a) && algebra.isInside(b),
    linearise(a, b) {
      const inverse = algebra.inverse(b);
      return { inverse, scale: algebra.triple(a, inverse), curvature: (da, db) => algebra.triple(da, inverse)(db) };
    },
  };
}

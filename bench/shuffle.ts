// The same problem with its rows and columns in another order, which sends a search another way.
import type { ConeList } from "../solver/cones/kinds.js";
import { type Sparse, transpose } from "../solver/linalg/sparse.js";
import type { Problem } from "../solver/problem/problem.js";
import { uniform } from "./generated.js";

function permutation(length: number, random: () => number): Int32Array {
  const keys = Float64Array.from({ length }, random);
  return Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]);
}

function moved(values: Float64Array, places: Int32Array): Float64Array {
  const copy = values.slice();
  values.forEach((value, at) => (copy[places[at]] = value));
  return copy;
}

/** Each transposition moves the indices of one side, and sorts those of the other. */
function movedMatrix(matrix: Sparse, rows: Int32Array, columns: Int32Array): Sparse {
  const flip = (given: Sparse, places: Int32Array): Sparse =>
    transpose({ ...given, indices: given.indices.map((index) => places[index]) }, places.length);
  return flip(flip(matrix, rows), columns);
}

export function shuffled(problem: Problem, seed: number): Problem {
  const random = uniform(seed);
  const [rows, columns] = [problem.b, problem.c].map(({ length }) => permutation(length, random));
  const movedCones = (cones: ConeList, places: Int32Array): ConeList => ({
    ...cones,
    indices: cones.indices.map((index) => places[index]),
  });
  return {
    ...problem,
    c: moved(problem.c, columns),
    b: moved(problem.b, rows),
    A: movedMatrix(problem.A, rows, columns),
    P: movedMatrix(problem.P, columns, columns),
    constraintCones: movedCones(problem.constraintCones, rows),
    variableCones: movedCones(problem.variableCones, columns),
    integers: problem.integers?.map((j) => columns[j]).sort(),
    binaries: problem.binaries?.map((j) => columns[j]).sort(),
  };
}

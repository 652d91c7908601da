// Random problems whose answers are known by construction, and changes that must not affect them.
import { Matrix, QrDecomposition } from "ml-matrix";
import { dot, plus, range, times, toPacked, transposed } from "./algebra.js";
import { dualCones } from "./cones.js";

export const LINEAR = ["Free", "Zero", "NonNeg", "NonPos"];
export const ALL_CONES = [...LINEAR, "SOC", "SOCRotated", "SDP", "ExpPrimal", "ExpDual", "PowPrimal", "PowDual"];

/** A point of the cone and one of its dual: orthogonal ones, or with `inside` two interior ones. */
export function conePair(random, { cone, alpha }, size, inside) {
  const positive = () => random.between(0.3, 2);
  const split = (count) =>
    range(count).map(() =>
      inside
        ? [positive(), positive()]
        : random.pick([
            [positive(), 0],
            [0, positive()],
          ]),
    );
  const rotate = ([p, q, ...rest]) => [(p + q) * Math.SQRT1_2, (p - q) * Math.SQRT1_2, ...rest];
  const margin = inside ? positive() : 0;
  switch (cone) {
    case "Free":
      return [random.vector(size), range(size).fill(0)];
    case "NonNeg":
      return transposed(split(size), 2);
    case "NonPos":
      return transposed(split(size), 2).map((vector) => vector.map((value) => -value));
    case "SOC": {
      if (size === 1) return transposed(split(1), 2);
      const tail = random.vector(size - 1);
      return [1, -1].map((sign) => [Math.hypot(...tail) + margin, ...tail.map((value) => sign * value)]);
    }
    case "SOCRotated":
      return conePair(random, { cone: "SOC" }, size, inside).map(rotate);
    case "SDP": {
      const order = (Math.sqrt(8 * size + 1) - 1) / 2;
      const Q = new QrDecomposition(new Matrix(range(order).map(() => random.vector(order)))).orthogonalMatrix;
      return transposed(split(order), 2).map((values) => toPacked(Q.mmul(Matrix.diag(values)).mmul(Q.transpose())));
    }
    case "ExpPrimal": {
      const [ratio, y] = [random.between(-1, 1), positive()];
      return [
        [ratio * y, y, y * Math.exp(ratio) + margin],
        [-1, ratio - 1, Math.exp(-ratio) + margin],
      ];
    }
    case "PowPrimal": {
      const [x, y] = [positive(), positive()];
      const z = x ** alpha * y ** (1 - alpha);
      return [
        [x + margin, y, z],
        [(alpha * z) / x + margin, ((1 - alpha) * z) / y, -1],
      ];
    }
    default:
      return conePair(random, dualCones([{ cone, alpha }])[0], size, inside).reverse();
  }
}

export function randomCone(random, cone) {
  const sizes = {
    SDP: random.pick([1, 3, 6, 10, 15]),
    SOC: random.pick([1, 2, 3, 5, 9]),
    SOCRotated: random.pick([2, 3, 4, 9]),
  };
  const size = LINEAR.includes(cone) ? random.whole(1, 5) : (sizes[cone] ?? 3);
  return { cone, indices: range(size), ...(cone.startsWith("Pow") && { alpha: random.between(0.1, 0.9) }) };
}

function randomSide(random, names) {
  let size = 0;
  const cones = range(random.whole(1, 4), 0).map(() => {
    const cone = randomCone(random, random.pick(names));
    size += cone.indices.length;
    return { ...cone, indices: range(cone.indices.length, size - cone.indices.length) };
  });
  const pair = (inside) => {
    const pairs = cones.map((cone) => conePair(random, cone, cone.indices.length, inside));
    return [pairs.flatMap(([own]) => own), pairs.flatMap(([, dual]) => dual)];
  };
  return { cones, size, pair };
}

function frame(random, names) {
  const [rows, variables] = [randomSide(random, names), randomSide(random, names)];
  const density = random.pick([0.15, 0.5, 1]);
  const entry = () => (random.between(0, 1) < density ? random.pick([-1, 1]) * random.between(0.2, 2) : 0);
  return { rows, variables, A: range(rows.size).map(() => range(variables.size).map(entry)) };
}

/** Both problems have an interior, so the optimum is attained; with `known`, it is planted and comes back too. */
export function feasibleProblem(random, { names = ALL_CONES, quadratic = false, known = false } = {}) {
  const { rows, variables, A } = frame(random, names);
  const [[x, s], [r, y]] = [variables.pair(!known), rows.pair(!known)];
  const roots = range(variables.size).map(() => random.vector(2));
  const P = roots.map((row) => times(roots, row).map((value) => (quadratic ? value : 0)));
  const c = plus(plus(s, times(transposed(A, variables.size), y), -1), times(P, x), -1);
  const problem = {
    c,
    A,
    b: plus(times(A, x), r),
    constr_cones: rows.cones,
    var_cones: variables.cones,
    ...(quadratic && { P }),
  };
  return { problem, objective: dot(c, x) + dot(x, times(P, x)) / 2 };
}

/** It has a dual `ray` in the interior, and a feasible dual. */
export function infeasibleProblem(random, names = ALL_CONES) {
  const { rows, variables, A: start } = frame(random, names);
  const [[, s], [, y]] = [variables.pair(true), rows.pair(true)];
  if (dot(y, y) === 0) return infeasibleProblem(random, names);
  const miss = plus(s, times(transposed(start, variables.size), y), -1);
  const A = start.map((row, i) =>
    plus(row, miss, y[i] / dot(y, y)).map((value) => (Math.abs(value) < 1e-12 ? 0 : value)),
  );
  const draft = random.vector(rows.size);
  const c = plus(variables.pair(true)[1], times(transposed(A, variables.size), rows.pair(true)[1]), -1);
  const problem = {
    c,
    A,
    b: plus(draft, y, -(1 + dot(draft, y)) / dot(y, y)),
    constr_cones: rows.cones,
    var_cones: variables.cones,
  };
  return Object.defineProperty(problem, "ray", { value: y });
}

/** Adds a P of low rank, which is zero along `flat`. */
export function withCurvature(random, problem, flat = problem.c.map(() => 0)) {
  const across = (vector) =>
    plus(vector, flat, -dot(vector, flat) / (dot(flat, flat) || 1)).map((value) =>
      Math.abs(value) < 1e-12 ? 0 : value,
    );
  const roots = transposed(
    range(2).map(() => across(random.vector(flat.length))),
    flat.length,
  );
  return { ...problem, P: roots.map((row) => times(roots, row)) };
}

export function dualised({ c, A, b, constr_cones: K1, var_cones: K2 }) {
  return {
    c: b,
    A: transposed(A, c.length).map((row) => row.map((value) => -value)),
    b: c,
    constr_cones: dualCones(K2),
    var_cones: dualCones(K1),
  };
}

export function permuted(random, { c, A, b, P, constr_cones: K1, var_cones: K2, integers, binaries }) {
  const [rows, columns] = [random.permutation(b.length), random.permutation(c.length)];
  const take = (vector, order) => order.map((index) => vector[index]);
  const move = (cones, order) =>
    take(cones, random.permutation(cones.length)).map((cone) => ({
      ...cone,
      indices: cone.indices.map((index) => order.indexOf(index)),
    }));
  const matrix = (M, order) => take(M, order).map((row) => take(row, columns));
  return {
    c: take(c, columns),
    A: matrix(A, rows),
    b: take(b, rows),
    ...(P && { P: matrix(P, columns) }),
    constr_cones: move(K1, rows),
    var_cones: move(K2, columns),
    ...(integers && {
      integers: integers.map((j) => columns.indexOf(j)),
      binaries: binaries.map((j) => columns.indexOf(j)),
    }),
  };
}

/** New units, up to `orders` powers of ten each way, for every cone and every linear entry that is not whole. */
export function rescaled(random, problem, orders) {
  const draw = () => 10 ** random.between(-orders, orders);
  const units = (cones) => {
    const out = [];
    for (const { cone, indices } of cones)
      indices.forEach((index, k) => (out[index] = k === 0 || LINEAR.includes(cone) ? draw() : out[indices[0]]));
    return out;
  };
  const [rows, columns] = [units(problem.constr_cones), units(problem.var_cones)];
  for (const j of [...(problem.integers ?? []), ...(problem.binaries ?? [])]) {
    const { cone, indices } = problem.var_cones.find((each) => each.indices.includes(j));
    for (const k of LINEAR.includes(cone) ? [j] : indices) columns[k] = 1;
  }
  const matrix = (M, left) => M.map((row, i) => row.map((value, j) => value * (left[i] * columns[j])));
  const [b, c] = [problem.b.map((value, i) => value * rows[i]), problem.c.map((value, j) => value * columns[j])];
  return { ...problem, b, c, A: matrix(problem.A, rows), ...(problem.P && { P: matrix(problem.P, columns) }) };
}

/** One cone of constraints again, times a factor. */
export function repeated(random, problem) {
  const [cone, factor] = [random.pick(problem.constr_cones), random.pick([1, 2, 0.3])];
  return {
    ...problem,
    A: [...problem.A, ...cone.indices.map((row) => problem.A[row].map((value) => factor * value))],
    b: [...problem.b, ...cone.indices.map((row) => factor * problem.b[row])],
    constr_cones: [...problem.constr_cones, { ...cone, indices: range(cone.indices.length, problem.b.length) }],
  };
}

/** The variables made free, with their cones as constraints, as modelling tools write them. */
export function withCopiedCones(problem) {
  const [n, m] = [problem.c.length, problem.b.length];
  return {
    ...problem,
    A: [...problem.A, ...range(n).map((i) => range(n).map((j) => (i === j ? -2 : 0)))],
    b: [...problem.b, ...range(n).fill(0)],
    constr_cones: [
      ...problem.constr_cones,
      ...problem.var_cones.map((cone) => ({ ...cone, indices: cone.indices.map((index) => m + index) })),
    ],
    var_cones: [{ cone: "Free", indices: range(n) }],
  };
}

// A problem and its dual as one, for the tests' own check: u = (x, y) is in the cones, and w = Mu + q in their duals.
import { range } from "./algebra.js";
import { dualCone, isLinear } from "./cones.js";

/** A matrix in any of the service's formats, as [row, column, value]. */
function entriesOf(matrix, base) {
  if (Array.isArray(matrix)) return matrix.flatMap((row, i) => row.map((value, j) => [i, j, value]));
  const { format, rows, cols, indptr, indices, values } = matrix;
  if (format === "coo") return Array.from(values, (value, at) => [rows[at] - base, cols[at] - base, value]);
  return range(indptr.length - 1).flatMap((line) =>
    range(indptr[line + 1] - indptr[line], indptr[line] - base).map((at) =>
      format === "csc" ? [indices[at] - base, line, values[at]] : [line, indices[at] - base, values[at]],
    ),
  );
}

const add = (row, column, value) => row.set(column, (row.get(column) ?? 0) + value);
const tidy = (row) => [...row].filter(([, value]) => value !== 0).sort(([a], [b]) => a - b);

/** Each linear entry is a cone of its own. `skew` holds A' and -A, and `P` that of the minimisation, by rows. */
export function toJoint({
  c,
  b,
  A,
  P = [],
  constr_cones,
  var_cones,
  index_base: base = 0,
  sense,
  objective_offset = 0,
}) {
  const [n, sign] = [c.length, sense === "max" ? -1 : 1];
  const q = [...c.map((value) => sign * value), ...b];
  const [skew, curvature] = [0, 1].map(() => q.map(() => new Map()));
  for (const [i, j, value] of entriesOf(A, base)) [add(skew[j], n + i, value), add(skew[n + i], j, -value)];
  for (const [i, j, value] of entriesOf(P, base)) add(curvature[i], j, sign * value);
  const listed = (first) => (cone) => {
    const { start, length } = cone.indices;
    const indices = (start === undefined ? [...cone.indices] : range(length, start)).map((i) => first + i - base);
    return isLinear(cone) ? indices.map((i) => ({ ...cone, indices: [i] })) : [{ ...cone, indices }];
  };
  const cones = [...var_cones.flatMap(listed(0)), ...constr_cones.map(dualCone).flatMap(listed(n))];
  const joint = { n, q, skew: skew.map(tidy), P: curvature.map(tidy), cones, sign, offset: objective_offset };
  for (const cone of cones.filter((each) => isNoConstraint(joint, each))) [cone.cone, q[cone.indices[0]]] = ["Zero", 0];
  return joint;
}

/** A row with no bound, or with nothing but rounding noise. */
function isNoConstraint({ n, q, skew }, cone) {
  const [i] = cone.indices;
  if (i < n || !isLinear(cone)) return false;
  if ({ NonNeg: q[i], NonPos: -q[i] }[cone.cone] >= 1e20) return true;
  const isNoise = (value, beside) => Math.abs(value) <= Math.min(1e-10, 1e-13 * beside());
  const most = (values) => values.reduce((top, value) => Math.max(top, Math.abs(value)), 0);
  return (
    skew[i].every(([j, value]) => isNoise(value, () => most(skew[j].map(([, other]) => other)))) &&
    isNoise(q[i], () => Math.max(1, most(q.slice(n))))
  );
}

/** The same problem and point, with each square (p + q/2, p - q/2, z) as the rotated cone (p, q, z). */
export function withRotatedSquares(joint, u) {
  const isPair = (first, second) =>
    first.length > 0 &&
    first.length === second.length &&
    first.every(([j], k) => j === second[k][0]) &&
    Math.abs(first[0][1]) === Math.abs(second[0][1]);
  const [point, fuzz, images] = [[...u], u.map(() => 0), u.map((_, i) => [[i, 1]])];
  const cones = joint.cones.map((cone) => {
    const [t, ...rest] = cone.indices;
    const s = cone.cone === "SOC" ? rest.find((i) => isPair(joint.skew[t], joint.skew[i])) : undefined;
    if (s === undefined) return cone;
    [point[t], point[s]] = [(u[t] + u[s]) / 2, u[t] - u[s]];
    // The returned entries are the rounded sum and difference.
    fuzz[t] = fuzz[s] = 4 * Number.EPSILON * Math.abs(u[t]);
    images[t] = [
      [t, 1],
      [s, 0.5],
    ];
    images[s] = [
      [t, 1],
      [s, -0.5],
    ];
    return { cone: "SOCRotated", indices: [t, s, ...rest.filter((i) => i !== s)] };
  });
  const turn = (rows) => {
    const turned = rows.map(() => new Map());
    rows.forEach((row, i) => {
      for (const [j, value] of row)
        for (const [k, left] of images[i]) for (const [l, right] of images[j]) add(turned[k], l, left * right * value);
    });
    return turned.map(tidy);
  };
  const q = u.map(() => 0);
  joint.q.forEach((value, i) => images[i].forEach(([k, weight]) => (q[k] += weight * value)));
  return { joint: { ...joint, q, cones, skew: turn(joint.skew), P: turn(joint.P) }, u: point, fuzz };
}

/** For each index, the lowest one that entries or cones link it to. */
export function findParts({ skew, P, cones }) {
  const links = skew.map((row, i) => [...row, ...P[i]].map(([j]) => j));
  const isIdle = skew.map(() => false);
  for (const { cone, indices } of cones) {
    isIdle[indices[0]] = cone === "Zero";
    for (const i of indices.slice(1)) [links[i].push(indices[0]), links[indices[0]].push(i)];
  }
  const parts = [];
  for (const first of skew.keys()) {
    if (parts[first] !== undefined) continue;
    parts[first] = first;
    const pending = isIdle[first] ? [] : [first];
    for (const i of pending) {
      for (const j of links[i].filter((other) => parts[other] === undefined && !isIdle[other])) {
        parts[j] = first;
        pending.push(j);
      }
    }
  }
  return parts;
}

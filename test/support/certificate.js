// The tests' own check of a firm answer: every line of docs/statuses.md, at the tolerance that it promises.
// It shares no code with the solver.
import assert from "node:assert/strict";
import { dot, norm } from "./algebra.js";
import { axesOf, dualCone, isInside, isLinear } from "./cones.js";
import { findParts, toJoint, withRotatedSquares } from "./joint.js";

const ROUNDING = 16 * Number.EPSILON;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const product = (row, u) => row.reduce((total, [j, value]) => total + value * u[j], 0);
const sizeOf = (row, u) => row.reduce((total, [j, value]) => total + Math.abs(value * u[j]), 0);

/** w and its terms. `blur` is what the rounding of a square's entries, `fuzz`, can do to w. */
function evaluate({ joint, u, fuzz = u.map(() => 0) }, weight) {
  const { skew, P, q } = joint;
  const [Mu, Px] = [skew, P].map((rows) => rows.map((row) => product(row, u)));
  const w = q.map((constant, i) => Mu[i] + weight * (Px[i] + constant));
  const terms = q.map((constant, i) => sizeOf(skew[i], u) + weight * (Math.abs(constant) + sizeOf(P[i], u)));
  const blur = q.map((_, i) => sizeOf([...skew[i], ...P[i]], fuzz));
  return { ...joint, u, fuzz, Mu, Px, w, terms, blur };
}

function assertInside({ n, cones, u, w, fuzz, blur }, slack, line, holds = () => true) {
  for (const cone of cones) {
    const isRow = cone.indices[0] >= n;
    const check = (own, vector, slackAt, name) => {
      const [entries, slacks] = [cone.indices.map((i) => vector[i]), cone.indices.map(slackAt)];
      assert.ok(
        !holds(name) || isInside(own, entries, slacks),
        `${line}: ${name} is outside ${own.cone} at ${cone.indices[0]}`,
      );
    };
    check(cone, u, (i) => slack.u(i, cone) + fuzz[i], isRow ? "y" : "x");
    check(dualCone(cone), w, (i) => slack.w(i, cone) + blur[i], isRow ? "b - Ax" : "s");
  }
}

/** The largest of some values on the same side of the same part as each index, or on the other side. */
function largestBeside(n, parts, values) {
  const most = new Map();
  const key = (i, across) => 2 * parts[i] + Number(i >= n !== across);
  values.forEach((value, i) => most.set(key(i, false), Math.max(most.get(key(i, false)) ?? 0, Math.abs(value))));
  return (i, across = false) => most.get(key(i, across)) ?? 0;
}

function normsOf({ n, cones, q, Mu, Px }, parts) {
  const sizes = [];
  for (const { cone, indices } of cones)
    for (const i of indices) {
      const sides = [norm([Mu[i], Px[i]]), Math.abs(q[i])];
      sizes[i] = cone === "Zero" ? 0 : /^Non/.test(cone) ? Math.min(sides[0], sides[1] + 1e3) : Math.max(...sides);
    }
  const beside = largestBeside(n, parts, sizes);
  return (i) => 1 + beside(i);
}

/** The constants, with 0 for each leftover. */
function withoutLeftovers({ n, q, skew }, parts, epsilon) {
  const [beside, sides] = [largestBeside(n, parts, q), [norm(q.slice(0, n)), norm(q.slice(n))]];
  const sizes = skew.map((row) => Math.max(1, norm(row.map(([, value]) => value))));
  return q.map((constant, i) => {
    const weight = norm(skew[i].map(([j, value]) => value / sizes[j])) || 1;
    const most = Math.max(
      1e-13 * Math.min(1, sides[Number(i >= n)]),
      i < n ? 0 : (epsilon / 100) * Math.min(1, beside(i)),
    );
    return Math.abs(constant) <= most * weight ? 0 : constant;
  });
}

function unitsOf({ n, skew, terms }, parts, data) {
  const [constants, most] = [data, terms].map((values) => largestBeside(n, parts, values));
  const w = (i, across) => (constants(i, across) > 0 ? Math.min(1, most(i, across)) : 1);
  return { data, w, u: (j) => Math.min(1, w(j, true) / norm(skew[j].map(([, value]) => value))) };
}

/** The constraints and entries that are small because the data are. */
function smallOf({ q, skew, P, cones, u, terms }, unit) {
  const rowOf = (i) => [...skew[i], ...P[i]].map(([j, value]) => [j, Math.abs(value * u[j]), Math.abs(value * u[i])]);
  const coneOf = new Map(cones.flatMap((cone) => cone.indices.map((i) => [i, cone])));
  const counts = (i, term) => term > 1e-13 * unit.w(i) && terms[i] < 1e-5 * unit.w(i) && coneOf.get(i).cone !== "Zero";
  const isSolid = (i) =>
    counts(i, Math.abs(unit.data[i])) ||
    rowOf(i).some(([j, term]) => counts(i, term) && Math.abs(u[j]) >= 1e-3 * unit.u(j));
  const small = { u: new Set(), w: new Set() };
  for (const source of [...q.keys()].filter(isSolid)) {
    const reached = new Set([source]);
    for (const i of reached) {
      for (const [carrier] of rowOf(i).filter(([, term]) => term >= 1e-3 * terms[i])) {
        const leader = coneOf.get(carrier).indices.reduce((best, j) => (Math.abs(u[j]) > Math.abs(u[best]) ? j : best));
        for (const j of [carrier, leader]) {
          small.u.add(j);
          for (const [k, , term] of rowOf(j)) if (counts(k, term) && term >= 1e-3 * terms[source]) reached.add(k);
        }
      }
      small.w.add(i);
    }
  }
  return small;
}

/** For each part, the bound on its objective's error, its value, and what its costs come to. */
function errorsOf({ n, q, cones, u, w, Px, terms, fuzz, blur }, parts, unit) {
  const found = new Map(
    parts.map((part) => [part, { gap: 0, others: 0, equations: [0, 0], value: 0, costs: 0, blur: 0 }]),
  );
  for (const cone of cones) {
    const [[first], own] = [cone.indices, found.get(parts[cone.indices[0]])];
    const effect = sum(cone.indices.map((i) => u[i] * w[i]));
    if (cone.cone === "Free" || (isLinear(cone) && Math.abs(w[first]) <= ROUNDING * terms[first]))
      own.equations[Number(first >= n)] += effect;
    else own.others += Math.abs(effect);
    for (const i of cone.indices) {
      own.gap += u[i] * (q[i] + Px[i]);
      own.blur += 2 * (fuzz[i] * (Math.abs(w[i]) + Math.abs(q[i])) + Math.abs(u[i]) * blur[i]);
      if (i < n)
        [own.value, own.costs] = [
          own.value + u[i] * (q[i] + Px[i] / 2),
          own.costs + Math.abs(unit.data[i]) * (Math.abs(u[i]) + unit.u(i)),
        ];
    }
  }
  return [...found.values()].map(({ gap, others, equations, value, costs, blur: lost }) => ({
    bound: Math.abs(gap) + others + Math.min(...equations.map(Math.abs)) - lost,
    scale: Math.abs(value) + Math.min(1, costs || 1),
  }));
}

function assertOptimal(joint, result, epsilon) {
  const { n, q, sign, offset } = joint;
  const u = [...result.x, ...result.dual];
  const [returned, at] = [evaluate({ joint, u }, 1), evaluate(withRotatedSquares(joint, u), 1)];
  const parts = findParts(at);
  const half = dot(returned.Px, u) / 2;
  const [p, d] = [dot(q.slice(0, n), u) + half, -dot(q.slice(n), u.slice(n)) - half];
  const valueRounding =
    ROUNDING *
    (sum(u.map((entry, i) => Math.abs(entry) * (Math.abs(q[i]) + Math.abs(returned.Px[i])))) + Math.abs(offset));
  const value = 1 + Math.min(Math.abs(p), Math.abs(sign * p + offset) + valueRounding / (10 * epsilon));
  const withRounding = (scale, terms, most) =>
    Math.min(epsilon * Math.min(scale, most) + 4 * Number.EPSILON * terms, 50 * epsilon * most);

  const isInconsistent = result.warnings?.some(({ code }) => code === "inconsistent_data");
  const data = isInconsistent ? withoutLeftovers(at, parts, epsilon) : at.q;
  const [unit, normAt] = [unitsOf(at, parts, data), normsOf(at, parts)];
  const small = smallOf(at, unit);
  const reachOf = (i) => {
    const coefficient = Math.min(1, norm(at.skew[i].map(([, entry]) => entry)) || 1);
    return Math.min(2 * Math.abs(at.q[i]) + 100, 1e4 * coefficient);
  };
  const slackOf = (side, i, terms, multiplier, most) => {
    const least = (side === "u" ? i < n : i >= n) ? 5e-5 : 1e-6;
    const floor = small[side].has(i) ? Math.min(unit[side](i), 1e5 * terms + least * unit[side](i)) : unit[side](i);
    const size = side === "u" ? terms : Math.min(terms, Math.abs(at.w[i]) + at.blur[i] + reachOf(i));
    return withRounding(Math.min(size + floor, (10 * value) / Math.abs(multiplier)), terms, most);
  };
  const isFree = (i, cone, primal) =>
    !isLinear(cone) &&
    primal[i] === 0 &&
    axesOf(i < n ? dualCone(cone) : cone).some((axis) => cone.indices[axis] === i);
  assertInside(
    at,
    {
      u: (j, cone) =>
        j >= n && isFree(j, cone, at.terms) ? 1e90 : slackOf("u", j, Math.abs(at.u[j]), at.w[j], 1 + Math.abs(at.u[j])),
      w: (i, cone) => (i < n && isFree(i, cone, at.u) ? 1e90 : slackOf("w", i, at.terms[i], at.u[i], normAt(i))),
    },
    "entry by entry",
  );

  const wholeNorm = normsOf(returned, parts);
  const [sizes, terms] = [u, returned.terms].map(
    (vector) => new Map(joint.cones.map((cone) => [cone, norm(cone.indices.map((i) => vector[i]))])),
  );
  const whole = {
    u: (_, cone) => withRounding(1 + sizes.get(cone), sizes.get(cone), 1 + sizes.get(cone)),
    w: (i, cone) => withRounding(1 + terms.get(cone), terms.get(cone), wholeNorm(i)),
  };
  assertInside(returned, whole, "as a whole");
  for (const cone of joint.cones.filter(({ indices }) => indices[0] < n))
    for (const j of cone.indices)
      assert.ok(Math.abs(result.vardual[j] - returned.w[j]) <= whole.w(j, cone), `vardual ${j} is not s`);

  const products = sum(at.u.map((entry, i) => Math.abs(entry) * at.terms[i]));
  const assertWithin = (error, allowance, scale, what) =>
    assert.ok(
      error <= Math.min(allowance * epsilon * scale + ROUNDING * products, 50 * epsilon * scale),
      `${what} is ${error}`,
    );
  assertWithin(Math.abs(p - d), 1, 1 + Math.abs(p) + Math.abs(d), "the gap");
  const errors = errorsOf(at, parts, unit);
  assertWithin(sum(errors.map(({ bound }) => bound)), 10, value, "the objective's error");
  const shown = 1 + Math.abs(sign * p + offset);
  const unsettled = at.cones
    .filter(({ cone }) => cone !== "Free" && cone !== "Zero")
    .map(({ indices }) => {
      const lost = indices.map(
        (i) => Math.abs(at.u[i]) * (ROUNDING * at.terms[i] + at.blur[i]) + at.fuzz[i] * Math.abs(at.w[i]),
      );
      return Math.max(0, Math.abs(sum(indices.map((i) => at.u[i] * at.w[i]))) - sum(lost));
    });
  assert.ok(shown >= value || sum(unsettled) <= 10 * epsilon * (shown + valueRounding), "x is still on its way");
  for (const { bound, scale } of errors) assertWithin(bound, 10, scale, "the error of a part");
  const rounded = (number) =>
    Number.isInteger(number * 2 ** (47 - Math.floor(Math.log2(Math.abs(number))))) ? 0 : number;
  const halves = (i) => [...joint.skew[i], ...joint.P[i]].map(([j, entry]) => [j, rounded(entry) / 2]);
  const effect = sum(u.map((entry, i) => Math.abs(entry) * (Math.abs(rounded(q[i])) + sizeOf(halves(i), u))));
  assert.ok(2 ** -53 * effect <= Math.max(1e-5, 10 * epsilon) * value, "the data do not decide the objective");
  assert.ok(
    Math.abs(result.objective_value - (sign * p + offset)) <= valueRounding,
    "objective_value is not that of x",
  );
  assert.ok(
    Math.abs(result.dual_objective_value - (sign * d + offset)) <= valueRounding,
    "dual_objective_value is not that of y",
  );
}

function assertRay(joint, { status, x, dual }, epsilon) {
  const zeros = (length) => new Array(length).fill(0);
  const u = status === "Infeasible" ? [...zeros(joint.n), ...dual] : [...x, ...zeros(joint.q.length - joint.n)];
  const [returned, at] = [evaluate({ joint, u }, 0), evaluate(withRotatedSquares(joint, u), 0)];
  const terms = sum(at.u.map((entry, i) => Math.abs(entry * at.q[i])));
  assert.ok(
    Math.abs(dot(joint.q, u) + 1) <= 1e-14 * sum(u.map((entry, i) => Math.abs(entry * joint.q[i]))),
    "the ray does not gain 1",
  );
  const isOwn = (name) => (status === "Infeasible" ? ["y", "s"] : ["x", "b - Ax"]).includes(name);
  const plain = () => epsilon * Math.max(1, norm(u));
  assertInside(returned, { u: plain, w: plain }, "by its norm", isOwn);
  const share = Math.min(epsilon / 100, 1e-4 / terms) + ROUNDING;
  const sizes = new Map(at.cones.flatMap(({ indices }) => indices.map((j) => [j, norm(indices.map((k) => at.u[k]))])));
  const isData = ([j, value]) =>
    sizes.get(j) > 0 && Math.abs(value) > 1e-13 * norm(at.skew[j].map(([, other]) => other));
  const least = (i) => Math.min(...at.skew[i].filter(isData).map(([j, value]) => Math.abs(value * sizes.get(j))));
  const exact = { u: (j) => share * Math.abs(at.u[j]), w: (i) => Math.min(share * at.terms[i], least(i) / 100) };
  assertInside(at, exact, "exactly", isOwn);
  at.P.forEach((row, j) =>
    assert.ok(Math.abs(at.Px[j]) <= Math.min(plain(), share * sizeOf(row, at.u)) + at.blur[j], "Px is not 0"),
  );
}

export function assertCertificate(problem, result, tolerance = 1e-8) {
  assert.match(result.status, /^(Optimal|Infeasible|Unbounded)$/);
  (result.status === "Optimal" ? assertOptimal : assertRay)(toJoint(problem), result, tolerance);
}

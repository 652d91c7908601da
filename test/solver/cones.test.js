// Each cone by the identities that solver/cones/cone.ts states.
import assert from "node:assert/strict";
import { Matrix, solve as solveDense } from "ml-matrix";
import t from "tap";
import { Lorentz } from "#dist/solver/cones/lorentz.js";
import { Orthant } from "#dist/solver/cones/orthant.js";
import { Semidefinite, semidefiniteScratch } from "#dist/solver/cones/semidefinite.js";
import { Nonsymmetric } from "#dist/solver/cones/nonsymmetric.js";
import { Workspace } from "#dist/solver/linalg/workspace.js";
import { Kind } from "#dist/solver/cones/kinds.js";
import { assertNear, dot, plus, range } from "../support/algebra.js";
import { dualCones, isInside } from "../support/cones.js";
import { conePair } from "../support/planted.js";
import { forSeeds } from "../support/random.js";

const space = Workspace.acquire();
const pairOf = (u, v) => ({ u: space.realsOf(u), v: space.realsOf(v) });
const CASES = [
  ["NonNeg", 4],
  ["SOC", 3],
  ["SOC", 9],
  ["SOCRotated", 4],
  ["SOCRotated", 9],
  ["SDP", 10],
  ["ExpPrimal", 3],
  ["ExpDual", 3],
  ["PowPrimal", 3],
  ["PowDual", 3],
];

function build(name, size, alpha) {
  const batch = { kind: Kind[name], start: 0, size, bounds: [0, size], alphas: [alpha] };
  if (name === "SDP") return new Semidefinite(space, batch, false, space.reals(semidefiniteScratch(size)));
  return new (name === "NonNeg" ? Orthant : name.startsWith("SOC") ? Lorentz : Nonsymmetric)(space, batch);
}

/** Hx from the entries that the cone gives the Newton matrix, with its extra nodes eliminated. */
function multiplyByEntries(cone, x) {
  const [places, out] = [[], range(cone.size + 2).fill(0)];
  let nodes = cone.size;
  cone.describe({ entry: (row, column) => places.push([row, column]), node: () => nodes++ });
  places.forEach(([i, j], k) => j < cone.size && (out[i] += cone.entries[k] * x[j]));
  places.forEach(([i, j], k) => i === j && i >= cone.size && (out[i] /= -cone.entries[k]));
  places.forEach(([i, j], k) => i !== j && (out[j] += cone.entries[k] * (i < cone.size ? x[i] : out[i])));
  return out.slice(0, cone.size);
}

for (const [name, size] of CASES) {
  forSeeds(t, `the projection onto ${name} of size ${size}`, 150, (random) => {
    const described = { cone: name, alpha: random.between(0.05, 0.95) };
    const [cone, zero] = [build(name, size, described.alpha), range(size).fill(0)];
    const project = (z) => {
      const point = pairOf(zero, zero);
      return { margin: cone.project(space.realsOf(z), point), u: [...point.u], v: [...point.v] };
    };
    // Moreau's three conditions define it, whatever the sizes of the entries.
    const wild = random.vector(size).map((entry) => entry * random.pick([0, 1e-12, 1e-3, 1, 1, 1]));
    const z = random.vector(size);
    for (const each of [wild, z]) {
      const { u, v } = project(each);
      assertNear(plus(u, v, -1), each, 1e-11, "u - v");
      assertNear(dot(u, v), 0, 1e-11, "u'v");
      assert.ok(isInside(described, u, 1e-11) && isInside(dualCones([described])[0], v, 1e-11));
    }
    const dz = random.vector(size);
    const [ahead, behind] = [1e-7, -1e-7].map((step) => project(plus(z, dz, step)).u);
    if (project(z).margin < 1e-3) return;
    const [du, dv, central] = [space.reals(size), space.reals(size), pairOf(zero, zero)];
    cone.differentiate(space.realsOf(z), space.realsOf(dz), du);
    assertNear(
      du,
      plus(ahead, behind, -1).map((change) => change / 2e-7),
      1e-5,
      "the derivative",
    );
    // dz = du + H du, so (I + H)⁻¹ is that derivative.
    assert.ok(cone.linearise(space.realsOf(z), 1e-9, central));
    cone.completeScaling?.(central);
    const H = range(size).map((j) => (cone.subtractScaled(space.realsOf(zero.with(j, -1)), dv.fill(0)), [...dv]));
    const solved = solveDense(Matrix.eye(size).add(H), Matrix.columnVector(dz)).to1DArray();
    assertNear(solved, du, 2e-3, "the derivative by H");
  });
}

for (const [name, size] of CASES) {
  forSeeds(t, `${name} of size ${size}`, 15, (random) => {
    const described = { cone: name, alpha: random.between(0.1, 0.9) };
    const cone = build(name, size, described.alpha);
    const [zero, out] = [range(size).fill(0), space.reals(size)];
    const visit = (u, v) => {
      const point = pairOf(u, v);
      assert.ok(cone.rescale(point));
      cone.completeScaling?.(point);
      return point;
    };
    const scaled = (x) => (cone.subtractScaled(space.realsOf(plus(zero, x, -1)), out.fill(0)), [...out]);
    const target = (point, direction, mu, weight) => (cone.target(point, direction, mu, weight, out), [...out]);
    const shadow = (point) => plus(point.v, target(point, pairOf(zero, zero), 1, 0), -1);

    const centre = space.reals(size);
    cone.addCentre(1, centre);
    assertNear(shadow(visit(centre, centre)), centre, 1e-12, "the centre's shadow");

    const [u, v] = conePair(random, described, size, true);
    const [du, other] = [random.vector(size), random.vector(size)];
    const point = visit(u, v);
    const gradient = shadow(point);
    assertNear(dot(gradient, u), cone.degree, 1e-10, "û'u");
    assertNear(scaled(u), v, 1e-9, "Hu");
    assertNear(dot(other, scaled(du)), dot(du, scaled(other)), 1e-9, "the symmetry of H");
    assert.ok(dot(du, scaled(du)) > 0);
    if (name !== "SDP") assertNear(multiplyByEntries(cone, du), scaled(du), 1e-9, "the entries of H");
    for (const [member, own] of [
      ["u", described],
      ["v", dualCones([described])[0]],
    ]) {
      const step = cone.maxStep(member, point, pairOf(du, du), 50);
      assert.ok(isInside(own, plus(point[member], du, 0.98 * step), 0), "the step is too long");
      assert.ok(step === 50 || !isInside(own, plus(point[member], du, 1.02 * step), 0), "the step is too short");
    }
    assert.ok(!cone.rescale(pairOf(plus(zero, u, -1), v)), "a point outside is refused");
    if (cone.lift) {
      const lifted = space.realsOf(plus(zero, u, -1));
      assert.ok(cone.lift(lifted) > 0);
      assertNear(cone.shortfall(lifted), 0, 1e-12, "a lifted point is on the boundary");
      assert.equal(cone.lift(space.realsOf(u)), 0);
    }

    // On the central path, H and the second-order term are the first two derivatives of the shadow, by differences.
    const h = 1e-4;
    const [ahead, behind] = [h, -h].map((step) => shadow(visit(plus(u, du, step), v)));
    const central = visit(u, gradient);
    const slope = plus(behind, ahead, -1).map((value) => value / (2 * h));
    assertNear(scaled(du), slope, 1e-4, "H on the path");
    const bend = plus(plus(ahead, behind), gradient, -2).map((value) => value / (2 * h * h));
    assertNear(plus(target(central, pairOf(du, slope), 0, 1), gradient, -1), bend, 1e-3, "the second-order term");
  });
}

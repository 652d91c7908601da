// No cut, reduction or bound of the tree may exclude a feasible point.
import assert from "node:assert/strict";
import t from "tap";
import { withFaceEquations } from "#dist/solver/acceptance/faces.js";
import { Kind } from "#dist/solver/cones/kinds.js";
import { CONES } from "#dist/solver/cones/table.js";
import { ConicCuts } from "#dist/solver/integer/cuts/conic.js";
import { LinearCuts } from "#dist/solver/integer/cuts/linear.js";
import { Pool } from "#dist/solver/integer/cuts/pool.js";
import { Domain } from "#dist/solver/integer/domain.js";
import { Effort } from "#dist/solver/integer/effort.js";
import { columnTerm, commonStep, constantTerm, RowSum } from "#dist/solver/integer/model.js";
import { reduce } from "#dist/solver/integer/presolve/presolve.js";
import { scale } from "#dist/solver/integer/presolve/scale.js";
import { splitCones } from "#dist/solver/integer/presolve/split.js";
import { Relaxation } from "#dist/solver/integer/relaxation.js";
import { Tree } from "#dist/solver/integer/tree.js";
import { findVariableBounds, slackOf } from "#dist/solver/integer/variable-bounds.js";
import { multiplyColumns } from "#dist/solver/linalg/sparse.js";
import { Workspace } from "#dist/solver/linalg/workspace.js";
import { readProblem } from "#dist/solver/problem/read.js";
import { assertNear, dot, norm, plus, range } from "../support/algebra.js";
import { dualCone, isInside } from "../support/cones.js";
import { ALL_CONES, conePair, LINEAR, randomCone, withCopiedCones } from "../support/planted.js";
import { forSeeds } from "../support/random.js";

const space = Workspace.acquire();
const pass = () => undefined;
/** Dual reductions keep only an optimum, so integer-structures.test.js checks those. */
const effort = new Effort(pass, ["dual reductions"]);
const costOf = ({ columns, constant }, x) => columns.reduce((sum, { cost }, j) => sum + cost * x[j], constant);

function assertRow({ columns, values, lower, upper }, x) {
  const terms = columns.map((j, at) => values[at] * x[j]);
  const [sum, slack] = [terms.reduce((a, b) => a + b, 0), 1e-12 * (1 + norm(terms))];
  assert.ok(sum >= lower - slack && sum <= upper + slack, `${sum} is not from ${lower} to ${upper}`);
}

function assertFeasible({ columns, rows }, x) {
  columns.forEach((column, j) => assertRow({ ...column, columns: [j], values: [1] }, x));
  assert.ok(columns.every(({ isWhole }, j) => !isWhole || Number.isInteger(x[j])));
  for (const row of rows) assertRow(row, x);
}

/** A linear model around a point, at which many of its rows and bounds are tight. */
function plantedModel(random) {
  const room = () => random.pick([0, 0, 1, 3]);
  const isWhole = range(random.whole(3, 9)).map(() => random.pick([true, true, false]));
  const x = isWhole.map((whole) => (whole ? random.whole(-1, 2) : random.pick([0, random.between(-2, 2)])));
  const columns = x.map((value, j) => ({
    lower: value - random.pick([0, 1, 2]),
    upper: value + random.pick([0, 1, 1, 3, Infinity]),
    cost: random.between(-0.3, 1),
    isWhole: isWhole[j],
  }));
  const rows = range(random.whole(2, 6)).map(() => {
    const members = random.permutation(x.length).slice(0, random.whole(1, 5));
    const unit = random.pick([1, 1, 0.1, random.between(0.5, 2)]);
    const values = members.map(() => unit * random.pick([-1, 1]) * random.pick([1, 2, 3, 7, 1000]));
    const sum = members.reduce((total, j, at) => total + values[at] * x[j], 0);
    const [lower, upper] = [sum - room() * random.between(0, 1), sum + room() * random.between(0, 1)];
    const sides = random.pick([{ lower }, { upper }, { upper }, { lower, upper }, { lower: sum, upper: sum }]);
    return { columns: members, values, lower: -Infinity, upper: Infinity, leeway: 0, ...sides };
  });
  return {
    x,
    model: { columns, rows, cones: [], constant: 0, variables: x.map((_, j) => columnTerm(j)), tolerance: 4e-8 },
  };
}

/** The columns of a reduced model at which the first one's have these values. */
function columnsAt({ variables }, x) {
  const columns = [];
  variables.forEach(({ column, scale, shift }, j) => {
    if (scale !== 0 && (shift === 0 || columns[column] === undefined)) columns[column] = (x[j] - shift) / scale;
  });
  variables.forEach(({ column, scale, shift }, j) => {
    if (scale === 1 && shift === 0) columns[column] = x[j];
  });
  const values = variables.map(({ column, scale, shift }) => (scale && scale * columns[column]) + shift);
  assertNear(values, x, 1e-8, "the variables");
  return columns;
}

const counts = { reduced: 0, tightened: 0, cuts: 0, faces: 0 };

forSeeds(t, "presolve and scaling keep a planted point, and its objective", 3000, (random) => {
  const { x, model } = plantedModel(random);
  const [cost, rows] = [costOf(model, x), model.rows.length];
  const reduced = reduce(model, effort, 4);
  assert.ok(reduced, "it is feasible");
  if (reduced.rows.length < rows && reduced.columns.length < x.length) counts.reduced++;
  for (const each of [reduced, scale(reduced, pass)]) {
    assertFeasible(each, columnsAt(each, x));
    assertNear(costOf(each, columnsAt(each, x)), cost, 1e-8);
  }
});

forSeeds(t, "propagation keeps it down a branch, and is undone exactly", 2000, (random) => {
  const { x, model } = plantedModel(random);
  const domain = new Domain(model, effort);
  const before = [[...domain.lower], [...domain.upper]];
  for (const j of random.permutation(x.length).filter((k) => domain.isWhole[k])) {
    const { mark } = domain;
    assert.ok(
      domain.restrict(
        j,
        ...random.pick([
          [x[j], Infinity],
          [-Infinity, x[j]],
        ]),
      ),
    );
    assert.ok(domain.propagate());
    if (domain.mark > mark + 3) counts.tightened++;
    assertFeasible({ rows: [], columns: x.map((_, k) => ({ lower: domain.lower[k], upper: domain.upper[k] })) }, x);
  }
  domain.undo(0);
  assert.deepEqual([[...domain.lower], [...domain.upper]], before);
});

forSeeds(t, "rounds of rounding cuts keep it, and the bound stays below its objective", 1500, (random) =>
  space.temporarily(() => {
    const { x, model } = plantedModel(random);
    const relaxation = new Relaxation(space, model, new Domain(model, effort), effort, 0);
    const bounds = findVariableBounds(model, effort);
    for (const bound of bounds.flat()) assert.ok(slackOf(bound, x) >= -1e-9);
    const cuts = new LinearCuts(relaxation, model.columns, bounds, effort);
    for (let round = 0; round < 5; round++) {
      const end = relaxation.solve(Infinity);
      assert.ok(relaxation.bound <= costOf(model, x) + 1e-9, `${end} at ${relaxation.bound}`);
      if (end !== "Optimal") return;
      const isFractional = (j) => Math.abs(relaxation.x[j] - Math.round(relaxation.x[j])) > 1e-6;
      const found = cuts.find(range(x.length).filter((j) => model.columns[j].isWhole && isFractional(j)));
      for (const cut of found) assertRow(cut, x);
      counts.cuts += found.length;
      if (!relaxation.add(found)) return;
    }
  }),
);

/** Points of each cone, most of them on a face. */
const ON_FACES = {
  Free: [[0], [1], [-1]],
  NonNeg: [[0], [1]],
  NonPos: [[0], [-1]],
  SOC: [
    [0, 0],
    [1, -1],
  ],
  SOCRotated: [
    [0, 1, 0],
    [1, 0, 0],
    [1, 1, -1],
  ],
  SDP: [
    [0, 0, 0, 1, -1, 1],
    [1, 0, 1, 0, 0, 1],
  ],
  ExpPrimal: [
    [-1, 0, 0],
    [-1, 0, 1],
    [-1, 1, 1],
  ],
  ExpDual: [
    [0, 1, 0],
    [0, 0, 1],
    [-1, 1, 1],
  ],
  PowPrimal: [
    [0, 1, 0],
    [1, 0, 0],
    [1, 1, 1],
  ],
};

forSeeds(t, "the equations of faces hold at a planted point", 3000, (random) => {
  const x = [];
  const var_cones = range(3).map(() => {
    const cone = random.pick(Object.keys(ON_FACES));
    const point = random.pick(ON_FACES[cone]);
    const indices = range(point.length, x.push(...point) - point.length);
    return { cone, indices, ...(cone === "PowPrimal" && { alpha: 0.5 }) };
  });
  const A = range(8).map(() => x.map(() => (random.between(0, x.length) < 1.5 ? random.pick([-1, 1]) : 0)));
  const constr_cones = A.map((_, i) => ({ cone: random.pick(["Zero", "NonNeg", "NonPos"]), indices: [i] }));
  const b = A.map(
    (row, i) => dot(row, x) + random.pick([0, 0, 1]) * { Zero: 0, NonNeg: 1, NonPos: -1 }[constr_cones[i].cone],
  );
  const problem = readProblem(random.pick([withCopiedCones, (same) => same])({ c: x, A, b, constr_cones, var_cones }));
  const strict = withFaceEquations(problem, pass);
  const slacks = plus(strict.b, multiplyColumns(strict.A, strict.b.length, 1, Float64Array.from(x)), -1);
  assert.equal(norm(slacks.slice(problem.b.length)), 0);
  if (strict !== problem) counts.faces++;
});

t.ok(Math.min(...Object.values(counts)) > 500, `each had work to do: ${JSON.stringify(counts)}`);

for (const name of ALL_CONES.filter((each) => !LINEAR.includes(each))) {
  forSeeds(t, `the cuts of ${name} are in its dual, and cut off what is outside`, 300, (random) => {
    const cone = randomCone(random, name);
    const [{ cuts }, { length }, alpha] = [CONES[Kind[name]], cone.indices, cone.alpha ?? 0];
    const signs = cuts.signs(length).map(([at, sign]) => cone.indices.map((i) => (i === at ? sign : 0)));
    const wild = Float64Array.from(random.vector(length), (value) => value * random.pick([0, 1e-12, 1, 1, 1e12]));
    const tame = Float64Array.from(random.vector(length));
    const all = [wild, tame].flatMap((x) => [...cuts.separate(x, alpha, space), ...cuts.decompose(x, alpha, space)]);
    for (const y of [...signs, ...all]) assert.ok(isInside(dualCone(cone), y, 1e-12 * norm([...y])), `${y}`);
    const isCut = [...signs, ...cuts.separate(tame, alpha, space)].some((y) => dot([...y], tame) < 0);
    assert.ok(isCut || isInside(cone, tame, 1e-3), `${tame} is outside`);
    // A multiplier's rays are tight where it is.
    const [x, y] = conePair(random, cone, length, false);
    for (const ray of cuts.decompose(Float64Array.from(y), alpha, space)) assertNear(dot([...ray], x), 0, 1e-7);
  });
}

for (const name of ALL_CONES.filter((each) => CONES[Kind[each]].cuts?.recession)) {
  forSeeds(t, `the boundary of ${name} is where it says, and bounds imply none that cut off a point`, 300, (random) => {
    const [{ cuts }, alpha] = [CONES[Kind[name]], random.between(0.1, 0.9)];
    const cone = { cone: name, alpha, indices: range(3) };
    const x = random.vector(3);
    for (const [at] of cuts.signs(3)) x[at] = random.between(0.2, 2);
    const at = random.pick(range(3).filter((k) => cuts.recession[k] !== 0));
    x[at] = cuts.boundary(x, at, alpha);
    const moved = (step) => x.with(at, x[at] + step * cuts.recession[at]);
    assert.deepEqual(
      [0, 100, -0.01].map((step) => isInside(cone, moved(step), 1e-9)),
      [true, true, false],
    );
    const [least, most] = [-1, 1].map((way) => x.map((entry) => entry + way * random.pick([0, 0, 0.5, Infinity])));
    for (const [k] of cuts.signs(3)) least[k] = Math.max(0, least[k]);
    for (const [k, direction, bound] of cuts.narrow(least, most, alpha))
      assert.ok(!(direction * (x[k] - bound) > 1e-9 * (1 + Math.abs(x[k]))), `${x[k]} is past ${bound}`);
  });
}

forSeeds(t, "a split cone's cuts keep a whole point of it, with the secants of whole columns", 500, (random) => {
  // 2 t q ≥ Σ (a z + b)², where q is a column or a constant.
  const z = range(random.whole(1, 4)).map(() => random.whole(-3, 3));
  const entries = z.map((_, k) => ({ column: 2 + k, scale: random.between(-2, 2), shift: random.between(-1, 1) }));
  const q = random.between(0.5, 2);
  const squares = entries.map(({ scale, shift }, k) => (scale * z[k] + shift) ** 2 / (2 * q));
  const x = [squares.reduce((a, b) => a + b), q, ...z, ...(z.length > 1 ? squares : [])];
  const columns = range(2 + z.length).map((j) => ({ lower: j < 2 ? 0 : -3, upper: j ? 3 : Infinity, isWhole: j >= 2 }));
  const ends = [columnTerm(0), random.pick([columnTerm(1), constantTerm(q)])];
  const cone = { kind: Kind.SOCRotated, alpha: 0, entries: [...ends, ...entries], sources: range(2 + z.length) };
  const model = splitCones(
    { columns, rows: [], cones: [cone], constant: 0, variables: [], tolerance: 4e-8 },
    new Effort(pass, ["polymatroids"]),
  );
  assertFeasible(model, x);
  const cuts = new ConicCuts(space, model, findVariableBounds(model, effort), effort);
  cuts.takeMultipliers(Float64Array.from(random.vector(2 + z.length)));
  const elsewhere = Float64Array.from(plus(x, random.vector(x.length)));
  for (const cut of [...cuts.certificate, ...cuts.separate(elsewhere, 0)]) assertRow(cut, x);
});

t.test("a common step is found through rounding, and not made up", async (t) => {
  const steps = [[6, -10, 15], [0.3, 0.7], [4, -6].map((value) => value * Math.PI), [1, Math.SQRT2], [1, 1 + 1e-9]];
  t.doesNotThrow(() => assertNear(steps.map(commonStep), [1, 0.1, 2 * Math.PI, 0, 0], 1e-14));
});

forSeeds(t, "the tree knows its least bound, and goes depth first when it is nearly full", 50, (random) => {
  const [tree, open] = [new Tree(26_000), []];
  for (let made = 0; !tree.isFull; made++) {
    const node = tree.create(random.between(0, 1));
    tree.push(node);
    open.push(node);
    assert.equal(tree.bound, Math.min(...open.map(({ bound }) => bound)));
  }
  const order = open.map(() => {
    const node = tree.pop();
    tree.release(node);
    return node;
  });
  assert.deepEqual(order.slice(0, 20), open.slice(-20).reverse());
  assert.ok(order.slice(-80).every(({ bound }, k, last) => k === 0 || bound >= last[k - 1].bound));
  assert.deepEqual([tree.isFull, tree.pop(), tree.bound], [false, undefined, Infinity]);
});

t.test("a node that lies far out waits for the near ones, and its bound still counts", async (t) => {
  const tree = Object.assign(new Tree(Infinity), { horizon: 10 });
  const root = tree.create(0);
  const [far, near] = [-100, 3].map((upper, bound) => tree.create(bound, root, { column: 0, lower: -Infinity, upper }));
  for (const node of [far, near]) tree.push(node);
  t.same([tree.bound, tree.size], [0, 2]);
  t.ok(tree.pop() === near && tree.pop() === far);
});

t.test("a relaxation takes as many cuts as it has room for, whatever its own rows number", async (t) => {
  for (const count of [2, 3]) {
    const rowOf = (upper) => ({ columns: [0], values: [1], lower: -Infinity, upper, leeway: 0 });
    const columns = [{ lower: 0, upper: 1, cost: 1, isWhole: true }];
    const model = { columns, rows: range(count, 1).map(rowOf), cones: [], constant: 0, variables: [], tolerance: 0 };
    const relaxation = new Relaxation(space, model, new Domain(model, effort), effort, 0);
    t.ok(relaxation.add(range(2000, 1).map(rowOf)));
    t.equal(relaxation.rows.length, relaxation.basis.room.rows);
  }
});

t.test("a substitution moves a side outwards by what it may have lost, and keeps whole numbers exact", async (t) => {
  const sum = new RowSum(1);
  sum.addTerm({ column: 0, scale: -0.001, shift: 20905035005 / 1000 }, 1);
  const { lower, upper } = sum.take(20905035, 20905035);
  t.ok(lower < -0.005 && -0.005 < upper && upper - lower < 1e-7);
  sum.addTerm({ column: 0, scale: 1, shift: 2 ** 30 + 1 }, 2 ** 30 + 1);
  t.equal(sum.take(2 ** 60, Infinity).lower, -(2 ** 31) - 1);
  t.equal(commonStep([825415931, -2147483648]), 1);
});

t.test("the pool of cuts takes no more than its room", async (t) => {
  const pool = new Pool(effort, 120);
  pool.add(range(100).map((lower) => ({ columns: [0, 1], values: [1, 1], lower, upper: Infinity })));
  t.equal(pool.cuts.length, 10);
});

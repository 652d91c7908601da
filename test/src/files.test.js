// The files of other tools, and their answers in their own terms.
import assert from "node:assert/strict";
import { deflateSync, gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import t from "tap";
import { solveOnce } from "#dist/solver/solver.js";
import { readLimits } from "#dist/src/config.js";
import { readUpload } from "#dist/src/formats/read.js";
import { nameView, viewOf } from "#dist/src/formats/wire/view.js";
import { toRefusal } from "#dist/src/refusal.js";
import { assertNear, near, range } from "../support/algebra.js";
import { rejects } from "../support/matches.js";
import { fixture } from "../support/problems.js";
import { forSeedsAsync } from "../support/random.js";

const limits = readLimits({
  CONICD_MAX_DIMENSION: "10000",
  CONICD_MAX_INFLATED_BYTES: "1000000",
  CONICD_MAX_SOLVE_BYTES: "100000000",
});
const read = (content, options) => readUpload(Buffer.from(content), { limits, ...options });
const FILES = fixture("files/expected.csv")
  .toString()
  .trim()
  .split("\n")
  .slice(1)
  .map((line) => line.trim().split(","));

async function solved(content) {
  const { problem, names } = await read(content);
  const result = solveOnce(problem, { tolerance: 1e-11 });
  const { variables, constraints } = nameView(viewOf(problem, result), names);
  const figures = [
    ...variables.map((v) => [v.name, [v.value, v.reduced_cost]]),
    ...constraints.map((c) => [c.name, [c.activity, c.dual]]),
  ];
  return { objective: result.objective_value, figures: Object.fromEntries(figures) };
}

function expectFigures(t, { figures }, wanted) {
  t.same(Object.keys(figures).sort(), Object.keys(wanted).sort(), "the file's own names, and no others");
  for (const name of Object.keys(wanted)) near(t, figures[name], wanted[name], name, 1e-4);
}

t.test("each sample has its answer", async (t) => {
  for (const [file, status, objective, , , query] of FILES) {
    const reading = read(fixture(`files/${file}`), { relax: query === "relax=true" });
    if (status === "400") await rejects(t, reading, { code: "malformed_file" }, file);
    else near(t, solveOnce((await reading).problem).objective_value, Number(objective), file);
  }
});

t.test("a dual is the objective's change per unit of the bound, in either sense", async (t) => {
  const file = (sense, sign) =>
    `${sense}\n obj: ${3 * sign} x ${sign > 0 ? "+" : "-"} 2 y\nst\n both: 1 <= x + y <= 4\n loose: x - y >= -9\nbounds\n x <= 3\nend`;
  expectFigures(t, await solved(file("max", 1)), { x: [3, 1], y: [1, 0], both: [4, 2], loose: [2, 0] });
  expectFigures(t, await solved(file("min", -1)), { x: [3, -1], y: [1, 0], both: [4, -2], loose: [2, 0] });
});

t.test("a quadratic constraint has its own activity and dual", async (t) => {
  const ball = "max\n 3 x + 4 y\nst\n ball: [ x^2 + y ^2 ] <= 25\n far: x - [ x * x + 2 x*y + y^2 ] >= -100\nend";
  expectFigures(t, await solved(ball), { x: [3, 0], y: [4, 0], ball: [25, 0.5], far: [-46, 0] });
  const cone = "min\n t\nst\n a: x = 3\n b: y = 4\n cone: [ x^2 + y^2 - t^2 ] <= 0\nend";
  expectFigures(t, await solved(cone), { t: [5, 0], x: [3, 0], y: [4, 0], a: [3, 0.6], b: [4, 0.8], cone: [0, -0.1] });
  near(t, (await solved("min\n p + q\nst\n x = 3\n [ p * q - x^2 ] >= 0\nend")).objective, 6, "a rotated cone");
  const head = "NAME\nROWS\n N z\n L r\nCOLUMNS\n x z -1\n y z -1\nRHS\n r 3\n";
  near(t, (await solved(`${head}QSECTION r\n x x 2\n x y 1\n y y 2\nENDATA`)).objective, -2, "QSECTION has a half");
});

t.test("a cone may be shifted", async (t) => {
  const lp = (row, bounds = "") => `min\n t\nst\n a: x = 1\n cone: ${row}\nbounds\n${bounds}\nend`;
  // (x - 4)² + 16 ≤ (t - 1)², whose t changes by -1/10 for each unit of the right-hand side.
  const shifted = await solved(lp("-8 x + 2 t + [ x^2 - t^2 ] <= -31", "t >= 1"));
  expectFigures(t, shifted, { t: [6, 0], x: [1, 0], a: [1, -0.6], cone: [-31, -0.1] });
  near(t, (await solved(lp("2 t - 4 x + [ t * q - x^2 ] >= 12", "q = 1"))).objective, 17 / 3, "a rotated one");
  for (const row of ["2 t + [ x^2 - t^2 ] <= -9", "[ x^2 - t^2 ] <= 1e-6", "y + [ x^2 - t^2 ] <= 0"])
    await rejects(t, read(lp(row)), /not convex/, row);
});

await forSeedsAsync(t, "a shifted cone is found when it is multiplied out", 60, async (random) => {
  const whole = (length) => range(length).map(() => random.whole(-4, 4));
  const [F, g, x] = [range(random.whole(1, 4)).map(() => whole(3)), whole(4), whole(3)];
  const [d, h, sign] = [random.whole(1, 9), random.whole(-3, 3), random.pick([1, -1])];
  const over = (term) => F.reduce((sum, row, k) => sum + term(row, g[k]), 0);
  const signed = (value) => (value < 0 ? `${value}` : `+${value}`);
  const linear = x.map((_, i) => `${signed(over((row, shift) => 2 * shift * row[i]))} x${i}`);
  const products = x.flatMap((_, i) => x.map((_, j) => `${signed(over((row) => row[i] * row[j]))} x${i} * x${j}`));
  const rhs = h * h - d - over((_, shift) => shift * shift);
  const row = `${linear.join(" ")} ${signed(-2 * h)} t + [ ${products.join(" ")} - t^2 ] <= ${rhs}`;
  const bounds = [...x.map((value, i) => `x${i} = ${value}`), sign > 0 ? `t >= ${-h}` : `-inf <= t <= ${-h}`];
  const { objective } = await solved(`min\n ${sign} t\nst\n ${row}\nbounds\n${bounds.join("\n")}\nend`);
  const squares = over((row, shift) => row.reduce((sum, weight, i) => sum + weight * x[i], shift) ** 2);
  assertNear(objective, Math.sqrt(squares + d) - sign * h, 1e-7, row);
});

t.test("a reader's choice is told", async (t) => {
  const glpk = "* Problem:    p\n* Format:     Free MPS\nNAME\nROWS\n N z\nCOLUMNS\n x z 1\nRHS\n RHS1 z 10\nENDATA";
  const choices = [
    [fixture("files/dialects/free-after-bound.lp"), "upper_bound_kept"],
    [fixture("files/dialects/bound-only-column.mps"), "column_only_in_bounds"],
    ["min\n x\nbounds\n x >= 1\n x >= 2\nend", "value_replaced"],
    ["\\* Problem: p *\\\nMinimize\n z: + 2 x\n\\* constant term = 10 *\\\nEnd", "glpk_constant"],
    [glpk, "glpk_constant"],
    [glpk.replace(/^\*.*/gm, ""), ""],
  ];
  for (const [file, codes] of choices)
    t.equal((await read(file)).problem.warnings.map(({ code }) => code).join(), codes);
});

t.test("MathOptFormat's duals are in the dual of their set", async (t) => {
  const term = { coefficient: 1, variable: "t" };
  const entries = {
    type: "VectorAffineFunction",
    terms: [1, 3].map((output_index) => ({ output_index, scalar_term: term })),
    constants: [0, 2, 0],
  };
  const file = {
    version: { major: 1, minor: 7 },
    variables: [{ name: "t" }],
    objective: { sense: "min", function: { type: "Variable", name: "t" } },
    constraints: [
      { name: "m", function: entries, set: { type: "PositiveSemidefiniteConeTriangle", side_dimension: 2 } },
      {
        name: "cap",
        function: { type: "ScalarAffineFunction", terms: [term], constant: 1 },
        set: { type: "LessThan", upper: 9 },
      },
    ],
  };
  expectFigures(t, await solved(JSON.stringify(file)), {
    t: [2, 0],
    "m[1]": [2, 0.5],
    "m[2]": [2, -0.5],
    "m[3]": [2, 0.5],
    cap: [3, 0],
  });
});

t.test("LP as people and Pyomo write it", async (t) => {
  const files = [
    [
      "\\* Source Pyomo *\\\n\nmin \nobj:\n+2 x(1)\n+ [\n+2 x(2) ^ 2\n] / 2\n+3 ONE_VAR_CONSTANT\n\ns.t.\n\nc_l_a_:\n+1 x(1)\n>= 2\n\nc_e_ONE_VAR_CONSTANT:\n+1 ONE_VAR_CONSTANT\n= 1\n\nbounds\n   0 <= x(1) <= +inf\n   -inf <= x(2) <= +inf\nend\n",
      7,
    ],
    ["MAXIMIZE 3x[0,a-b]+2y\nSUBJECT TO 2 x[0,a-b]+y=<4 two: y<1\n empty: 0 >= -3\nBIN\nGEN\nSEMI\nSOS\nEND", 6.5],
    [
      "min\n obj: st + end + bin\nst\n 2 <= st + 1\n bounds: end >= 2\nLazy Constraints\n bin => 3\nbounds\n end <= 5\n bin free\nend",
      6,
    ],
    ["min\n obj:\nst\n r: -inf <= x <= 1e+30\nend", 0],
  ];
  for (const [text, objective] of files) near(t, (await solved(text)).objective, objective, text);
});

t.test("what cannot be solved is refused by name, at its line", async (t) => {
  const lp = (rows, rest = "") => `min\n x\nst\n${rows}\n${rest}end`;
  const mps = (rest) => `NAME\nROWS\n N z\n E r\nCOLUMNS\n x z 1 r 1\n${rest}\nENDATA`;
  const refused = [
    [lp(" hill: [ x^2 - y^2 ] <= 1"), 4, /"hill" is quadratic and not convex/],
    [lp(" ring: [ x^2 + y^2 ] = 1"), 4, /"ring" is quadratic and bounded on both sides/],
    [lp(" if: y = 1 -> x >= 3"), 4, /"if" is switched by "y", which is not binary/],
    [lp(" if: y = 1 -> x <= 3", "binary\n y\n"), 4, /"if" needs a finite upper bound on "x"/],
    [lp(" a: x >= 3 y"), 4, /must end in one number/],
    [lp(" a: 1,5 x >= 3"), 4, /decimal point/],
    [lp(" a: x y >= 3"), 4, /a sign, <=, >= or = is expected, not "y"/],
    [lp(" x >= 1", "sos\n s1: S1:: x:1 y:2\n"), 6, /set "s1" needs a finite upper bound on "x"/],
    [lp(" x >= 1", "sos\n s1: S2:: x:1 y:1 z:2\n"), 6, /"s1" has two members of one weight/],
    [lp(" x >= 1", "sos\n s1: S3:: x:1\n"), 6, /"s1" must begin with S1:: or S2::/],
    [lp(" x >= 1", "bounds\n x >= 2\nsemi-continuous\n x\n"), 8, /semi-continuous variable "x" needs a finite upper/],
    [lp(" x >= 1").replace("end", ""), 5, /cut short/],
    [lp(" x\0 >= 1"), 4, /invisible character U\+0000/],
    [mps(" x\0 r 2"), 7, /invisible character U\+0000/],
    ["/* Objective function */\nmin: +2 x;", 1, /lp_solve's format/],
    ["max: 3x + 2y;\nc1: x + y <= 4;", 1, /lp_solve's format/],
    ["min\n cost: x\n risk: y\nst\n x >= 1\nend", 3, /"risk" starts a second objective/],
    ["NAME\nROWS\n N cost 2 1 0 0\n N risk 1 1 0 0", 3, /several objectives/],
    ["VER\n3\nOBJSENSE\nMIN\nPSDVAR\n1\n2\nPSDVARRANK1\n1\n0", 10, /rank one, which is not convex/],
    [mps("SOS\n S3 SOS s 1"), 8, /special ordered set must be of the type S1 or S2/],
    [mps("INDICATORS\n IF r x 1"), 8, /indicator constraint "r" is switched by "x", which is not binary/],
    [
      mps("BOUNDS\n LO b x 1\n SC b x 1e30").replace(" E r", " G r"),
      9,
      /semi-continuous variable "x" needs a finite upper/,
    ],
    [mps("QCMATRIX r\n x x 1"), 7, /"r" is quadratic and bounded on both sides/],
  ];
  for (const [text, line, message] of refused) await rejects(t, read(text), { message, place: { line } }, text);
  await rejects(t, read('// mine\n{"sense": "max"}'), /is not JSON/);
  await rejects(
    t,
    read(Buffer.concat([Buffer.from("MATLAB 7.3 MAT-file".padEnd(124)), Buffer.from("\0\x02IM")])),
    /-v7/,
  );
  await rejects(t, read(zipSync({ a: Uint8Array.of(1), b: Uint8Array.of(2) })), /2 files/);
});

t.test("nothing inflates past the limit", async (t) => {
  const blanks = Buffer.alloc(2_000_000, " ");
  const packed = deflateSync(blanks);
  const tag = Buffer.from(Uint32Array.of(15, packed.length).buffer);
  const mat = Buffer.concat([fixture("files/mat/lorentz.mat").subarray(0, 128), tag, packed]);
  const others = ["bz2", "xz", "zst"].map((ending) => fixture(`inflating/blanks.${ending}`));
  for (const body of [gzipSync(blanks), zipSync({ a: blanks }), mat, ...others])
    await rejects(t, read(body), { place: { limit: "CONICD_MAX_INFLATED_BYTES" } });
});

t.test("packing, UTF-16 and a .mat file's own compression count against that limit together", async (t) => {
  const spaced = Buffer.from(`min\n x\nst\n x > 1${" ".repeat(400_000)}\nend`, "utf16le");
  const element = (type, bytes) => Buffer.concat([Buffer.from(Uint32Array.of(type, bytes.length).buffer), bytes]);
  const unnamed = element(1, Buffer.alloc(600_000));
  const mat = Buffer.concat([fixture("files/mat/lorentz.mat"), unnamed, element(15, deflateSync(unnamed))]);
  for (const body of [spaced, mat]) {
    await t.resolves(read(body));
    await rejects(t, read(gzipSync(body)), { place: { limit: "CONICD_MAX_INFLATED_BYTES" } });
  }
});

const SAMPLES = [
  ...FILES.map(([file]) => `files/${file}`),
  "plan.mps",
  "mixed.cbf",
  "eigenvalue.dat-s",
  "triangle.mof.json",
].map(fixture);
const STRAYS = [
  "",
  "-1",
  "0",
  "1e400",
  "9999",
  "99999999999",
  "NaN",
  "\n",
  "__proto__",
  "constructor",
  "null,",
  "[",
  "]",
  "$",
  "\0",
];

await forSeedsAsync(
  t,
  "a mutated file gives a clear error or a problem that can be solved, within the limits",
  5000,
  async (random) => {
    const sample = random.pick(SAMPLES);
    const isBinary = sample.includes(0);
    const pieces = sample.toString("latin1").split(isBinary ? "" : /(\s+)/);
    for (let left = random.whole(1, 3); left > 0; left--) {
      const stray = isBinary
        ? String.fromCharCode(random.pick([0, 1, 127, 255, random.whole(0, 255)]))
        : random.pick([random.pick(STRAYS), random.pick(pieces)]);
      pieces[random.whole(0, pieces.length - 1)] = stray;
    }
    const mutated = Buffer.from(
      pieces.slice(0, random.pick([undefined, undefined, random.whole(0, pieces.length)])).join(""),
      "latin1",
    );
    try {
      const { problem, names } = await read(mutated, { settings: { time_limit: 20 } });
      const result = solveOnce(problem, { max_iterations: 3 }, { memoryLimit: limits.solveBytes });
      if (names) nameView(viewOf(problem, result), names);
    } catch (error) {
      const { code, place } = toRefusal(error);
      assert.ok(code !== "internal_error" && place.limit !== "time_limit", error.stack);
    }
  },
);

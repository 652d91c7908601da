import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import t from "tap";
import { readProblem } from "#dist/solver/problem/read.js";
import { solveOnce } from "#dist/solver/solver.js";
import { readLimits } from "#dist/src/config.js";
import { readUpload } from "#dist/src/formats/read.js";
import { encodeAnswer } from "#dist/src/formats/wire/result.js";
import { writeCbf, writeJson } from "#dist/src/formats/write.js";
import { assertNear, near } from "../support/algebra.js";
import { feasibleProblem, permuted } from "../support/planted.js";
import { fixture, LINEAR } from "../support/problems.js";
import { forSeedsAsync } from "../support/random.js";
import { matches, rejects } from "../support/matches.js";

const limits = readLimits({ CONICD_MAX_DIMENSION: "10000" });
const read = (content, options) => readUpload(Buffer.from(content), { limits, relax: false, ...options });
const objectiveOf = async (content, options) => solveOnce((await read(content, options)).problem).objective_value;
const [MPS, CBF, SDPA, MOF] = ["plan.mps", "mixed.cbf", "eigenvalue.dat-s", "triangle.mof.json"].map((name) =>
  fixture(name).toString(),
);
const FILES = [
  [MPS, 20.5],
  [CBF, Math.E + 16],
  [SDPA, 3.5],
  [MOF, 7],
  [JSON.stringify(LINEAR, null, 1), 2.8],
];

const SAVED = {
  plainly: (text) => text,
  gzipped: (text) => gzipSync(text),
  "with a mark": (text) => `\uFEFF${text}`,
  "in UTF-16": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  "in unmarked big-endian UTF-16": (text) => Buffer.from(text, "utf16le").swap16(),
  "with CRLF and blank lines": (text) => `\r\n${text.replaceAll("\n", "\r\n \r\n")}`,
  "with CR": (text) => text.replaceAll("\n", "\r"),
  "with tabs": (text) => text.replace(/ {2,}/g, "\t"),
  "in lower case": (text) => (text.startsWith("{") ? text : text.toLowerCase()),
  "with Fortran's exponents": (text) => (text.startsWith("{") ? text : text.replace(/\b(\d)\.0\b/g, "0.$1D+1")),
};

for (const [name, save] of Object.entries(SAVED)) {
  t.test(`every format, saved ${name}`, async (t) => {
    for (const [text, objective] of FILES) near(t, await objectiveOf(save(text)), objective, "the objective");
  });
}

t.test("names come from the file", async (t) => {
  const constraints = ["PROTEIN", "BULK", "MIX", "BULK:lower", "OATS:upper", "BEANS:lower", "WATER:fixed"];
  const { names } = await read(MPS);
  t.same([names.variables, names.constraints], [["OATS", "BEANS", "CREDIT", "WATER"], constraints]);
  for (const encoding of ["utf8", "latin1"])
    t.equal((await read(Buffer.from(MPS.replaceAll("OATS", "BLÉS"), encoding))).names.variables[0], "BLÉS");
  t.equal((await read(MPS.replaceAll("BEANS", "BE NS"))).names.variables[1], "BE NS", "fixed columns allow spaces");
  t.same((await read(MOF)).names.constraints.slice(-3), ["matrix[6]", "c2:lower", "c2:upper"]);
});

t.test("MPS sections", async (t) => {
  const file = (row, rest, sense = "MIN") =>
    `NAME\nOBJSENSE\n ${sense}\nROWS\n N z\n ${row} r\nCOLUMNS\n x z 1 r 1\n y z 0\nRHS\n r 2\n${rest}\nENDATA`;
  const ends = (row, rest) => Promise.all(["MIN", "MAX"].map((sense) => objectiveOf(file(row, rest, sense))));
  for (const [row, width, wanted] of [
    ["G", -3, [2, 5]],
    ["L", 1, [1, 2]],
    ["E", 3, [2, 5]],
    ["E", -1, [1, 2]],
  ])
    near(t, await ends(row, `RANGES\n r ${width}`), wanted, `${row} ranged ${width}`);
  near(t, await ends("N", "BOUNDS\n LO x -4\n UP x -1"), [-4, -1], "negative bounds");
  near(t, await objectiveOf(file("N", "BOUNDS\n UP b x -1", "MAX")), -1, "a negative upper bound frees the lower");
  near(t, await objectiveOf(file("L", "BOUNDS\n MI b x\n UP b x 1e30", "MAX")), 2, "infinite bounds");
  const sets =
    " first r 1\n other r 7\nRANGES\n first r 3\n other r 9\nBOUNDS\n UP first x 4\n UP other x 3\n LO other x 2.5";
  near(t, await ends("G", sets), [1, 4], "only the first set of a section counts");
  const free = "BOUNDS\n FR b x\n FR b y\n";
  near(t, await objectiveOf(file("N", `${free}QUADOBJ\n x x 2\n x y 1\n y y 2`)), -1 / 3, "QUADOBJ");
  near(t, await objectiveOf(file("N", `${free}QMATRIX\n x x 2\n x y 1\n y x 1\n y y 2`)), -1 / 3, "QMATRIX");
});

t.test("CBF's dual and general cones", async (t) => {
  const file = (weights, cone, constants) => {
    const entries = constants.map((value, i) => `${i + 1} ${value}`).join("\n");
    return `VER\n3\n${weights}\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n${constants.length + 1} 1\n${cone} ${constants.length + 1}\nOBJACOORD\n1\n0 1\nACOORD\n1\n0 0 1\nBCOORD\n${constants.length}\n${entries}`;
  };
  near(t, await objectiveOf(file("", "EXP*", [1, -1])), Math.exp(-2), "EXP*");
  near(t, await objectiveOf(file("POW*CONES\n1 2\n2\n1\n1", "@0:POW*", [1, 4])), 4, "POW*");
  near(t, await objectiveOf(file("POWCONES\n1 3\n3\n1\n1\n1", "@0:POW", [5, 5, 3, 4])), 5, "three weights");
  near(t, await objectiveOf(file("POW*CONES\n1 3\n3\n1\n1\n1", "@0:POW*", [1, 1, 6])), 8, "three dual weights");
});

t.test("integers are kept, or relaxed on request", async (t) => {
  const files = [
    [MPS.replace("    WATER     COST", " M 'MARKER' 'INTORG'\n$&"), "WATER", 20.5, 3],
    [CBF.replace("PSDCON", "INT\n1\n4\n$&"), "x4", Math.E + 16, 4],
    [`${SDPA}*INTEGER\n*2\n`, "x2", 3.5, 1],
    [MOF.replace(/"type": "Interval".*?}/, '"type": "ZeroOne" }'), "x", 7, 1],
  ];
  for (const [text, name, objective, index] of files) {
    const [kept, relaxed] = await Promise.all([read(text), read(text, { relax: true })]);
    t.same([...kept.problem.integers], [index]);
    matches(t, relaxed.problem, { integers: undefined, warnings: { length: kept.problem.warnings.length + 1 } });
    matches(t, relaxed.problem.warnings.at(-1), { code: "integers_relaxed", detail: new RegExp(`"${name}"`) });
    near(t, await objectiveOf(text, { relax: true }), objective, "the relaxation");
  }
});

t.test("files whose writers meant something that is easily missed", async (t) => {
  const mps = (rows, columns, rest = "", head = "") =>
    `${head}NAME\nROWS\n${rows}\nCOLUMNS\n${columns}\nRHS\n rhs r 6\n${rest}ENDATA\n`;
  const [rows, x] = [" N z\n G r", " x z 4 r 1"];
  const sdpa = (entries) => `1\n1\n2\n1\n0 1 1 1 2\n0 1 2 2 10\n1 1 1 1 1\n1 1 2 2 1\n0 1 1 2 3\n${entries}`;
  const cbf = (entries) =>
    `VER\n3\nOBJSENSE\nMIN\nPSDVAR\n1\n2\nCON\n1 1\nL= 1\nOBJFCOORD\n4\n0 0 0 7\n0 1 1 4\n${entries}\nFCOORD\n2\n0 0 0 0 1\n0 0 1 1 1\nBCOORD\n1\n0 -1`;
  const marked = " m 'MARKER' 'INTORG'\n x z -1 r 1\n m 'MARKER' 'INTEND'";
  const readable = [
    [mps(rows, `${x}\n *y z 3 r 1`), 18, "starred_name"],
    [mps(rows, `${x}\n * y z 3 r 1\n *the dear one\n*y z 3 r 1`), 24],
    [mps(" N z\n L r", x, "", "*SENSE:Maximize\n"), 24, "sense_from_comment"],
    [mps(rows, x, "", "*SENSE:Minimize\n"), 24],
    [mps(" N z\n L r", marked), -1, "default_bounds integers_relaxed"],
    [mps(" N z\n L r", marked, "BOUNDS\n LO b x 0\n"), -6, "integers_relaxed"],
    [mps(`${rows}\n N w\nOBJNAME\n w`, `${x}\n x w 2`), 12],
    [mps(`${rows}\n N w`, `${x}\n x w 2`, "OBJNAME w\n"), 12],
    [mps(`${rows}\n N w`, `${x}\n x w 2`), 24, "free_row"],
    [mps(rows, `${x}\n x r 1`), 12, "entries_summed"],
    [mps(rows, x, " other r 1\n"), 24, "set_ignored"],
    [mps(rows, x, " rhs r 1\n"), 4, "value_replaced"],
    [mps(rows, " x r 1\n y r 1", "QUADOBJ\n x x 2\n x y 1\n y x 1\n y y 2\n"), 27, "both_triangles"],
    [sdpa("0 1 2 1 3"), 11, "both_triangles"],
    [sdpa("*INTEGER* trucks\n*1 * their number"), 11, "integers_relaxed"],
    [cbf("0 0 1 2\n0 1 0 2"), 3, "both_triangles"],
  ];
  for (const [text, objective, codes = ""] of readable) {
    const result = solveOnce((await read(text, { relax: true })).problem);
    near(t, result.objective_value, objective, text);
    t.equal(result.warnings.map(({ code }) => code).join(" "), codes);
  }
  const refused = [
    [mps(rows, x, "OBJNAME\n w\n"), 10, /OBJNAME names "w"/],
    [mps(rows, x, "OBJNAME r\n"), 9, /not an N row/],
    [mps(rows, `${x}\n *x z 3`), 7, /a name or a comment/],
    [`${mps(rows, x)}BOUNDS\n UP b x 1`, 10, /goes on after ENDATA/],
    [sdpa("0 1 2 1 4"), 10, /mirrors that of line 9/],
    [sdpa("*RANK1 the lifted block\n*1"), 11, /rank one/],
    [cbf("0 0 1 2\n0 1 0 1"), 16, /mirrors that of line 15/],
  ];
  for (const [text, line, message] of refused)
    await rejects(t, read(text, { relax: true }), { message, place: { line } });
});

t.test("a fault has its line and its cause", async (t) => {
  const faults = [
    [MPS.replace("ENDATA", ""), 25, /without ENDATA/],
    [MPS.replace("BULK               9.0", "BALK               9.0"), 17, /"BALK" is not in ROWS/],
    [MPS.replace(" 0.5", " 0,5"), 22, /decimal point/],
    [CBF.slice(0, CBF.indexOf("1 2 1.0")), 54, /ends inside ACOORD/],
    [CBF.replace("3 3 1.0", "3 5 1.0"), 56, /variable is 5.* 0 to 4/],
    [SDPA.replace("2 2 1 1 1.0", "2 2 1"), 14, /five numbers/],
    [MOF.slice(0, MOF.indexOf('"objective"')), 5, /ends too early/],
  ];
  for (const [text, line, message] of faults) await rejects(t, read(text), { message, place: { line } });
  await rejects(t, read(gzipSync(MPS).subarray(0, 90)), /gzip data is damaged/);
  for (const text of ["VER\n3\nVAR\n1000000000 1\n", "1\n1\n1000000\n"])
    await rejects(t, read(text), { code: "limit_exceeded" });
});

t.test("a real too large for an integer is written with an exponent", async (t) => {
  const x = Float64Array.of(0.5, 9.796886178499048e20, -(2 ** 64), 3);
  t.equal(encodeAnswer({ x }), '{"x":[0.5,9.796886178499048e+20,-1.8446744073709552e+19,3]}');
  t.strictSame(JSON.parse(encodeAnswer({ x })).x, [...x]);
  const problem = readProblem({
    c: [1],
    A: [[1], [1]],
    b: [0.5, 5e19],
    constr_cones: [{ cone: "NonNeg", indices: [0, 1] }],
    var_cones: [{ cone: "Free", indices: [0] }],
  });
  t.ok(writeJson(problem).includes('"b":[0.5,5e+19]'));
});

await forSeedsAsync(t, "a downloaded model has the same answer", 40, async (random) => {
  const problem = readProblem({ ...permuted(random, feasibleProblem(random).problem), objective_offset: 3 });
  assert.deepEqual((await read(writeJson(problem))).problem, { ...problem, mapping: undefined });
  try {
    assertNear(await objectiveOf(writeCbf(problem)), solveOnce(problem).objective_value, 1e-6);
  } catch (error) {
    assert.match(error.message, /a matrix variable inside a matrix constraint/);
  }
});

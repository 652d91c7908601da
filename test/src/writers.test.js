// What other solvers' writers put in MPS, LP and SDPA files. The values are those of Gurobi, CPLEX, HiGHS or SCIP.
import t from "tap";
import { solveOnce } from "#dist/solver/solver.js";
import { readLimits } from "#dist/src/config.js";
import { readUpload } from "#dist/src/formats/read.js";
import { near } from "../support/algebra.js";
import { rejects } from "../support/matches.js";

const read = (text) => readUpload(Buffer.from(text), { limits: readLimits({}) });

async function gives(t, text, objective, ...warnings) {
  const result = solveOnce((await read(text)).problem);
  t.strictSame([result.status, ...result.warnings.map(({ code }) => code)], ["Optimal", ...warnings], text);
  near(t, result.objective_value, objective, text);
}

t.test("the least and the most of a column from -7.5 to 7.5, by its lines of BOUNDS", async (t) => {
  const cases = [
    ["FX 0, BV", 0, 0],
    ["FX 1, BV", 1, 1],
    ["BV, FX 1", 1, 1],
    ["LO 1, BV", 1, 1],
    ["UP 0, BV", 0, 0],
    ["BV, UP 5", 0, 1, "binary_bounds"],
    ["MI, BV", 0, 1, "binary_bounds"],
    ["SC 0, LO 0", 0, 0],
    ["LO 2, SC 0", 0, 0],
    ["LO -5, SC 0", -5, 0],
    ["SC 5", 0, 5, "semi_continuous_bounds"],
    ["LO 0, SC", 0, 7.5, "semi_continuous_bounds"],
    ["SI 5", 0, 5],
    ["LO 2, SC 1e30", 0, 7.5],
  ];
  for (const [lines, least, most, ...warnings] of cases) {
    const bounds = lines.split(", ").map((line) => line.replace(/^../, " $& b x"));
    const mps = (cost) =>
      `NAME\nROWS\n N z\n L u\n G l\nCOLUMNS\n x z ${cost} u 1\n x l 1\nRHS\n r u 7.5 l -7.5\nBOUNDS\n${bounds.join("\n")}\nENDATA`;
    await gives(t, mps(1), least, ...warnings);
    await gives(t, mps(-1), -most, ...warnings);
  }
});

t.test("the headings of LP", async (t) => {
  const lp = (rest) => `Maximize\n x\nSubject To\n a: 2 x <= 15\n${rest}\nEnd`;
  for (const heading of ["Int", "Integers", "Gens", "Semi integers", "Semi-integer"])
    await gives(t, lp(`Bounds\n 2 <= x <= 9\n${heading}\n x`), 7);
  await gives(t, lp("Bounds\n 8 <= x <= 9\nBinaries\nSemi integers\n x"), 0);
  await gives(t, lp("Int\n x"), 7, "default_bounds");
  await gives(t, lp("Binary\n x\nBounds\n x <= 5"), 1, "binary_bounds");
  await gives(t, lp("Generals\n X"), 7.5, "column_only_in_list");
  await rejects(t, read(lp("Generals\n x\nBooleans\n x")), { message: /neither a section/, place: { line: 7 } });
});

t.test("lazy constraints hold at every level", async (t) => {
  for (const level of ["", " 2", " 3"]) {
    await gives(t, `Maximize\n x\nSubject To\n a: x <= 8\nLazy Constraints${level}\n 2 x <= 7\nEnd`, 3.5);
    await gives(t, `NAME\nROWS\n N z\nLAZYCONS${level}\n L b\nCOLUMNS\n x z -1 b 2\nRHS\n r b 7\nENDATA`, -3.5);
  }
});

t.test("a variable may be called as a keyword is", async (t) => {
  for (const x of ["gen", "bin", "semi", "int", "binary", "sos", "bound"]) {
    const start = `Maximize\n obj:\n ${x} + y + z\nSubject To\n ${x} + z <= 1.75\n a: 2 y <= 5\n b: z = 1\n`;
    await gives(t, `${start}Binaries\n ${x}  y\nEnd`, 2);
    await gives(t, `${start}Generals\n y\n ${x}\nEnd`, 3);
    await gives(t, `${start}bin\n ${x}\ngen\n y\nsemi\nend`, 3);
    await gives(t, `${start}bin\ngen\n ${x}\nsemi\nend`, 3.5);
    await gives(t, `Maximize\n ${x}\nSubject To\n a: ${x} <= 2\nEnd`, 2);
    await gives(t, `Maximize\n y + 3\n ${x}\nSubject To\n a: ${x} + y <= 2\nEnd`, 6);
    await gives(t, `Maximize\nz: ${x}\nSubject To\na: 2 ${x} <= 5\nGenerals\n${x}\nEnd`, 2, "keyword_as_name");
  }
  await gives(t, "max\nz:\nbins + y\nst\na:\nbins + y <= 5\nend\n", 5);
  const rule = "\\".repeat(200);
  await gives(t, `max\n end\nst\n 2 end <= 5\ngeneral\n end\n${rule}\nend\n${rule}`, 2);
  await gives(t, "max\nz: end\nst\na: 2 end <= 5\ngeneral\n  end\nend\n", 2);
});

t.test("CPLEX writes an indicator's fixed binary as a continuous variable", async (t) => {
  const lp = (z) => `Maximize\n x\nSubject To\n if: z = 1 -> x =< 2\nBounds\n z = ${z}\n x <= 5\nEnd`;
  await gives(t, lp(0), 5);
  await gives(t, lp(1), 2);
  await rejects(t, read(lp(0.5)), /"z", which is not binary/);
});

t.test("SCIP-SDP knows its section by the first letters", async (t) => {
  for (const heading of ["*INTEGER", "*INTEGERS*", "*INTEGER*"])
    await gives(t, `1\n1\n2\n1.0\n1 1 1 1 1\n1 1 2 2 1\n0 1 1 2 -1.5\n${heading}\n*1\n`, 2);
});

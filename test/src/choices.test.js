// Semi-continuous variables, indicators and special ordered sets, in each format that has them.
import assert from "node:assert/strict";
import t from "tap";
import { solveOnce } from "#dist/solver/solver.js";
import { readLimits } from "#dist/src/config.js";
import { readUpload } from "#dist/src/formats/read.js";
import { assertNear, dot, near, range } from "../support/algebra.js";
import { rejects } from "../support/matches.js";
import { forSeedsAsync } from "../support/random.js";

const read = (text, options) => readUpload(Buffer.from(text), { limits: readLimits({}), ...options });
const solved = async (text, options) => solveOnce((await read(text, options)).problem, { relative_gap: 0 });

/** Whole variables x0 to x3, of which x3 is binary and switches a row on. x0 is semi-continuous. */
function randomChoices(random) {
  const bounds = [
    random.pick([
      [2, 3],
      [-3, -2],
      [-1, 2],
    ]),
    [-1, 2],
    [random.whole(-2, 1), 2],
    [0, 1],
  ];
  return {
    bounds,
    c: range(4).map(() => random.whole(-5, 5)),
    row: { weights: range(3).map(() => random.whole(-3, 3)), type: random.pick(["L", "G", "E"]) },
    side: random.whole(-2, 2),
    value: random.whole(0, 1),
    width: random.whole(1, 2),
    places: random.permutation(4).map((place) => place + 1),
  };
}

function leastOf({ bounds, c, row, side, value, width, places }) {
  const values = bounds.map(([lower, upper], j) => [...range(upper - lower + 1, lower), ...(j === 0 ? [0] : [])]);
  const points = values.reduce((heads, own) => heads.flatMap((head) => own.map((entry) => [...head, entry])), [[]]);
  const isFeasible = (x) => {
    const [excess, used] = [dot(row.weights, x) - side, places.filter((_, j) => x[j] !== 0)];
    const holds = { L: excess <= 0, G: excess >= 0, E: excess === 0 }[row.type];
    return (holds || x[3] !== value) && Math.max(...used) - Math.min(...used) < width;
  };
  return Math.min(...points.filter(isFeasible).map((x) => dot(c, x)));
}

const sum = (weights) => weights.map((weight, j) => `${weight < 0 ? "-" : "+"} ${Math.abs(weight)} x${j}`).join(" ");
const lines = (list, line) => list.map(line).join("\n");

const WRITERS = {
  LP: ({ bounds, c, row, side, value, width, places }) => `min\n ${sum(c)}\nst
 if: x3 = ${value} -> ${sum(row.weights)} ${{ L: "<=", G: ">=", E: "=" }[row.type]} ${side}
bounds\n${lines(bounds, ([lower, upper], j) => ` ${lower} <= x${j} <= ${upper}`)}
general\n x0 x1 x2 x3\nsemi-continuous\n x0
sos\n set: S${width}:: ${places.map((place, j) => `x${j}:${place}`).join(" ")}\nend`,

  MPS: ({ bounds, c, row, side, value, width, places }) => `NAME\nROWS\n N cost\n ${row.type} if\nCOLUMNS
 m 'MARKER' 'INTORG'\n${lines(c, (cost, j) => ` x${j} cost ${cost} if ${row.weights[j] ?? 0}`)}\n m 'MARKER' 'INTEND'
RHS\n rhs if ${side}
BOUNDS\n${lines(bounds, ([lower, upper], j) => ` LO b x${j} ${lower}\n ${j ? "UP" : "SC"} b x${j} ${upper}`)}
SOS\n S${width} SOS set 1\n${lines(places, (place, j) => ` x${j} ${place}`)}
INDICATORS\n IF if x3 ${value}\nENDATA`,

  MathOptFormat({ bounds, c, row, side, value, width, places }) {
    const [names, terms] = [
      c.map((_, j) => `x${j}`),
      (list) => list.map((coefficient, j) => ({ coefficient, variable: `x${j}` })),
    ];
    const on = (j, set) => ({ function: { type: "Variable", name: names[j] }, set });
    const outputs = [
      { output_index: 1, scalar_term: { coefficient: 1, variable: "x3" } },
      ...terms(row.weights).map((scalar_term) => ({ output_index: 2, scalar_term })),
    ];
    const [type, field] = { L: ["LessThan", "upper"], G: ["GreaterThan", "lower"], E: ["EqualTo", "value"] }[row.type];
    const constraints = [
      { function: { type: "VectorOfVariables", variables: names }, set: { type: `SOS${width}`, weights: places } },
      {
        function: { type: "VectorAffineFunction", terms: outputs, constants: [0, 1] },
        set: { type: "Indicator", activate_on: value ? "one" : "zero", set: { type, [field]: side + 1 } },
      },
      ...bounds.slice(0, 3).map(([lower, upper], j) => on(j, { type: j ? "Interval" : "Semiinteger", lower, upper })),
      ...["Integer", "Integer", "ZeroOne"].map((type, k) => on(k + 1, { type })),
    ];
    const objective = { sense: "min", function: { type: "ScalarAffineFunction", terms: terms(c), constant: 0 } };
    const variables = names.map((name) => ({ name }));
    return JSON.stringify({ version: { major: 1, minor: 7 }, variables, objective, constraints });
  },
};

for (const [format, write] of Object.entries(WRITERS)) {
  await forSeedsAsync(t, `${format} agrees with enumeration`, 150, async (random) => {
    const choices = randomChoices(random);
    const [least, result] = [leastOf(choices), await solved(write(choices))];
    assert.equal(result.status, least < Infinity ? "Optimal" : "Infeasible");
    if (least < Infinity) assertNear(result.objective_value, least, 1e-9);
  });
}

t.test("the other spellings of MPS", async (t) => {
  const mps = (columns, rest) =>
    `NAME\nROWS\n N z\n G r\nCOLUMNS\n${columns}\nRHS\n rhs r 0.5\nBOUNDS\n${rest}\nENDATA`;
  const [three, capped] = [" x z -2 r 1\n y z -1 r 1\n w z -3 r 1", " UP b x 1\n UP b y 1\n UP b w 1"];
  const files = [
    [mps(" x z 1 r 1", " LO b x 1.5\n SC b x 4"), 1.5],
    [mps(" x z 1 r 1", " LO b x 1.5\n SI b x 4"), 2],
    [mps(" x z 1 r 1", " SC b x"), 0.5],
    [mps(` S2 s 'MARKER' 'SOSORG'\n${three}\n s 'MARKER' 'SOSEND'`, capped), -4],
    [mps(three, `${capped}\nSETS\n S2 s\n s x 1 w 2\n s y 3`), -5],
    [mps(three, `${capped}\nSOS\n S1 s\n x:1\n y:2\n w:3`), -3],
  ];
  for (const [text, objective] of files) near(t, (await solved(text)).objective_value, objective, text);
  near(t, (await solved(files[0][0], { relax: true })).objective_value, 0.5, "relaxed");
});

t.test("MathOptFormat names what it cannot rewrite", async (t) => {
  const file = JSON.parse(
    WRITERS.MathOptFormat({ ...randomChoices({ pick: ([first]) => first, whole: () => 1, permutation: range }) }),
  );
  file.constraints.splice(3, 1);
  const message = /special ordered set "c1" needs a finite lower bound on "x1"/;
  await rejects(t, read(JSON.stringify(file)), { message, place: { pointer: "/constraints/0" } });
});

await forSeedsAsync(t, "bounds that only a chain of rows implies give the same answer", 150, async (random) => {
  const choices = randomChoices(random);
  const [[lower, upper], factor] = [choices.bounds[2], random.pick([-3, 0.5, 2])];
  const rows = ` ${factor} x2 + u = 1\n u - v = 0\n ${[1 - factor * lower, 1 - factor * upper].sort((a, b) => a - b).join(" <= 1 v <= ")}`;
  const text = WRITERS.LP(choices)
    .replace(/.*<= x2 <=.*/, " x2 free\n u free\n v free")
    .replace("\nbounds", `\n${rows}\nbounds`);
  const [least, result] = [leastOf(choices), await solved(text)];
  assert.equal(result.status, least < Infinity ? "Optimal" : "Infeasible");
  if (least < Infinity) assertNear(result.objective_value, least, 1e-9);
});

t.test("a row implies no bound unless it is linear and always holds", async (t) => {
  const lp = (row, rest = "") => `max\n x + y\nst\n y <= 1\n${row}\nbounds\n${rest}\nsos\n s: S1:: x:1 y:2\nend`;
  near(t, (await solved(lp(" x + w <= 3"))).objective_value, 3, "a linear row");
  const refused = [
    lp(" x + w <= 3", " w free"),
    lp(" x + [ w ^ 2 - t ^ 2 ] <= 3"),
    lp("user cuts\n x <= 3"),
    lp(" x <= 1e30"),
  ];
  for (const text of refused) await rejects(t, read(text), /needs a finite upper bound on "x"/);

  const file = JSON.parse(
    WRITERS.MathOptFormat({ ...randomChoices({ pick: ([first]) => first, whole: () => 1, permutation: range }) }),
  );
  const stated = (await solved(JSON.stringify(file))).objective_value;
  const terms = [{ coefficient: 1, variable: "x1" }];
  file.constraints[3].function = { type: "ScalarAffineFunction", terms, constant: 0 };
  near(t, (await solved(JSON.stringify(file))).objective_value, stated, "in MathOptFormat");
});

import { gzipSync } from "node:zlib";
import t from "tap";
import { near } from "../support/algebra.js";
import { fixture, LINEAR, slowProblem } from "../support/problems.js";
import { startService } from "../support/service.js";
import { matches } from "../support/matches.js";

const { call } = await startService(t);
const rows = (...cones) => ({ constr_cones: cones.map(([cone, indices, alpha]) => ({ cone, indices, alpha })) });

const FAULTS = [
  [{ b: [4] }, "/A", /2 rows but needs 1/],
  [{ A: [[2, 1], [1]] }, "/A/1", /1 entries but needs 2/],
  [{ A: { format: "coo", rows: [0, 2], cols: [0, 0], values: [1, 1] } }, "/A/rows/1", /out of range.*index_base/],
  [{ A: { format: "csr", indptr: [0, 2, 1], indices: [0, 1], values: [1, 1] } }, "/A/indptr/2", /must rise/],
  [{ A: { format: "csc", indptr: [0, 1, 1], indices: [0], values: [null] } }, "/A/values/0", /is null/],
  [{ A: { format: "dense" } }, "/A", /coo, csc or csr/],
  [rows(["NonNeg", [0]]), "/constr_cones", /Row 1 is in no cone\. Add it/],
  [rows(["NonNeg", [0, 1]], ["Zero", [1]]), "/constr_cones/1/indices/0", /again/],
  [rows(["NonNeg", { start: 0, length: 1e9 }]), "/constr_cones/0/indices", /out of range/],
  [rows(["SDP", [0, 1]]), "/constr_cones/0/indices", /such as 1 or 3/],
  [rows(["ExpPrimal", [0, 1]]), "/constr_cones/0/indices", /exactly 3/],
  [rows(["NonNeg", [0, 1], 0.5]), "/constr_cones/0/alpha", /Only a power cone/],
  [rows(["Lorentz", [0, 1]]), "/constr_cones/0/cone", /no cone "Lorentz"\. Use one of/],
  [{ cost: 1 }, "/cost", /unknown field "cost"/],
  [{ c: [1, "1"] }, "/c/1", /must be of type number/],
  [{ c: undefined }, "/c", /lacks the field/],
  [
    {
      P: [
        [1, 1],
        [0, 1],
      ],
    },
    "/P",
    /not symmetric/,
  ],
  [
    {
      P: [
        [1e-6, 2],
        [2, 1e6],
      ],
    },
    "/P",
    /not positive semidefinite/,
  ],
  [
    {
      P: [
        [1, 0],
        [0, 1],
      ],
      sense: "max",
    },
    "/P",
    /negative semidefinite/,
  ],
];

t.test("bad input is named, and leaves the model as it was", async (t) => {
  const before = (await call("PUT", "/v1/models/kept", LINEAR)).body;
  for (const [change, pointer, detail] of FAULTS) {
    const answer = await call("PUT", "/v1/models/kept", { ...LINEAR, ...change });
    matches(t, answer, {
      status: 400,
      headers: { "content-type": /^application\/problem\+json/ },
      body: { detail, request_id: answer.headers["x-request-id"] },
    });
    t.equal(answer.body.pointer, pointer);
  }
  for (const word of ["Infinity", "-Infinity", "NaN", "1e999"]) {
    matches(t, (await call("PUT", "/v1/models/kept/b", `{"b": [1, ${word}]}`)).body, {
      status: 400,
      pointer: "/b/1",
      detail: /1e20/,
    });
  }
  matches(t, (await call("PUT", "/v1/models/kept/b", { b: [1] })).body, { status: 400, detail: /needs 2/ });
  matches(t, (await call("PATCH", "/v1/models/kept/c", { indices: [1, 1], values: [1, 2] })).body, {
    status: 400,
    pointer: "/indices/1",
  });
  matches(t, (await call("POST", "/v1/models/kept/solve", { settings: { tolerance: 0 } })).body, {
    status: 400,
    pointer: "/settings/tolerance",
  });
  matches(t, (await call("POST", "/v1/solve?timelimit=1", LINEAR)).body, { status: 400, detail: /"timelimit"/ });
  t.same((await call("GET", "/v1/models/kept")).body, before);
});

t.test("routes that do not exist", async (t) => {
  matches(t, await call("GET", "/v1/nothing"), { status: 404, body: { code: "route_not_found" } });
  matches(t, await call("GET", "/v1/solve"), { status: 405, headers: { allow: "POST" } });
  matches(t, (await call("GET", "/v1/models/a%2Fb")).body, { status: 400, code: "invalid_request" });
  matches(t, (await call("GET", "/v1/models/%zz")).body, { status: 400, code: "invalid_request" });
});

t.test("files, under whatever type they are sent", async (t) => {
  const form = { "content-type": "application/x-www-form-urlencoded" };
  const { body } = await call("POST", "/v1/solve?time_limit=60", gzipSync(fixture("plan.mps")), form);
  near(t, body.x, [3, 2, -1, 1.5], "x");
  t.same(body.variable_names, ["OATS", "BEANS", "CREDIT", "WATER"]);
  await call("PUT", "/v1/models/file?format=cbf", fixture("mixed.cbf"));
  for (const format of ["json", "cbf"]) {
    const { text } = await call("GET", `/v1/models/file/problem?format=${format}`);
    near(t, (await call("POST", "/v1/solve", text)).body.objective_value, Math.E + 16, `the download as ${format}`);
  }
  await call("PUT", "/v1/models/file", fixture("triangle.mof.json"));
  matches(t, (await call("GET", "/v1/models/file/problem?format=cbf")).body, {
    status: 409,
    code: "not_representable",
  });
});

t.test("gzip both ways, and a large body gets the same errors", async (t) => {
  const problem = slowProblem(800);
  const answer = await call("POST", "/v1/solve", gzipSync(JSON.stringify(problem)), {
    "content-encoding": "gzip",
    "accept-encoding": "gzip",
  });
  matches(t, answer, { headers: { "content-encoding": "gzip" }, body: { status: "Optimal" } });
  matches(t, (await call("POST", "/v1/solve", { ...problem, b: problem.b.with(700, null) })).body, {
    status: 400,
    pointer: "/b/700",
  });
});

t.test("an unbounded model has no dual, and its ray reads as reals", async (t) => {
  await call("PUT", "/v1/models/ray", {
    c: [-1],
    A: [],
    b: [],
    constr_cones: [],
    var_cones: [{ cone: ":nonneg", indices: [0] }],
  });
  matches(t, await call("POST", "/v1/models/ray/solve"), { body: { status: "Unbounded" }, text: /"x":\[1\.0\]/ });
  matches(t, (await call("GET", "/v1/models/ray/dual")).body, { status: 409, code: "no_such_vector" });
});

t.test("cones as Julia writes MathProgBase's tuples, and null for a list that is optional", async (t) => {
  const pairs = { constr_cones: [["NonPos", [1, 2]]], var_cones: [[":NonNeg", [1, 2]]], index_base: 1 };
  near(t, (await call("POST", "/v1/solve", { ...LINEAR, ...pairs, integers: null })).body.objective_value, 2.8, "LP");
  const power = { c: [-1], A: [[0], [0], [-1]], b: [4, 1, 0], var_cones: [["Free", 0]] };
  const { body } = await call("POST", "/v1/solve", { ...power, constr_cones: [["PowPrimal", [0, 1, 2], 0.5]] });
  near(t, body.objective_value, -2, "with alpha in a third place");
  const extra = await call("POST", "/v1/solve", { ...LINEAR, var_cones: [["NonNeg", [0, 1], 0.5, 1]] });
  matches(t, extra, { status: 400, body: { pointer: "/var_cones/0" } });
});

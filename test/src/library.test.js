// The package's entry, beside the routes.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import t from "tap";
import { InvalidProblemError, prepare, solve } from "#dist/src/library.js";
import { near } from "../support/algebra.js";
import { setCover } from "../support/discrete.js";
import { scratchFolder } from "../support/http.js";
import { matches, throws } from "../support/matches.js";
import { ROOT, run } from "../support/processes.js";
import { startService } from "../support/service.js";

const all = [{ cone: "NonNeg", indices: [0] }];
/** The most x with 2x ≤ 3. */
const BASE = { c: [-1], A: [[2]], b: [3], constr_cones: all, var_cones: all };
const { call } = await startService(t);

/** The problem's own, or a method with its route. */
const FAULTS = [
  ...[
    { integer: [0] },
    { direction: "maximize" },
    { var_cones: [{ ...all[0], upper: 1 }] },
    { integers: { start: 0, length: 1, step: 2 } },
    { A: { format: "coo", rows: [0], cols: [0], values: [2], symmetric: true } },
    { settings: { relax: "false" } },
    { settings: { tolerance: "1e-6" } },
    { start: { primal: [1] } },
  ].map((fields) => [{ ...BASE, ...fields }]),
  [{ B: [1] }, "update", "POST", "derivative"],
  [{ integers: [0] }, "derivative", "POST", "derivative"],
  [{ b: { names: ["row"], values: [1] } }, "update", "POST", "derivative", "/b/indices"],
  [{ y: [1] }, "gradient", "POST", "gradient"],
  [{ y: [1] }, "setStart", "PUT", "start"],
  [{ integer: [0] }, "setVariableTypes", "PUT", "vartype"],
  [{ A: [[1]], b: [1], constr_cones: all, lower: [0] }, "addConstraints", "POST", "constraints"],
  [{ A: [[1]], c: [1], var_cones: all, integer: [0] }, "addVariables", "POST", "variables"],
];

t.test("it refuses what HTTP refuses, in the same words, and nothing changes", async (t) => {
  const prepared = prepare(BASE);
  prepared.solve();
  await call("PUT", "/v1/models/one", BASE);
  await call("POST", "/v1/models/one/solve");
  for (const [body, name, method = "POST", route, own] of FAULTS) {
    const { status, body: fault } = await call(method, route ? `/v1/models/one/${route}` : "/v1/solve", body);
    t.equal(status, 400);
    const expected = own ? { pointer: own } : { pointer: fault.pointer, message: fault.detail };
    throws(t, () => (name ? prepared[name] : solve)(body), { name: InvalidProblemError.name, ...expected });
  }
  throws(t, () => prepare({ ...BASE, integer: [0] }), { pointer: "/integer" });
  throws(t, () => prepared.solve({ relax: "no" }), { pointer: "/settings/relax" });
  near(t, prepared.solve().x, [1.5], "x");
});

t.test("it takes what HTTP takes, and leaves the caller's objects as they were", async (t) => {
  const A = { format: "csr", indptr: [1, 2], indices: Int32Array.of(1), data: [2], shape: [1, 1] };
  const pairs = [["NonNeg", [1]]];
  const given = { ...BASE, A, constr_cones: pairs, var_cones: pairs, integers: 1, index_base: 1, P: undefined };
  const before = structuredClone(given);
  near(t, solve(given, { time_limit: Infinity }).x, [1], "whole");
  near(t, solve({ ...given, settings: { relax: true } }).x, [1.5], "the problem's settings");
  near(t, solve({ ...given, settings: { relax: true } }, { relax: false }).x, [1], "the argument's, over those");
  t.strictSame(given, before);
  class Whole {
    get integers() {
      return [0];
    }
  }
  near(t, solve(Object.assign(new Whole(), BASE)).x, [1], "a getter");

  const prepared = prepare(BASE);
  prepared.addConstraints({ A: [1], b: [1], constr_cones: [["NonNeg", [0]]] });
  prepared.addVariables({ c: [-3], A: [1, 1], var_cones: all });
  prepared.update({ A: { format: "coo", rows: [0, 1, 1], cols: [0, 0, 1], values: [1, 1, 2], shape: [2, 2] } });
  near(t, prepared.solve().objective_value, -1.5, "after it has grown");
});

for (const format of ["esm", "cjs"]) {
  t.test(`in a bundle of ${format}, a long search goes on alone at once, and says so`, async (t) => {
    const [problem, file] = [setCover(50, 250), join(scratchFolder(), `app.${format === "esm" ? "mjs" : "cjs"}`)];
    const contents = `import { solve } from "./dist/src/library.js";
      import { limitThreads } from "./dist/solver/internal.js";
      limitThreads(() => 2, 2);
      console.log(JSON.stringify(solve(${JSON.stringify(problem)})));`;
    const options = { bundle: true, platform: "node", format, write: false, logLevel: "error" };
    writeFileSync(file, (await build({ stdin: { contents, resolveDir: ROOT }, ...options })).outputFiles[0].text);
    const { pivots } = solve(problem, { threads: 1 });
    const result = JSON.parse((await run(process.execPath, [file])).stdout);
    matches(t, result, { status: "Optimal", warnings: { length: 1, 0: { code: "one_thread" } } });
    t.equal(result.pivots, pivots, "it has not begun again");
  });
}

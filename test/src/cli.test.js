import t from "tap";
import { near } from "../support/algebra.js";
import { fixture, INFEASIBLE, LINEAR } from "../support/problems.js";
import { CLI, ROOT, run } from "../support/processes.js";
import { startService } from "../support/service.js";

const conicd = (words, options) => run(process.execPath, [CLI, ...words], options);
const PLAN = `${ROOT}test/fixtures/plan.mps`;

t.test("solving, here and on a service", async (t) => {
  const { url } = await startService(t, { CONICD_API_KEYS: "key" });
  for (const where of [[], ["--url", url]]) {
    const solve = (words, input) => conicd(["solve", ...words, ...where], { input, env: { CONICD_API_KEY: "key" } });
    t.match(await solve([PLAN, "--verbose"]), {
      code: 0,
      stdout: /^Optimal\..*\nObjective: 20\.5[^]*OATS = 3\n/,
      stderr: /^iter +objective.*\n +1 /,
    });
    near(t, JSON.parse((await solve(["-", "--json"], fixture("eigenvalue.dat-s"))).stdout).x, [3, 0.5], "x");
    t.match(await solve(["-"], JSON.stringify(INFEASIBLE)), { code: 3, stdout: /in conflict:\n {2}row 1/ });
    t.match(await solve(["-", "--max-iterations", "0"], JSON.stringify(LINEAR)), {
      code: 6,
      stdout: /^IterationLimit/,
    });
    t.match(await solve(["-"], "ROWS\n X r"), { code: 2, stderr: /Line 2 of the MPS file/ });
  }
  t.match(await conicd(["solve", PLAN, "--url", url]), { code: 1, stderr: /no valid key/ });
});

t.test("help, version and misuse", async (t) => {
  t.match(await conicd(["--version"]), { code: 0, stdout: /^\d+\.\d+\.\d+\n$/ });
  t.match(await conicd(["solve", "--help"]), { code: 0, stdout: /Exit codes/ });
  t.match(await conicd(["solve", "absent.mps"]), { code: 2, stderr: /absent\.mps.*no such file/ });
  t.match(await conicd(["solve", PLAN, "--tolerance", "5"]), { code: 2, stderr: /tolerance must be/ });
  t.match(await conicd(["serve"], { env: { CONICD_WORKERS: "none" } }), { code: 2, stderr: /CONICD_WORKERS/ });
});

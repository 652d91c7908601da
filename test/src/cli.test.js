import t from "tap";
import { near } from "../support/algebra.js";
import { marketSplit } from "../support/discrete.js";
import { fixture, INFEASIBLE, LINEAR } from "../support/problems.js";
import { CLI, ROOT, run } from "../support/processes.js";
import { startService } from "../support/service.js";
import { matches } from "../support/matches.js";

const conicd = (words, options) => run(process.execPath, [CLI, ...words], options);
const PLAN = `${ROOT}test/fixtures/plan.mps`;
const PACK = `${ROOT}test/fixtures/pack.lp`;

t.test("solving, here and on a service", async (t) => {
  const { url } = await startService(t, { CONICD_API_KEYS: "key" });
  for (const where of [[], ["--url", url]]) {
    const solve = (words, input) => conicd(["solve", ...words, ...where], { input, env: { CONICD_API_KEY: "key" } });
    matches(t, await solve([PLAN, "--verbose"]), {
      code: 0,
      stdout: /^Optimal\..*\nObjective: 20\.5[^]*OATS = 3\n/,
      stderr: /^iter +objective.*\n +1 /,
    });
    near(t, JSON.parse((await solve(["-", "--json"], fixture("eigenvalue.dat-s"))).stdout).x, [3, 0.5], "x");
    matches(t, await solve(["-"], JSON.stringify(INFEASIBLE)), { code: 3, stdout: /in conflict:\n {2}row 1/ });
    matches(t, await solve(["-", "--max-iterations", "0"], JSON.stringify(LINEAR)), {
      code: 6,
      stdout: /^IterationLimit/,
    });
    matches(t, await solve([PACK, "--verbose"]), {
      code: 0,
      stdout: /^Optimal\. The solution is whole.*\nObjective: 13\n\d+ nodes?, bound 13, gap 0\.0000% in /,
      stderr: /^ +nodes +objective +bound[^]*\n\* +\d+ +1\.30000000e\+1 /,
    });
    matches(t, await solve([PACK, "--relax"]), { code: 0, stdout: /Objective: 14\.25/ });
    const hard = JSON.stringify(marketSplit(5));
    matches(t, await solve(["-", "--max-nodes", "3"], hard), { code: 6, stdout: /^NodeLimit[^]*\n3 nodes/ });
    matches(t, await solve(["-"], "ROWS\n X r"), { code: 2, stderr: /Line 2 of the MPS file/ });
  }
  matches(t, await conicd(["solve", PLAN, "--url", url]), { code: 1, stderr: /no valid key/ });
});

t.test("a body that a small heap cannot hold is refused", async (t) => {
  const bodies = [`min\n${"+x".repeat(20_000_000)}\nend`, `{"var_cones": [${"{},".repeat(9_000_000)}0]}`];
  for (const input of bodies) {
    const answer = await conicd(["solve", "-"], { input, env: { NODE_OPTIONS: "--max-old-space-size=256" } });
    matches(t, answer, { code: 2, stderr: /set by --max-old-space-size/ });
  }
});

t.test("help, version and misuse", async (t) => {
  matches(t, await conicd(["--version"]), { code: 0, stdout: /^\d+\.\d+\.\d+\n$/ });
  matches(t, await conicd(["solve", "--help"]), { code: 0, stdout: /Exit codes/ });
  matches(t, await conicd(["solve", "absent.mps"]), { code: 2, stderr: /absent\.mps.*no such file/ });
  matches(t, await conicd(["solve", PLAN, "--tolerance", "5"]), { code: 2, stderr: /tolerance must be/ });
  matches(t, await conicd(["serve"], { env: { CONICD_WORKERS: "none" } }), { code: 2, stderr: /CONICD_WORKERS/ });
});

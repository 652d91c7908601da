import t from "tap";
import { scratchFolder } from "../support/http.js";
import { ROOT, run, startProcess } from "../support/processes.js";
import { passes, tool } from "../support/python.js";

const { url } = await startProcess(t, { CONICD_API_KEYS: "sesame", CONICD_MAX_SOLVE_BYTES: "500000000" });

function pytest(command, tests) {
  const env = { CONICD_URL: url, CONICD_API_KEY: "sesame", OPENBLAS_NUM_THREADS: "1" };
  return run(command, ["-q", "-p", "no:cacheprovider", `${ROOT}clients/python/${tests}`], {
    env,
    cwd: scratchFolder(),
  });
}

await t.test("the client", async (t) => passes(t, await pytest(tool("pytest"), "tests")));

await t.test("with PuLP 4", async (t) =>
  passes(t, await pytest(`${ROOT}.venv/pulp4/bin/pytest`, "tests/test_pulp.py")),
);

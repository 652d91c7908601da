import t from "tap";
import { scratchFolder } from "../support/http.js";
import { ROOT, run } from "../support/processes.js";
import { passes, tool } from "../support/python.js";

t.test("CVXPY's own tests, with each solve sent to a private service", async (t) => {
  const env = { PYTHONPATH: `${ROOT}test/support`, PYTHONDONTWRITEBYTECODE: "1", OPENBLAS_NUM_THREADS: "1" };
  const words = ["-q", "-p", "no:cacheprovider", "-p", "cvxpy_suite", "--disable-warnings", "--pyargs", "cvxpy.tests"];
  passes(t, await run(tool("pytest"), words, { env, cwd: scratchFolder() }));
});

import t from "tap";
import { scratchFolder } from "../support/http.js";
import { ROOT, run, startProcess } from "../support/processes.js";
import { passes, tool } from "../support/python.js";

t.test("the client", async (t) => {
  const { url } = await startProcess(t, { CONICD_API_KEYS: "sesame", CONICD_MAX_SOLVE_BYTES: "500000000" });
  const env = { CONICD_URL: url, CONICD_API_KEY: "sesame", OPENBLAS_NUM_THREADS: "1" };
  passes(
    t,
    await run(tool("pytest"), ["-q", "-p", "no:cacheprovider", `${ROOT}clients/python/tests`], {
      env,
      cwd: scratchFolder(),
    }),
  );
});

// These need the environment that .ci/run makes in .venv.
import t from "tap";
import { scratchFolder } from "../support/http.js";
import { ROOT, run, startProcess } from "../support/processes.js";

const tool = (name) => `${ROOT}.venv/bin/${name}`;

function passes(t, { code, stdout, stderr }) {
  t.equal(code, 0, stdout.trim().split("\n").at(-1), { output: stdout.slice(-6000) + stderr });
}

t.test("the client", async (t) => {
  const { url } = await startProcess(t, { CONICD_API_KEYS: "sesame", CONICD_MAX_SOLVE_BYTES: "500000000" });
  const env = { CONICD_URL: url, CONICD_API_KEY: "sesame" };
  passes(
    t,
    await run(tool("pytest"), ["-q", "-p", "no:cacheprovider", `${ROOT}clients/python/tests`], {
      env,
      cwd: scratchFolder(),
    }),
  );
});

t.test("CVXPY's own tests, with each solve sent to a private service", async (t) => {
  const env = { PYTHONPATH: `${ROOT}test/support`, PYTHONDONTWRITEBYTECODE: "1" };
  const words = ["-q", "-p", "no:cacheprovider", "-p", "cvxpy_suite", "--disable-warnings", "--pyargs", "cvxpy.tests"];
  passes(t, await run(tool("pytest"), words, { env, cwd: scratchFolder() }));
});

t.test("schemathesis finds no 5xx and no answer off its schema", async (t) => {
  const { url } = await startProcess(t, { CONICD_API_KEYS: "sesame" });
  const checks =
    "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance,response_headers_conformance";
  const words = [
    "run",
    `${ROOT}openapi.yaml`,
    "--url",
    url,
    "--header",
    "Authorization: Bearer sesame",
    "--checks",
    checks,
    "--max-examples",
    "25",
    "--seed",
    "1",
  ];
  const env = { SCHEMATHESIS_HOOKS: "cbor_hooks", PYTHONPATH: `${ROOT}test/support`, PYTHONDONTWRITEBYTECODE: "1" };
  passes(
    t,
    await run(tool("schemathesis"), [...words, "--suppress-health-check", "all"], { env, cwd: scratchFolder() }),
  );
});

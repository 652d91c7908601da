import t from "tap";
import { scratchFolder } from "../support/http.js";
import { ROOT, run, startProcess } from "../support/processes.js";
import { passes, tool } from "../support/python.js";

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

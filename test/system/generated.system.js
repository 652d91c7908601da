// Clients that openapi-generator makes from openapi.yaml, with its default options.
import { cpSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { near } from "../support/algebra.js";
import { scratchFolder } from "../support/http.js";
import { ROOT, run, startProcess } from "../support/processes.js";

const GENERATOR = "org.openapitools:openapi-generator-cli:7.27.0";
const PLUGIN = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1";
const PROGRAMS = `${ROOT}test/fixtures/clients`;

async function output(cwd, command, ...words) {
  const { code, stdout, stderr } = await run(command, words, { cwd });
  if (code !== 0) throw new Error(`${command} failed: ${stdout.slice(-3000)}${stderr.slice(-3000)}`);
  return stdout;
}

const tools = scratchFolder();
await output(tools, "mvn", "-q", `${PLUGIN}:copy`, `-Dartifact=${GENERATOR}`, "-DoutputDirectory=.");
const generate = (cwd, language, folder) => {
  const jar = join(tools, readdirSync(tools)[0]);
  return output(cwd, "java", "-jar", jar, "generate", "-i", `${ROOT}openapi.yaml`, "-g", language, "-o", folder);
};

const RUNS = {
  go(cwd, url) {
    // In one module with the program, it needs nothing but the standard library.
    for (const name of ["go.mod", "go.sum", "test"]) rmSync(join(cwd, "conicd", name), { recursive: true });
    writeFileSync(join(cwd, "go.mod"), "module example\n\ngo 1.18\n");
    cpSync(`${PROGRAMS}/main.go`, join(cwd, "main.go"));
    return output(cwd, "go", "run", ".", url);
  },
  async java(cwd, url) {
    await output(join(cwd, "conicd"), "mvn", "-q", "compile", `${PLUGIN}:copy-dependencies`, "-DincludeScope=compile");
    return output(cwd, "java", "-cp", "conicd/target/classes:conicd/target/dependency/*", `${PROGRAMS}/Main.java`, url);
  },
};

const { url, call } = await startProcess(t);
for (const [language, runProgram] of Object.entries(RUNS)) {
  await t.test(`a ${language} client loads, changes, solves and reads the duals, to the last digit`, async (t) => {
    const cwd = scratchFolder();
    t.notMatch(await generate(cwd, language, "conicd"), /\] ERROR /);
    const [id, status, ...printed] = (await runProgram(cwd, url)).trim().split(" ");
    const [x, dual, b, c, swept] = printed.map(Number);
    const { body } = await call("GET", `/v1/models/${id}/solution`);
    t.strictSame([status, x, dual, b, c], ["Optimal", body.x[0], body.dual[0], 123456789.12, 0.30000000000000004]);
    near(t, [x / b, dual, swept], [1, -0.3, 2], "the answers");
  });
}

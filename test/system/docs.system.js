// Runs the examples of the README and docs/ that call the service, or whose comments say what they print.
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import t from "tap";
import { solve } from "#dist/src/library.js";
import { near } from "../support/algebra.js";
import { scratchFolder } from "../support/http.js";
import { ROOT, run, startProcess } from "../support/processes.js";
import { containing, matches } from "../support/matches.js";
import { tool } from "../support/python.js";

const { url } = await startProcess(t);
const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

function runBlock(language, code, cwd) {
  const text = code
    .replaceAll("http://127.0.0.1:8080", url)
    .replace('from "conicd"', `from "${ROOT}dist/src/library.js"`);
  if (language === "sh") return run("bash", ["-ec", text], { cwd });
  if (language === "python") return run(tool("python"), ["-c", text], { cwd, env: { CONICD_URL: url } });
  writeFileSync(join(cwd, "example.mts"), text);
  return run("sh", ["-c", "npx tsc --strict --module nodenext --skipLibCheck example.mts && node example.mjs"], {
    cwd,
  });
}

for (const page of PAGES) {
  await t.test(page, async (t) => {
    const [text, cwd] = [readFileSync(join(ROOT, page), "utf8"), scratchFolder()];
    for (const name of ["node_modules", "dist", "test", "openapi.yaml"]) symlinkSync(join(ROOT, name), join(cwd, name));
    t.same(
      [...text.matchAll(/\]\((?!http)([^)#]+)/g)]
        .map(([, path]) => path)
        .filter((path) => !existsSync(join(ROOT, dirname(page), path))),
      [],
      "its links lead somewhere",
    );
    for (const [, language, code] of text.matchAll(/^```(sh|python|ts)\n([^]*?)^```/gm)) {
      const printed = [...code.matchAll(/(?:#|\/\/) prints: (.*)/g)].map(([, words]) => words);
      if (printed.length === 0 && !/curl|openapi-typescript open/.test(code)) continue;
      const { code: exitCode, stdout, stderr } = await runBlock(language, code, cwd);
      t.equal(exitCode, 0, code.split("\n")[0], { stdout, stderr });
      t.notMatch(stdout, "request_id", "no request is refused");
      for (const words of printed) matches(t, stdout, containing(words));
    }
    for (const [, answer, json] of text.matchAll(/answer\s+is\s+\*\*(.*?)\*\*[^`]*```json\n([^]*?)```/g)) {
      near(t, solve(JSON.parse(json)).objective_value, Number(answer), `the example whose answer is ${answer}`, 1e-5);
    }
  });
}

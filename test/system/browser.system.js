import { chromium } from "playwright-core";
import t from "tap";
import { PROBLEM_EXAMPLES } from "#dist/schemas/examples.js";
import { client } from "../support/http.js";
import { fixture } from "../support/problems.js";
import { run } from "../support/processes.js";
import { startService } from "../support/service.js";

const { url } = await startService(t, { CONICD_API_KEYS: "sesame", CONICD_PATH_PREFIX: "/solver" });
const authorization = "Bearer sesame";
const executablePath = (await run("sh", ["-c", "command -v chromium || command -v chromium-browser"])).stdout.trim();
const args = [
  "--disable-background-networking",
  "--disable-component-update",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];
const browser = await chromium.launch({ executablePath, args });
t.teardown(() => browser.close());

async function open(path, extraHTTPHeaders) {
  const page = await browser.newPage({ viewport: { width: 1040, height: 900 }, extraHTTPHeaders });
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(url + path);
  return { page, requests };
}

t.test("Swagger UI authorises, and executes every example, with no internet", async (t) => {
  const { page, requests } = await open("/solver/");
  await page.getByRole("button", { name: "Authorize", exact: true }).click();
  await page.locator(".auth-container input").fill("sesame");
  await page.locator(".auth-btn-wrapper .authorize").click();
  await page.locator(".btn-done").click();
  await page.locator("#operations-solve-solveonce .opblock-summary-control").click();
  for (const [name, { value }] of Object.entries(PROBLEM_EXAMPLES)) {
    await page.locator(".examples-select select").selectOption(name);
    await page.waitForFunction(
      (text) => JSON.stringify(JSON.parse(globalThis.document.querySelector("textarea").value)) === text,
      JSON.stringify(value),
    );
    const [response] = await Promise.all([
      page.waitForResponse(/v1\/solve/),
      page.getByRole("button", { name: "Execute" }).click(),
    ]);
    t.same(response.request().postDataJSON(), value);
    t.equal((await response.json()).status, name === "infeasible" ? "Infeasible" : "Optimal", name);
  }
  await page.locator(".live-responses-table").getByText('"Infeasible"').waitFor();
  t.same(
    requests.filter((address) => !address.startsWith(url) && !address.startsWith("data:")),
    [],
  );
});

t.test("the report stands alone, and shows names as text", async (t) => {
  const call = client(`${url}/solver`, { authorization });
  const name = "<img/src=x/onerror=alert(1)>";
  await call("PUT", "/v1/models/plan", fixture("plan.mps").toString().replaceAll("PROTEIN", name));
  await call("POST", "/v1/models/plan/solve");
  const { page, requests } = await open("/solver/v1/models/plan/report", { authorization });
  t.same(await page.locator("h2").allTextContents(), [
    "Convergence",
    "A, with its cones along the edges",
    "Largest values",
    "Largest duals",
    "Time by phase",
  ]);
  t.equal(await page.locator("polyline").count(), 3);
  t.ok(await page.getByRole("cell", { name }).isVisible());
  t.equal(requests.length, 1);
});

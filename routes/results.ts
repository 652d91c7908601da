import { IdParams } from "../schemas/model.js";
import { faults, numericAnswer, textAnswer } from "../schemas/operations.js";
import { DualResult, Result, VarDualResult } from "../schemas/result.js";
import { addressOf, type Api, callerOf, modelCall, sendBytes, sendEncoded } from "../src/http/context.js";
import { download, downloadResult } from "../src/models/downloads.js";
import type { Services } from "../src/services.js";

const one = { tags: ["results"], params: IdParams };

const VIEWS = [
  { only: undefined, path: "solution", summary: "The result for the model's present version", schema: Result },
  { only: "dual", path: "dual", summary: "y, the duals of the constraints", schema: DualResult },
  { only: "vardual", path: "vardual", summary: "s, the duals of the variables' cones", schema: VarDualResult },
] as const;

const report = {
  ...one,
  operationId: "getreport",
  summary: "A page that shows the model and its result",
  response: { 200: textAnswer("One self-contained page.", "text/html"), ...faults(404) },
};

export function resultRoutes(app: Api, services: Services): void {
  for (const { only, path, summary, schema } of VIEWS) {
    const response = { 200: numericAnswer("Never that of an earlier version.", schema, !only), ...faults(404, 409) };
    app.get(
      `/models/:id/${path}`,
      { schema: { ...one, operationId: `get${path}`, summary, response } },
      async (request, reply) => {
        const call = modelCall(request, reply, !only);
        return sendEncoded(reply, await downloadResult(services, call, only), call.encoding);
      },
    );
  }

  app.get("/models/:id/report", { schema: report }, async (request, reply) => {
    const { meta, parts } = await services.models.read(addressOf(request), [
      "structure",
      "b",
      "c",
      "names",
      "result",
      "conflict",
      "warm",
    ]);
    void reply.header("content-security-policy", "default-src 'none'; style-src 'unsafe-inline'");
    const page = await download(services, "writeReport", { meta, parts }, callerOf(request, reply));
    return sendBytes(reply, page, "text/html; charset=utf-8");
  });
}

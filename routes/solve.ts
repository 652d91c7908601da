import { ConditionHeaders, IdParams, SettingsQuery, SolveRequest, SweepRequest } from "../schemas/model.js";
import { answer, faults, jsonBody, problemBody } from "../schemas/operations.js";
import { FileAndSettingsQuery, ProblemWithSettings } from "../schemas/problem.js";
import { Result, SweepResult, SweepResults } from "../schemas/result.js";
import { Cones } from "../schemas/service.js";
import { CONE_NAMES } from "../solver/problem/cones.js";
import { addressOf, type Api, bodyOf, departureOf, sendBytes } from "../src/http/context.js";
import { sendStream, toLines, toOneAnswer } from "../src/http/streams.js";
import type { Services } from "../src/services.js";

const NDJSON = "application/x-ndjson";
const tags = ["solve"];
const result = answer("The result, whatever its status.", Result);

const once = {
  tags,
  operationId: "solveonce",
  summary: "Solve a problem or a model file, and store nothing",
  description: "Settings go in the body, or for a file in the query. The solve is cancelled if the caller goes.",
  querystring: FileAndSettingsQuery,
  ...problemBody(ProblemWithSettings),
  response: { 200: result, ...faults(413) },
};

const model = {
  tags,
  operationId: "solve",
  summary: "Solve a model, warm if it was solved before",
  description:
    "It solves the version that is there when the request arrives. If that has a result for the same settings, that comes back at once.",
  params: IdParams,
  headers: ConditionHeaders,
  querystring: SettingsQuery,
  ...jsonBody(SolveRequest, { settings: { tolerance: 1e-8 } }, false),
  response: { 200: result, ...faults(404, 412, 413, 507) },
};

const sweep = {
  tags,
  operationId: "sweep",
  summary: "Solve many variations of a model, and leave it as it was",
  description: `With \`Accept: ${NDJSON}\`, each result is a line, sent when it is ready; a failure midway is a last line \`{"error": …}\`.`,
  params: IdParams,
  headers: ConditionHeaders,
  ...jsonBody(SweepRequest, { cases: [{ b: [4, 7] }, { b: { indices: [1], values: [8] } }], vectors: ["x"] }),
  response: {
    200: answer("A result for each case.", SweepResults, { [NDJSON]: SweepResult }),
    ...faults(404, 412, 413),
  },
};

const cones = {
  tags,
  operationId: "supportedcones",
  summary: "The names of the cones",
  response: { 200: answer("All are valid on both sides.", Cones), ...faults() },
};

export function solveRoutes(app: Api, { solves }: Services): void {
  app.post("/solve", { schema: once }, async (request, reply) => {
    return sendBytes(reply, await solves.solveOnce(bodyOf(request), request.query, departureOf(request)));
  });

  app.post("/models/:id/solve", { schema: model }, async (request, reply) => {
    const order = await solves.orderModel(
      addressOf(request),
      bodyOf(request),
      request.query,
      request.headers["if-match"],
    );
    return sendBytes(reply, await solves.solve(order, departureOf(request)));
  });

  app.post(
    "/models/:id/sweep",
    { schema: sweep, compress: { customTypes: /^application\/json/ } },
    async (request, reply) => {
      const streamed = request.headers.accept?.includes(NDJSON) ?? false;
      const results = await solves.sweep(
        addressOf(request),
        bodyOf(request),
        streamed,
        departureOf(request),
        request.headers["if-match"],
      );
      if (streamed) return sendStream(reply, NDJSON, toLines(results), (fault) => `{"error":${fault}}\n`);
      return sendBytes(reply, await toOneAnswer(results));
    },
  );

  app.get("/cones", { schema: cones }, () => ({ cones: CONE_NAMES }));
}

import { SolveRequest, SweepRequest } from "../schemas/changes.js";
import { ChangeHeaders, ConditionHeaders, IdParams, SettingsQuery } from "../schemas/model.js";
import { answer, CBOR, faults, jsonBody, numericAnswer, problemBody } from "../schemas/operations.js";
import { FileAndSettingsQuery, ProblemWithSettings } from "../schemas/problem.js";
import { Result, SweepResult, SweepResults } from "../schemas/result.js";
import { Cones } from "../schemas/service.js";
import { CONE_NAMES } from "../solver/internal.js";
import { type Api, bodyOf, callerOf, changingCall, encodingOf, modelCall, sendEncoded } from "../src/http/context.js";
import { sendStream, toLines, toOneAnswer } from "../src/http/streams.js";
import { solveOnce } from "../src/models/once.js";
import { solveModel } from "../src/models/solves.js";
import { sweep } from "../src/models/sweep.js";
import type { Services } from "../src/services.js";

const NDJSON = "application/x-ndjson";
const tags = ["solve"];
const result = numericAnswer("The result, whatever its status.", Result, true);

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
    "It solves the version that is there when the request arrives. If that has a result for the same settings, that comes back at once. `changes` are stored as one new version, which is then solved.",
  params: IdParams,
  headers: ChangeHeaders,
  querystring: SettingsQuery,
  ...jsonBody(
    SolveRequest,
    { changes: { b: [4, 7], A: { rows: [0], cols: [1], values: [1.5] } }, settings: { tolerance: 1e-8 } },
    false,
  ),
  response: { 200: result, ...faults(404, 409, 412, 413, 422, 507) },
};

const many = {
  tags,
  operationId: "sweep",
  summary: "Solve many variations of a model, and leave it as it was",
  description: `With \`Accept: ${NDJSON}\`, each result is a line, sent when it is ready; a failure midway is a last line \`{"error": …}\`.`,
  params: IdParams,
  headers: ConditionHeaders,
  querystring: SettingsQuery,
  ...jsonBody(SweepRequest, { cases: [{ b: [4, 7] }, { b: { indices: [1], values: [8] } }], vectors: ["x"] }),
  response: {
    200: answer("A result for each case.", SweepResults, { [CBOR]: SweepResults, [NDJSON]: SweepResult }),
    ...faults(404, 412, 413),
  },
};

const cones = {
  tags,
  operationId: "supportedcones",
  summary: "The names of the cones",
  response: { 200: answer("All are valid on both sides.", Cones), ...faults() },
};

export function solveRoutes(app: Api, services: Services): void {
  app.post("/solve", { schema: once }, async (request, reply) => {
    const encoding = encodingOf(request, true);
    return sendEncoded(
      reply,
      await solveOnce(services, callerOf(request, reply), bodyOf(request), request.query, encoding),
      encoding,
    );
  });

  app.post("/models/:id/solve", { schema: model }, async (request, reply) => {
    const call = changingCall(request, reply, true);
    const { answer, etag } = await solveModel(services, call, request.query);
    return sendEncoded(reply.header("etag", etag), answer, call.encoding);
  });

  app.post(
    "/models/:id/sweep",
    { schema: many, compress: { customTypes: /^application\/json/ } },
    async (request, reply) => {
      const call = modelCall(request, reply);
      if (!request.headers.accept?.includes(NDJSON))
        return sendEncoded(
          reply,
          await toOneAnswer(await sweep(services, call, request.query, false), call.encoding),
          call.encoding,
        );
      const results = await sweep(services, { ...call, encoding: "json" }, request.query, true);
      return sendStream(reply, NDJSON, toLines(results), (fault) => `{"error":${fault}}\n`);
    },
  );

  // A client learns from this header what it may send.
  app.get("/cones", { schema: cones }, (_request, reply) =>
    reply.header("accept-post", `application/json, ${CBOR}`).send({ cones: CONE_NAMES }),
  );
}

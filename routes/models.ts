import { randomUUID } from "node:crypto";
import Type from "typebox";
import {
  ConditionHeaders,
  DownloadQuery,
  IdParams,
  Model,
  ModelPage,
  PageQuery,
  SparseChange,
  WholeVector,
} from "../schemas/model.js";
import { answer, faults, jsonBody, NO_CONTENT, problemBody } from "../schemas/operations.js";
import { FileQuery, Problem } from "../schemas/problem.js";
import { addressOf, type Api, bodyOf, sendBytes } from "../src/http/context.js";
import type { Services } from "../src/services.js";

const tags = ["models"];
const one = { tags, params: IdParams };
const changing = { ...one, headers: ConditionHeaders };
const model = { ...answer("The model.", Model), headers: { ETag: Type.String({ description: "For If-Match." }) } };
const upload = { querystring: FileQuery, ...problemBody(Problem) };
const changed = { 200: model, ...faults(404, 412, 413, 507) };

const load = {
  tags,
  ...upload,
  operationId: "loadproblem",
  summary: "Load a problem under a new id",
  response: { 201: model, ...faults(413, 507) },
};
const replace = {
  ...changing,
  ...upload,
  operationId: "replaceproblem",
  summary: "Load a problem under your own id, or replace it",
  response: { 200: model, 201: model, ...faults(412, 413, 507) },
};
const list = {
  tags,
  operationId: "listmodels",
  summary: "List your models, by id",
  querystring: PageQuery,
  response: { 200: answer("A page.", ModelPage), ...faults() },
};
const get = { ...one, operationId: "getmodel", summary: "Describe a model", response: { 200: model, ...faults(404) } };
const free = {
  ...changing,
  operationId: "freemodel",
  summary: "Delete a model",
  response: { 204: NO_CONTENT, ...faults(404, 412, 507) },
};
const download = {
  ...one,
  operationId: "getproblem",
  summary: "Download a model as JSON or CBF",
  querystring: DownloadQuery,
  response: {
    200: answer("The problem, with its present b and c.", Problem, { "text/plain": Type.String() }),
    ...faults(404, 409),
  },
};

function vectorRoutes(app: Api, { models }: Services, name: "b" | "c"): void {
  const whole = {
    operationId: `set${name}vec`,
    summary: `Replace ${name}`,
    ...jsonBody(WholeVector[name], { [name]: [4, 7] }),
  };
  const sparse = {
    operationId: `patch${name}vec`,
    summary: `Change a few entries of ${name}`,
    ...jsonBody(SparseChange, { indices: [1], values: [7] }),
  };
  for (const [method, described] of [
    ["PUT", whole],
    ["PATCH", sparse],
  ] as const) {
    app.route({
      method,
      url: `/models/:id/${name}`,
      schema: { ...changing, ...described, response: changed },
      async handler(request, reply) {
        const { model, etag } = await models.change(
          addressOf(request),
          name,
          bodyOf(request),
          method === "PATCH",
          request.headers["if-match"],
        );
        return reply.header("etag", etag).send(model);
      },
    });
  }
}

export function modelRoutes(app: Api, services: Services): void {
  const { models, codec } = services;

  app.post("/models", { schema: load }, async (request, reply) => {
    const { model, etag } = await models.load(
      { owner: request.owner, id: randomUUID() },
      bodyOf(request),
      request.query,
    );
    return reply
      .code(201)
      .headers({ etag, location: `${app.prefix}/models/${model.id}` })
      .send(model);
  });

  app.get("/models", { schema: list }, (request) =>
    models.list(request.owner, request.query.after, request.query.limit),
  );

  app.put("/models/:id", { schema: replace }, async (request, reply) => {
    const { model, etag } = await models.load(
      addressOf(request),
      bodyOf(request),
      request.query,
      request.headers["if-match"],
    );
    return reply
      .code(model.version === 1 ? 201 : 200)
      .headers({ etag, location: `${app.prefix}/models/${model.id}` })
      .send(model);
  });

  app.get("/models/:id", { schema: get }, async (request, reply) => {
    const { model, etag } = models.describe(await models.read(addressOf(request)));
    return reply.header("etag", etag).send(model);
  });

  app.delete("/models/:id", { schema: free }, async (request, reply) => {
    await models.free(addressOf(request), request.headers["if-match"]);
    return reply.code(204).send(undefined);
  });

  vectorRoutes(app, services, "b");
  vectorRoutes(app, services, "c");

  app.get("/models/:id/problem", { schema: download }, async (request, reply) => {
    const { format = "json" } = request.query;
    const { parts } = await models.read(addressOf(request), ["structure", "b", "c"]);
    return sendBytes(
      reply,
      await codec.run("writeProblem", { parts, format }),
      format === "cbf" ? "text/plain" : undefined,
    );
  });
}

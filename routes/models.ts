import { randomUUID } from "node:crypto";
import Type from "typebox";
import {
  type DataName,
  EntriesChange,
  NewConstraints,
  NewVariables,
  SparseChange,
  VariableTypes,
  WholeChange,
} from "../schemas/changes.js";
import {
  ChangeHeaders,
  DownloadQuery,
  IdempotencyHeaders,
  IdParams,
  Model,
  ModelPage,
  PageQuery,
} from "../schemas/model.js";
import { answer, CBOR, faults, jsonBody, NO_CONTENT, problemBody } from "../schemas/operations.js";
import { FileQuery, Problem, StartBody } from "../schemas/problem.js";
import {
  addressOf,
  type Api,
  bodyOf,
  callerOf,
  changingCall,
  encodingOf,
  sendBytes,
  sendEncoded,
} from "../src/http/context.js";
import { keyOf } from "../src/http/idempotency.js";
import { changeNumbers, reshape } from "../src/models/changes.js";
import { download } from "../src/models/downloads.js";
import type { Services } from "../src/services.js";

const tags = ["models"];
const one = { tags, params: IdParams };
const changing = { ...one, headers: ChangeHeaders };
const model = { ...answer("The model.", Model), headers: { ETag: Type.String({ description: "For If-Match." }) } };
const upload = { querystring: FileQuery, ...problemBody(Problem) };
const changed = { 200: model, ...faults(404, 412, 413, 422, 507) };

const load = {
  tags,
  headers: IdempotencyHeaders,
  ...upload,
  operationId: "loadproblem",
  summary: "Load a problem under a new id",
  response: { 201: model, ...faults(413, 422, 507) },
};
const replace = {
  ...changing,
  ...upload,
  operationId: "replaceproblem",
  summary: "Load a problem under your own id, or replace it",
  response: { 200: model, 201: model, ...faults(412, 413, 422, 507) },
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
  response: { 204: NO_CONTENT, ...faults(404, 412, 422, 507) },
};
const problem = {
  ...one,
  operationId: "getproblem",
  summary: "Download a model as JSON or CBF",
  querystring: DownloadQuery,
  response: {
    200: answer("The problem, with its present numbers.", Problem, { [CBOR]: Problem, "text/plain": Type.String() }),
    ...faults(404, 409),
  },
};

const start = {
  ...changing,
  operationId: "setwarmstart",
  summary: "Give the next solve its starting point",
  ...jsonBody(StartBody, { x: [1.2, 1.6] }),
  response: changed,
};

const APPENDED = "They come after the others, and the next solve goes on from the last solution.";
const RESHAPINGS = {
  constraints: {
    operationId: "addconstraints",
    description: APPENDED,
    summary: "Add rows",
    ...jsonBody(NewConstraints, { A: [[1, 1]], b: [3], constr_cones: [{ cone: "NonPos", indices: [0] }] }),
  },
  variables: {
    operationId: "addvariables",
    description: APPENDED,
    summary: "Add variables",
    ...jsonBody(NewVariables, { c: [1], A: [[2], [2]], var_cones: [{ cone: "NonNeg", indices: [0] }] }),
  },
  vartype: {
    operationId: "setvartype",
    summary: "Say which variables are integer, and which binary",
    ...jsonBody(VariableTypes, { integers: [0, 1] }),
  },
};

const WHOLE_EXAMPLES = {
  b: [4, 7],
  c: [4, 7],
  A: [
    [2, 1.5],
    [1, 3],
  ],
  P: [
    [1, 0],
    [0, 1],
  ],
};

function changeRoutes(app: Api, services: Services, name: DataName): void {
  const isVector = name === "b" || name === "c";
  const whole = {
    operationId: `set${name}${isVector ? "vec" : "matrix"}`,
    summary: `Replace ${name}`,
    ...jsonBody(WholeChange[name], { [name]: WHOLE_EXAMPLES[name] }),
  };
  const sparse = {
    operationId: isVector ? `patch${name}vec` : `change${name}matrix`,
    summary: `Change a few entries of ${name}`,
    ...(isVector
      ? jsonBody(SparseChange, { indices: [1], values: [7] })
      : jsonBody(EntriesChange, { rows: [1], cols: [1], values: [4] })),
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
        const { model, etag } = await changeNumbers(services, changingCall(request, reply), name, method === "PATCH");
        return reply.header("etag", etag).send(model);
      },
    });
  }
}

export function modelRoutes(app: Api, services: Services): void {
  const { models } = services;

  app.post("/models", { schema: load }, async (request, reply) => {
    const { model, etag } = await models.load(
      {
        caller: callerOf(request, reply),
        address: { owner: request.owner, id: randomUUID() },
        body: bodyOf(request),
        encoding: "json",
        key: keyOf(request),
      },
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
    const { model, etag } = await models.load(changingCall(request, reply), request.query);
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
    await models.free(changingCall(request, reply));
    return reply.code(204).send(undefined);
  });

  for (const name of ["b", "c", "A", "P"] as const) changeRoutes(app, services, name);

  for (const kind of ["constraints", "variables", "vartype"] as const) {
    app.route({
      method: kind === "vartype" ? "PUT" : "POST",
      url: `/models/:id/${kind}`,
      schema: { ...changing, ...RESHAPINGS[kind], response: changed },
      async handler(request, reply) {
        const { model, etag } = await reshape(services, changingCall(request, reply), kind);
        return reply.header("etag", etag).send(model);
      },
    });
  }

  app.put("/models/:id/start", { schema: start }, async (request, reply) => {
    const { model, etag } = await models.setStart(changingCall(request, reply));
    return reply.header("etag", etag).send(model);
  });

  app.get("/models/:id/problem", { schema: problem }, async (request, reply) => {
    const [{ format = "json" }, encoding] = [request.query, encodingOf(request)];
    const { parts } = await models.read(addressOf(request), ["structure", "b", "c"]);
    const bytes = await download(services, "writeProblem", { parts, format, encoding }, callerOf(request, reply));
    return format === "cbf" ? sendBytes(reply, bytes, "text/plain") : sendEncoded(reply, bytes, encoding);
  });
}

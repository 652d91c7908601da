import { ChangeSet, ConflictRequest, GradientRequest } from "../schemas/changes.js";
import { ConditionHeaders, IdParams, SettingsQuery } from "../schemas/model.js";
import { faults, jsonBody, numericAnswer } from "../schemas/operations.js";
import { ConflictResult, DerivativeResult, GradientResult, RangesResult } from "../schemas/result.js";
import { type Api, modelCall, sendEncoded } from "../src/http/context.js";
import { inquire } from "../src/models/inquiries.js";
import type { Services } from "../src/services.js";

const about = { tags: ["results"], params: IdParams, headers: ConditionHeaders, querystring: SettingsQuery };
const refusals = faults(404, 409, 412, 413);

const ROUTES = {
  derivative: {
    summary: "The solution's rate of change along directions of b, c, A and P",
    description:
      "A direction is zero where it is not given. The model's present version must have an `Optimal` result.",
    ...jsonBody(ChangeSet, { b: [1, 0] }, false),
    response: { 200: numericAnswer("The rates of change.", DerivativeResult), ...refusals },
  },
  gradient: {
    summary: "From a function's gradient in the solution, its gradient in b, c, A and P",
    description: "The model's present version must have an `Optimal` result.",
    ...jsonBody(GradientRequest, { x: [1, 0] }, false),
    response: { 200: numericAnswer("The gradient in the data.", GradientResult), ...refusals },
  },
  conflict: {
    summary: "An irreducible set of constraints that cannot hold together",
    description:
      "The model's present version must have an `Infeasible` result. The report page shows the set afterwards.",
    ...jsonBody(ConflictRequest, { settings: { time_limit: 60 } }, false),
    response: {
      200: numericAnswer("Infeasible even with every other row and variable made free.", ConflictResult),
      ...refusals,
      ...faults(507),
    },
  },
};

const ranges = {
  ...about,
  operationId: "getranges",
  summary: "How far each entry of b and c can move with the same optimal basis",
  description: "For a linear program whose present version has an `Optimal` result. Each entry moves alone.",
  response: { 200: numericAnswer("The least and the largest value of each.", RangesResult), ...refusals },
};

export function analysisRoutes(app: Api, services: Services): void {
  app.get("/models/:id/ranges", { schema: ranges }, async (request, reply) => {
    const call = modelCall(request, reply);
    return sendEncoded(reply, await inquire(services, call, "ranges", request.query), call.encoding);
  });

  for (const kind of ["derivative", "gradient", "conflict"] as const) {
    app.post(
      `/models/:id/${kind}`,
      { schema: { ...about, operationId: `get${kind}`, ...ROUTES[kind] } },
      async (request, reply) => {
        const call = modelCall(request, reply);
        return sendEncoded(reply, await inquire(services, call, kind, request.query), call.encoding);
      },
    );
  }
}

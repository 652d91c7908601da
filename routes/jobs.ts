import type { FastifyReply, FastifyRequest } from "fastify";
import { JobRequest } from "../schemas/changes.js";
import { Job, JobEvent, JobPage } from "../schemas/job.js";
import { ChangeHeaders, IdempotencyHeaders, IdParams, PageQuery, SettingsQuery } from "../schemas/model.js";
import { answer, faults, jsonBody, NO_CONTENT, numericAnswer, problemBody, textAnswer } from "../schemas/operations.js";
import { FileAndSettingsQuery, ProblemWithSettings } from "../schemas/problem.js";
import { Result } from "../schemas/result.js";
import { addressOf, type Api, bodyOf, callerOf, encodingOf, modelCall, sendEncoded } from "../src/http/context.js";
import { keyOf } from "../src/http/idempotency.js";
import { traceOf } from "../src/http/observe.js";
import { sendStream, toServerSentEvents } from "../src/http/streams.js";
import { download } from "../src/models/downloads.js";
import { orderOnce } from "../src/models/once.js";
import type { Order } from "../src/models/order.js";
import { orderModel } from "../src/models/solves.js";
import { Refusal } from "../src/refusal.js";
import type { Services } from "../src/services.js";

const tags = ["jobs"];
const one = { tags, params: IdParams };
const job = answer("The job.", Job);

const submitModel = {
  ...one,
  operationId: "submitmodeljob",
  summary: "Solve a model's present version as a job",
  headers: ChangeHeaders,
  querystring: SettingsQuery,
  ...jsonBody(JobRequest, { settings: { time_limit: 600 } }, false),
  response: { 202: job, ...faults(404, 412, 413, 422, 507) },
};
const submit = {
  tags,
  operationId: "submitjob",
  summary: "Solve a problem or a model file as a job",
  headers: IdempotencyHeaders,
  querystring: FileAndSettingsQuery,
  ...problemBody(ProblemWithSettings),
  response: { 202: job, ...faults(413, 422, 507) },
};
const list = {
  tags,
  operationId: "listjobs",
  summary: "List your jobs, oldest first",
  querystring: PageQuery,
  response: { 200: answer("A page.", JobPage), ...faults() },
};
const get = { ...one, operationId: "getjob", summary: "The state of a job", response: { 200: job, ...faults(404) } };
const result = {
  ...one,
  operationId: "getjobresult",
  summary: "The result of a finished job, or the error of a failed one",
  response: { 200: numericAnswer("The result.", Result, true), ...faults(404, 409, 413) },
};
const events = {
  ...one,
  operationId: "getjobevents",
  summary: "Follow a job's iterations, from the first",
  description: `Server-Sent Events. Each \`iteration\` has \`iteration\`, \`stage\`, \`objective_value\`, \`dual_objective_value\`, \`residuals\`, \`step\`
and \`time\`. With integer variables there is instead an \`incumbent\` for each better point, and \`progress\` between them, each with
\`objective_value\`, \`objective_bound\`, \`relative_gap\`, \`nodes\` and \`time\`. The last event is \`end\`, with the job, or \`error\`. If the stream stops before that, reconnect with \`Last-Event-ID\`.`,
  response: {
    200: textAnswer("The events.", "text/event-stream", JobEvent),
    ...faults(404),
  },
};
const cancel = {
  ...one,
  operationId: "canceljob",
  summary: "Stop a job, keeping its best point",
  headers: IdempotencyHeaders,
  response: { 200: job, ...faults(404, 422, 507) },
};
const free = {
  ...one,
  operationId: "freejob",
  summary: "Stop and delete a job",
  headers: IdempotencyHeaders,
  response: { 204: NO_CONTENT, ...faults(404, 422, 507) },
};

export function jobRoutes(app: Api, services: Services): void {
  const { jobs } = services;

  const submitOnce = async (
    request: FastifyRequest,
    reply: FastifyReply,
    prepare: () => Promise<Order>,
  ): Promise<never> => {
    const { owner, headers } = request;
    const submitted = await jobs.submitOnce(
      { owner, key: keyOf(request), traceId: traceOf(headers)?.trace_id },
      prepare,
    );
    return reply.code(202).header("location", `${app.prefix}/jobs/${submitted.id}`).send(submitted) as never;
  };

  app.post("/models/:id/jobs", { schema: submitModel }, (request, reply) => {
    // The model is taken now, ahead of any later change. A repeated request needs neither it nor its faults.
    const order = orderModel(services, modelCall(request, reply), request.query);
    order.catch(() => undefined);
    return submitOnce(request, reply, () => order);
  });

  app.post("/jobs", { schema: submit }, (request, reply) =>
    submitOnce(request, reply, () => orderOnce(services, callerOf(request, reply), bodyOf(request), request.query)),
  );

  app.get("/jobs", { schema: list }, (request) => jobs.list(request.owner, request.query.after, request.query.limit));

  app.get("/jobs/:id", { schema: get }, (request) => jobs.get(addressOf(request)));

  app.get("/jobs/:id/result", { schema: result }, async (request, reply) => {
    const found = await jobs.outcome(addressOf(request));
    if (!found) throw new Refusal("no_result", "The job has not finished. Poll it, or follow its events.");
    const encoding = encodingOf(request, true);
    const shown = { result: found.outcome.results[0], names: found.names, encoding };
    return sendEncoded(reply, await download(services, "renderResult", shown, callerOf(request, reply)), encoding);
  });

  app.get("/jobs/:id/events", { schema: events, compress: false }, (request, reply) => {
    const departure = callerOf(request, reply).signal;
    const isWanted = (): boolean => !departure.aborted && !services.draining.aborted;
    const stream = toServerSentEvents(
      jobs.follow(addressOf(request), Number(request.headers["last-event-id"]) || 0, isWanted),
    );
    return sendStream(reply, "text/event-stream", stream, (fault) => `event: error\ndata: ${fault}\n\n`);
  });

  app.post("/jobs/:id/cancel", { schema: cancel }, (request) => jobs.cancel(addressOf(request), keyOf(request)));

  app.delete("/jobs/:id", { schema: free }, async (request, reply) => {
    await jobs.remove(addressOf(request), keyOf(request));
    return reply.code(204).send(undefined);
  });
}

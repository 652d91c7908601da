import { stringify } from "yaml";
import { answer, textAnswer } from "../schemas/operations.js";
import { Health, Readiness } from "../schemas/service.js";
import type { Api } from "../src/http/context.js";
import type { Services } from "../src/services.js";

const open = { tags: ["service"], security: [] };

export function serviceRoutes(app: Api, services: Services): void {
  app.get("/", { schema: { hide: true } }, (_request, reply) => reply.redirect(`${app.prefix}/docs`));

  app.get(
    "/healthz",
    {
      schema: {
        ...open,
        operationId: "health",
        summary: "Whether the process is alive",
        response: { 200: answer("It is.", Health) },
      },
    },
    () => ({ alive: true }),
  );

  const readiness = { 200: answer("It is.", Readiness), 503: answer("It is not.", Readiness) };
  app.get(
    "/readyz",
    { schema: { ...open, operationId: "readiness", summary: "Whether it can take work", response: readiness } },
    async (_request, reply) => {
      const state = await services.readiness();
      return reply.code(state.ready ? 200 : 503).send(state);
    },
  );

  app.get(
    "/metrics",
    {
      schema: {
        ...open,
        operationId: "metrics",
        summary: "Metrics for Prometheus",
        response: { 200: textAnswer("This process's metrics.", "text/plain") },
      },
    },
    async (_request, reply) =>
      reply.type(services.metrics.registry.contentType).send(await services.metrics.registry.metrics()),
  );

  let description: string | undefined;
  app.get("/openapi.yaml", { schema: { hide: true } }, (_request, reply) =>
    reply
      .type("application/yaml")
      .send((description ??= stringify(app.swagger(), { aliasDuplicateObjects: false, lineWidth: 120 }))),
  );
}

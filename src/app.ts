import Fastify, { type FastifyBaseLogger, type FastifyError, type FastifyInstance } from "fastify";
import { analysisRoutes } from "../routes/analysis.js";
import { jobRoutes } from "../routes/jobs.js";
import { modelRoutes } from "../routes/models.js";
import { resultRoutes } from "../routes/results.js";
import { serviceRoutes } from "../routes/service.js";
import { solveRoutes } from "../routes/solve.js";
import type { Config } from "./config.js";
import { QUICK_COMPILATION } from "./formats/wire/validate.js";
import { guardAdmission } from "./http/admission.js";
import { requireKey } from "./http/auth.js";
import { acceptBodies } from "./http/body.js";
import { refuseUnknownRoute, sendFault } from "./http/errors.js";
import { FrameworkLog, observe, requestIdOf, traceOf } from "./http/observe.js";
import type { Services } from "./services.js";

/** Longer than a gateway keeps an idle connection, so that it never sends into one that is closing. */
const KEEP_ALIVE_MILLISECONDS = 75_000;
const UPLOAD_MILLISECONDS = 300_000;

export async function buildApp(config: Config, services: Services, log: FastifyBaseLogger): Promise<FastifyInstance> {
  const { limits, pathPrefix: prefix } = config;
  const app = Fastify({
    loggerInstance: log,
    logController: new FrameworkLog(services.draining),
    genReqId: (request) => requestIdOf(request.headers),
    childLoggerFactory: (logger, bindings, options, { headers }) =>
      logger.child({ ...bindings, ...traceOf(headers) }, options),
    trustProxy: config.trustedProxies.length > 0 && [...config.trustedProxies],
    keepAliveTimeout: KEEP_ALIVE_MILLISECONDS,
    requestTimeout: UPLOAD_MILLISECONDS,
    return503OnClosing: false,
    routerOptions: { maxParamLength: 2048 },
    ajv: { customOptions: { removeAdditional: false, coerceTypes: true, ...QUICK_COMPILATION } },
    frameworkErrors: (error, request, reply) => sendFault(error, request, reply, limits),
  });
  acceptBodies(app, limits.bodyBytes);
  app.setSerializerCompiler(() => JSON.stringify);
  app.setErrorHandler((error: FastifyError, request, reply) => sendFault(error, request, reply, limits));
  app.setNotFoundHandler(refuseUnknownRoute);
  observe(app, services.metrics);
  if (!config.isPrivate) await (await import("./http/public.js")).servePublic(app, config);
  await app.register((scope) => Promise.resolve(serviceRoutes(scope, services)), { prefix });
  if (config.role === "worker") return app;
  await app.register(
    async (scope) => {
      requireKey(scope, services.tenants);
      if (!config.isPrivate) await guardAdmission(scope, limits, services.pending, services.draining);
      for (const routes of [solveRoutes, modelRoutes, resultRoutes, analysisRoutes, jobRoutes]) routes(scope, services);
    },
    { prefix: `${prefix}/v1` },
  );
  return app;
}

import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyInstance } from "fastify";
import { REQUEST_BODY } from "../../schemas/operations.js";
import { portable } from "../../schemas/portable.js";
import { VERSION } from "../version.js";

const DESCRIPTION = `Solves conic optimisation problems, and their duals:

    minimise  x'Px/2 + c'x             maximise  -b'y - x'Px/2
    such that b - Ax in K1             such that s = Px + c + A'y in K2*
              x in K2                            y in K1*

Any variable may be integer. Try \`POST /v1/solve\` first. Every status of a solve is HTTP 200. Bodies may
be gzipped. Unknown fields are refused, and values are never coerced. A key is needed only where the operator has
set some.`;

/** Makes each schema portable, moves those with a title into `components`, and each described body to its place. */
function tidy(node: unknown, components: Record<string, unknown>, place = ""): unknown {
  if (Array.isArray(node)) return node.map((item) => tidy(item, components));
  if (typeof node !== "object" || node === null) return node;
  const entries = Object.entries(portable(node as Record<string, unknown>, place === "items")).map(([key, value]) => [
    key === REQUEST_BODY ? "requestBody" : key,
    tidy(value, components, key),
  ]);
  const copy = Object.fromEntries(entries) as Record<string, unknown>;
  if (typeof copy.title !== "string" || !("type" in copy || "anyOf" in copy)) return copy;
  components[copy.title] ??= copy;
  return { $ref: `#/components/schemas/${copy.title}` };
}

/** Must come before the routes, whose schemas it gathers. */
export async function describeApi(app: FastifyInstance, prefix: string): Promise<void> {
  await app.register(swagger, {
    convertConstToEnum: false,
    openapi: {
      openapi: "3.1.0",
      info: { title: "conicd", version: VERSION, description: DESCRIPTION },
      servers: [{ url: prefix || "/" }],
      security: [{ key: [] }, {}],
      tags: ["solve", "models", "results", "jobs", "service"].map((name) => ({ name })),
      components: { securitySchemes: { key: { type: "http", scheme: "bearer" } } },
    },
    transformObject(document) {
      const { paths, components, ...rest } = (document as { openapiObject: { paths: object; components: object } })
        .openapiObject;
      const schemas = {};
      return { ...rest, paths: tidy(paths, schemas), components: { ...components, schemas } } as never;
    },
  });
  await app.register(swaggerUi, {
    routePrefix: `${prefix}/docs`,
    theme: { title: "conicd" },
    uiConfig: { tryItOutEnabled: true, validatorUrl: null, layout: "BaseLayout" },
  });
}

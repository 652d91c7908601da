// Every setting of the service. docs/operations.md describes them.
import { isIPv4 } from "node:net";
import { availableParallelism } from "node:os";

const [MiB, GiB] = [2 ** 20, 2 ** 30];

/** The variable and the default of each limit. */
export const LIMITS = {
  bodyBytes: ["CONICD_MAX_BODY_BYTES", 128 * MiB],
  inflatedBytes: ["CONICD_MAX_INFLATED_BYTES", 256 * MiB],
  pendingBytes: ["CONICD_MAX_PENDING_BYTES", GiB],
  nesting: ["CONICD_MAX_NESTING", 32],
  items: ["CONICD_MAX_ITEMS", 10_000_000],
  values: ["CONICD_MAX_VALUES", 64_000_000],
  dimension: ["CONICD_MAX_DIMENSION", 10_000_000],
  indicesPerByte: ["CONICD_MAX_INDICES_PER_BYTE", 1000],
  solveBytes: ["CONICD_MAX_SOLVE_BYTES", 3 * GiB],
  solveSeconds: ["CONICD_MAX_SOLVE_SECONDS", 3600],
  queue: ["CONICD_MAX_QUEUE", 128],
  queuedJobs: ["CONICD_MAX_QUEUED_JOBS", 1000],
  storedBytes: ["CONICD_MAX_STORED_BYTES", 16 * GiB],
  requestRate: ["CONICD_MAX_REQUESTS_PER_SECOND", 50_000],
  receiptBytes: ["CONICD_IDEMPOTENCY_BYTES", 64 * MiB],
  cacheBytes: ["CONICD_CACHE_BYTES", 512 * MiB],
} as const;

export type Limits = Readonly<Record<keyof typeof LIMITS, number>>;
export type Environment = Readonly<Record<string, string | undefined>>;

export interface Config {
  readonly port: number;
  readonly host: string;
  readonly dataDirectory: string;
  readonly workers: number;
  /** Those of tenants too. */
  readonly apiKeys: readonly string[];
  /** The name of each key's tenant, where it has one. */
  readonly tenants: ReadonlyMap<string, string>;
  /** Whether there are several tenants. */
  readonly isShared: boolean;
  /** The share of a queue, or of the pending bytes, that one tenant, or one key that has none, may take. */
  readonly keyShare: number;
  readonly redisUrl: string | undefined;
  /** Whether to use a Redis that may lose what it has acknowledged. */
  readonly acceptsRedisLoss: boolean;
  readonly role: "all" | "api" | "worker";
  readonly blas: string;
  /** Whether idle workers solve made-up problems at first. A service that lives for a few requests is quicker without. */
  readonly warmsUp: boolean;
  /** It serves one program: a store in memory, threads on demand, and no Swagger UI, compression or rate limit. */
  readonly isPrivate: boolean;
  readonly logLevel: string;
  readonly pathPrefix: string;
  readonly trustedProxies: readonly string[];
  readonly corsOrigins: readonly string[];
  /** Seconds, or 0 for ever. */
  readonly modelLifetime: number;
  readonly jobLifetime: number;
  /** The seconds for which an Idempotency-Key is remembered. */
  readonly receiptLifetime: number;
  readonly drainSeconds: number;
  /** After this long without a sign of life, a replica's jobs pass to another. */
  readonly takeoverSeconds: number;
  readonly limits: Limits;
}

export class ConfigError extends Error {}

function readWhole(env: Environment, name: string, usual: number, least: number): number {
  const text = env[name]?.trim();
  if (!text) return usual;
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  throw new ConfigError(`${name} must be a whole number from ${least} up, not ${JSON.stringify(text)}.`);
}

function readChoice<Choice extends string>(env: Environment, name: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === (env[name]?.trim().toLowerCase() || choices[0]));
  if (choice === undefined) throw new ConfigError(`${name} must be one of ${choices.join(", ")}.`);
  return choice;
}

function readList(env: Environment, name: string): string[] {
  return (env[name] ?? "")
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);
}

/** No message repeats an entry, as it holds a key. */
function readTenants(env: Environment): Map<string, string> {
  const tenants = new Map<string, string>();
  readList(env, "CONICD_TENANTS").forEach((entry, k) => {
    const [, name, key] = /^(\w[\w.-]{0,62})\s*:\s*(.+)$/.exec(entry) ?? [];
    const place = `Entry ${k + 1} of CONICD_TENANTS`;
    if (!name) throw new ConfigError(`${place} must be NAME:KEY, with up to 63 letters, digits and _ . - in the name.`);
    if ((tenants.get(key) ?? name) !== name) throw new ConfigError(`${place} gives a key to a second tenant.`);
    tenants.set(key, name);
  });
  return tenants;
}

export function readLimits(env: Environment): Limits {
  return Object.fromEntries(
    Object.entries(LIMITS).map(([key, [name, usual]]) => [key, readWhole(env, name, usual, 1)]),
  ) as Limits;
}

export function dataDirectoryOf(env: Environment): string {
  return env.CONICD_DATA_DIR || "conicd-data";
}

function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || (isIPv4(host) && host.startsWith("127."));
}

export function readConfig(env: Environment): Config {
  const tenants = readTenants(env);
  const apiKeys = [...new Set([...readList(env, "CONICD_API_KEYS"), ...tenants.keys()])];
  const isShared = new Set(apiKeys.map((key) => tenants.get(key) ?? key)).size > 1;
  const config: Config = {
    port: readWhole(env, "PORT", 8080, 0),
    host: env.HOST || "127.0.0.1",
    dataDirectory: dataDirectoryOf(env),
    workers: readWhole(env, "CONICD_WORKERS", Math.min(availableParallelism(), 16), 1),
    apiKeys,
    tenants,
    isShared,
    keyShare: Math.min(100, readWhole(env, "CONICD_KEY_SHARE_PERCENT", isShared ? 50 : 100, 1)) / 100,
    redisUrl: env.CONICD_REDIS_URL || undefined,
    acceptsRedisLoss: readChoice(env, "CONICD_REDIS_ACCEPT_LOSS", ["false", "true"]) === "true",
    role: readChoice(env, "CONICD_ROLE", ["all", "api", "worker"]),
    blas: env.CONICD_BLAS || "auto",
    warmsUp: readChoice(env, "CONICD_WARM_UP", ["true", "false"]) === "true",
    isPrivate: false,
    logLevel: readChoice(env, "CONICD_LOG_LEVEL", ["info", "debug", "warn", "error", "silent"]),
    pathPrefix: (env.CONICD_PATH_PREFIX ?? "").replace(/\/+$/, ""),
    trustedProxies: readList(env, "CONICD_TRUSTED_PROXIES"),
    corsOrigins: readList(env, "CONICD_CORS_ORIGINS"),
    modelLifetime: readWhole(env, "CONICD_MODEL_IDLE_SECONDS", 0, 0),
    jobLifetime: readWhole(env, "CONICD_JOB_KEEP_SECONDS", 0, 0),
    receiptLifetime: readWhole(env, "CONICD_IDEMPOTENCY_SECONDS", 86_400, 1),
    drainSeconds: readWhole(env, "CONICD_DRAIN_SECONDS", 20, 0),
    takeoverSeconds: readWhole(env, "CONICD_TAKEOVER_SECONDS", 10, 1),
    limits: readLimits(env),
  };
  if (!/^(\/[\w.~-]+)*$/.test(config.pathPrefix))
    throw new ConfigError("CONICD_PATH_PREFIX must be a path such as /solver.");
  if (config.role !== "all" && !config.redisUrl)
    throw new ConfigError(`CONICD_ROLE=${config.role} needs CONICD_REDIS_URL.`);
  const isGuarded = config.apiKeys.length > 0 || readChoice(env, "CONICD_GATEWAY_AUTH", ["false", "true"]) === "true";
  if (!isGuarded && !isLoopback(config.host) && config.role !== "worker") {
    throw new ConfigError(
      `HOST=${config.host} is open to other machines. Set CONICD_API_KEYS, or CONICD_GATEWAY_AUTH=true if a gateway authenticates every request.`,
    );
  }
  return config;
}

/** What a private service takes from its parent's environment. The rest is meant for a service that others reach. */
const PRIVATE_SETTINGS = [
  "CONICD_WORKERS",
  "CONICD_BLAS",
  "CONICD_WARM_UP",
  "CONICD_LOG_LEVEL",
  ...Object.values(LIMITS).map(([name]) => name),
];

/** Limits protect callers from each other. With one caller, only those stay that protect the process. */
const PRIVATE_LIMITS: Partial<Limits> = {
  bodyBytes: 2 * GiB - 1,
  inflatedBytes: 2 * GiB - 1,
  pendingBytes: 1e14,
  items: 1e9,
  values: 1e9,
  dimension: 1e9,
  indicesPerByte: 1e9,
  solveBytes: 4 * GiB,
  solveSeconds: 1e14,
  queue: 1e9,
  storedBytes: 1e14,
};

export function readPrivateConfig(env: Environment, key: string): Config {
  const settings: Record<string, string> = { PORT: "0", CONICD_API_KEYS: key, CONICD_LOG_LEVEL: "error" };
  for (const [limit, value] of Object.entries(PRIVATE_LIMITS))
    settings[LIMITS[limit as keyof Limits][0]] = String(value);
  for (const name of PRIVATE_SETTINGS) if (env[name]) settings[name] = env[name];
  return { ...readConfig(settings), isPrivate: true };
}

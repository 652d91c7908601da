// The composition root: the only place that knows which store and which runner are in use.
import { once } from "node:events";
import type { Logger } from "pino";
import { useBlas } from "../solver/internal.js";
import { Codec } from "./codec/codec.js";
import { type Config, ConfigError } from "./config.js";
import { Housekeeping } from "./housekeeping.js";
import { Executor } from "./jobs/executor.js";
import { Jobs } from "./jobs/jobs.js";
import { type JobQueue, LocalQueue } from "./jobs/queue.js";
import { JobRecords } from "./jobs/records.js";
import { RemoteRunner } from "./jobs/remote-runner.js";
import { Metrics } from "./metrics.js";
import { Models } from "./models/models.js";
import type { SolveServices } from "./models/order.js";
import { PendingBytes } from "./sharing.js";
import { SolvePool } from "./solving/pool.js";
import { MemoryStore } from "./store/memory.js";
import { Receipts } from "./store/receipts.js";
import type { Store } from "./store/store.js";
import { Tenants } from "./tenants.js";

const FIRST_CONTACT_MILLISECONDS = 2000;

export interface Services extends SolveServices {
  readonly jobs: Jobs;
  readonly tenants: Tenants;
  readonly metrics: Metrics;
  readonly pool: SolvePool;
  readonly housekeeping: Housekeeping;
  /** Aborted when the service begins to drain. */
  readonly draining: AbortSignal;
  readiness(): Promise<{ ready: boolean; store: string; blas: string; workers: number }>;
  /** Takes no more requests, and puts running jobs back for the next process. Synchronous solves go on. */
  drain(): void;
  /** Starts no more of those either, and resolves when the running ones have ended. */
  finishSolves(): Promise<void>;
  close(): Promise<void>;
}

async function openBackend(config: Config, log: Logger): Promise<{ store: Store; queue: JobQueue }> {
  if (config.isPrivate) return { store: new MemoryStore(), queue: new LocalQueue() };
  if (!config.redisUrl) {
    const { LmdbStore } = await import("./store/lmdb.js");
    try {
      return { store: new LmdbStore(config.dataDirectory), queue: new LocalQueue() };
    } catch (error) {
      throw new ConfigError(`CONICD_DATA_DIR ${config.dataDirectory} cannot be opened: ${(error as Error).message}`);
    }
  }
  const [{ connectPromptly }, { RedisStore }, { RedisQueue }] = await Promise.all([
    import("./store/redis-connection.js"),
    import("./store/redis.js"),
    import("./jobs/redis-queue.js"),
  ]);
  const redis = connectPromptly(config.redisUrl, log);
  const store = new RedisStore(redis, config.acceptsRedisLoss, log);
  // The service starts without Redis too, and is not ready until it comes.
  await once(redis, "ready", { signal: AbortSignal.timeout(FIRST_CONTACT_MILLISECONDS) }).catch(() => undefined);
  const risk = await store.riskOfLoss();
  if (risk) {
    await store.close();
    throw new ConfigError(risk);
  }
  return { store, queue: new RedisQueue(config.redisUrl, redis, config.takeoverSeconds, log) };
}

function describeBlas(choice: string): string {
  try {
    const { name, serialised } = useBlas(choice);
    return serialised ? `${name} (one call at a time)` : name;
  } catch (error) {
    throw new ConfigError(`CONICD_BLAS: ${(error as Error).message}`);
  }
}

export async function startServices(config: Config, log: Logger): Promise<Services> {
  const { limits } = config;
  const blas = describeBlas(config.blas);
  const { store, queue } = await openBackend(config, log);
  const metrics = new Metrics();
  const pending = new PendingBytes(limits.pendingBytes, config.keyShare);
  const codec = new Codec(limits, Math.max(2, config.workers), {
    common: Number(!config.isPrivate),
    spare: Number(config.isShared),
  });
  const receipts = new Receipts(store, config);
  const models = new Models(store, receipts, codec, pending, limits.storedBytes, config.modelLifetime);
  const records = new JobRecords(store, limits.storedBytes);
  const jobs = new Jobs(receipts, records, queue, config);
  const tenants = new Tenants(config, store, [models, jobs, receipts], log);
  const pool = new SolvePool(config.role === "api" ? 0 : config.workers, config, (owner, outcome) => {
    const tenant = tenants.nameOf(owner);
    metrics.countOutcome(tenant, outcome);
    for (const { fault } of outcome.summaries) if (fault) log.error({ tenant, reason: fault }, "solve stopped");
  });
  const executor = new Executor(records, models, pool, log, tenants.nameOf);
  const runner = config.redisUrl ? new RemoteRunner(jobs, config.workers) : pool;
  metrics.watchTenants("conicd_tenant_stored_bytes", "Models and jobs, on all replicas.", () => tenants.storedBytes());
  metrics.watch("conicd_pending_bytes", "The bodies and models that requests in progress hold.", () => pending.total);
  metrics.watch("conicd_queue_length", "Solves waiting for a thread of this process.", () => pool.waiting);
  metrics.watch("conicd_queued_jobs", "Jobs waiting, on all replicas.", () => queue.size().catch(() => NaN));
  metrics.watch("conicd_busy_workers", "Threads that are solving.", () => pool.busy);
  metrics.watch("process_resident_memory_bytes", "Resident memory.", () => process.memoryUsage.rss());

  // With the store away, the first request settles them.
  await Promise.all([pool.start(), tenants.settle().catch(() => undefined)]);
  if (pool.width > 0) queue.consume(pool.width, (address) => executor.execute(address));
  const housekeeping = new Housekeeping(jobs, models, receipts, tenants, log);
  void housekeeping.run();
  const draining = new AbortController();
  const drain = (): void => {
    draining.abort();
    executor.interrupt("jobs");
  };
  log.info({ store: store.name, blas, workers: pool.width, role: config.role }, "services started");

  return {
    ...{ models, receipts, runner, codec, pending, limits, jobs, tenants, metrics, pool, housekeeping, drain },
    draining: draining.signal,
    onCached: () => metrics.cachedResults.inc(),
    finishSolves: () => queue.stop(),
    async readiness() {
      const answers = await store.isWritable();
      return { ready: answers && !draining.signal.aborted, store: store.name, blas, workers: pool.width };
    },
    async close() {
      drain();
      executor.interrupt("solves");
      await Promise.all([queue.stop(), housekeeping.close()]);
      await Promise.all([queue.close(), pool.close(), codec.close()]);
      await store.close();
    },
  };
}

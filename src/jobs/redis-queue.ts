import { setTimeout as sleep } from "node:timers/promises";
import { Queue, Worker } from "bullmq";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { Refusal } from "../refusal.js";
import type { Address } from "../store/collection.js";
import { askRedis, connect } from "../store/redis.js";
import { jobKey, type JobQueue } from "./queue.js";

const [NAME, PREFIX] = ["solves", "conicd"];
/** The executor counts a job's real attempts. These only cover the times when Redis was away. */
const DELIVERIES = 1000;
const CLOSING_MILLISECONDS = 1000;

/** The queue that replicas share. BullMQ gives a job to another when the one that held it stops renewing its lock. */
export class RedisQueue implements JobQueue {
  private queue: Queue<Address> | undefined;
  private worker: Worker<Address> | undefined;
  private workerConnection: Redis | undefined;
  private readonly running = new Set<Promise<void>>();

  constructor(
    private readonly url: string,
    private readonly redis: Redis,
    private readonly takeoverSeconds: number,
    private readonly log: Logger,
  ) {}

  /** BullMQ would wait for Redis to return, where a request needs its answer now. */
  private ask<Answer>(command: (queue: Queue<Address>) => Promise<Answer>): Promise<Answer> {
    if (this.redis.status !== "ready")
      return Promise.reject(new Refusal("store_unavailable", "Redis does not answer. Try again shortly."));
    this.queue ??= new Queue<Address>(NAME, { connection: this.redis, prefix: PREFIX, skipVersionCheck: true }).on(
      "error",
      () => undefined,
    );
    return askRedis(command(this.queue));
  }

  async add({ owner, id }: Address): Promise<void> {
    const options = {
      jobId: jobKey({ owner, id }),
      attempts: DELIVERIES,
      backoff: 500,
      removeOnComplete: true,
      removeOnFail: true,
    };
    await this.ask((queue) => queue.add(NAME, { owner, id }, options));
  }

  async withdraw(address: Address): Promise<void> {
    await this.ask((queue) => queue.remove(jobKey(address)));
  }

  waiting(): Promise<number> {
    return this.ask((queue) => queue.getWaitingCount());
  }

  consume(concurrency: number, run: (address: Address) => Promise<void>): void {
    const lockDuration = 1000 * this.takeoverSeconds;
    const connection = (this.workerConnection = connect(this.url, this.log, { maxRetriesPerRequest: null }));
    const options = {
      connection,
      prefix: PREFIX,
      concurrency,
      lockDuration,
      stalledInterval: lockDuration / 2,
      maxStalledCount: DELIVERIES,
      runRetryDelay: 500,
    };
    const track = ({ data }: { data: Address }): Promise<void> => {
      const job = run(data).finally(() => this.running.delete(job));
      this.running.add(job);
      return job;
    };
    this.worker = new Worker<Address>(NAME, track, options).on("error", (error) =>
      this.log.debug({ reason: error.message }, "queue error"),
    );
  }

  async stop(): Promise<void> {
    await this.worker?.pause(true);
    await Promise.allSettled(this.running);
  }

  async close(): Promise<void> {
    // Closing waits for Redis, which may be away.
    await Promise.race([
      Promise.allSettled([this.worker?.close(), this.queue?.close()]),
      sleep(CLOSING_MILLISECONDS, undefined, { ref: false }),
    ]);
    this.workerConnection?.disconnect();
  }
}

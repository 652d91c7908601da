import type { Logger } from "pino";
import type { Jobs } from "./jobs/jobs.js";
import type { Models } from "./models/models.js";
import type { Receipts } from "./store/receipts.js";
import type { Tenants } from "./tenants.js";

const ROUND_MILLISECONDS = 30_000;

/** What is done to the store apart from requests. A round reads only what the indexes say is due. */
export class Housekeeping {
  private readonly timer = setInterval(() => void this.run(), ROUND_MILLISECONDS);
  private readonly closing = new AbortController();
  private readonly loggedBytes = new Map<string, number>();
  private running: Promise<void> | undefined;
  private isAudited = false;

  constructor(
    private readonly jobs: Jobs,
    private readonly models: Models,
    private readonly receipts: Receipts,
    private readonly tenants: Tenants,
    private readonly log: Logger,
  ) {}

  /** Starts a round, unless one is under way. */
  run(): Promise<void> {
    return (this.running ??= this.round(this.closing.signal)
      .catch(
        (error: Error) =>
          void (this.closing.signal.aborted || this.log.warn({ reason: error.message }, "housekeeping failed")),
      )
      .finally(() => (this.running = undefined)));
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.closing.abort();
    await this.running;
  }

  private async round(signal: AbortSignal): Promise<void> {
    await this.jobs.tend(signal);
    await this.models.removeExpired(signal);
    await this.receipts.removeExpired(signal);
    for (const [tenant, bytes] of await this.tenants.storedBytes()) {
      if (bytes !== (this.loggedBytes.get(tenant) ?? 0)) this.log.info({ tenant, stored_bytes: bytes }, "stored");
      this.loggedBytes.set(tenant, bytes);
    }
    if (this.isAudited) return;
    // Once in a process's life: an earlier release kept no indexes.
    await this.jobs.audit(signal);
    await this.models.audit(signal);
    this.isAudited = true;
  }
}

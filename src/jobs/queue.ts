import type { Address } from "../store/collection.js";

/** Hands stored jobs to whoever can run them. It holds only addresses: the store has the rest. */
export interface JobQueue {
  /** Adding a job that is waiting or running already does nothing. */
  add(address: Address): Promise<void>;
  /** Takes a job out if it is still waiting. */
  withdraw(address: Address): Promise<void>;
  waiting(): Promise<number>;
  /** Starts running jobs, so many at a time. */
  consume(concurrency: number, run: (address: Address) => Promise<void>): void;
  /** Starts no more jobs, and resolves when the running ones have returned. */
  stop(): Promise<void>;
  close(): Promise<void>;
}

export function jobKey({ owner, id }: Address): string {
  return `${owner}_${id}`;
}

/** The queue of a single process. After a restart it is filled again from the store. */
export class LocalQueue implements JobQueue {
  private readonly pending = new Map<string, Address>();
  private readonly running = new Map<string, Promise<void>>();
  private concurrency = 0;
  private run: (address: Address) => Promise<void> = () => Promise.resolve();

  add(address: Address): Promise<void> {
    if (!this.running.has(jobKey(address))) this.pending.set(jobKey(address), address);
    this.fill();
    return Promise.resolve();
  }

  withdraw(address: Address): Promise<void> {
    this.pending.delete(jobKey(address));
    return Promise.resolve();
  }

  waiting(): Promise<number> {
    return Promise.resolve(this.pending.size);
  }

  consume(concurrency: number, run: (address: Address) => Promise<void>): void {
    [this.concurrency, this.run] = [concurrency, run];
    this.fill();
  }

  async stop(): Promise<void> {
    this.concurrency = 0;
    await Promise.all(this.running.values());
  }

  close(): Promise<void> {
    return this.stop();
  }

  private fill(): void {
    for (const [key, address] of this.pending) {
      if (this.running.size >= this.concurrency) return;
      const release = (): void => {
        this.running.delete(key);
        this.fill();
      };
      this.pending.delete(key);
      this.running.set(key, this.run(address).then(release, release));
    }
  }
}

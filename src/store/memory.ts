import { applyCommits, type Commit, type CommitOutcome, type Store, type Table } from "./store.js";

/** The store of a private service, which ends with its process. */
export class MemoryStore implements Store {
  readonly name = "memory";
  private readonly values = new Map<string, Uint8Array>();
  private readonly table: Table = {
    get: (key) => this.values.get(key),
    // A copy, as the caller may hand its own to another thread.
    put: (key, value) => this.values.set(key, new Uint8Array(value)),
    remove: (key) => this.values.delete(key),
  };

  read(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    return Promise.resolve(keys.map((key) => this.values.get(key)?.slice()));
  }

  list(prefix: string, after: string, limit: number): Promise<string[]> {
    const keys = [...this.values.keys()].filter((key) => key.startsWith(prefix) && key > prefix + after);
    return Promise.resolve(keys.sort().slice(0, limit));
  }

  commit(...commits: Commit[]): Promise<CommitOutcome> {
    return Promise.resolve(applyCommits(this.table, commits));
  }

  isWritable(): Promise<boolean> {
    return Promise.resolve(true);
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}

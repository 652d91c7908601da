import { open, type RootDatabase } from "lmdb";
import { Refusal } from "../refusal.js";
import { asBuffer } from "./binary.js";
import { type Commit, type CommitOutcome, LAST_CHARACTER, type Store } from "./store.js";

/** The embedded store. A commit is on the disk before it is acknowledged. */
export class LmdbStore implements Store {
  readonly name = "lmdb";
  private readonly db: RootDatabase<Buffer, string>;

  constructor(path: string) {
    // Batching by turns leaves a promise that nobody can catch when the disk is full.
    this.db = open({ path, noSubdir: false, encoding: "binary", overlappingSync: false, eventTurnBatching: false });
  }

  /** Valid only until the next read. */
  private peek(key: string): Uint8Array | undefined {
    const value = this.db.getBinaryFast(key);
    return value && new Uint8Array(value.buffer, value.byteOffset, value.length);
  }

  read(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    return Promise.resolve(keys.map((key) => this.peek(key)?.slice()));
  }

  list(prefix: string, after: string, limit: number): Promise<string[]> {
    return Promise.resolve([
      ...this.db.getKeys({ start: prefix + after, exclusiveStart: true, end: prefix + LAST_CHARACTER, limit }),
    ]);
  }

  async commit(commit: Commit): Promise<CommitOutcome> {
    try {
      return await this.db.childTransaction(() => this.apply(commit));
    } catch (error) {
      const cause = await Promise.resolve((error as { commitError?: Promise<never> }).commitError ?? error).catch(
        (inner: unknown) => inner,
      );
      const detail =
        "The store could not be written, most likely because its disk is full. Nothing has changed. Delete models or jobs, or add space.";
      throw new Refusal("store_full", detail, {}, { cause });
    }
  }

  private apply({ guard: [guardKey, expected], writes, account }: Commit): CommitOutcome {
    const found = this.peek(guardKey);
    if (found && expected ? Buffer.compare(found, expected) !== 0 : found !== expected) return "conflict";
    const total = Number(this.db.getBinary(account.key)?.toString() ?? 0) + account.bytes;
    if (account.bytes > 0 && total > account.limit) return "over_limit";
    this.db.putSync(account.key, Buffer.from(String(total)));
    for (const [key, value] of writes) {
      if (value) this.db.putSync(key, asBuffer(value));
      else this.db.removeSync(key);
    }
    return "done";
  }

  close(): Promise<void> {
    return this.db.close();
  }
}

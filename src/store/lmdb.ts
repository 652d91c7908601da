import { mkdirSync } from "node:fs";
import { open, type RootDatabase } from "lmdb";
import { asBuffer } from "../data/binary.js";
import { Refusal } from "../refusal.js";
import { hasLockFiles, lockFolder } from "./folder.js";
import { DiskReserve } from "./reserve.js";
import {
  applyCommits,
  type Commit,
  type CommitOutcome,
  isTidying,
  LAST_CHARACTER,
  type Store,
  type Table,
} from "./store.js";

/** The embedded store. A commit is on the disk before it is acknowledged. */
export class LmdbStore implements Store {
  readonly name = "lmdb";
  private readonly db: RootDatabase<Buffer, string>;
  private readonly unlock: () => Promise<void>;
  private readonly reserve: DiskReserve;
  /** Whether something was deleted since a write last failed. Its pages are used again, though the file never shrinks. */
  private hasFreed = false;
  private readonly table: Table = {
    get: (key) => this.peek(key),
    // The library cannot find the address of shared memory, and would read from 0.
    put: (key, value) =>
      this.db.putSync(key, value.buffer instanceof SharedArrayBuffer ? Buffer.from(value) : asBuffer(value)),
    remove: (key) => this.db.removeSync(key),
  };

  constructor(path: string) {
    mkdirSync(path, { recursive: true });
    this.reserve = new DiskReserve(path);
    // LMDB maps its lock files, and a new page of one that the disk has no room for ends the process.
    if (!hasLockFiles(path) && this.reserve.isDiskFull)
      throw new Error("its disk is full. Add space, or choose another folder.");
    this.unlock = lockFolder(path);
    // Batching by turns leaves a promise that nobody can catch when the disk is full.
    this.db = open({ path, noSubdir: false, encoding: "binary", overlappingSync: false, eventTurnBatching: false });
    this.reserve.fill();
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

  async commit(...commits: Commit[]): Promise<CommitOutcome> {
    try {
      const outcome = await this.db.childTransaction(() => applyCommits(this.table, commits));
      const isRemoval = ({ account, writes }: Commit): boolean =>
        account.bytes < 0 && writes.every(([, value]) => !value);
      this.hasFreed ||= outcome === "done" && commits.some(isRemoval);
      this.reserve.fill();
      return outcome;
    } catch (error) {
      const cause = await Promise.resolve((error as { commitError?: Promise<never> }).commitError ?? error).catch(
        (inner: unknown) => inner,
      );
      if (isTidying(commits) && this.reserve.releaseSome()) return this.commit(...commits);
      this.hasFreed = false;
      const detail =
        "The store could not be written, most likely because its disk is full. Nothing has changed. Delete models or jobs, or add space.";
      throw new Refusal("store_full", detail, {}, { cause });
    }
  }

  isWritable(): Promise<boolean> {
    return Promise.resolve(this.hasFreed || !this.reserve.isDiskFull);
  }

  async close(): Promise<void> {
    await this.db.close();
    await this.unlock();
  }
}

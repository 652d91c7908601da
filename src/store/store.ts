import { setImmediate as nextTurn } from "node:timers/promises";

/** Several writes that happen together or not at all. */
export interface Commit {
  /** They happen only if this key still has this value, or still has none. */
  readonly guard: readonly [key: string, value: Uint8Array | undefined];
  /** A value that is undefined removes its key. */
  readonly writes: readonly (readonly [key: string, value: Uint8Array | undefined])[];
  /** A counter that grows by `bytes`, and may not grow past `limit`. */
  readonly account: { readonly key: string; readonly bytes: number; readonly limit: number };
}

export type CommitOutcome = "done" | "conflict" | "over_limit";

/** Ordered keys and values. Keys are ASCII. A failure is a `Refusal`: store_unavailable or store_full. */
export interface Store {
  readonly name: string;
  /** The values as of one moment. They are the caller's own copies. */
  read(keys: readonly string[]): Promise<(Uint8Array | undefined)[]>;
  /** Up to `limit` keys that start with `prefix`, in order, from after `prefix + after`. */
  list(prefix: string, after: string, limit: number): Promise<string[]>;
  /** All of them happen, or none does. */
  commit(...commits: Commit[]): Promise<CommitOutcome>;
  /** Whether it answers and would take a write. */
  isWritable(): Promise<boolean>;
  close(): Promise<void>;
}

/** Keys and values in this process, during one transaction. A value need only last until the next `get`. */
export interface Table {
  get(key: string): Uint8Array | undefined;
  put(key: string, value: Uint8Array): unknown;
  remove(key: string): unknown;
}

export function applyCommits(table: Table, commits: readonly Commit[]): CommitOutcome {
  const totalOf = ({ key, bytes }: Commit["account"]): number =>
    Number(Buffer.from(table.get(key) ?? []).toString()) + bytes;
  for (const { guard, account } of commits) {
    const [found, expected] = [table.get(guard[0]), guard[1]];
    if (found && expected ? Buffer.compare(found, expected) !== 0 : found !== expected) return "conflict";
    if (account.bytes > 0 && totalOf(account) > account.limit) return "over_limit";
  }
  for (const { writes, account } of commits) {
    if (account.bytes !== 0) table.put(account.key, Buffer.from(String(totalOf(account))));
    for (const [key, value] of writes) {
      if (value) table.put(key, value);
      else table.remove(key);
    }
  }
  return "done";
}

/** Sorts after every character of a key. */
export const LAST_CHARACTER = "\x7f";

/** Each write of one is no larger than a head. */
const LARGEST_HEAD = 1 << 16;

/** Whether a full store must still take them: they add nothing, and need next to no room on the way. */
export function isTidying(commits: readonly Commit[]): boolean {
  return (
    commits.reduce((sum, { account }) => sum + account.bytes, 0) <= 0 &&
    commits.every(({ writes }) => writes.every(([, value]) => (value?.length ?? 0) <= LARGEST_HEAD))
  );
}

/** A page takes a few milliseconds. */
const PAGE_KEYS = 200;

/** Every key with a prefix, a page at a time. The embedded store never waits, so others get a turn between pages. */
export async function* scan(store: Store, prefix: string, signal?: AbortSignal): AsyncGenerator<string[]> {
  for (let after = ""; ; await nextTurn()) {
    signal?.throwIfAborted();
    const keys = await store.list(prefix, after, PAGE_KEYS);
    if (keys.length > 0) yield keys;
    if (keys.length < PAGE_KEYS) return;
    after = keys[PAGE_KEYS - 1].slice(prefix.length);
  }
}

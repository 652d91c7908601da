import { LIMITS } from "../config.js";
import { pack, type Packed, unpack } from "../data/binary.js";
import { overLimit } from "../refusal.js";
import { type Commit, LAST_CHARACTER, scan, type Store } from "./store.js";

/** Whose it is, and what they call it. */
export interface Address {
  readonly owner: string;
  readonly id: string;
}

type Bytes = Record<string, Uint8Array | undefined>;

interface Head<Meta> {
  readonly meta: Meta;
  /** The size of each part. */
  readonly sizes: Record<string, number>;
}

export interface Entry<Meta, Parts> {
  readonly meta: Meta;
  readonly parts: Parts;
  readonly storedBytes: number;
}

/** A part that is named with no value is removed; one that is not named stays. With no `meta`, everything goes. */
export interface Change<Meta, Parts> {
  readonly meta: Meta | undefined;
  readonly parts?: Partial<Parts>;
  /** For what is already promised, such as a job's result, which the owner's limit must not refuse. */
  readonly unlimited?: boolean;
  /** Further writes for the same transaction, given the entry's new size. */
  readonly alongside?: (storedBytes: number) => Promise<Commit[]>;
}

interface Options<Meta> {
  /** The entries that have a label are indexed in the order of these. A label has no slash. */
  readonly labelOf?: (meta: Meta, owner: string) => string | undefined;
  /** Whether an entry counts among this collection's own bytes, and not among the owner's stored bytes. */
  readonly isCountedApart?: (meta: Meta) => boolean;
}

/** An entry as it was read, with what a change of it needs. */
interface Fetched<Meta, Parts> {
  readonly head: Uint8Array | undefined;
  readonly sizes: Record<string, number>;
  readonly entry: Entry<Meta, Parts> | undefined;
}

/** What each entry is counted as beyond its parts, so that empty ones are not free. */
const HEAD_BYTES = 512;

function totalSize(sizes: Record<string, number>): number {
  return Object.values(sizes).reduce((sum, size) => sum + size, HEAD_BYTES);
}

const usageKey = (owner: string): string => `usage/${owner}`;
/** An index's keys say it all, and Redis keeps no empty value. */
const PRESENT = Uint8Array.of(1);

async function readAccounts(store: Store, keys: readonly string[]): Promise<number[]> {
  return (await store.read(keys)).map((text) => (text ? Number(Buffer.from(text).toString()) : 0));
}

export function storedBytesOf(store: Store, owners: readonly string[]): Promise<number[]> {
  return readAccounts(store, owners.map(usageKey));
}

/** A time as labels have it, so that they sort by it. */
export function timeAgo(seconds: number): string {
  return new Date(Math.max(0, Date.now() - 1000 * seconds)).toISOString();
}

function addressIn(key: string): Address {
  const [owner, id] = key.split("/").slice(-2);
  return { owner, id };
}

export type PackedParts<Parts> = { [Name in keyof Parts]: Uint8Array | undefined };
type Visit<Meta> = (address: Address, meta: Meta) => unknown;

/** Entries made of a small description and large parts, which are read and written apart but change atomically. */
export class Collection<Meta, Parts extends PackedParts<Parts>> {
  constructor(
    private readonly store: Store,
    private readonly kind: string,
    private readonly bytesPerOwner: number,
    private readonly options: Options<Meta> = {},
  ) {}

  private headKey({ owner, id }: Address): string {
    return `${this.kind}/${owner}/${id}`;
  }

  private partKey({ owner, id }: Address, name: string): string {
    return `${this.kind}-part/${owner}/${id}/${name}`;
  }

  private indexKey({ owner, id }: Address, meta: Meta | undefined): string | undefined {
    const label = meta && this.options.labelOf?.(meta, owner);
    return label && `${this.kind}-index/${label}/${owner}/${id}`;
  }

  private ownAccountKey(owner: string): string {
    return `${this.kind}-usage/${owner}`;
  }

  private reindexing(before: string | undefined, after: string | undefined): Commit["writes"] {
    if (before === after) return [];
    return [...(before ? [[before, undefined] as const] : []), ...(after ? [[after, PRESENT] as const] : [])];
  }

  /** An index key that is out of date does no harm, so these need no guard. */
  private async writeIndex(writes: Commit["writes"]): Promise<void> {
    const account = { key: usageKey(""), bytes: 0, limit: 0 };
    if (writes.length > 0) await this.store.commit({ guard: [account.key, undefined], writes, account });
  }

  private async readHeads(addresses: readonly Address[]): Promise<(Head<Meta> | undefined)[]> {
    const heads = await this.store.read(addresses.map((address) => this.headKey(address)));
    return heads.map((bytes) => bytes && unpack(bytes as Packed<Head<Meta>>));
  }

  private async fetch<Name extends keyof Parts & string>(
    address: Address,
    names: readonly Name[],
  ): Promise<Fetched<Meta, Pick<Parts, Name>>> {
    const [head, ...values] = await this.store.read([
      this.headKey(address),
      ...names.map((name) => this.partKey(address, name)),
    ]);
    if (!head) return { head, sizes: {}, entry: undefined };
    const { meta, sizes } = unpack(head as Packed<Head<Meta>>);
    const parts = Object.fromEntries(names.map((name, k) => [name, values[k]])) as Pick<Parts, Name>;
    return { head, sizes, entry: { meta, parts, storedBytes: totalSize(sizes) } };
  }

  private toCommit(
    address: Address,
    { head, sizes: before, entry }: Fetched<Meta, unknown>,
    { meta, parts: given = {}, unlimited }: Change<Meta, Parts>,
  ): Commit {
    const parts = Object.entries(
      meta ? (given as Bytes) : Object.fromEntries(Object.keys(before).map((name) => [name, undefined])),
    );
    const sizes = { ...before, ...Object.fromEntries(parts.map(([name, value]) => [name, value?.length ?? 0])) };
    const counted = meta ?? entry?.meta;
    const isApart = counted !== undefined && this.options.isCountedApart?.(counted);
    return {
      guard: [this.headKey(address), head],
      writes: [
        [this.headKey(address), meta && pack({ meta, sizes })],
        ...parts
          .filter(([name, value]) => value ?? before[name])
          .map(([name, value]) => [this.partKey(address, name), value] as const),
        ...this.reindexing(this.indexKey(address, entry?.meta), this.indexKey(address, meta)),
      ],
      account: {
        key: isApart ? this.ownAccountKey(address.owner) : usageKey(address.owner),
        bytes: (meta ? totalSize(sizes) : 0) - (entry?.storedBytes ?? 0),
        limit: unlimited ? Number.MAX_SAFE_INTEGER : this.bytesPerOwner,
      },
    };
  }

  /** The writes of the change that `decide` returns, if any, for another change to make `alongside` its own. */
  async plan(
    address: Address,
    decide: (entry: Entry<Meta, unknown> | undefined) => Change<Meta, Parts> | undefined,
  ): Promise<Commit[]> {
    const fetched = await this.fetch(address, []);
    const change = decide(fetched.entry);
    return change ? [this.toCommit(address, fetched, change)] : [];
  }

  async bytesCountedApart(owner: string): Promise<number> {
    return (await readAccounts(this.store, [this.ownAccountKey(owner)]))[0];
  }

  async read<Name extends keyof Parts & string = never>(
    address: Address,
    names: readonly Name[] = [],
  ): Promise<Entry<Meta, Pick<Parts, Name>> | undefined> {
    return (await this.fetch(address, names)).entry;
  }

  async readWhole(address: Address): Promise<Entry<Meta, Partial<Parts>> | undefined> {
    const names = Object.keys((await this.fetch(address, [])).sizes) as (keyof Parts & string)[];
    return (await this.read(address, names)) as Entry<Meta, Partial<Parts>> | undefined;
  }

  /**
   * Reads an entry with the named parts, and applies the change that `decide` returns, if any. It asks again when
   * another writer came between. Returns the entry as it then is.
   */
  async update<Name extends keyof Parts & string = never>(
    address: Address,
    names: readonly Name[],
    decide: (
      entry: Entry<Meta, Pick<Parts, Name>> | undefined,
    ) => Promise<Change<Meta, Parts> | undefined> | Change<Meta, Parts> | undefined,
  ): Promise<Entry<Meta, unknown> | undefined> {
    for (;;) {
      const fetched = await this.fetch(address, names);
      const change = await decide(fetched.entry);
      if (!change) return fetched.entry;
      const commit = this.toCommit(address, fetched, change);
      const storedBytes = (fetched.entry?.storedBytes ?? 0) + commit.account.bytes;
      const outcome = await this.store.commit(commit, ...((await change.alongside?.(storedBytes)) ?? []));
      if (outcome === "done") return change.meta && { meta: change.meta, parts: {}, storedBytes };
      if (outcome === "over_limit") {
        throw overLimit(
          LIMITS.storedBytes[0],
          `This key would store over ${this.bytesPerOwner} bytes. Delete models or jobs.`,
        );
      }
    }
  }

  async page(
    owner: string,
    after = "",
    limit = 100,
  ): Promise<{ entries: Entry<Meta, unknown>[]; next: string | null }> {
    const prefix = `${this.kind}/${owner}/`;
    const keys = await this.store.list(prefix, after, limit + 1);
    const heads = (await this.readHeads(keys.slice(0, limit).map(addressIn))).filter((head) => head !== undefined);
    const entries = heads.map(({ meta, sizes }) => ({ meta, parts: {}, storedBytes: totalSize(sizes) }));
    return { entries, next: keys.length > limit ? keys[limit - 1].slice(prefix.length) : null };
  }

  /** Visits the entries of one owner, or with "" of all. It indexes those that an earlier release wrote. */
  async forEach(owner: string, visit: Visit<Meta>, signal?: AbortSignal): Promise<void> {
    for await (const keys of scan(this.store, `${this.kind}/${owner && `${owner}/`}`, signal)) {
      const addresses = keys.map(addressIn);
      const heads = await this.readHeads(addresses);
      const wanted = addresses.flatMap((address, k) => this.indexKey(address, heads[k]?.meta) ?? []);
      const found = await this.store.read(wanted);
      await Promise.all(heads.map((head, k) => head && visit(addresses[k], head.meta)));
      await this.writeIndex(wanted.filter((_, k) => !found[k]).map((key) => [key, PRESENT]));
    }
  }

  /** The owners that have entries in the index, where each label begins with its owner and a colon. */
  async *indexedOwners(): AsyncGenerator<string> {
    for (let after = ""; ;) {
      const [key] = await this.store.list(`${this.kind}-index/`, after, 1);
      if (!key) return;
      const { owner } = addressIn(key);
      yield owner;
      after = `${owner}:${LAST_CHARACTER}`;
    }
  }

  /**
   * Visits the entries whose labels start with `prefix`, and go on with something before `end`. It reads no others.
   * @param isWanted Asked before each page.
   */
  async forEachLabelled(
    prefix: string,
    end: string,
    visit: Visit<Meta>,
    signal?: AbortSignal,
    isWanted?: () => Promise<boolean>,
  ): Promise<void> {
    const start = `${this.kind}-index/${prefix}`;
    for await (const keys of scan(this.store, start, signal)) {
      if (isWanted && !(await isWanted())) return;
      const due = keys.filter((key) => key < start + end);
      const addresses = due.map(addressIn);
      const heads = await this.readHeads(addresses);
      const present = addresses.map((address, k) => this.indexKey(address, heads[k]?.meta));
      await Promise.all(heads.map((head, k) => head && due[k] === present[k] && visit(addresses[k], head.meta)));
      await this.writeIndex(due.flatMap((key, k) => this.reindexing(key, present[k])));
      if (due.length < keys.length) return;
    }
  }
}

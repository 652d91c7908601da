// What makes a request safe to repeat: its Idempotency-Key gets a receipt, in the same commit as its change.
import type { Config } from "../config.js";
import type { ModelParts } from "../data/parts.js";
import { Refusal } from "../refusal.js";
import { type Address, Collection, type PackedParts, timeAgo } from "./collection.js";
import { moveAll } from "./move.js";
import type { Commit, Store } from "./store.js";

/** A request that has an Idempotency-Key. `id` is the key's digest. */
export interface RequestKey extends Address {
  /** The digest of the request's method, URL and body. */
  readonly request: string;
}

interface Dated {
  /** Milliseconds since 1970. Absent where the entry does not expire. */
  readonly answeredAt?: number;
}

export interface Receipt<Answer = unknown> extends Dated {
  readonly request: string;
  readonly answer?: Answer;
  /** In place of an answer: the job that the request made. The receipt lives as long as that does. */
  readonly jobId?: string;
}

/** A solve's answer. It is kept apart from its receipt, so that large results never crowd receipts out. */
export interface KeptResult {
  readonly result: NonNullable<ModelParts["result"]>;
  readonly names: ModelParts["names"];
}

/** However many follow it, an entry outlasts a gateway's retries. */
const LEAST_SECONDS = 60;

function labelOf({ answeredAt }: Dated, owner: string): string | undefined {
  return answeredAt === undefined ? undefined : `${owner}:${new Date(answeredAt).toISOString()}`;
}

function reused(): Refusal {
  return new Refusal(
    "idempotency_key_reused",
    "This Idempotency-Key came with another request. Use a new key for each request.",
  );
}

export class Receipts {
  private readonly receipts: Collection<Receipt, Record<never, never>>;
  private readonly results: Collection<Dated, KeptResult>;

  constructor(
    store: Store,
    private readonly config: Pick<Config, "receiptLifetime" | "limits">,
  ) {
    // Users cannot delete what expires, so that does not count among their stored bytes.
    this.receipts = new Collection<Receipt, Record<never, never>>(store, "idempotency", Number.MAX_SAFE_INTEGER, {
      labelOf,
      isCountedApart: ({ jobId }) => jobId === undefined,
    });
    this.results = new Collection(store, "answer", Number.MAX_SAFE_INTEGER, { labelOf, isCountedApart: () => true });
  }

  /**
   * Does the work, which must fail if its key has a receipt, as `requireNone` and `issue` do. After any failure a
   * receipt decides, because the first request's own change can be what fails a repeat, as with If-Match.
   */
  async once<Value, Answer = Value>(
    key: RequestKey | undefined,
    work: () => Promise<Value>,
    repeat = ({ answer }: Receipt<Answer>): Value | Promise<Value> => answer as Value,
  ): Promise<Value> {
    try {
      return await work();
    } catch (error) {
      const receipt = key && (await this.receipts.read(key))?.meta;
      if (!receipt) throw error;
      if (receipt.request !== key.request) throw reused();
      return repeat(receipt as Receipt<Answer>);
    }
  }

  async requireNone(key: RequestKey | undefined): Promise<void> {
    if (key && (await this.receipts.read(key))) throw reused();
  }

  /** The writes that give a key its receipt. */
  async issue(key: RequestKey | undefined, content: Omit<Receipt, "request"> = {}): Promise<Commit[]> {
    if (!key) return [];
    const meta = { request: key.request, answeredAt: content.jobId ? undefined : Date.now(), ...content };
    return this.receipts.plan(key, (found) => {
      if (found) throw reused();
      return { meta };
    });
  }

  /** The writes that keep a solve's result, unless an earlier try has. */
  async keepResult(key: RequestKey | undefined, parts: KeptResult): Promise<Commit[]> {
    if (!key) return [];
    const address = Receipts.resultAddress(key);
    return this.results.plan(address, (found) => (found ? undefined : { meta: { answeredAt: Date.now() }, parts }));
  }

  async resultOf(key: RequestKey): Promise<KeptResult | undefined> {
    return (await this.results.read(Receipts.resultAddress(key), ["result", "names"]))?.parts;
  }

  /** The writes that free the key of a job. */
  async release({ owner, id }: Address, keyDigest: string | undefined): Promise<Commit[]> {
    if (!keyDigest) return [];
    return this.receipts.plan({ owner, id: keyDigest }, (found) =>
      found?.meta.jobId === id ? { meta: undefined } : undefined,
    );
  }

  async removeExpired(signal?: AbortSignal): Promise<void> {
    await this.trim(this.results, signal);
    await this.trim(this.receipts, signal);
  }

  obstacleToMove(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async move(from: string, to: string): Promise<void> {
    await moveAll(this.results, from, to);
    await moveAll(this.receipts, from, to);
  }

  /** A result may outlive its receipt, and must not answer the key's next request. */
  private static resultAddress({ owner, id, request }: RequestKey): Address {
    return { owner, id: `${id}-${request}` };
  }

  /** Removes what is too old, and then each owner's oldest while it has too much. */
  private async trim<Meta, Parts extends PackedParts<Parts>>(
    collection: Collection<Meta, Parts>,
    signal?: AbortSignal,
  ): Promise<void> {
    const remove = (address: Address): Promise<unknown> =>
      collection.update(address, [], (found) => found && { meta: undefined });
    for await (const owner of collection.indexedOwners()) {
      await collection.forEachLabelled(`${owner}:`, timeAgo(this.config.receiptLifetime), remove, signal);
      const isOver = async (): Promise<boolean> =>
        (await collection.bytesCountedApart(owner)) > this.config.limits.receiptBytes;
      await collection.forEachLabelled(`${owner}:`, timeAgo(LEAST_SECONDS), remove, signal, isOver);
    }
  }
}

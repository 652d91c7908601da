import { Redis, type RedisOptions } from "ioredis";
import type { Logger } from "pino";
import { Refusal } from "../refusal.js";
import { asBuffer } from "./binary.js";
import { type Commit, type CommitOutcome, LAST_CHARACTER, type Store } from "./store.js";

const NAMESPACE = "conicd:data:";
/** A sorted set of all keys, since Redis cannot list its own in order. */
const INDEX = "conicd:index";
const COMMAND_MILLISECONDS = 4000;

// KEYS: index, guard, account, then the written ones. ARGV: expected, bytes, limit, then their values. "" is none.
const COMMIT = `
if (redis.call('GET', KEYS[2]) or '') ~= ARGV[1] then return 'conflict' end
local bytes = tonumber(ARGV[2])
if bytes > 0 and tonumber(redis.call('GET', KEYS[3]) or 0) + bytes > tonumber(ARGV[3]) then return 'over_limit' end
for i = 4, #KEYS do
  if ARGV[i] == '' then
    redis.call('DEL', KEYS[i])
    redis.call('ZREM', KEYS[1], KEYS[i])
  else
    redis.call('SET', KEYS[i], ARGV[i])
    redis.call('ZADD', KEYS[1], 0, KEYS[i])
  end
end
redis.call('INCRBY', KEYS[3], ARGV[2])
return 'done'`;

/** A connection that reconnects for ever. Unless told otherwise, its commands fail at once while Redis is away. */
export function connect(url: string, log: Logger, options?: RedisOptions): Redis {
  const prompt = { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: COMMAND_MILLISECONDS };
  const redis = new Redis(url, { ...(options ?? prompt), retryStrategy: (tries) => Math.min(100 * tries, 500) });
  let reported = false;
  redis.on("ready", () => (reported = false));
  redis.on("error", (error: Error) => {
    if (!reported) log.warn({ reason: error.message }, "Redis is away");
    reported = true;
  });
  return redis;
}

export async function askRedis<Answer>(command: Promise<Answer>): Promise<Answer> {
  try {
    return await command;
  } catch (error) {
    // The error itself holds the command's arguments, which are users' data.
    const cause = (error as Error).message;
    if (/\b(OOM|MISCONF)\b/.test(cause)) {
      throw new Refusal(
        "store_full",
        "Redis has no room. Nothing has changed. Delete models or jobs, or add space.",
        {},
        { cause },
      );
    }
    throw new Refusal("store_unavailable", "Redis does not answer. Try again shortly.", {}, { cause });
  }
}

export class RedisStore implements Store {
  readonly name = "redis";

  constructor(private readonly redis: Redis) {}

  async read(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    if (keys.length === 0) return [];
    const values = await askRedis(this.redis.mgetBuffer(keys.map((key) => NAMESPACE + key)));
    return values.map((value) => (value ? new Uint8Array(value) : undefined));
  }

  async list(prefix: string, after: string, limit: number): Promise<string[]> {
    const start = `(${NAMESPACE}${prefix}`;
    const keys = await askRedis(
      this.redis.zrangebylex(INDEX, start + after, start + LAST_CHARACTER, "LIMIT", 0, limit),
    );
    return keys.map((key) => key.slice(NAMESPACE.length));
  }

  async commit({ guard, writes, account }: Commit): Promise<CommitOutcome> {
    const keys = [guard[0], account.key, ...writes.map(([key]) => key)].map((key) => NAMESPACE + key);
    const [expected, ...values] = [guard, ...writes].map(([, value]) => (value ? asBuffer(value) : ""));
    const command = this.redis.eval(
      COMMIT,
      keys.length + 1,
      INDEX,
      ...keys,
      expected,
      account.bytes,
      account.limit,
      ...values,
    );
    return (await askRedis(command)) as CommitOutcome;
  }

  close(): Promise<void> {
    this.redis.disconnect();
    return Promise.resolve();
  }
}

import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { asBuffer } from "../data/binary.js";
import { askRedis, isReadOnly, redisAway } from "./redis-connection.js";
import { findRiskOfLoss } from "./redis-durability.js";
import { type Commit, type CommitOutcome, isTidying, LAST_CHARACTER, type Store } from "./store.js";

const NAMESPACE = "conicd:data:";
/** A sorted set of all keys, since Redis cannot list its own in order. */
const INDEX = "conicd:index";
/** A larger value goes ahead of its commit in pieces, so that each piece's answer shows a slow link to be moving. */
const PIECE_BYTES = 1 << 17;
const STAGED_SECONDS = 600;
const HEARTBEAT_MILLISECONDS = 1000;

const APPEND = `
if redis.call('APPEND', KEYS[1], ARGV[1]) ~= tonumber(ARGV[2]) then return redis.error_reply('A staged value was lost') end
return redis.call('EXPIRE', KEYS[1], ${STAGED_SECONDS})`;

// KEYS: the index, each commit's guard and account, and the written keys.
// ARGV: the count of commits, each one's expected value, bytes and limit, and for each written key its value and the key
// where that is staged instead. "" is none.
const COMMIT = `
local commits = tonumber(ARGV[1])
for c = 1, commits do
  if (redis.call('GET', KEYS[2 * c]) or '') ~= ARGV[3 * c - 1] then return 'conflict' end
  local bytes, used = tonumber(ARGV[3 * c]), tonumber(redis.call('GET', KEYS[2 * c + 1]) or 0)
  if bytes > 0 and used + bytes > tonumber(ARGV[3 * c + 1]) then return 'over_limit' end
end
for i = 3 * commits + 3, #ARGV, 2 do
  if ARGV[i] ~= '' and redis.call('EXISTS', ARGV[i]) == 0 then return redis.error_reply('A staged value was lost') end
end
for w = 1, #KEYS - 2 * commits - 1 do
  local key, value, staged = KEYS[2 * commits + 1 + w], ARGV[3 * commits + 2 * w], ARGV[3 * commits + 2 * w + 1]
  if staged ~= '' then
    redis.call('RENAME', staged, key)
    redis.call('PERSIST', key)
    redis.call('ZADD', KEYS[1], 0, key)
  elseif value == '' then
    redis.call('DEL', key)
    redis.call('ZREM', KEYS[1], key)
  else
    redis.call('SET', key, value)
    redis.call('ZADD', KEYS[1], 0, key)
  end
end
for c = 1, commits do
  if ARGV[3 * c] ~= '0' then redis.call('INCRBY', KEYS[2 * c + 1], ARGV[3 * c]) end
end
return 'done'`;

/** Redis lets a script that has begun to write go on, however full its memory is. */
const DESPITE_FULL_MEMORY = "redis.call('DEL', 'conicd:probe')";

export class RedisStore implements Store {
  readonly name = "redis";
  /** A replica would answer reads, with what may be stale. */
  private isReplica = false;
  private readonly heartbeat: NodeJS.Timeout;
  /** How the Redis of the present connection could lose data, if it could. Nothing is asked of such a one. */
  private risk: Promise<string | undefined> = Promise.resolve(undefined);

  constructor(
    private readonly redis: Redis,
    private readonly acceptsLoss: boolean,
    private readonly log: Logger,
  ) {
    const beat = async (): Promise<void> => {
      if (await this.risk) this.inspect();
      await this.isWritable();
    };
    redis.on("ready", () => {
      this.inspect();
      void this.isWritable();
    });
    // An idle connection that has gone silent shows it only when it owes an answer.
    this.heartbeat = setInterval(() => redis.commandQueue.length === 0 && void beat(), HEARTBEAT_MILLISECONDS).unref();
  }

  riskOfLoss(): Promise<string | undefined> {
    return this.risk;
  }

  private inspect(): void {
    if (this.acceptsLoss) return;
    const before = this.risk;
    // If the connection fails, the next one is inspected.
    const found = findRiskOfLoss(this.redis).catch(() => before);
    this.risk = Promise.all([found, before]).then(([reason, known]) => {
      if (reason && reason !== known) this.log.error({ reason }, "Redis is not used");
      return reason;
    });
  }

  /** Deleting what does not exist is a write that changes nothing, and works when memory is full. */
  async isWritable(): Promise<boolean> {
    if (await this.risk) return false;
    try {
      await this.redis.del("conicd:probe");
      this.isReplica = false;
      return true;
    } catch (error) {
      this.isReplica ||= isReadOnly(error as Error);
      return /\bMISCONF\b/.test((error as Error).message);
    }
  }

  private async ask<Answer>(command: () => Promise<Answer>): Promise<Answer> {
    const obstacle = (await this.risk) ?? (this.isReplica ? "READONLY" : undefined);
    if (obstacle) throw redisAway(obstacle);
    return askRedis(command());
  }

  async read(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    if (keys.length === 0) return [];
    const values = await this.ask(() => this.redis.mgetBuffer(keys.map((key) => NAMESPACE + key)));
    return values.map((value) => (value ? new Uint8Array(value) : undefined));
  }

  async list(prefix: string, after: string, limit: number): Promise<string[]> {
    const start = `(${NAMESPACE}${prefix}`;
    const keys = await this.ask(() =>
      this.redis.zrangebylex(INDEX, start + after, start + LAST_CHARACTER, "LIMIT", 0, limit),
    );
    return keys.map((key) => key.slice(NAMESPACE.length));
  }

  async commit(...commits: Commit[]): Promise<CommitOutcome> {
    const script = isTidying(commits) ? DESPITE_FULL_MEMORY + COMMIT : COMMIT;
    const writes = commits.flatMap((commit) => commit.writes);
    const keys = [...commits.flatMap(({ guard, account }) => [guard[0], account.key]), ...writes.map(([key]) => key)];
    const terms = commits.flatMap(({ guard: [, expected], account }) => [
      expected ? asBuffer(expected) : "",
      account.bytes,
      account.limit,
    ]);
    const staged = writes.map(([, value]) =>
      value && value.length > PIECE_BYTES ? `conicd:staged:${randomUUID()}` : "",
    );
    const values = writes.flatMap(([, value], k) => [value && !staged[k] ? asBuffer(value) : "", staged[k]]);
    try {
      for (const [k, [, value]] of writes.entries()) if (value && staged[k]) await this.stage(staged[k], value);
      const words = [INDEX, ...keys.map((key) => NAMESPACE + key), commits.length, ...terms, ...values];
      return (await this.ask(() => this.redis.eval(script, keys.length + 1, ...words))) as CommitOutcome;
    } finally {
      // Failing that, they expire.
      if (staged.some(Boolean)) this.redis.del(staged.filter(Boolean)).catch(() => undefined);
    }
  }

  private async stage(key: string, value: Uint8Array): Promise<void> {
    for (let at = 0; at < value.length; at += PIECE_BYTES) {
      const piece = asBuffer(value).subarray(at, at + PIECE_BYTES);
      await this.ask(() => this.redis.eval(APPEND, 1, key, piece, at + piece.length));
    }
  }

  close(): Promise<void> {
    clearInterval(this.heartbeat);
    this.redis.disconnect();
    return Promise.resolve();
  }
}

// Whether a Redis keeps all that it has acknowledged. With its default settings it does not.
import type { Redis } from "ioredis";

/** Each write is on the disk before its answer, also while the log is rewritten, and no key is evicted. */
const NEEDED = {
  appendonly: "yes",
  appendfsync: "always",
  "no-appendfsync-on-rewrite": "no",
  "maxmemory-policy": "noeviction",
};

const OR_ACCEPT = "set CONICD_REDIS_ACCEPT_LOSS=true if you accept that, as for a managed Redis";

/** How this Redis could lose data, with the mend. Undefined if it cannot. It rejects if the connection fails. */
export async function findRiskOfLoss(redis: Redis): Promise<string | undefined> {
  const needed = Object.entries(NEEDED);
  let found: (string | undefined)[];
  try {
    found = await Promise.all(needed.map(async ([name]) => ((await redis.config("GET", name)) as string[]).at(1)));
  } catch (error) {
    if ((error as Error).name !== "ReplyError") throw error;
    return `Redis refuses CONFIG GET, so nothing shows that it keeps acknowledged data. Allow that command, or ${OR_ACCEPT}.`;
  }
  const wrong = needed
    .map(([name, value], k) => ({ name, value, has: found[k] }))
    .filter(({ value, has }) => has !== value);
  if (wrong.length === 0) return undefined;
  const has = wrong.map(({ name, has }) => `${name} ${has ?? "unknown"}`).join(", ");
  const mend = wrong.map(({ name, value }) => `--${name} ${value}`).join(" ");
  return `Redis can lose acknowledged data, as it has ${has}. Start it with ${mend}, or ${OR_ACCEPT}.`;
}

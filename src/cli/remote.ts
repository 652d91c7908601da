// Solving on a service: as a job, so that the iterations can be followed and no gateway's timeout applies.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { createParser } from "eventsource-parser";
import type { Job } from "../../schemas/job.js";
import type { Fault } from "../../schemas/service.js";
import type { Hooks, Iteration, Progress } from "../../solver/internal.js";
import { Refusal } from "../refusal.js";

export class Unreachable extends Error {}

/** The answers of a replica that is busy or draining, or of a gateway that has none. */
const PASSING_FAULTS = [429, 502, 503, 504];
/** The seconds to keep trying: few until the service has answered once, as the URL may be wrong. */
const PATIENCE = { atFirst: 10, later: 120 };
const [FIRST_WAIT, LONGEST_WAIT] = [200, 2000];

interface Sent {
  readonly body?: Uint8Array | string;
  readonly headers?: Record<string, string>;
}

/** Every request here is safe to repeat. */
export class RemoteService {
  private patience = PATIENCE.atFirst;
  private readonly url: string;

  constructor(url: string) {
    this.url = url.replace(/\/+$/, "");
  }

  private async send(method: string, path: string, { body, headers }: Sent): Promise<Response> {
    const key = process.env.CONICD_API_KEY;
    const all = {
      ...headers,
      ...(body && { "content-type": "application/octet-stream" }),
      ...(key && { authorization: `Bearer ${key}` }),
    };
    const response = await fetch(`${this.url}/v1${path}`, { method, body: body as BodyInit | undefined, headers: all });
    this.patience = PATIENCE.later;
    if (response.ok) return response;
    if (response.headers.get("content-type")?.includes("problem+json"))
      throw Refusal.fromFault((await response.json()) as Fault);
    throw new Unreachable(`The service answered ${response.status} ${response.statusText}.`, {
      cause: response.status,
    });
  }

  /** Tries again while the service is away, which includes an answer that breaks off. */
  private async retry<Value>(request: () => Promise<Value>): Promise<Value> {
    for (let wait = FIRST_WAIT, began = performance.now(); ; wait = Math.min(2 * wait, LONGEST_WAIT)) {
      try {
        return await request();
      } catch (error) {
        const { cause } = error as Error;
        const status = error instanceof Refusal ? error.toFault().status : cause;
        const isPassing =
          error instanceof TypeError
            ? !/Invalid URL|bad port|unknown scheme/.test(String(cause)) && cause !== undefined
            : PASSING_FAULTS.includes(status as number);
        if (isPassing && performance.now() - began < 1000 * this.patience) await sleep(wait);
        else if (!(error instanceof TypeError)) throw error;
        else
          throw new Unreachable(
            `${this.url} cannot be reached: ${(cause as Error | undefined)?.message ?? "check the URL and the key"}`,
          );
      }
    }
  }

  call(method: string, path: string, sent: Sent = {}): Promise<string> {
    return this.retry(async () => (await this.send(method, path, sent)).text());
  }

  async discard(path: string): Promise<void> {
    await this.send("DELETE", path, {}).catch(() => undefined);
  }

  /** Reconnects if the stream stops early or ends in an error, as it does when a replica drains or loses its store. */
  private async follow(job: string, { onIteration, onProgress }: Hooks): Promise<void> {
    for (let [isOver, lastId] = [false, "0"]; !isOver; await sleep(isOver ? 0 : FIRST_WAIT)) {
      const parser = createParser({
        onEvent({ event, id, data }) {
          if (event === "iteration") onIteration?.(JSON.parse(data) as Iteration);
          if (event === "incumbent" || event === "progress") onProgress?.({ ...(JSON.parse(data) as Progress), event });
          isOver ||= event === "end";
          lastId = id ?? lastId;
        },
      });
      const { body } = await this.retry(() =>
        this.send("GET", `${job}/events`, { headers: { "last-event-id": lastId } }),
      );
      await body
        ?.pipeThrough(new TextDecoderStream())
        .pipeTo(new WritableStream({ write: (text) => parser.feed(text) }))
        .catch(() => undefined);
    }
  }

  /** Submits a job to this path, and returns its result's JSON. */
  async runJob(path: string, body: Sent["body"], log: Hooks): Promise<string> {
    const { id } = JSON.parse(
      await this.call("POST", path, { body, headers: { "idempotency-key": randomUUID() } }),
    ) as Job;
    const job = `/jobs/${id}`;
    const cancel = (): void => void this.call("POST", `${job}/cancel`).catch(() => undefined);
    process.once("SIGINT", cancel);
    try {
      await this.follow(job, log);
      return await this.call("GET", `${job}/result`);
    } finally {
      process.off("SIGINT", cancel);
      await this.discard(job);
    }
  }
}

export function withQuery(path: string, query: object): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
  return `${path}?${new URLSearchParams(given).toString()}`;
}

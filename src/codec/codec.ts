import { Piscina } from "piscina";
import { Interruption, type Settings } from "../../solver/internal.js";
import type { Limits } from "../config.js";
import { countBytes } from "../data/binary.js";
import { isPlainJson } from "../formats/text.js";
import { isPacked } from "../formats/unpacking/inflate.js";
import type { Payload } from "../formats/wire/document.js";
import type { Encoding } from "../formats/wire/result.js";
import { givenUp, toRefusal } from "../refusal.js";
import { type Caller, FairQueue } from "../sharing.js";
import { diedOn, open, type Reply, sharedIntegers, transferables } from "../threads.js";
import { type InputOf, type Operation, type OutputOf, perform } from "./operations.js";
import type { PackedChanges } from "./requests.js";
import type { CodecAssignment } from "./worker.js";

/** Each takes about a millisecond, which is less than sending it to a thread and waiting would. */
const LARGEST_INLINE = { text: 1 << 15, binary: 1 << 20 };
const IDLE_MILLISECONDS = 10_000;
/** Work that should have stopped has this long to reach a checkpoint. Then its thread is ended, and replaced. */
const [GRACE_MILLISECONDS, LOOK_MILLISECONDS] = [200, 50];

type Requester = Pick<Caller, "owner" | "signal">;

type Lane = "common" | "spare";

interface Turn {
  readonly owner: string;
  readonly begin: (lane: Lane) => void;
}

/** A few bytes that are compressed, or of a file that declares its sizes, can stand for a great deal. So can a new P. */
function isLight(name: Operation, input: object): boolean {
  const { body, encoding, changes, names } = input as {
    body?: Payload;
    encoding?: Encoding;
    changes?: PackedChanges;
    names?: Uint8Array;
  };
  if (body && (isPacked(body.bytes) || (name === "readProblem" && !body.isCbor && !isPlainJson(body.bytes))))
    return false;
  const mayFactor = name === "readProblem" || name === "readSweep" || changes?.touched.includes("P");
  const isBinary = !mayFactor && !names && (body ? body.isCbor : encoding === "cbor" || changes);
  return countBytes(input) <= LARGEST_INLINE[isBinary ? "binary" : "text"];
}

/**
 * Parses and serialises: at once when that is quick, else in threads of its own, which never wait for a solve. Keys take
 * turns for them, and one more thread is kept for a key that has none.
 */
export class Codec {
  private readonly pools: Readonly<Record<Lane, Piscina>>;
  private readonly queue = new FairQueue<Turn>();
  private readonly running = { common: 0, spare: 0 };

  /** @param resident The threads that stay while idle, as starting one takes longer than most of its work. */
  constructor(
    private readonly limits: Limits,
    private readonly threads: number,
    resident: Record<Lane, number> = { common: 1, spare: 0 },
  ) {
    const filename = new URL("./worker.js", import.meta.url).href;
    const options = { filename, idleTimeout: IDLE_MILLISECONDS, atomics: "disabled", workerData: limits } as const;
    const start = (minThreads: number, maxThreads: number): Piscina =>
      // A thread that dies while idle has no request to fail.
      new Piscina({ ...options, minThreads, maxThreads }).on("error", () => undefined);
    this.pools = { common: start(resident.common, threads), spare: start(resident.spare, 1) };
  }

  get waiting(): number {
    return this.queue.size;
  }

  get busy(): number {
    return this.running.common + this.running.spare;
  }

  /** The caller loses any large buffer in `input` that is not shared. The work ends when the caller goes. */
  async run<Name extends Operation>(name: Name, input: InputOf<Name>, caller: Requester): Promise<OutputOf<Name>> {
    if (isLight(name, input)) return perform(name, input, this.limits);
    const lane = await this.takeTurn(caller);
    try {
      return open(await this.inThread(lane, { name, input }, caller.signal)) as OutputOf<Name>;
    } finally {
      this.running[lane]--;
      this.queue.end(caller.owner);
      this.advance();
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.pools.common.destroy(), this.pools.spare.destroy()]);
  }

  private takeTurn({ owner, signal }: Requester): Promise<Lane> {
    return new Promise((resolve, reject) => {
      const leave = this.queue.wait(owner, { owner, begin: (lane) => (leave(), resolve(lane)) }, signal, () =>
        reject(givenUp()),
      );
      this.advance();
    });
  }

  private advance(): void {
    for (let [turn] = this.queue.next(); turn; [turn] = this.queue.next()) {
      const lane = this.running.common < this.threads ? "common" : "spare";
      if (lane === "spare" && this.running.spare + this.queue.runningOf(turn.owner) > 0) return;
      this.running[lane]++;
      this.queue.begin(turn.owner);
      turn.begin(lane);
    }
  }

  private async inThread(
    lane: Lane,
    work: Pick<CodecAssignment, "name" | "input">,
    signal: AbortSignal,
  ): Promise<Reply<unknown>> {
    const [started, cancelled, ending] = [sharedIntegers(1), sharedIntegers(1), new AbortController()];
    const { time_limit: seconds = Infinity } = (work.input as { settings?: Settings }).settings ?? {};
    let stopAt = Infinity;
    const watch = setInterval(() => {
      const now = performance.now();
      if (signal.aborted) Atomics.store(cancelled, 0, 1);
      if (Atomics.load(started, 0)) stopAt = Math.min(stopAt, signal.aborted ? now : now + 1000 * seconds);
      if (now > stopAt + GRACE_MILLISECONDS) ending.abort();
    }, LOOK_MILLISECONDS);
    try {
      const options = { transferList: [...transferables(work.input)] as never, signal: ending.signal };
      return (await this.pools[lane].run({ ...work, started, cancelled }, options)) as Reply<unknown>;
    } catch (cause) {
      if (!ending.signal.aborted) return diedOn(cause);
      throw toRefusal(new Interruption(signal.aborted ? "Cancelled" : "TimeLimit"));
    } finally {
      clearInterval(watch);
    }
  }
}

import { Piscina } from "piscina";
import type { Limits } from "../config.js";
import { isGzip, isPlainJson } from "../formats/text.js";
import { diedOn, open, type Reply, transferables } from "../threads.js";
import { type InputOf, type Operation, type OutputOf, perform } from "./operations.js";

/** This much takes about a millisecond, which is less than sending it to a thread and waiting would. */
const LARGEST_INLINE = 1 << 15;
const IDLE_MILLISECONDS = 10_000;

function countBytes(input: unknown): number {
  if (ArrayBuffer.isView(input)) return input.byteLength;
  return typeof input === "object" && input !== null
    ? Object.values(input).reduce((sum: number, part) => sum + countBytes(part), 0)
    : 0;
}

/** A few bytes of gzip, or of a file that declares its sizes, can stand for a great deal. */
function isLight(name: Operation, input: object): boolean {
  const body = "body" in input ? (input.body as Uint8Array) : undefined;
  if (body && (isGzip(body) || (name === "readProblem" && !isPlainJson(body)))) return false;
  return countBytes(input) <= LARGEST_INLINE;
}

/** Parses and serialises: at once when that is quick, else in threads of its own, which never wait for a solve. */
export class Codec {
  private readonly pool: Piscina;

  constructor(
    private readonly limits: Limits,
    threads: number,
  ) {
    const filename = new URL("./worker.js", import.meta.url).href;
    this.pool = new Piscina({
      filename,
      minThreads: 0,
      maxThreads: threads,
      idleTimeout: IDLE_MILLISECONDS,
      workerData: limits,
    });
  }

  /** The caller loses any large buffer in `input`. */
  async run<Name extends Operation>(name: Name, input: InputOf<Name>): Promise<OutputOf<Name>> {
    if (isLight(name, input)) return perform(name, input, this.limits);
    const pending = this.pool.run({ name, input }, { transferList: [...transferables(input)] as never });
    return open((await pending.catch(diedOn)) as Reply<OutputOf<Name>>);
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}

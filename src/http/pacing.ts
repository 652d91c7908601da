// In one turn of its event loop Node reads up to 2 MiB from every socket, but accepts only one new connection. A burst
// of uploads would make each turn long, and every other request would wait for many turns.
import type { Readable } from "node:stream";

/** About a millisecond of copying into fresh memory. */
const BYTES_PER_TURN = 1 << 19;

interface Share {
  /** What has been read in this turn. */
  bytes: number;
  readonly paused: Set<Readable>;
}

/** Lets each owner's bodies be read for only so much in a turn, and one after the other. */
export class Pacer {
  private readonly shares = new Map<string, Share>();

  /** To be told of each chunk of a body. */
  count(owner: string, stream: Readable, bytes: number): void {
    const share = this.shares.get(owner) ?? this.beginTurn(owner, new Set());
    share.bytes += bytes;
    if (share.bytes > BYTES_PER_TURN) share.paused.add(stream.pause());
  }

  private beginTurn(owner: string, paused: Set<Readable>): Share {
    const share = { bytes: 0, paused };
    this.shares.set(owner, share);
    setImmediate(() => {
      const [next] = paused;
      if (!next) return void this.shares.delete(owner);
      paused.delete(next);
      this.beginTurn(owner, paused);
      next.resume();
    });
    return share;
  }
}

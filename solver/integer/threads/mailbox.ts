// How the threads of a search reach each other. None of them runs an event loop, so they wait on shared memory.
import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";

/** The places in the shared integers. From `beats` on, each thread counts up its own to show that it lives. */
export const Word = { events: 0, isOver: 1, running: 2, allowed: 3, beats: 4 } as const;

const PATIENCE_MS = 20;
/** After so many waits without a beat, a thread is taken to have died, as it does when its heap is full. */
const MOST_WAITS = 500;

export interface Address {
  readonly index: number;
  /** For each thread but this one. */
  readonly ports: readonly (MessagePort | undefined)[];
  readonly words: Int32Array;
}

export class HelperFailure extends Error {}

export class Mailbox<Message> {
  /** @param checkpoint Called while it waits, and throws to stop that. */
  constructor(
    readonly address: Address,
    private readonly checkpoint: () => void,
  ) {}

  post(message: Message): void {
    for (const port of this.address.ports) port?.postMessage(message);
    this.wake();
  }

  /** The next one of a thread, however long that takes. */
  receive(from: number): Message {
    const { ports, words } = this.address;
    for (let [beat, waits] = [0, 0]; waits < MOST_WAITS && !Atomics.load(words, Word.isOver);) {
      const events = Atomics.load(words, Word.events);
      const received = ports[from] && receiveMessageOnPort(ports[from]);
      if (received) return received.message as Message;
      const [isLate, now] = [!this.wait(events), Atomics.load(words, Word.beats + from)];
      [beat, waits] = [now, now === beat ? waits + Number(isLate) : 0];
    }
    throw new HelperFailure();
  }

  /** Only so many threads work at once as the leader allows, which leaves the other cores to other solves. */
  onCore<Value>(task: () => Value, whileWaiting: (wait: () => void) => void): Value {
    const { words } = this.address;
    whileWaiting(() => {
      for (let waits = 0; ;) {
        const [events, running] = [Atomics.load(words, Word.events), Atomics.load(words, Word.running)];
        const isFree = running < Atomics.load(words, Word.allowed) || waits > MOST_WAITS;
        if (!isFree) waits += Number(!this.wait(events));
        else if (Atomics.compareExchange(words, Word.running, running, running + 1) === running) return;
      }
    });
    try {
      return task();
    } finally {
      Atomics.sub(words, Word.running, 1);
      this.wake();
    }
  }

  /** Ends the search for all its threads. */
  close(): void {
    Atomics.store(this.address.words, Word.isOver, 1);
    for (const port of this.address.ports) port?.close();
    this.wake();
  }

  private wake(): void {
    Atomics.add(this.address.words, Word.events, 1);
    Atomics.notify(this.address.words, Word.events);
  }

  /** Returns whether anything has happened. */
  private wait(events: number): boolean {
    const { words, index } = this.address;
    this.checkpoint();
    Atomics.add(words, Word.beats + index, 1);
    return Atomics.wait(words, Word.events, events, PATIENCE_MS) !== "timed-out";
  }
}

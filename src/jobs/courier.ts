import { setTimeout as sleep } from "node:timers/promises";
import { Refusal } from "../refusal.js";
import type { Control, Outcome, Runner, Task } from "../solving/task.js";
import type { Jobs } from "./jobs.js";
import { COURIER } from "./records.js";

/** Each wait for the outcome is this share of the time waited so far, within bounds in milliseconds. */
const [WAIT_SHARE, SHORTEST_WAIT, LONGEST_WAIT] = [0.1, 1, 100];

/** Runs a synchronous solve on whichever replica is free, as a job that nobody else sees. */
export class Courier implements Runner {
  constructor(
    private readonly jobs: Jobs,
    readonly width: number,
  ) {}

  requireRoom(): Promise<void> {
    return this.jobs.requireRoom("queue");
  }

  async run(task: Task, { signal, admitted }: Control): Promise<Outcome> {
    if (!admitted) await this.requireRoom();
    const began = performance.now();
    const address = { owner: COURIER, id: (await this.jobs.submit(COURIER, { task, names: undefined })).id };
    try {
      while (!signal.aborted) {
        await sleep(Math.min(LONGEST_WAIT, Math.max(SHORTEST_WAIT, WAIT_SHARE * (performance.now() - began))));
        const found = await this.jobs.outcome(address);
        if (found) return found.outcome;
      }
      throw new Refusal("draining", "The solve was given up.");
    } finally {
      // If the store is away, the job is removed later as an orphan.
      this.jobs.remove(address).catch(() => undefined);
    }
  }
}

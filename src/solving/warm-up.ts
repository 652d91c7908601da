// Made-up solves for an idle worker, so that its code is optimised before a user's problem meets it.
import { setTimeout as sleep } from "node:timers/promises";
import { writeCbor } from "../formats/wire/cbor.js";
import { madeUp, madeUpWithIntegers } from "./made-up.js";
import type { Performer } from "./perform.js";

const ROUNDS = 48;
/** The last rounds are larger, as the optimiser goes by how long a loop has run. */
const LARGE_ROUNDS = 12;
/** These come after the others. */
const INTEGER_ROUNDS = 20;
/** A caller in a loop is back sooner than this, and its own problems are the better warm-up. */
const QUIET_MILLISECONDS = 100;

/** @param assignments Grows as the worker is given work. A round stops then, and is repeated once it is quiet again. */
export async function warmUp(performer: Pick<Performer, "perform">, assignments: () => number): Promise<void> {
  const settings = { max_iterations: 30, max_nodes: 15, threads: 1 };
  let seen = assignments();
  const isCancelled = (): boolean => assignments() !== seen;
  for (let round = 0; round < ROUNDS + INTEGER_ROUNDS; round += Number(!isCancelled())) {
    await sleep(0);
    while (isCancelled()) {
      seen = assignments();
      await sleep(QUIET_MILLISECONDS);
    }
    const problem = round < ROUNDS ? madeUp(round, round >= ROUNDS - LARGE_ROUNDS) : madeUpWithIntegers(round);
    const body = { bytes: writeCbor(problem), isCbor: true };
    // Tight limits on a problem's size may refuse it.
    await performer.perform({ kind: "body", body, settings, encoding: "cbor" }, { isCancelled }).catch(() => undefined);
  }
}

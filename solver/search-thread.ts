// The entry of a thread that helps with a search. It gives that the continuous solver, which is a layer above it.
import { workerData } from "node:worker_threads";
import { help } from "./integer/threads/helper.js";
import type { HelperSetup } from "./integer/threads/leader.js";
import { solveOnce } from "./solver.js";

try {
  help(workerData as HelperSetup, solveOnce);
} catch {
  // The leader learns of its end by mail. Node aborts the process if a thread is ended while it reports an uncaught error.
}

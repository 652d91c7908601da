// The entry of a thread that helps with a search. It gives that the continuous solver, which is a layer above it.
import { workerData } from "node:worker_threads";
import { help } from "./integer/threads/helper.js";
import type { HelperSetup } from "./integer/threads/leader.js";
import { solveOnce } from "./solver.js";

help(workerData as HelperSetup, solveOnce);

import { workerData } from "piscina";
import type { Limits } from "../config.js";
import { attempt, handOver } from "../threads.js";
import { type InputOf, type Operation, perform } from "./operations.js";

export default function run({ name, input }: { name: Operation; input: InputOf<Operation> }): unknown {
  return handOver(attempt(() => perform(name, input, workerData as Limits)));
}

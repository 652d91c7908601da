import { workerData } from "piscina";
import type { Limits } from "../config.js";
import { reply } from "../threads.js";
import { type InputOf, type Operation, perform } from "./operations.js";

export default function run({ name, input }: { name: Operation; input: InputOf<Operation> }): unknown {
  return reply(() => perform(name, input, workerData as Limits));
}

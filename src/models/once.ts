// Solves of problems that are given once, and not stored.
import type { FileAndSettingsQuery } from "../../schemas/problem.js";
import type { Settings } from "../../solver/internal.js";
import { asBuffer, countBytes } from "../data/binary.js";
import type { ModelParts } from "../data/parts.js";
import { isPlainJson } from "../formats/text.js";
import { isPacked } from "../formats/unpacking/inflate.js";
import type { Payload } from "../formats/wire/document.js";
import type { Encoding } from "../formats/wire/result.js";
import { READING_LIMIT, toRefusal } from "../refusal.js";
import type { Caller } from "../sharing.js";
import { type BodyTask, emptyOutcome, type Outcome, type Runner, settingsAfterReading } from "../solving/task.js";
import type { Order, SolveServices } from "./order.js";

/** JSON spells out every row and variable, so this much of it is never a long solve. */
const LARGEST_TEXT = 8192;

function isSmall({ bytes, isCbor }: Payload): boolean {
  return bytes.length <= LARGEST_TEXT && isPlainJson(bytes) && !isCbor;
}

/** Undefined where the codec must read it: reading may take long, or its faults would wait behind long solves. */
function asBodyTask(runner: Runner, body: Payload, settings: Settings, encoding: Encoding): BodyTask | undefined {
  if (isSmall(body) && runner.takesText)
    return { kind: "text", text: asBuffer(body.bytes).toString("latin1"), settings, encoding };
  const isQuick = body.isCbor && !isPacked(body.bytes) && runner.hasIdleWorker;
  return isQuick ? { kind: "body", body, settings, encoding } : undefined;
}

/** The time that reading takes is taken off the limit. */
export async function orderOnce(
  { codec, pending, limits }: SolveServices,
  caller: Caller,
  body: Payload,
  { format, ...settings }: FileAndSettingsQuery,
): Promise<Order> {
  const sent = body.bytes.length;
  const upload = await codec.run("readProblem", { body, format, relax: settings.relax, settings }, caller);
  const { parts, names, start } = upload;
  // The body is counted already, but a compressed one stands for more.
  pending.reserve(caller, countBytes([parts, names]) - sent);
  return {
    task: { kind: "solve", ...parts, start, settings: settingsAfterReading(upload.settings, limits, upload.seconds) },
    names,
  };
}

export async function solveOnce(
  services: SolveServices,
  caller: Caller,
  body: Payload,
  query: FileAndSettingsQuery,
  encoding: Encoding,
): Promise<Uint8Array | string> {
  const { runner, codec } = services;
  // Parsing what will be refused would take time from the solves that were accepted.
  if (!isSmall(body)) await runner.requireRoom(caller.owner);
  const began = performance.now();
  let outcome: Outcome;
  let names: ModelParts["names"];
  try {
    const task = "format" in query || "relax" in query ? undefined : asBodyTask(runner, body, query, encoding);
    const order = task ? { task, names } : await orderOnce(services, caller, body, query);
    names = order.names;
    outcome = await runner.run(order.task, caller);
  } catch (error) {
    if (toRefusal(error).place.limit !== READING_LIMIT) throw error;
    outcome = emptyOutcome("TimeLimit", (performance.now() - began) / 1000);
  }
  return outcome.rendered ?? codec.run("renderResult", { result: outcome.results[0], names, encoding }, caller);
}

import type { Conflict, Settings } from "../../solver/internal.js";
import type { Packed } from "../data/binary.js";
import type { Question } from "../data/parts.js";
import { Refusal } from "../refusal.js";
import { type ModelCall, requestFor } from "./models.js";
import { orderFor, type SolveServices } from "./order.js";

/** A derivative, a gradient, the ranges or a conflict of the present version's result. */
export async function inquire(
  { models, runner, codec, pending, limits }: SolveServices,
  call: ModelCall,
  kind: Question["kind"],
  fromQuery: Settings,
): Promise<Uint8Array> {
  const { caller, address, encoding } = call;
  const wanted = kind === "conflict" ? "Infeasible" : "Optimal";
  const { snapshot, result } = await models.withSnapshot(call, async (snapshot) => {
    const { solved, version, shape } = snapshot.meta;
    const needs = kind === "ranges" ? "Ranges need" : `A ${kind} needs`;
    if (shape.integers) {
      const mend =
        "Clear them with PUT /v1/models/{id}/vartype, after adding rows that fix them if that is what you mean.";
      throw new Refusal("not_continuous", `${needs} a model without integer variables. ${mend}`);
    }
    if (solved?.status !== wanted) {
      const found = solved ? `is ${solved.status}` : "has no result. Solve it first";
      throw new Refusal(
        "no_result",
        `${needs} a result that is ${wanted}, but version ${version} of the model ${found}.`,
      );
    }
    const result = await models.resultOf(address, snapshot.meta);
    return result && { snapshot, result };
  });
  pending.reserve(caller, result.length);
  const { structure, b, c, names } = snapshot.parts;
  const fromFile = names && kind === "derivative" ? { structure, b, c } : undefined;
  const { question, settings } = await codec.run(
    "readQuestion",
    { ...requestFor(call, snapshot), kind, fromFile },
    caller,
  );
  const { task, origin } = orderFor(address, snapshot, { ...fromQuery, ...settings }, limits);
  const { answer } = await runner.run({ ...task, kind: "inquiry", inquiry: { question, result } }, caller);
  if (!answer) throw new Refusal("overloaded", "A worker of an earlier release took the request. Try again shortly.");
  if (kind === "conflict") await models.fileConflict(origin, answer as Packed<Conflict>);
  const shown = {
    kind,
    answer,
    names: kind === "conflict" || kind === "ranges" ? names : undefined,
    version: origin.version,
    encoding,
  };
  return codec.run("renderAnswer", shown, caller);
}

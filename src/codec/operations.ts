// All work on a body or an answer whose cost grows with its size. Each is a function of bytes, for any thread to run.
import { NewConstraints, NewVariables, type Side, VariableTypes } from "../../schemas/changes.js";
import {
  applyChanges,
  changeVector,
  type Conflict,
  growStart,
  growVectors,
  readConstraints,
  readVariables,
  readVariableTypes,
  type Settings,
  withVariableTypes,
} from "../../solver/internal.js";
import type { Limits } from "../config.js";
import { pack, type Packed, unpack } from "../data/binary.js";
import {
  assemble,
  type ModelMeta,
  type ModelParts,
  packProblem,
  type ProblemParts,
  type Question,
  type Shape,
  shapeOf,
  type StoredResult,
  type Vector,
} from "../data/parts.js";
import { writeCbor } from "../formats/wire/cbor.js";
import { keepToFile } from "../formats/changes.js";
import { deadline } from "../formats/deadline.js";
import { growModel } from "../formats/growth.js";
import { type Payload, readDocument } from "../formats/wire/document.js";
import { type FoundRanges, presentRanges } from "../formats/wire/ranges.js";
import { readUpload, type UploadOptions } from "../formats/read.js";
import { encodeAnswer, type Encoding, nameConflict, type Presentation, renderResult } from "../formats/wire/result.js";
import { requireFit } from "../formats/size.js";
import { toInput, writeCbf, writeJson } from "../formats/write.js";
import { Refusal } from "../refusal.js";
import { renderReport } from "../report/page.js";
import { type PackedChanges, REQUESTS } from "./requests.js";

export type FileOptions = Pick<UploadOptions, "format" | "relax">;

export interface PackedUpload {
  readonly shape: Shape;
  readonly parts: ProblemParts;
  readonly names: ModelParts["names"];
  readonly settings: Settings;
  readonly start: ModelParts["start"];
  readonly warnings: ModelMeta["warnings"];
  readonly seconds: number;
}

export interface ChangedParts {
  readonly parts: Partial<Omit<ModelParts, "result" | "conflict">>;
  /** Present if A, P, the dimensions or the integer variables have changed. */
  readonly matrices?: Pick<ModelMeta, "shape" | "warnings">;
}

function toBytes(answer: Uint8Array | string): Uint8Array {
  return typeof answer === "string" ? Buffer.from(answer) : answer;
}

const OPERATIONS = {
  ...REQUESTS,

  async readProblem(
    { body, ...options }: FileOptions & { body: Payload; settings?: Settings },
    limits: Limits,
  ): Promise<PackedUpload> {
    const { problem, names, settings, start, seconds } = await readUpload(body.bytes, {
      ...options,
      isCbor: body.isCbor,
      limits,
    });
    const { warnings } = problem;
    return {
      shape: shapeOf(problem),
      parts: packProblem(problem),
      names: names && pack(names),
      settings,
      start: start && pack(start),
      warnings,
      seconds,
    };
  },

  /** Returns only the parts that differ. The structure is needed for a change of A or P, or of a file's b. */
  changeParts(
    {
      changes,
      parts,
      settings,
    }: { changes: PackedChanges; parts: Omit<ProblemParts, "structure"> & Partial<ProblemParts>; settings?: Settings },
    limits: Limits,
  ): ChangedParts {
    const before = parts.structure && assemble(parts as ProblemParts);
    const given = unpack(changes.bytes);
    const { b, c, A, P, offset } = before ? keepToFile(before, given, changes.pointers) : given;
    const costs = unpack(parts.c);
    const vectors = {
      ...(b && { b: pack({ values: changeVector(unpack(parts.b).values, b) }) }),
      ...(changes.touched.includes("c") && {
        c: pack<Vector>({ values: changeVector(costs.values, c), offset: offset ?? costs.offset }),
      }),
    };
    if (!before || !(A ?? P)) return { parts: vectors };
    const budget = { memoryLimit: limits.solveBytes, checkpoint: deadline(settings, limits) };
    const problem = applyChanges(before, { A, P }, budget, changes.pointers.P);
    requireFit(limits, problem.c.length, problem.b.length, problem.A.values.length);
    return {
      parts: { ...vectors, structure: packProblem(problem).structure },
      matrices: { shape: shapeOf(problem), warnings: problem.warnings },
    };
  },

  /** New rows or variables. The names, the last solution and a user's start grow with the model. */
  async growParts(
    { body, side, parts }: { body: Payload; side: Side; parts: Omit<ModelParts, "result" | "conflict"> },
    limits: Limits,
  ): Promise<ChangedParts> {
    const before = assemble(parts);
    const { rows, variables } = shapeOf(before);
    const growth =
      side === "constraints"
        ? readConstraints(before, await readDocument(NewConstraints, body, { variables }, limits))
        : readVariables(before, await readDocument(NewVariables, body, { rows }, limits));
    const { b, c, A } = growth.extended;
    requireFit(limits, c.length, b.length, A.values.length + growth.A.entries.values.length);
    const { problem, names } = growModel(before, growth, parts.names && unpack(parts.names));
    const warm = parts.warm && growStart(unpack(parts.warm), { rows, variables }, problem);
    const start = parts.start && growVectors(unpack(parts.start), problem);
    return {
      parts: {
        ...packProblem(problem),
        names: names && pack(names),
        warm: warm && pack(warm),
        start: start && pack(start),
      },
      matrices: { shape: shapeOf(problem), warnings: problem.warnings },
    };
  },

  async retypeParts({ body, parts }: { body: Payload; parts: ProblemParts }, limits: Limits): Promise<ChangedParts> {
    const before = assemble(parts);
    const given = await readDocument(VariableTypes, body, {}, limits);
    const problem = withVariableTypes(before, readVariableTypes(given, before.c.length));
    return {
      parts: { structure: packProblem(problem).structure },
      matrices: { shape: shapeOf(problem), warnings: problem.warnings },
    };
  },

  renderResult({
    result,
    names,
    ...presentation
  }: Presentation & { result: Packed<StoredResult>; names?: ModelParts["names"] }): Uint8Array {
    return toBytes(renderResult(unpack(result), names && unpack(names), presentation));
  },

  renderDual(input: {
    result: Packed<StoredResult>;
    names: ModelParts["names"];
    only: "dual" | "vardual";
    encoding: Encoding;
  }): Uint8Array {
    const [result, names, { only }] = [unpack(input.result), input.names && unpack(input.names), input];
    if (!result[only])
      throw new Refusal(
        "no_such_vector",
        `A result that is ${result.status} has no ${only}. See the model's solution.`,
      );
    const labels = only === "dual" ? { constraint_names: names?.constraints } : { variable_names: names?.variables };
    return toBytes(
      encodeAnswer({ status: result.status, version: result.version, ...labels, [only]: result[only] }, input.encoding),
    );
  },

  renderAnswer(input: {
    kind: Question["kind"];
    answer: Packed<object>;
    names?: ModelParts["names"];
    version: number;
    encoding: Encoding;
  }): Uint8Array {
    const [answer, names] = [unpack(input.answer), input.names && unpack(input.names)];
    let named = answer;
    if (input.kind === "ranges") named = presentRanges(answer as FoundRanges, names);
    if (input.kind === "conflict" && names) named = nameConflict(answer as Conflict, names);
    return toBytes(encodeAnswer({ ...named, version: input.version }, input.encoding));
  },

  writeProblem(
    {
      parts,
      format,
      encoding,
    }: {
      parts: ProblemParts;
      format: "json" | "cbf";
      encoding: Encoding;
    },
    limits: Limits,
  ): Uint8Array {
    const problem = assemble(parts);
    return toBytes(
      format === "cbf"
        ? writeCbf(problem, deadline({}, limits))
        : encoding === "cbor"
          ? writeCbor(toInput(problem))
          : writeJson(problem),
    );
  },

  writeReport({ meta, parts }: { meta: ModelMeta; parts: Omit<ModelParts, "start"> }, limits: Limits): Uint8Array {
    const [names, result] = [parts.names && unpack(parts.names), parts.result && unpack(parts.result)];
    const conflict = parts.conflict && unpack(parts.conflict);
    const shown = { problem: assemble(parts), names, result, conflict, basis: parts.warm && unpack(parts.warm).basis };
    return Buffer.from(renderReport({ id: meta.id, version: meta.version, ...shown, memoryLimit: limits.solveBytes }));
  },
};

export type Operation = keyof typeof OPERATIONS;
export type InputOf<Name extends Operation> = Parameters<(typeof OPERATIONS)[Name]>[0];
export type OutputOf<Name extends Operation> = Awaited<ReturnType<(typeof OPERATIONS)[Name]>>;

export async function perform<Name extends Operation>(
  name: Name,
  input: InputOf<Name>,
  limits: Limits,
): Promise<OutputOf<Name>> {
  return (await (OPERATIONS[name] as (input: InputOf<Name>, limits: Limits) => unknown)(
    input,
    limits,
  )) as OutputOf<Name>;
}

// From the bytes of a body or a file, in any format, to a checked problem.
import { type FileFormat, Problem as ProblemSchema, ProblemWithSettings } from "../../schemas/problem.js";
import {
  dimensionsOf,
  InvalidProblemError,
  readProblem,
  readVectors,
  relaxationOf,
  type Settings,
  type Vectors,
} from "../../solver/internal.js";
import type { Limits } from "../config.js";
import type { MappedProblem, Names } from "../data/parts.js";
import { Refusal } from "../refusal.js";
import { deadline } from "./deadline.js";
import { requireHeap } from "./heap.js";
import { previewOf } from "./preview.js";
import type { FileModel, ReadOptions } from "./readers/builder.js";
import { readCbf } from "./readers/cbf.js";
import { requireFewWords } from "./readers/census.js";
import { Lines } from "./readers/lines.js";
import { isLpSolve, readLp } from "./readers/lp.js";
import { isMat, readMatVariables } from "./readers/matlab.js";
import { isMof, readMof } from "./readers/mof.js";
import { readMps } from "./readers/mps.js";
import { readSdpa } from "./readers/sdpa.js";
import { readSedumi } from "./readers/sedumi.js";
import { requireFit, requireProportion } from "./size.js";
import { isPlainJson, Text } from "./text.js";
import { toUtf8 } from "./unpacking/encoding.js";
import { inflate } from "./unpacking/inflate.js";
import { roomOf } from "./unpacking/room.js";
import { parseCbor } from "./wire/cbor.js";
import { checkDocument } from "./wire/document.js";
import { parseJson } from "./wire/json.js";
import { asPlainList } from "./wire/json-parser.js";
import { mapTypedArrays } from "./wire/validate.js";

export interface UploadOptions {
  readonly limits: Limits;
  readonly format?: FileFormat;
  readonly relax?: boolean;
  readonly isCbor?: boolean;
  /** Given for a solve, whose body may carry settings of its own, and a start. Reading counts against its time. */
  readonly settings?: Settings;
}

export interface Upload {
  readonly problem: MappedProblem;
  readonly names?: Names;
  readonly settings: Settings;
  readonly start?: Vectors;
  /** The time that reading took. */
  readonly seconds: number;
}

const TEXT_READERS = { cbf: readCbf, sdpa: readSdpa, mps: readMps, lp: readLp };

/** Goes by the first line that is no comment. */
function recognise(text: string, checkpoint: () => void): keyof typeof TEXT_READERS {
  if (isLpSolve(text)) return "lp";
  const lines = new Lines(text, "model", checkpoint);
  while (lines.advance()) {
    if (/^\s*VER\b/i.test(lines.text)) return "cbf";
    if (/^\s*(NAME|ROWS|OBJSENSE?|OBJNAME)\b/i.test(lines.text)) return "mps";
    if (/^\s*\+?\d/.test(lines.text)) return "sdpa";
    if (/^\s*(\\|(min|max)(imi[sz]e|imum)?\b)/i.test(lines.text)) return "lp";
    if (!/^\s*[#*"]/.test(lines.text)) break;
  }
  const cause =
    lines.number === 0
      ? "The body is empty."
      : "The body is not JSON, and does not start as an MPS, LP, CBF, SDPA or .mat file does.";
  throw new Refusal("malformed_body", `${cause} Send a problem; curl keeps a file's lines only with --data-binary.`, {
    line: Math.max(1, lines.number),
  });
}

function check({ input, mapping, warnings = [] }: FileModel, options: ReadOptions): MappedProblem {
  const { limits, checkpoint } = options;
  const nonzeros = "values" in input.A && !Array.isArray(input.A) ? input.A.values.length : 0;
  requireFit(limits, input.c.length, input.b.length, nonzeros);
  requireProportion(options, input.c.length + input.b.length);
  const problem = readProblem(input, { memoryLimit: limits.solveBytes, checkpoint });
  return { ...problem, mapping, warnings: [...warnings, ...(problem.warnings ?? [])] };
}

export async function readUpload(body: Uint8Array, given: UploadOptions): Promise<Upload> {
  const { limits, format, relax = false, settings: fromQuery } = given;
  const began = performance.now();
  const elapsed = (): number => (performance.now() - began) / 1000;
  const checkpoint = deadline(fromQuery, limits, began);
  const options: ReadOptions = { limits, relax, sent: body.length, checkpoint };

  const asOwnFormat = (document: unknown): Upload => {
    const schema = fromQuery ? ProblemWithSettings : ProblemSchema;
    const input: ProblemWithSettings = checkDocument(schema, document, "invalid_problem");
    const settings = { ...fromQuery, ...input.settings };
    const problem = check({ input }, { ...options, checkpoint: deadline(settings, limits, began) });
    const start = input.start && readVectors(input.start, dimensionsOf(problem), "/start");
    return { problem: relax && !fromQuery ? relaxationOf(problem) : problem, settings, start, seconds: elapsed() };
  };
  const asFile = <Source>(read: (source: Source, options: ReadOptions) => FileModel, source: Source): Upload => {
    try {
      const model = read(source, options);
      return { problem: check(model, options), names: model.names, settings: fromQuery ?? {}, seconds: elapsed() };
    } catch (error) {
      // A pointer into the problem means nothing in a file.
      throw error instanceof InvalidProblemError ? new Refusal("invalid_problem", error.message) : error;
    }
  };

  const room = roomOf(limits, checkpoint, format === "mat" ? undefined : previewOf(given.isCbor, limits, checkpoint));
  const bytes = isPlainJson(body) ? body : await inflate(body, room);
  if (given.isCbor) return asOwnFormat(parseCbor(bytes, limits, checkpoint));
  if (format === "mat" || isMat(bytes)) return asFile(readSedumi, readMatVariables(bytes, limits, room));
  const text = new Text(await toUtf8(bytes, room, limits));
  if (format === "mof" || (!format && text.looksLikeJson)) {
    const json = parseJson(text, limits, checkpoint);
    if (!format && !isMof(json)) return asOwnFormat(json);
    return asFile(
      readMof,
      mapTypedArrays(json, (numbers) => asPlainList(numbers as Float64Array, limits)),
    );
  }
  requireFewWords(text, limits, checkpoint);
  requireHeap(limits, text.bytes.length);
  const source = text.decode();
  return asFile(TEXT_READERS[format ?? recognise(source, checkpoint)], source);
}

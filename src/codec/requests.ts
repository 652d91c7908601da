// Reads the requests about a loaded model.
import {
  ChangeSet,
  ConflictRequest,
  type DataName,
  EntriesChange,
  GradientRequest,
  JobRequest,
  SolveRequest,
  SparseChange,
  SweepRequest,
  type VectorName,
  WholeChange,
} from "../../schemas/changes.js";
import { StartBody } from "../../schemas/problem.js";
import {
  applyChanges,
  type Changes,
  type ChangesInput,
  InvalidProblemError,
  readChanges,
  readVectors,
  type Settings,
  type StartInput,
  type Vectors,
} from "../../solver/internal.js";
import { type Limits, LIMITS } from "../config.js";
import { pack, type Packed, unpack } from "../data/binary.js";
import { assemble, type ModelParts, type Names, type ProblemParts, type Question, type Shape } from "../data/parts.js";
import { keepToFile } from "../formats/changes.js";
import { deadline } from "../formats/deadline.js";
import { type Payload, readDocument } from "../formats/wire/document.js";
import { overLimit, quote } from "../refusal.js";

/** What such a request is checked against. The names come along only if the body may use them. */
export interface ModelRequest {
  readonly body: Payload;
  readonly shape: Shape;
  readonly names?: ModelParts["names"];
}

export interface PackedChanges {
  readonly bytes: Packed<Changes>;
  readonly touched: readonly DataName[];
  /** Where the faults are placed that show only beside the model's own numbers. */
  readonly pointers: Readonly<Record<"b" | "A" | "P", string>>;
}

type NameIndex = { readonly b: Map<string, number>; readonly c: Map<string, number>; readonly shifts: Names["shifts"] };

class ChangeReader {
  private index: NameIndex | undefined;

  constructor(private readonly request: ModelRequest) {}

  /** A name that several share is the first one's. */
  private lookUp(pointer: string): NameIndex {
    if (!this.request.names) throw new InvalidProblemError(pointer, "This model has no names. Give indices.");
    const { constraints, variables, shifts } = unpack(this.request.names);
    const numbered = (names: readonly string[]): Map<string, number> =>
      new Map(names.map((name, k) => [name, k] as const).reverse());
    return { b: numbered(constraints), c: numbered(variables), shifts };
  }

  private resolve(given: ChangeSet["b"], name: "b" | "c", pointer: string, areBounds: boolean): ChangesInput["b"] {
    if (!given || !("values" in given) || Array.isArray(given) || ArrayBuffer.isView(given))
      return given as number[] | undefined;
    const { names, indices, values } = given;
    if (indices && !names) return { ...given, indices };
    if (!names || indices)
      throw new InvalidProblemError(`${pointer}/indices`, "Give either indices or names, beside the values.");
    const index = (this.index ??= this.lookUp(`${pointer}/names`));
    const places = names.map((each, k) => {
      const place = index[name].get(each);
      if (place !== undefined) return place;
      const isBound = name === "b" && index.c.has(each.replace(/:(lower|upper|fixed)$/, "")) && !index.c.has(each);
      const hint = isBound ? " A bound that the file has at 0, or not at all, has no row." : "";
      const [noun, list] = name === "b" ? ["row", "constraint_names"] : ["variable", "variable_names"];
      throw new InvalidProblemError(
        `${pointer}/names/${k}`,
        `There is no ${noun} ${quote(each)}.${hint} A result's ${list} lists them.`,
      );
    });
    const shiftOf = (k: number): number => (name === "b" && areBounds ? (index.shifts?.[places[k]] ?? 0) : 0);
    return { indices: places, values: Array.from(values, (value, k) => value + shiftOf(k)), index_base: 0 };
  }

  /** @param areBounds False for directions, which a row's constant does not shift. */
  read(given: ChangeSet, pointerTo: (name: string) => string, areBounds = true): PackedChanges {
    const [b, c] = (["b", "c"] as const).map((name) => this.resolve(given[name], name, pointerTo(name), areBounds));
    const changes = readChanges({ ...given, b, c }, this.request.shape, pointerTo);
    const touched = (["b", "c", "A", "P"] as const).filter(
      (name) => changes[name] ?? (name === "c" && changes.offset !== undefined),
    );
    return { bytes: pack(changes), touched, pointers: { b: pointerTo("b"), A: pointerTo("A"), P: pointerTo("P") } };
  }
}

function packVectors(given: StartInput, { shape }: ModelRequest, pointer: string): Packed<Vectors> {
  return pack(readVectors(given, shape, pointer));
}

export interface SolveOrder {
  readonly settings?: Settings;
  readonly vectors?: VectorName[];
  readonly changes?: PackedChanges;
  readonly start?: Packed<Vectors>;
}

export const REQUESTS = {
  async readSolve(request: ModelRequest & { asJob?: boolean }, limits: Limits): Promise<SolveOrder> {
    const schema = (request.asJob ? JobRequest : SolveRequest) as typeof SolveRequest;
    const { settings, vectors, changes, start } = await readDocument(schema, request.body, request.shape, limits);
    const packed = changes && new ChangeReader(request).read(changes, (name) => `/changes/${name}`);
    return {
      settings,
      vectors,
      changes: packed?.touched.length ? packed : undefined,
      start: start && packVectors(start, request, "/start"),
    };
  },

  /** The whole of one vector or matrix, or with `sparse` some of its entries. */
  async readChange(
    request: ModelRequest & { name: DataName; sparse: boolean },
    limits: Limits,
  ): Promise<PackedChanges> {
    const { name, sparse } = request;
    const schema = sparse ? (name === "b" || name === "c" ? SparseChange : EntriesChange) : WholeChange[name];
    const given = await readDocument(schema, request.body, request.shape, limits);
    return new ChangeReader(request).read(sparse ? { [name]: given } : given, (each) => (sparse ? "" : `/${each}`));
  },

  async readStart(request: ModelRequest, limits: Limits): Promise<Packed<Vectors>> {
    return packVectors(await readDocument(StartBody, request.body, request.shape, limits), request, "");
  },

  /** Each case is checked against the model now, so that a sweep is refused whole or not at all. */
  async readSweep(
    request: ModelRequest & { parts: ProblemParts },
    limits: Limits,
  ): Promise<SolveOrder & { cases: Packed<Changes>[] }> {
    const { cases, vectors, settings } = await readDocument(SweepRequest, request.body, request.shape, limits);
    // A change of a matrix has a start for each column, however few its entries.
    const bytes = 4 * request.shape.variables * cases.reduce((sum, { A, P }) => sum + Number(!!A) + Number(!!P), 0);
    if (bytes > limits.pendingBytes)
      throw overLimit(LIMITS.pendingBytes[0], `The cases' matrices take ${bytes} bytes. Send fewer cases at a time.`);
    const [reader, problem] = [new ChangeReader(request), assemble(request.parts)];
    const budget = { memoryLimit: limits.solveBytes, checkpoint: deadline({}, limits) };
    const packCase = (given: ChangeSet, k: number): Packed<Changes> => {
      budget.checkpoint();
      const { bytes, pointers } = reader.read(given, (name) => `/cases/${k}/${name}`);
      const changes = unpack(bytes);
      if (changes.P) applyChanges(problem, { P: changes.P }, budget, pointers.P);
      const kept = keepToFile(problem, changes, pointers);
      return kept === changes ? bytes : pack(kept);
    };
    return { cases: cases.map(packCase), vectors, settings };
  },

  async readQuestion(
    request: ModelRequest & { kind: Question["kind"]; fromFile?: ProblemParts },
    limits: Limits,
  ): Promise<{ question: Question; settings?: Settings }> {
    const { kind, body, shape, fromFile } = request;
    if (kind === "ranges") return { question: { kind } };
    if (kind === "conflict")
      return { question: { kind }, ...(await readDocument(ConflictRequest, body, shape, limits)) };
    if (kind === "gradient")
      return {
        question: {
          kind,
          inSolution: packVectors(await readDocument(GradientRequest, body, shape, limits), request, ""),
        },
      };
    const { bytes, pointers } = new ChangeReader(request).read(
      await readDocument(ChangeSet, body, shape, limits),
      (name) => `/${name}`,
      false,
    );
    const directions = fromFile ? pack(keepToFile(assemble(fromFile), unpack(bytes), pointers, true)) : bytes;
    return { question: { kind, directions } };
  },
};

import { CONE_NAMES, type ConeList, isPower, Kind } from "../cones/kinds.js";
import { ints, reals } from "../linalg/arrays.js";
import { triangleOrder, triangleSize } from "../linalg/triangle.js";
import { type ConeInput, type IndicesInput, InvalidProblemError } from "./input.js";
import { type IndexRange, outOfRange, requireList } from "./read-numbers.js";

const KINDS = new Map(CONE_NAMES.map((name, kind) => [name.toLowerCase(), kind]));

function readKind({ cone }: ConeInput, pointer: string): number {
  const kind = KINDS.get(String(cone).replace(/^:/, "").toLowerCase());
  if (kind !== undefined) return kind;
  const name = JSON.stringify(String(cone).slice(0, 40));
  throw new InvalidProblemError(`${pointer}/cone`, `There is no cone ${name}. Use one of ${CONE_NAMES.join(", ")}.`);
}

function sizeFault(kind: number, size: number): string | undefined {
  if (kind === Kind.ExpPrimal || kind === Kind.ExpDual || isPower(kind))
    return size === 3 ? undefined : "exactly 3; list each triple as a cone of its own";
  if (kind === Kind.SOCRotated) return size >= 2 ? undefined : "at least 2";
  if (kind === Kind.SOC) return size >= 1 ? undefined : "at least 1";
  if (kind !== Kind.SDP) return undefined;
  const order = Math.max(1, triangleOrder(size));
  if (triangleSize(order) === size) return undefined;
  return `n(n+1)/2, the lower triangle by columns, such as ${triangleSize(order)} or ${triangleSize(order + 1)}`;
}

function readAlpha({ alpha }: ConeInput, kind: number, pointer: string): number {
  if (!isPower(kind)) {
    if (alpha === undefined) return 0;
    throw new InvalidProblemError(`${pointer}/alpha`, `Only a power cone has an alpha. Remove it from ${pointer}.`);
  }
  if (typeof alpha === "number" && alpha > 0 && alpha < 1) return alpha;
  throw new InvalidProblemError(
    `${pointer}/alpha`,
    `The power cone at ${pointer} needs an alpha strictly between 0 and 1.`,
  );
}

function requireIndices(indices: IndicesInput, pointer: string): void {
  if (!Number.isInteger(indices?.length) || indices.length < 0 || typeof indices !== "object")
    throw new InvalidProblemError(pointer, `${pointer} must be a list, or a start and a length.`);
}

/** Visits each index, from 0, with a way to name its place. */
export function forEachIndex(
  indices: IndicesInput,
  pointer: string,
  range: IndexRange,
  visit: (index: number, place: () => string) => void,
): void {
  requireIndices(indices, pointer);
  const isRange = "start" in indices;
  let i = 0;
  const place = (): string => (isRange ? pointer : `${pointer}/${i}`);
  for (; i < indices.length; i++) {
    const given = isRange ? indices.start + i : indices[i];
    const index = given - range.base;
    if (!Number.isInteger(given) || index < 0 || index >= range.count) throw outOfRange(given, place(), range);
    visit(index, place);
  }
}

/** Reads a list of cones that must cover each index once. */
export function readCones(inputs: readonly ConeInput[], field: string, range: IndexRange): ConeList {
  requireList(inputs, `/${field}`);
  const count = inputs.length;
  const cones = { kinds: ints(count), starts: ints(count + 1), indices: ints(range.count), alphas: reals(count) };
  const owners = ints(range.count);
  const Noun = range.noun[0].toUpperCase() + range.noun.slice(1);
  let end = 0;
  inputs.forEach((input, k) => {
    const pointer = `/${field}/${k}`;
    const { indices } = input;
    const kind = (cones.kinds[k] = readKind(input, pointer));
    requireIndices(indices, `${pointer}/indices`);
    const fault = sizeFault(kind, indices.length);
    if (fault) {
      throw new InvalidProblemError(
        `${pointer}/indices`,
        `The ${CONE_NAMES[kind]} cone at ${pointer} has ${indices.length} indices but needs ${fault}.`,
      );
    }
    cones.alphas[k] = readAlpha(input, kind, pointer);
    forEachIndex(indices, `${pointer}/indices`, range, (index, place) => {
      if (owners[index] > 0) {
        throw new InvalidProblemError(
          place(),
          `${Noun} ${index + range.base} is in /${field}/${owners[index] - 1} and again in ${pointer}. List it once.`,
        );
      }
      owners[index] = k + 1;
      cones.indices[end++] = index;
    });
    cones.starts[k + 1] = end;
  });
  if (end === range.count) return cones;
  const hint = range.base === 0 ? "; for 1-based indices set index_base to 1" : "";
  throw new InvalidProblemError(
    `/${field}`,
    `${Noun} ${owners.indexOf(0) + range.base} is in no cone. Add it to ${field}${hint}.`,
  );
}

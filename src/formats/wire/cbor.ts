// CBOR (RFC 8949) with typed arrays (RFC 8746): the fields of the JSON, with numbers as the machine holds them.
// This build compiles no code from its input, and loads no native module.
import { Decoder, Encoder } from "cbor-x/index-no-eval";
import type { Limits } from "../../config.js";
import { asBuffer } from "../../data/binary.js";
import { Refusal } from "../../refusal.js";
import { withoutBigIntegers } from "../big-integers.js";
import { Census } from "../size.js";
import { mapTypedArrays } from "./validate.js";

const decoder = new Decoder({ useRecords: false, mapsAsObjects: true, int64AsNumber: true } as object);
const encoder = new Encoder({ useRecords: false, variableMapSize: true });
const [BYTES, TEXT, ARRAY, MAP, TAG, SIMPLE] = [2, 3, 4, 5, 6, 7];
const [INDEFINITE, BREAK, SELF_DESCRIBED] = [31, 0xff, 55799];
/** The bytes in an entry of each typed array that is read: integers and floats, in either byte order. */
const ENTRY_BYTES = new Map([
  [64, 1],
  [72, 1],
  ...[65, 69, 73, 77].map((tag) => [tag, 2]),
  ...[66, 70, 74, 78, 81, 85].map((tag) => [tag, 4]),
  ...[67, 71, 75, 79, 82, 86].map((tag) => [tag, 8]),
] as [number, number][]);

/** A short text has its length in the low five bits of its first byte. */
const LONGEST_FIELD = 32;
/** The array, its buffer and its memory. */
const ITEMS_PER_TYPED_ARRAY = 3;
const CHECKED_BYTES = 1 << 16;
const LONGEST_NUMBER = 9;
/** By an item's first byte: its length if it is a number, a truth value or null, else 0. */
const NUMBER_BYTES = Uint8Array.from({ length: 256 }, (_, first) => {
  const [major, short] = [first >> 5, first & 31];
  const isNumber = major === SIMPLE ? short >= 20 && short !== 23 && short !== 24 : major < BYTES;
  return !isNumber || short > 27 ? 0 : short < 24 ? 1 : 1 + 2 ** (short - 24);
});

/** The library also reads tags that make cycles and objects of any class, and trusts lengths. This passes only data. */
class Inspection {
  private at = 0;
  private typedValues = 0;
  private nextLook = CHECKED_BYTES;
  private readonly bytes: Buffer;

  constructor(
    bytes: Uint8Array,
    private readonly census: Census,
    private readonly checkpoint: () => void,
    private readonly isWhole = true,
  ) {
    this.bytes = asBuffer(bytes);
  }

  run(): void {
    this.item(0, 0);
    if (this.at < this.bytes.length) this.fail("more follows the first item");
    this.census.requireRoom(this.typedValues);
  }

  private fail(cause: string): never {
    throw new Refusal("malformed_body", `The CBOR fails at byte ${this.at}: ${cause}.`);
  }

  /** A stated length that passes the end is a fault, and not a size, unless more bytes are to come. */
  private requireLeft(count: number): void {
    if (this.isWhole && this.at + count > this.bytes.length) this.skip(count);
  }

  private skip(count: number): void {
    if (this.at + count > this.bytes.length) this.fail("it ends too early. Send all of it");
    this.at += count;
  }

  /** Passes an item's head, and returns its argument or Infinity. */
  private argument(): number {
    this.skip(1);
    const major = this.bytes[this.at - 1] >> 5;
    const short = this.bytes[this.at - 1] & 31;
    if (short < 24 && (major !== SIMPLE || (short >= 20 && short <= 22))) return short;
    if (short === INDEFINITE && (major === ARRAY || major === MAP)) return Infinity;
    if (short > 27 || (major === SIMPLE && short < 25))
      this.fail("this is no number, string, list or map of a stated length");
    const size = 2 ** (short - 24);
    this.skip(size);
    return size === 8 ? Number(this.bytes.readBigUInt64BE(this.at - 8)) : this.bytes.readUIntBE(this.at - size, size);
  }

  /** @param field Where the name of the field that it is in starts. */
  private item(depth: number, field: number): void {
    if (this.at > this.nextLook) {
      this.nextLook = this.at + CHECKED_BYTES;
      this.checkpoint();
    }
    this.census.requireDepth(depth);
    const major = this.bytes[this.at] >> 5;
    const argument = this.argument();
    if (major === BYTES) this.fail("a byte string needs the tag of a typed array");
    if (major === TEXT) this.skip(argument);
    if (major === TAG) this.tagged(argument, depth, field);
    if (major === ARRAY || major === MAP) this.entries(major === MAP, argument, depth + 1, field);
  }

  private entries(isMap: boolean, count: number, depth: number, field: number): void {
    const { bytes, census } = this;
    const isStated = count < Infinity;
    census.addItems(1);
    if (isStated) this.requireLeft(count);
    if (isStated) this.tally(isMap, count, count, field);
    for (let done = 0; done < count;) {
      if (!isStated && bytes[this.at] === BREAK) return this.skip(1);
      const passed = (!isMap && this.skipNumbers(count - done)) || this.entry(isMap, depth, field);
      done += passed;
      if (!isStated) this.tally(isMap, passed, done, field);
    }
  }

  private entry(isMap: boolean, depth: number, field: number): 1 {
    const start = this.at;
    if (this.bytes[start] >> 5 === TEXT) this.census.addItems(1);
    else if (isMap && start < this.bytes.length) this.fail("a map's keys must be text");
    this.item(depth, field);
    if (isMap) this.item(depth, start);
    return 1;
  }

  /** Returns how many it has passed. */
  private skipNumbers(most: number): number {
    const { bytes } = this;
    const end = Math.min(bytes.length - LONGEST_NUMBER, this.at + CHECKED_BYTES);
    let at = this.at;
    let count = 0;
    for (; count < most && at < end && NUMBER_BYTES[bytes[at]] > 0; count++) at += NUMBER_BYTES[bytes[at]];
    this.at = at;
    return count;
  }

  /** Counts entries. @param length That of their list or map, so far. */
  private tally(isMap: boolean, count: number, length: number, field: number): void {
    if (isMap) return this.census.requireFields(length);
    this.census.requireLength(length, field, this.nameAt);
    this.census.addValues(count);
  }

  private readonly nameAt = (field: number): string =>
    this.bytes.toString("latin1", field + 1, field + 1 + (this.bytes[field] % LONGEST_FIELD));

  private tagged(tag: number, depth: number, field: number): void {
    if (tag === SELF_DESCRIBED) return this.item(depth + 1, field);
    const entry = ENTRY_BYTES.get(tag) ?? this.fail(`tag ${tag} is not that of a typed array of integers or floats`);
    const major = this.bytes[this.at] >> 5;
    const length = this.argument();
    if (major !== BYTES || length % entry !== 0) this.fail(`tag ${tag} needs a byte string of whole entries`);
    this.requireLeft(length);
    this.typedValues += length / entry;
    this.census.addItems(ITEMS_PER_TYPED_ARRAY);
    this.tally(false, length / entry, length / entry, field);
    this.skip(length);
  }
}

/** Unless a limit is passed first, it fails as malformed where the bytes end. */
export function surveyStartOfCbor(start: Uint8Array, census: Census, checkpoint: () => void): void {
  new Inspection(start, census, checkpoint, false).run();
}

export function parseCbor(bytes: Uint8Array, limits: Limits, checkpoint: () => void): unknown {
  new Inspection(bytes, new Census(limits), checkpoint).run();
  return mapTypedArrays(decoder.decode(asBuffer(bytes)), withoutBigIntegers);
}

/** As JSON does, it leaves out fields that are undefined. */
function withoutAbsent(value: unknown): unknown {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map(withoutAbsent);
  const present: Record<string, unknown> = {};
  for (const [key, part] of Object.entries(value)) if (part !== undefined) present[key] = withoutAbsent(part);
  return present;
}

export function writeCbor(value: object): Uint8Array {
  // The encoder writes into a buffer that it keeps.
  return new Uint8Array(encoder.encode(withoutAbsent(value)));
}

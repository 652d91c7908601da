// The format of every stored value, and of problems and results between threads. docs/operations.md specifies it.

/** Version 2 has the layout of 1. It marks what has integer variables, which an earlier release would pass over. */
export const FORMATS = { continuous: 1, integer: 2 };
const MAGIC = 0x44434e43; // "CNCD", little-endian
const PREAMBLE = 12;
const ARRAY_TYPES = { f64: Float64Array, i32: Int32Array, u8: Uint8Array };

declare const content: unique symbol;
/** The bytes that `pack` makes of a value. */
export type Packed<Value> = Uint8Array & { readonly [content]: Value };

type Path = (string | number)[];
type ArrayEntry = [path: Path, type: keyof typeof ARRAY_TYPES, length: number];
type Tree = Record<string | number, unknown>;

function align(offset: number): number {
  return offset + (-offset & 7);
}

/** A copy of the value with null for each typed array, which goes into `arrays`. */
function detach(value: unknown, path: Path, entries: ArrayEntry[], arrays: ArrayBufferView[]): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (ArrayBuffer.isView(value)) {
    const type = value instanceof Float64Array ? "f64" : value instanceof Int32Array ? "i32" : "u8";
    entries.push([path.slice(), type, (value as Uint8Array).length]);
    arrays.push(value);
    return null;
  }
  const child = (part: unknown, key: string | number): unknown => {
    path.push(key);
    const copy = detach(part, path, entries, arrays);
    path.pop();
    return copy;
  };
  if (Array.isArray(value)) return value.map(child);
  const copy: Tree = {};
  for (const key in value) copy[key] = child((value as Tree)[key], key);
  return copy;
}

export function pack<Value extends object>(value: Value, version = FORMATS.continuous): Packed<Value> {
  const [entries, arrays]: [ArrayEntry[], ArrayBufferView[]] = [[], []];
  const header = JSON.stringify([detach(value, [], entries, arrays), entries]);
  const headerBytes = Buffer.byteLength(header);
  let offset = align(PREAMBLE + headerBytes);
  const bytes = Buffer.alloc(arrays.reduce((sum, array) => sum + align(array.byteLength), offset));
  bytes.writeUInt32LE(MAGIC, 0);
  bytes.writeUInt32LE(version, 4);
  bytes.writeUInt32LE(headerBytes, 8);
  bytes.write(header, PREAMBLE);
  for (const array of arrays) {
    bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), offset);
    offset += align(array.byteLength);
  }
  return bytes as Uint8Array as Packed<Value>;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function formatOf(packed: Uint8Array): number {
  return asBuffer(packed).readUInt32LE(4);
}

/** The value's typed arrays are views of the bytes, unless those are misaligned. */
export function unpack<Value>(packed: Packed<Value>): Value {
  const bytes = asBuffer(packed.byteOffset % 8 === 0 ? packed : new Uint8Array(packed));
  if (bytes.length < PREAMBLE || bytes.readUInt32LE(0) !== MAGIC)
    throw new Error("These bytes are not in conicd's format.");
  const version = formatOf(bytes);
  if (!Object.values(FORMATS).includes(version))
    throw new Error(`This data is in format ${version}, which needs a later release of conicd.`);
  const headerEnd = PREAMBLE + bytes.readUInt32LE(8);
  const [value, entries] = JSON.parse(bytes.toString("utf8", PREAMBLE, headerEnd)) as [Tree, ArrayEntry[]];
  let offset = align(headerEnd);
  for (const [path, type, length] of entries) {
    const array = new ARRAY_TYPES[type](bytes.buffer as ArrayBuffer, bytes.byteOffset + offset, length);
    let parent = value;
    for (let depth = 0; depth + 1 < path.length; depth++) parent = parent[path[depth]] as Tree;
    parent[path[path.length - 1]] = array;
    offset += align(array.byteLength);
  }
  return value as Value;
}

/** Smaller ones are quicker to copy. */
const LARGEST_UNSHARED = 1 << 16;

/** The same bytes where every thread can read them without a copy. */
export function share<Bytes extends Uint8Array>(bytes: Bytes): Bytes {
  if (bytes.length <= LARGEST_UNSHARED || bytes.buffer instanceof SharedArrayBuffer) return bytes;
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  shared.set(bytes);
  return shared as Bytes;
}

/** The bytes of all the typed arrays in a value. */
export function countBytes(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if (typeof value !== "object" || value === null) return 0;
  return Object.values(value).reduce((sum: number, part) => sum + countBytes(part), 0);
}

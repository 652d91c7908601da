import { threadId } from "node:worker_threads";
import type * as Koffi from "koffi";
import { withAddon } from "./addon.js";

type Argument = number | string | Float64Array | Int32Array;

export interface BlasInfo {
  /** "webassembly", or the library's own description of its build. */
  readonly name: string;
  /** Whether calls from several threads take turns, because the build does not promise that they may overlap. */
  readonly serialised: boolean;
}

const WEBASSEMBLY: BlasInfo = { name: "webassembly", serialised: false };
/** The threaded build comes first: held to one thread, it is the one that is safe to call from many. */
const USUAL_LIBRARIES = [
  `/usr/lib/${process.arch === "arm64" ? "aarch64" : "x86_64"}-linux-gnu/openblas-pthread/libopenblas.so.0`,
  "libopenblas.so.0",
  "libopenblas.dylib",
];
const [COLUMN_MAJOR, PLAIN, TRANSPOSED] = [102, 111, 112];

let helperChoice: string | undefined = "off";
let dgemm: ((...values: Argument[]) => void) | undefined;
let dsyevd: ((...values: Argument[]) => void) | undefined;

function withLock(lock: Int32Array, call: (...values: Argument[]) => void): (...values: Argument[]) => void {
  return (...values) => {
    while (Atomics.compareExchange(lock, 0, 0, threadId + 1) !== 0)
      Atomics.wait(lock, 0, Atomics.load(lock, 0) || -1, 100);
    try {
      call(...values);
    } finally {
      Atomics.store(lock, 0, 0);
      Atomics.notify(lock, 0, 1);
    }
  };
}

/** For a thread that has been ended, perhaps in the middle of a call. */
export function releaseBlas(lock: Int32Array, endedThread: number): void {
  Atomics.compareExchange(lock, 0, endedThread + 1, 0);
}

function load(koffi: typeof Koffi, path: string, lock: Int32Array | undefined): BlasInfo {
  const library = koffi.load(path);
  const name = (library.func("const char *openblas_get_config()")() as string).trim();
  if (name.includes("USE64BITINT")) throw new Error("it is built with 64-bit integers");
  // Its own threads are one set for the whole process, and change the digits. Ours call it side by side instead.
  library.func("void openblas_set_num_threads(int)")(1);
  // A single-threaded build shares its buffers without a lock, unless it was made with USE_LOCKING.
  const serialised = library.func("int openblas_get_parallel()")() === 0 && !name.includes("USE_LOCKING");
  const bind = (signature: string): ((...values: Argument[]) => void) => {
    const call = library.func(signature) as (...values: Argument[]) => void;
    return serialised && lock ? withLock(lock, call) : call;
  };
  dgemm = bind("void cblas_dgemm(int, int, int, int, int, int, double, void *, int, void *, int, double, void *, int)");
  try {
    dsyevd = bind(`void dsyevd_(const char *, const char *, ${"void *, ".repeat(9)}size_t, size_t)`);
  } catch {
    // It was built without LAPACK.
  }
  helperChoice = serialised ? undefined : path;
  return { name, serialised };
}

/**
 * Chooses where this thread's large dense products run: "auto", "off", or the path of an OpenBLAS.
 * Threads of one process pass the same `lock`, one integer in shared memory.
 */
export function useBlas(choice: string, lock?: Int32Array): BlasInfo {
  helperChoice = "off";
  dgemm = dsyevd = undefined;
  if (choice === "off") return WEBASSEMBLY;
  for (const path of choice === "auto" ? USUAL_LIBRARIES : [choice]) {
    try {
      return withAddon((koffi) => load(koffi, path, lock));
    } catch (cause) {
      if (choice !== "auto") throw new Error(`Cannot use ${path} as OpenBLAS: ${(cause as Error).message}`, { cause });
    }
  }
  return WEBASSEMBLY;
}

/** The choice that gives a helper thread the same products as this one. Undefined if their calls could not overlap. */
export function blasForHelpers(): string | undefined {
  return helperChoice;
}

/** Below the first order a native call gains little. Above the second it would hold up a time limit, as it cannot be stopped. */
const NATIVE_ORDERS = { least: 32, most: 1200 };

export function hasNativeEigenvectors(order: number): boolean {
  return dsyevd !== undefined && order >= NATIVE_ORDERS.least && order <= NATIVE_ORDERS.most;
}

/**
 * By LAPACK's divide and conquer, turns a lower triangle into its eigenvectors. False if it has not, or is not there.
 * @param scratch Three times the matrix.
 */
export function diagonaliseNatively(matrix: Float64Array, values: Float64Array, scratch: Float64Array): boolean {
  if (!hasNativeEigenvectors(values.length)) return false;
  const integers = new Int32Array(5 * values.length + 3);
  const [order, reals, count, fault] = [values.length, 3 * matrix.length, integers.length, 0].map((n) =>
    Int32Array.of(n),
  );
  dsyevd?.("V", "L", order, matrix, order, values, scratch, reals, integers, count, fault, 1, 1);
  return fault[0] === 0;
}

/** The imports through which kernels in `memory` reach the native BLAS. */
export function nativeProduct(memory: WebAssembly.Memory): WebAssembly.ModuleImports {
  let { buffer } = memory;
  const at = (address: number): Float64Array => {
    if (address >>> 0 >= buffer.byteLength) {
      // Another thread may have grown it, which `memory.buffer` shows only after this.
      memory.grow(0);
      ({ buffer } = memory);
    }
    return new Float64Array(buffer, address >>> 0, 1);
  };
  return {
    hasBlas: () => dgemm !== undefined,
    blasProduct(...[rows, columns, depth, weight, a, strideA, b, strideB, keep, c, strideC]: number[]): void {
      dgemm?.(
        COLUMN_MAJOR,
        PLAIN,
        TRANSPOSED,
        rows,
        columns,
        depth,
        weight,
        at(a),
        strideA,
        at(b),
        strideB,
        keep,
        at(c),
        strideC,
      );
    },
  };
}

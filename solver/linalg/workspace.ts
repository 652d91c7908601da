import { nativeProduct } from "./blas.js";
import { Kernels } from "./kernels.generated.js";
import { kernelModule } from "./module.js";
import { type TaskArgument, Team } from "./team.js";
import type { RawKernels } from "./team-state.js";

declare const holds: unique symbol;

/** An address in a workspace, from which a kernel may read reals. */
export interface RealsAt {
  readonly byteOffset: number;
  readonly [holds]: "reals";
}
export type Reals = Float64Array & RealsAt;
export type Ints = Int32Array & { readonly [holds]: "ints" };

/** The rest of a vector from `index` on. Unlike a subarray, the optimiser reduces it to one number. */
export function from(vector: RealsAt, index: number): RealsAt {
  return { byteOffset: vector.byteOffset + 8 * index } as RealsAt;
}

/** Marks a task's work space, of which each thread has its own. It may hold anything when the task begins. */
export function perThread({ byteOffset, byteLength }: Reals | Ints): TaskArgument {
  return { byteOffset, privateBytes: byteLength };
}

const PAGE = 65536;
const FIRST_PAGES = 64;
/** All that 32-bit WebAssembly can address, less room for a kernel's last SIMD read. */
const LARGEST_WORKSPACE = 2 ** 32 - PAGE;
/** WebAssembly memory never shrinks, so only a small one is worth keeping for the next problem. */
const LARGEST_SPARE = 64 * 2 ** 20;
const CLEARED_AT_ONCE = 2 ** 20;

export class MemoryLimitError extends Error {
  override readonly name = "MemoryLimitError";

  constructor(
    readonly needed: number,
    readonly limit: number,
  ) {
    super(
      `The solve needs at least ${Math.ceil(needed / 2 ** 20)} MiB, over the limit of ${Math.floor(limit / 2 ** 20)} MiB.`,
    );
  }
}

/** What bounds a piece of work. */
export interface Budget {
  /** In bytes. */
  readonly memoryLimit?: number;
  /** Called between slices of long computations; it stops one by throwing. */
  readonly checkpoint?: () => void;
  /** The most that may share a job. */
  readonly threads?: number;
}

/** The smallest first. A solve takes one, and the check of its answer may take another. */
const spares: Workspace[] = [];
const MOST_SPARES = 2;
let abandonedBytes = 0;

/** The bytes of workspaces left to the garbage collector since the last call. The collector does not feel them. */
export function takeAbandonedBytes(): number {
  const bytes = abandonedBytes;
  abandonedBytes = 0;
  return bytes;
}

/** The memory of one prepared problem, and the kernels that work in it. Arrays start as zeros and are freed together. */
export class Workspace {
  readonly kernels: Kernels;
  readonly team: Team;
  /** Called between slices of long computations; it stops one by throwing. */
  checkpoint: () => void = () => undefined;
  threads = 1;
  private readonly memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: 65536, shared: true });
  private buffer = this.memory.buffer;
  private readonly base: number;
  private top: number;
  /** Free memory below this address has been lent, and need not be zero. */
  private borrowedTop = 0;
  limit = LARGEST_WORKSPACE;
  /** What its owner holds elsewhere, within the same limit. */
  private elsewhere = 0;

  private constructor() {
    const host = {
      checkpoint: () => {
        this.checkpoint();
        this.team.checkpoint();
      },
      newInts: (count: number) => this.allocate(4 * count),
      shareTiles: (tiles: number, ...product: number[]): boolean => {
        if (this.team.isBusy) return false;
        const [, , rows, columns, depth] = product;
        this.team.run("addProductTile", tiles, rows * columns * depth, product);
        return true;
      },
      ...nativeProduct(this.memory),
    };
    const raw = new WebAssembly.Instance(kernelModule(), { env: { memory: this.memory }, host }).exports as RawKernels;
    this.kernels = new Kernels(raw);
    this.team = new Team(this, this.memory, raw);
    this.top = this.base = 64 * Math.ceil(this.kernels.firstFreeByte() / 64);
  }

  static acquire({ memoryLimit = LARGEST_WORKSPACE, checkpoint, threads = 1 }: Budget = {}): Workspace {
    const space = spares.pop() ?? new Workspace();
    space.limit = Math.min(memoryLimit, LARGEST_WORKSPACE);
    space.elsewhere = 0;
    space.threads = threads;
    if (checkpoint) space.checkpoint = checkpoint;
    return space;
  }

  /** Nothing allocated here may be used afterwards. */
  release(): void {
    if (this.bytes > LARGEST_SPARE || (spares.length === MOST_SPARES && spares[0].bytes >= this.bytes)) {
      abandonedBytes += this.bytes;
      return;
    }
    if (spares.length === MOST_SPARES) abandonedBytes += spares.shift()?.bytes ?? 0;
    this.top = Math.max(this.top, this.borrowedTop);
    this.borrowedTop = 0;
    this.rewind(this.base);
    this.checkpoint = () => undefined;
    spares.push(this);
    spares.sort((a, b) => a.bytes - b.bytes);
  }

  /** Frees whatever `work` allocates. */
  temporarily<Value>(work: () => Value): Value {
    const { top } = this;
    try {
      return work();
    } finally {
      // To clear a large one now would have the system hand out all that was never written.
      if (this.top - top > LARGEST_SPARE) [this.borrowedTop, this.top] = [Math.max(this.borrowedTop, this.top), top];
      else this.rewind(top);
    }
  }

  /** For an array that may be large: the system takes seconds to hand out gigabytes that are written for the first time. */
  clear(values: Reals): void {
    for (let at = 0; at < values.length; at += CLEARED_AT_ONCE) {
      if (at > 0) this.checkpoint();
      this.kernels.clear(Math.min(CLEARED_AT_ONCE, values.length - at), from(values, at));
    }
  }

  private rewind(address: number): void {
    this.kernels.clear((this.top - address) / 8, { byteOffset: address } as RealsAt);
    this.top = address;
  }

  get bytes(): number {
    return this.buffer.byteLength;
  }

  /** The bytes that the limit still allows. */
  get room(): number {
    return this.limit - this.elsewhere - (this.top - this.base);
  }

  private hasRoom(bytes: number): boolean {
    return bytes <= this.room && this.top + bytes <= LARGEST_WORKSPACE;
  }

  /** Throws unless this many more bytes would fit. */
  requireRoom(bytes: number): void {
    if (!this.hasRoom(bytes)) throw new MemoryLimitError(this.limit - this.room + bytes, this.limit);
  }

  /** Counts memory outside the workspace against its limit, or throws. */
  holdElsewhere(bytes: number): void {
    this.requireRoom(bytes);
    this.elsewhere += bytes;
  }

  /** The address of free memory that is the caller's until the next allocation. Undefined if there is no room. */
  borrow(bytes: number): number | undefined {
    if (!this.hasRoom(bytes + 64)) return undefined;
    const address = 64 * Math.ceil(this.top / 64);
    this.borrowedTop = Math.max(this.borrowedTop, address + bytes);
    this.growTo(address + bytes);
    return address;
  }

  reals(length: number): Reals {
    const address = this.allocate(8 * length);
    return new Float64Array(this.buffer, address, length) as Reals;
  }

  ints(length: number): Ints {
    const address = this.allocate(4 * length);
    return new Int32Array(this.buffer, address, length) as Ints;
  }

  realsOf(values: ArrayLike<number>): Reals {
    const copy = this.reals(values.length);
    copy.set(values);
    return copy;
  }

  intsOf(values: ArrayLike<number>): Ints {
    const copy = this.ints(values.length);
    copy.set(values);
    return copy;
  }

  /** Stores the fields of a kernel's record, and returns its address. */
  record(words: number[]): number {
    return this.intsOf(words).byteOffset;
  }

  private allocate(bytes: number): number {
    this.requireRoom(bytes);
    const address = this.top;
    this.top += 16 * Math.ceil(bytes / 16);
    this.growTo(this.top);
    if (address < this.borrowedTop)
      this.kernels.clear((Math.min(this.top, this.borrowedTop) - address) / 8, { byteOffset: address } as RealsAt);
    return address;
  }

  private growTo(end: number): void {
    const missing = Math.ceil((end + 64 - this.bytes) / PAGE);
    if (missing <= 0) return;
    const pages = this.bytes / PAGE;
    this.memory.grow(Math.min(Math.max(missing, pages >> 3), 65536 - pages));
    this.buffer = this.memory.buffer;
  }
}

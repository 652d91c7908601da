// Threads inside one solve. How a job is cut into tasks depends on the problem alone, and no two tasks write to the
// same place, so the answer has the same digits whoever takes them.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { blasForHelpers } from "./blas.js";
import { kernelModule } from "./module.js";
import {
  awaitChange,
  type HelperSetup,
  type RawKernels,
  TASK_KERNELS,
  type TaskKernel,
  type TeamState,
  Word,
} from "./team-state.js";

const MOST_HELPERS = Math.min(availableParallelism(), 16) - 1;
const MOST_VALUES = 20;
/** A helper takes some 50 ms to start, so it is called only once the jobs have come to this many multiplications. */
const WORTH_STARTING = 5e8;
const PATIENCE_MS = 10;

/** How many threads a solve on this thread may have, its own among them: at this moment, and at any. */
export const threadLimit = { free: (): number => Infinity, most: availableParallelism() };

export function limitThreads(free: () => number, most = availableParallelism()): void {
  [threadLimit.free, threadLimit.most] = [free, most];
}

/** A kernel's argument as WebAssembly takes it, or work space of which each helper needs its own. */
export type TaskArgument = number | { readonly byteOffset: number; readonly privateBytes?: number };

interface Host {
  readonly threads: number;
  checkpoint(): void;
  /** The address of free memory that is the caller's until the next allocation. Undefined if there is no room. */
  borrow(bytes: number): number | undefined;
}

function createState(): TeamState {
  return {
    words: new Int32Array(new SharedArrayBuffer(4 * (Word.isPresent + MOST_HELPERS))),
    values: new Float64Array(new SharedArrayBuffer(8 * MOST_VALUES)),
    strides: new Float64Array(new SharedArrayBuffer(8 * MOST_VALUES)),
  };
}

/** Whole cache lines, so that threads share none. */
function roundUp(bytes: number): number {
  return 64 * Math.ceil(bytes / 64);
}

/** The helpers of one workspace. */
export class Team {
  /** Whether a job is under way. A task does not start another. */
  isBusy = false;
  private state = createState();
  private blas: string | undefined;
  private unaidedWork = 0;
  private helpers = 0;

  constructor(
    private readonly host: Host,
    private readonly memory: WebAssembly.Memory,
    private readonly kernels: RawKernels,
  ) {}

  /** @param work About how many multiplications all the tasks have, counted at the speed of a matrix product. */
  run(name: TaskKernel, tasks: number, work: number, parameters: readonly TaskArgument[]): void {
    const [kernel, own] = [this.kernels[name], parameters.map((it) => (typeof it === "number" ? it : it.byteOffset))];
    if (tasks === 1) return void kernel(0, ...own);
    this.isBusy = true;
    try {
      if (this.enlist(Math.min(tasks - 1, this.freeHelpers()), work) && this.describe(name, tasks, parameters))
        this.share((task) => kernel(task, ...own));
      else for (let task = 0; task < tasks; task++) kernel(task, ...own);
    } finally {
      this.isBusy = false;
      this.helpers = 0;
    }
  }

  /** Gives back the helpers whose cores are needed elsewhere, and throws if one has failed. */
  checkpoint(): void {
    if (this.helpers === 0) return;
    const { words } = this.state;
    if (Atomics.load(words, Word.isAborted)) throw new Error("A helper thread failed.");
    Atomics.store(words, Word.wanted, Math.min(this.helpers, this.freeHelpers()));
  }

  private freeHelpers(): number {
    return Math.min(MOST_HELPERS, this.host.threads - 1, threadLimit.free() - 1);
  }

  /** Starts those that are missing, if the work deserves it. False if the job has no helpers. */
  private enlist(count: number, work: number): boolean {
    const blas = blasForHelpers();
    if (count < 1 || blas === undefined) return false;
    if (blas !== this.blas) [this.state, this.blas] = [createState(), blas];
    const { state, memory } = this;
    const presence = state.words.subarray(Word.isPresent, Word.isPresent + count);
    if (presence.includes(0) && (this.unaidedWork += work) >= WORTH_STARTING) {
      this.unaidedWork = 0;
      for (let index = 0; index < count; index++)
        if (Atomics.exchange(presence, index, 1) === 0)
          startHelper({ state, index, module: kernelModule(), memory, blas });
    }
    this.helpers = presence.lastIndexOf(1) + 1;
    return this.helpers > 0;
  }

  /** False if the helpers' work space would pass the memory limit. */
  private describe(name: TaskKernel, tasks: number, parameters: readonly TaskArgument[]): boolean {
    const { words, values, strides } = this.state;
    const all = [{ byteOffset: 0, privateBytes: this.kernels.packingBytes() }, ...parameters];
    const sizes = all.map((it) => (typeof it === "number" ? 0 : roundUp(it.privateBytes ?? 0)));
    const stride = sizes.reduce((sum, size) => sum + size);
    let address = this.host.borrow(this.helpers * stride);
    if (address === undefined) return false;
    for (const [k, parameter] of all.entries()) {
      values[k] = sizes[k] > 0 ? address : typeof parameter === "number" ? parameter : parameter.byteOffset;
      strides[k] = sizes[k] > 0 ? stride : 0;
      address += sizes[k];
    }
    words[Word.kernel] = TASK_KERNELS.indexOf(name);
    words[Word.tasks] = tasks;
    words[Word.nextTask] = 0;
    words[Word.wanted] = this.helpers;
    return true;
  }

  /** However it ends, no helper is still writing when this returns. */
  private share(runTask: (task: number) => void): void {
    const { words } = this.state;
    Atomics.store(words, Word.isOpen, 1);
    Atomics.add(words, Word.job, 1);
    Atomics.notify(words, Word.job);
    try {
      for (let task; (task = Atomics.add(words, Word.nextTask, 1)) < words[Word.tasks];) runTask(task);
      this.close(() => this.host.checkpoint());
      this.checkpoint();
    } catch (error) {
      Atomics.store(words, Word.nextTask, words[Word.tasks]);
      Atomics.store(words, Word.isAborted, 1);
      this.close();
      Atomics.store(words, Word.isAborted, 0);
      throw error;
    }
  }

  private close(whileWaiting?: () => void): void {
    const { words } = this.state;
    Atomics.store(words, Word.isOpen, 0);
    for (let working; (working = Atomics.load(words, Word.working)) > 0;)
      if (!awaitChange(words, Word.working, working, PATIENCE_MS)) whileWaiting?.();
  }
}

/** One that cannot start, as in a bundle or under a limit on threads, takes no tasks: the solve only goes without it. */
function startHelper(workerData: HelperSetup): void {
  try {
    new Worker(new URL("./team-thread.js", import.meta.url), { workerData, execArgv: [], env: {} })
      .on("error", () => undefined)
      .unref();
  } catch {
    return;
  }
}

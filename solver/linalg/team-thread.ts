// A thread that takes tasks of another's solve, in that solve's memory. It leaves when there have been none for a while.
import { workerData } from "node:worker_threads";
import { nativeProduct, useBlas } from "./blas.js";
import { awaitChange, type HelperSetup, type RawKernels, TASK_KERNELS, Word } from "./team-state.js";

/** Until it leaves, it keeps the workspace's memory from being freed. */
const LONGEST_IDLE_MS = 1000;

const { state, index, module, memory, blas } = workerData as HelperSetup;
const { words, values, strides } = state;
useBlas(blas);

function checkpoint(): void {
  if (Atomics.load(words, Word.isAborted)) throw new Error("The job was aborted.");
}

const host = {
  checkpoint,
  newInts() {
    throw new Error("A task may not allocate.");
  },
  shareTiles: () => false,
  ...nativeProduct(memory),
};
const kernels = new WebAssembly.Instance(module, { env: { memory }, host }).exports as RawKernels;

function takeTasks(): void {
  const [packing, ...parameters] = values.map((value, k) => value + index * strides[k]);
  const kernel = kernels[TASK_KERNELS[words[Word.kernel]]];
  kernels.packAt(packing);
  while (index < Atomics.load(words, Word.wanted)) {
    const task = Atomics.add(words, Word.nextTask, 1);
    if (task >= words[Word.tasks]) return;
    kernel(task, ...parameters);
  }
}

let job: number;
do {
  job = Atomics.load(words, Word.job);
  Atomics.add(words, Word.working, 1);
  try {
    if (Atomics.load(words, Word.isOpen)) takeTasks();
  } catch {
    Atomics.store(words, Word.isAborted, 1);
  }
  Atomics.sub(words, Word.working, 1);
  Atomics.notify(words, Word.working);
} while (awaitChange(words, Word.job, job, LONGEST_IDLE_MS));
Atomics.store(words, Word.isPresent + index, 0);

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { ProblemInput } from "../solver/index.js";

/** A seeded stream of numbers in [0, 1). */
export function uniform(seed: number): () => number {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** A covering LP with `size` variables, and as many rows of five neighbouring entries. */
export function bandedProblem(size: number): ProblemInput {
  const random = uniform(size);
  const rows = Array.from({ length: 5 * size }, (_, at) => Math.floor(at / 5));
  const draw = (length: number): number[] => Array.from({ length }, () => Math.round(100 + 900 * random()) / 100);
  const all = { start: 0, length: size };
  return {
    ...{
      c: draw(size),
      b: draw(size),
      constr_cones: [{ cone: "NonPos", indices: all }],
      var_cones: [{ cone: "NonNeg", indices: all }],
    },
    A: { format: "coo", rows, cols: rows.map((row, at) => Math.min(size - 1, row + (at % 5))), values: draw(5 * size) },
  };
}

/** The peak bytes of a solve of a file, or of the banded problem of a size. NaN except on Linux. */
export function peakBytes(source: string | number): number {
  if (process.platform !== "linux") return NaN;
  return Number(
    execFileSync(process.execPath, [
      "--expose-gc",
      fileURLToPath(new URL("./memory.js", import.meta.url)),
      String(source),
    ]),
  );
}

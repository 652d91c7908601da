import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Problem } from "../solver/problem/problem.js";
import { readLimits } from "../src/config.js";
import { readUpload } from "../src/formats/read.js";

export interface Case {
  readonly path: string;
  readonly name: string;
  /** The folder that it is in. */
  readonly set: string;
}

export function findCases(folder: string, only: RegExp): Case[] {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter(
    (name) => /\.(cbf|dat-s|mps|qps|json|lp|mat)(\.gz)?$/i.test(name) && only.test(name),
  );
  return names
    .sort()
    .map((name) => ({ path: join(folder, name), name, set: basename(dirname(resolve(folder, name))) }));
}

export async function readCase(path: string, relax = true): Promise<Problem> {
  return (await readUpload(readFileSync(path), { limits: readLimits({}), relax })).problem;
}

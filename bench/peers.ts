import { type ChildProcessByStdio, execFileSync, spawn, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { isLinear, Kind } from "../solver/cones/kinds.js";
import type { Problem } from "../solver/problem/problem.js";
import { writeJson } from "../src/formats/write.js";
import { holds, type Measure, QUICK, REPEATS } from "./measure.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PYTHON = join(ROOT, ".venv/bin/python");

export function kindsOf({ constraintCones, variableCones }: Problem): number[] {
  return [...new Set([...constraintCones.kinds, ...variableCones.kinds])];
}

export function peersFor(problem: Problem): string[] {
  const kinds = kindsOf(problem);
  if (kinds.includes(Kind.SDP)) return ["CSDP", "Clarabel"];
  if (problem.P.values.length > 0) return kinds.every(isLinear) ? ["Clarabel", "PIQP"] : ["Clarabel"];
  if (kinds.every(isLinear)) return ["Clarabel", "ECOS", "HiGHS"];
  return kinds.some((kind) => kind >= Kind.PowPrimal) ? ["Clarabel"] : ["Clarabel", "ECOS"];
}

function install(): void {
  const run = (command: string, ...words: string[]): unknown =>
    execFileSync(command, words, { stdio: ["ignore", 2, 2] });
  if (!existsSync(PYTHON)) run("python3", "-m", "venv", join(ROOT, ".venv"));
  run(PYTHON, "-m", "pip", "install", "--quiet", "--requirement", join(ROOT, "bench/peers/requirements.txt"));
  if (!spawnSync("csdp").error) return;
  if (process.getuid?.() === 0)
    spawnSync("apt-get", ["install", "-y", "-qq", "coinor-csdp", "libopenblas0-pthread"], { stdio: ["ignore", 2, 2] });
  else console.error("CSDP is missing, and will solve nothing: apt-get install coinor-csdp libopenblas0-pthread");
}

/** Runs a script of the benchmark with the client of this checkout. */
export function runPython(script: string, url: string): void {
  install();
  execFileSync(process.execPath, [join(ROOT, "scripts/bundle.js"), join(ROOT, "clients/python/conicd/bundle")]);
  const env = { ...process.env, PYTHONPATH: join(ROOT, "clients/python"), RAYON_NUM_THREADS: "1" };
  execFileSync(PYTHON, ["-B", join(ROOT, script), url], { env, stdio: "inherit" });
}

/** The other solvers, in a Python process that waits while ours runs. */
export class Peers {
  private readonly folder = mkdtempSync(join(tmpdir(), "conicd-bench-"));
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private readonly replies: AsyncIterator<string, string>;
  private readonly files = new WeakMap<Problem, string>();
  private written = 0;

  constructor(private readonly limit: number) {
    install();
    const env = { ...process.env, OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1", RAYON_NUM_THREADS: "1" };
    this.child = spawn(PYTHON, ["-B", join(ROOT, "bench/peers/serve.py")], { env, stdio: ["pipe", "pipe", "inherit"] });
    this.replies = createInterface(this.child.stdout)[Symbol.asyncIterator]();
  }

  /** With `walk`, it measures the mean of the peer's re-solves as b takes each of those values in turn. */
  async measure(peer: string, problem: Problem, walk?: readonly Float64Array[]): Promise<Measure> {
    if (!this.files.has(problem)) {
      rmSync(join(this.folder, String(this.written)), { force: true });
      this.files.set(problem, join(this.folder, String(++this.written)));
      writeFileSync(join(this.folder, String(this.written)), writeJson(problem));
    }
    const request = {
      peer,
      file: this.files.get(problem),
      walk: walk?.map((b) => [...b]),
      limit: this.limit,
      quick: QUICK,
      repeats: walk ? 0 : REPEATS,
    };
    this.child.stdin.write(`${JSON.stringify(request)}\n`);
    const reply = JSON.parse((await this.replies.next()).value) as
      (Measure & { claim: string; x: number[]; y: number[] }) | null;
    if (!reply) return { solved: false, firm: false, seconds: this.limit, iterations: 0 };
    const { seconds, iterations, bytes, claim } = reply;
    const solved = holds({ ...problem, b: walk?.at(-1) ?? problem.b }, claim.replace("Almost", ""), reply.x, reply.y);
    return { solved, firm: solved && !claim.startsWith("Almost"), seconds, iterations, bytes };
  }

  close(): void {
    this.child.stdin.end();
    rmSync(this.folder, { recursive: true });
  }
}

// Re-solves as b walks, beside our cold solve and a peer that keeps what it can: HiGHS its basis, Clarabel its ordering.
import { useBlas } from "../solver/index.js";
import { Kind } from "../solver/cones/kinds.js";
import { isLinearProgram, type Problem } from "../solver/problem/problem.js";
import type { Result } from "../solver/result.js";
import { solveOnce, Solver } from "../solver/solver.js";
import { type Case, readCase } from "./files.js";
import { uniform } from "./generated.js";
import { holds } from "./measure.js";
import { moveAll, moveFew } from "./moves.js";
import { kindsOf, type Peers } from "./peers.js";
import { geometricMean, groupBySet, printTable } from "./tables.js";

const STEPS = 4;
const SHIFT_SECONDS = 2e-4;
const MOVES: Record<string, (problem: Problem, x: Float64Array, random: () => number) => Float64Array> = {
  few: (problem, _x, random) => moveFew(problem, 0.05, random),
  all: (problem, x, random) => moveAll(problem, x, 0.01, random),
};
const WAYS = ["unchanged", "corrected", "newton", "basis"];

interface Walk {
  readonly set: string;
  readonly move: string;
  readonly steps: readonly { readonly warm: Result; readonly cold: Result; readonly isFirm: boolean }[];
  readonly peer?: number;
}

/** A step with no optimum counts, and is taken back. One that the cold solve does not decide is left out. */
async function walk(first: Problem, set: string, move: string, peers: Peers, limit: number): Promise<Walk> {
  const [solver, settings, random] = [new Solver(first, "reusable"), { time_limit: limit, threads: 1 }, uniform(1)];
  const [steps, path]: [Walk["steps"][number][], Float64Array[]] = [[], []];
  let [problem, last] = [first, solver.solve(settings)];
  for (let step = 0; step < STEPS && last.x && last.status === "Optimal"; step++) {
    const moved = (solver.problem = { ...problem, b: MOVES[move](problem, last.x, random) });
    if (moved.b.every((entry, i) => entry === problem.b[i])) break;
    const [warm, cold] = [solver.solve(settings), solveOnce(moved, settings)];
    if (cold.status !== "Optimal" && cold.status !== "Infeasible") continue;
    steps.push({ warm, cold, isFirm: warm.status === cold.status && holds(moved, warm.status, warm.x, warm.dual) });
    path.push(moved.b);
    if (warm.status === "Optimal") [problem, last] = [moved, warm];
  }
  solver.free();
  const hasPeer = path.length > 0 && !kindsOf(first).includes(Kind.SDP);
  const peer = hasPeer ? await peers.measure(isLinearProgram(first) ? "HiGHS" : "Clarabel", first, path) : undefined;
  return { set, move, steps, peer: peer && peer.seconds < limit ? peer.seconds : undefined };
}

function summarise(walks: readonly Walk[]): (string | number)[] {
  const mean = ({ steps }: Walk, way: "warm" | "cold"): number =>
    steps.reduce((sum, step) => sum + step[way].solve_time, 0) / steps.length;
  const over = (other: (walk: Walk) => number | undefined): string => {
    const ratios = walks.map((each) => (mean(each, "warm") + SHIFT_SECONDS) / ((other(each) ?? NaN) + SHIFT_SECONDS));
    const known = ratios.filter(Number.isFinite);
    return known.length > 0 ? geometricMean(known).toFixed(2) : "";
  };
  const steps = walks.flatMap((each) => each.steps);
  return [
    `${steps.filter(({ isFirm }) => isFirm).length} of ${steps.length}`,
    steps.filter(({ warm }) => WAYS.includes(warm.stage ?? "")).length,
    over((each) => mean(each, "cold")),
    over(({ peer }) => peer),
  ];
}

export async function benchWarm(cases: readonly Case[], peers: Peers, limit: number): Promise<void> {
  const walks: Walk[] = [];
  for (const { path, name, set } of cases) {
    const problem = await readCase(path);
    useBlas(kindsOf(problem).includes(Kind.SDP) ? "auto" : "off");
    for (const move in MOVES) walks.push(await walk(problem, set, move, peers, limit));
    console.error(name, ...walks.slice(-2).flatMap(({ steps }) => steps.map(({ warm }) => warm.stage)));
  }
  const lines = groupBySet(walks.filter(({ steps }) => steps.length > 0)).flatMap(([set, own]) =>
    Object.keys(MOVES).map((move) => [set, move, ...summarise(own.filter((each) => each.move === move))]),
  );
  printTable(
    "Re-solves",
    ["Set", "Move", "Solved", "No interior-point solve", "Time over cold", "Time over the peer"],
    lines,
  );
}

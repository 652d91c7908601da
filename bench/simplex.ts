// The simplex method alone: from the slack basis, from the interior-point solution, and after a change of one bound.
import { isLinearProgram, type Problem } from "../solver/problem/problem.js";
import { Run } from "../solver/run.js";
import { Pivoting } from "../solver/search/pivoting.js";
import { completeSettings } from "../solver/settings.js";
import { solveOnce } from "../solver/solver.js";
import { type Case, readCase } from "./files.js";
import { measureOurs, QUICK, REPEATS } from "./measure.js";
import { geometricMean, printTable } from "./tables.js";

/** The upper ends of the groups, in rows that are not bounds. */
const GROUPS = [100, 300, 1000, Infinity];
/** A limit on the iterations asks for the interior-point method. */
const INTERIOR = { max_iterations: 499, threads: 1 };
const BRANCHES = 200;
/** Of the time limit. */
const BRANCHING_SHARE = 0.05;

interface Row {
  readonly rows: number;
  readonly isFirm: boolean;
  readonly fromSlack: number;
  readonly crossover?: number;
  readonly branchesPerSecond?: number;
}

/** As a tree does: rounds a fractional variable down by its upper bound, solves, and puts the bound and the basis back. */
function branch({ program }: Pivoting, limit: number): number | undefined {
  if (!program) return undefined;
  const { simplex, valueUnits } = program;
  const { basis } = simplex;
  const { lower, upper, values } = basis.tableau;
  const floors = values.map((value, j) => Math.floor(value * valueUnits[j] + 1e-6) / valueUnits[j]);
  const isFractional = (j: number): boolean => floors[j] >= lower[j] && (values[j] - floors[j]) * valueUnits[j] > 1e-6;
  const chosen = [...Array(basis.columns).keys()].filter(isFractional);
  const [saved, began] = [new Uint8Array(basis.size), performance.now()];
  basis.save(saved);
  const hasTime = (): boolean => performance.now() - began < 1000 * BRANCHING_SHARE * limit;
  let count = 0;
  for (; count < BRANCHES && chosen.length > 0 && hasTime(); count++) {
    const j = chosen[Math.floor((count * chosen.length) / BRANCHES)];
    const before = upper[j];
    upper[j] = floors[j];
    if (simplex.solve({ mayFactorise: hasTime }) === "Spent") break;
    upper[j] = before;
    basis.restore(saved);
  }
  return count > 0 ? (1000 * count) / (performance.now() - began) : undefined;
}

function measure(problem: Problem, limit: number): Row {
  const [pivoting, settings] = [new Pivoting(), completeSettings({ time_limit: limit, max_iterations: 1e6 })];
  const { status, x = [], dual = [] } = solveOnce(problem, INTERIOR);
  const interior = measureOurs(problem, () => solveOnce(problem, INTERIOR)).seconds;
  const timed = (attempt: (run: Run) => { status: string } | undefined): [seconds: number, isFirm: boolean] => {
    let [seconds, isFirm] = [Infinity, false];
    for (let repeat = 0; repeat === 0 || (repeat <= REPEATS && seconds < QUICK); repeat++) {
      pivoting.free();
      const run = new Run(problem, settings, {});
      isFirm = attempt(run)?.status === status;
      seconds = Math.min(seconds, run.seconds);
    }
    return [seconds, isFirm];
  };
  const [seconds, isFirm] = timed((run) => pivoting.resolve(problem, { allowance: Infinity }, run));
  const counts = new Int32Array(problem.b.length);
  for (const row of problem.A.indices) counts[row]++;
  const row = { rows: counts.filter((count) => count > 1).length, isFirm, fromSlack: seconds / interior };
  try {
    if (status !== "Optimal") return row;
    const [crossing, hasCrossed] = timed((run) =>
      pivoting.crossOver(problem, Float64Array.from([...x, ...dual]), Infinity, run),
    );
    return hasCrossed ? { ...row, crossover: crossing / interior, branchesPerSecond: branch(pivoting, limit) } : row;
  } finally {
    pivoting.free();
  }
}

export async function benchSimplex(cases: readonly Case[], limit: number): Promise<void> {
  const all: Row[] = [];
  for (const { path, name } of cases) {
    const problem = await readCase(path);
    if (isLinearProgram(problem)) console.error(name, JSON.stringify(all[all.push(measure(problem, limit)) - 1]));
  }
  const lines = GROUPS.map((most, k) => {
    const own = all.filter(({ rows }) => rows <= most && (k === 0 || rows > GROUPS[k - 1]));
    const mean = (key: Exclude<keyof Row, "isFirm">): number => geometricMean(own.flatMap((row) => row[key] ?? []));
    return [
      most < Infinity ? `up to ${most}` : "more",
      `${own.filter(({ isFirm }) => isFirm).length} of ${own.length}`,
      mean("fromSlack").toFixed(2),
      mean("crossover").toFixed(2),
      mean("branchesPerSecond").toFixed(0),
    ];
  });
  printTable("The simplex method", ["Rows", "Solved", "From the slack basis", "Crossover", "Branches a second"], lines);
}

// Re-solves after a move of b, beside our cold solve and Clarabel's update of its data.
import { useBlas } from "../solver/index.js";
import { Kind } from "../solver/cones/kinds.js";
import { solveOnce, Solver } from "../solver/solver.js";
import { type Case, readCase } from "./files.js";
import { type Measure, measureOurs } from "./measure.js";
import { moveBounds } from "./moves.js";
import { kindsOf, type Peers } from "./peers.js";
import { geometricMean, groupBySet, printTable } from "./tables.js";

const MOVES = [0.01, 0.1];

interface Row {
  readonly set: string;
  readonly move: number;
  readonly warm: Measure;
  readonly cold: Measure;
  readonly peer?: Measure;
}

async function measureCase({ path, name, set }: Case, peers: Peers, limit: number): Promise<Row[]> {
  const [problem, settings, rows] = [await readCase(path), { time_limit: limit, threads: 1 }, [] as Row[]];
  const isSemidefinite = kindsOf(problem).includes(Kind.SDP);
  useBlas(isSemidefinite ? "auto" : "off");
  const solver = new Solver(problem, "reusable");
  const [{ x, status }, start] = [solver.solve(settings), solver.warmStart];
  for (const move of x && status.endsWith("Optimal") ? MOVES : []) {
    const moved = { ...problem, b: moveBounds(problem, x ?? problem.c, move) };
    const warm = measureOurs(moved, () => {
      solver.warmStart = start;
      solver.problem = moved;
      return solver.solve(settings);
    });
    const peer = isSemidefinite ? undefined : await peers.measure("Clarabel", problem, moved.b);
    rows.push({ set, move, warm, cold: measureOurs(moved, () => solveOnce(moved, settings)), peer });
  }
  solver.free();
  console.error(name, rows.map(({ warm, cold }) => `${warm.iterations}/${cold.iterations}`).join(" "));
  return rows;
}

export async function benchWarm(cases: readonly Case[], peers: Peers, limit: number): Promise<void> {
  const rows: Row[] = [];
  for (const item of cases) rows.push(...(await measureCase(item, peers, limit)));
  const lines = groupBySet(rows).flatMap(([set, all]) =>
    MOVES.map((move) => {
      const own = all.filter((row) => row.move === move);
      const over = (other: "cold" | "peer", key: "seconds" | "iterations"): string => {
        const ratios = own.flatMap((row) =>
          row.warm.solved && row[other]?.solved && row.warm[key] * row[other][key] > 0
            ? [row.warm[key] / row[other][key]]
            : [],
        );
        return ratios.length > 0 ? geometricMean(ratios).toFixed(2) : "";
      };
      const solved = (["warm", "cold"] as const).map((name) => own.filter((row) => row[name].firm).length).join(", ");
      return [
        set,
        `${100 * move}%`,
        `${solved} of ${own.length}`,
        over("cold", "iterations"),
        over("cold", "seconds"),
        over("peer", "seconds"),
      ];
    }),
  );
  printTable(
    "Warm re-solves",
    ["Set", "Move", "Firm warm, cold", "Iterations over cold", "Time over cold", "Time over Clarabel's update"],
    lines,
  );
}

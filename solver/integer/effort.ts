// What a search has spent: work, which budgets count since it is the same on every run, and time, for the benchmark.

export const PARTS = ["continuous", "presolve", "root", "nodes", "branching", "heuristics", "waiting"] as const;
export type Part = (typeof PARTS)[number];

/** The benchmark and the tests leave out one at a time, to show what it gains. */
export const TECHNIQUES = [
  "dual reductions",
  "probing",
  "cone propagation",
  "dense quadratics",
  "disjunctions",
  "parallel rows",
  "perturbation",
  "perspectives",
  "polymatroids",
  "slack cones",
  "priced cuts",
  "secants",
  "first cuts",
  "dual cuts",
  "implied bounds",
  "path cuts",
  "Gomory cuts",
  "tree cuts",
  "trial branching",
  "reduced costs",
  "objective step",
  "stored bases",
  "backtracking",
  "rounding",
  "diving",
  "neighbourhoods",
] as const;
export type Technique = (typeof TECHNIQUES)[number];

export class Effort {
  readonly seconds = Object.fromEntries(PARTS.map((part) => [part, 0])) as Record<Part, number>;
  /** The bound before any cut of whole points, and before the search first has two open nodes. */
  readonly bounds = { relaxation: -Infinity, root: -Infinity };
  /** The techniques that have had their turn. */
  readonly used = new Set<Technique>();
  /** Whether the threads that the search called on could not start, or failed. */
  hasLostHelpers = false;
  private countVisits = (): number => 0;
  private beside = 0;
  private part: Part | undefined;
  private lap = 0;

  /** @param checkpoint Throws once the solve must stop. */
  constructor(
    readonly checkpoint: () => void,
    readonly without: readonly Technique[] = [],
  ) {}

  /** In entries visited, or what takes as long. */
  get work(): number {
    return this.countVisits() + this.beside;
  }

  add(work: number): void {
    this.beside += work;
  }

  /** During a task, the entries that these kernels visit are work. */
  counting<Value>(kernels: { countVisits(): number }, task: () => Value): Value {
    const before = kernels.countVisits();
    this.countVisits = () => kernels.countVisits() - before;
    try {
      return task();
    } finally {
      [this.beside, this.countVisits] = [this.work, () => 0];
    }
  }

  uses(technique: Technique): boolean {
    this.used.add(technique);
    return !this.without.includes(technique);
  }

  /** Books the time of a task to a part. A heuristic keeps that of the parts within it, but for continuous solves. */
  within<Value>(part: Part, task: () => Value): Value {
    const outer = this.part;
    if (outer === "heuristics" && part !== "continuous") return task();
    this.switchTo(part);
    try {
      return task();
    } finally {
      this.switchTo(outer);
    }
  }

  private switchTo(part: Part | undefined): void {
    const now = performance.now();
    if (this.part) this.seconds[this.part] += (now - this.lap) / 1000;
    [this.part, this.lap] = [part, now];
  }
}

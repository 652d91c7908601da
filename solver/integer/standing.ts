// How a search stands: the best point, the bound, and the reports of both.
import type { Problem } from "../problem/problem.js";
import type { Progress } from "../result.js";
import type { Run } from "../run.js";
import type { Point } from "./completion.js";

/** While nothing improves, a report comes after this share of the time so far, within these seconds. */
const QUIET = { share: 0.05, least: 0.5, most: 10 };

/** In least gaps. An incumbent that is only `AlmostOptimal` may be as much further off as that tolerance is looser. */
const CONTRADICTION = 100;

export class Standing {
  incumbent: Point | undefined;
  /** A node whose bound reaches this is within the gap of the incumbent, or worse. */
  cutoff = Infinity;
  nodes = 0;
  private whole: Standing | undefined;
  private best = -Infinity;
  private reportedAt = -Infinity;

  constructor(
    private readonly problem: Problem,
    private readonly run: Run,
    private readonly onProgress?: (progress: Progress, x?: Float64Array) => void,
  ) {}

  /** What no feasible point can beat, as a minimum with the offset. An incumbent may pass it within its own tolerance. */
  get bound(): number {
    return Math.min(this.best, this.incumbent?.objective ?? Infinity);
  }

  /** Whether the tree has proved a bound that the incumbent refutes. One of them is at fault, so neither proves anything. */
  get isContradicted(): boolean {
    return (
      this.incumbent !== undefined && this.best > this.incumbent.objective + CONTRADICTION * this.incumbent.leastGap
    );
  }

  get isClosed(): boolean {
    return this.bound >= this.cutoff;
  }

  /** In the user's sign. */
  get progress(): Omit<Progress, "event"> {
    const [{ sense }, { nodes }, objective] = [this.problem, this, this.incumbent?.objective];
    const bound = this.isContradicted ? -Infinity : this.bound;
    const finite = (value: number): number | null => (Number.isFinite(value) ? value + 0 : null);
    const gap = objective === undefined ? NaN : objective - bound && (objective - bound) / Math.abs(objective);
    return {
      objective_value: finite(sense * (objective ?? NaN)),
      objective_bound: finite(sense * bound),
      relative_gap: finite(gap),
      nodes,
      time: this.run.seconds,
    };
  }

  /** For a search of some of the points: it has a bound of its own, and offers what it finds here too. */
  ofPart(): Standing {
    const part = new Standing(this.problem, this.run);
    [part.incumbent, part.cutoff, part.whole] = [this.incumbent, this.cutoff, this];
    return part;
  }

  offer(point: Point | undefined): void {
    if (!point || point.objective >= (this.incumbent?.objective ?? Infinity)) return;
    this.incumbent = point;
    const { relative_gap, absolute_gap } = this.run.settings;
    const gap = Math.max(relative_gap * Math.abs(point.objective), absolute_gap, point.leastGap);
    this.cutoff = Math.min(this.cutoff, point.objective - gap);
    this.report(point.x);
    this.whole?.offer(point);
  }

  raiseBound(bound: number): void {
    if (bound > this.best) this.best = bound;
    const { seconds } = this.run;
    const wait = Math.min(QUIET.most, Math.max(QUIET.least, QUIET.share * seconds));
    if (seconds - this.reportedAt > wait) this.report();
  }

  private report(x?: Float64Array): void {
    this.reportedAt = this.run.seconds;
    this.onProgress?.({ event: x ? "incumbent" : "progress", ...this.progress }, x);
  }
}

import type { Iteration, Progress, Vectors } from "../../solver/internal.js";
import { pack } from "../data/binary.js";
import type { Report } from "../solving/task.js";
import type { JobLog, JobParts } from "./records.js";

/** What a running job has reported, on its way to the store. */
export class Journal {
  private readonly iterations: Iteration[] = [];
  private readonly progress: Progress[] = [];
  private x: Float64Array | undefined;
  private isNew = false;

  readonly add = (report: Report): void => {
    this.isNew = true;
    if ("iteration" in report) return void this.iterations.push(report.iteration);
    this.progress.push(report.progress);
    this.x = report.x ?? this.x;
  };

  /** The parts that have changed since the last call, if any have. */
  takeNews(): Partial<JobParts> | undefined {
    const { iterations, progress, x, isNew } = this;
    [this.x, this.isNew] = [undefined, false];
    if (!isNew) return undefined;
    return { events: pack<JobLog>({ iterations, progress }), ...(x && { incumbent: pack<Vectors>({ x }) }) };
  }
}

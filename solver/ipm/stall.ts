import type { Claim } from "../problem/verify.js";
import type { Progress } from "./progress.js";

/** Below this error an iterate is taken to be near its answer. */
const NEAR = 1e-4;
/** An objective that moves by this many times its supposed error is on its way to a distant solution. */
const SURPRISE = 30;

/** Notices when an attempt has stopped getting anywhere. */
export class StallWatch {
  /** The error, the claim and the objective when the error last halved. */
  private milestone = Infinity;
  private claim: Claim = "Optimal";
  private objective = 0;
  private waited = 0;

  /** @param goodEnough An error at which little more effort is worth making. */
  constructor(private readonly goodEnough: number) {}

  isStalled({ error, claim, objective, primal, dual }: Progress): boolean {
    const drift = Math.abs(objective - this.objective) / (1 + Math.abs(this.objective));
    const isLeaving =
      claim === "Optimal" &&
      Math.max(this.milestone, primal.error, dual.error) < NEAR &&
      drift > SURPRISE * this.milestone;
    if (isLeaving || error < this.milestone / 2 || claim !== this.claim) {
      this.milestone = isLeaving ? Math.max(error, 10 * NEAR) : error;
      this.claim = claim;
      this.objective = objective;
      this.waited = 0;
    }
    return ++this.waited > this.patience();
  }

  /** Iterations to wait for the error to halve: few once it is tiny, since only rounding can hold it then. */
  private patience(): number {
    if (this.claim !== "Optimal") return this.milestone < 1e-10 ? 5 : 25;
    return this.milestone < this.goodEnough ? 3 : this.milestone < 1e-6 ? 5 : this.milestone < NEAR ? 25 : 50;
  }
}

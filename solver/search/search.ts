// A solve: the usual attempt, and then the remedies for whatever ended it.
import type { Claim } from "../acceptance/verdict.js";
import { Statement } from "../form/statement.js";
import { InteriorPoint } from "../ipm/interior-point.js";
import { STANDARD, type StepParameters, WARM } from "../ipm/parameters.js";
import { startCold } from "../ipm/start.js";
import type { Stepper } from "../ipm/stepper.js";
import { startWarm } from "../ipm/warm-start.js";
import type { PresolveLevel } from "../presolve/presolve.js";
import type { Problem } from "../problem/problem.js";
import type { Start } from "../problem/start.js";
import type { Run } from "../run.js";
import { Chain } from "../transforms/chain.js";
import type { ScalingRule } from "../transforms/scaling.js";
import { Attempt, type Cause, type Ending, NEAR_ENDING } from "./attempt.js";
import { correctStart } from "./correction.js";
import { Findings, type Judged } from "./findings.js";

/** Each of presolve's rays costs a pass over the problem, and the first one nearly always settles it. */
const MOST_RAYS = 4;

export interface Remedy {
  /** The result's `stage`, if it gives the answer. */
  readonly name: string;
  /** Does nothing where it has nothing to offer. */
  readonly apply: (search: Search, ending: Ending) => void;
}

/** For each cause, in order. A remedy is used at most as often in a solve as it is listed for the present cause. */
export type Remedies = Readonly<Record<Cause, readonly Remedy[]>>;

function firstUnused(listed: readonly Remedy[], used: readonly Remedy[]): Remedy | undefined {
  const count = (list: readonly Remedy[], remedy: Remedy): number => list.filter((each) => each === remedy).length;
  return listed.find((remedy, k) => count(listed.slice(0, k + 1), remedy) > count(used, remedy));
}

/** The method for a problem that is solved once. */
export function prepareAfresh(problem: Problem, wanted: PresolveLevel, run: Run): InteriorPoint {
  const level = run.settings.presolve ? wanted : "off";
  return InteriorPoint.build(Chain.apply(new Statement(problem), level, run.checkpoint), level, run);
}

export class Search {
  readonly findings: Findings;
  /** The most promising end of an attempt so far. */
  ending: Ending | undefined;
  /** The method that remedies start from. */
  method: InteriorPoint;

  /** @param given The caller owns it. Whatever else the search builds ends with the search. */
  constructor(
    private readonly given: InteriorPoint,
    readonly run: Run,
  ) {
    this.method = given;
    this.findings = new Findings(given.chain.statement, run);
  }

  /** Fills `findings`, until they are settled, the remedies are used up, or a limit interrupts. */
  find(remedies: Remedies, start?: Start): void {
    try {
      this.begin(start);
      for (const used: Remedy[] = []; !this.findings.isSettled && this.ending;) {
        const remedy = firstUnused(remedies[this.ending.cause], used);
        if (!remedy) return;
        used.push(remedy);
        this.findings.hasFailed = true;
        this.run.stage = remedy.name;
        remedy.apply(this, this.ending);
      }
    } finally {
      this.adopt(this.given);
    }
  }

  /** Where what was kept from earlier solves fails, the search starts over as that of a problem just loaded. */
  private begin(start: Start | undefined): void {
    const { method, run, findings } = this;
    run.stage = "presolve";
    if (this.presolveSettles()) return;
    if (start && correctStart(method, start, findings, run)) return;
    run.stage = "warm";
    const isWarm = start !== undefined && startWarm(method, start, run);
    if (isWarm) this.follow(method, WARM);
    if (findings.isSettled) return;
    run.stage = "cold";
    if (!isWarm) this.followCold(method, STANDARD);
    if (findings.isSettled) return;
    if (this.differsFromFresh()) this.restart(findings.statement.problem, "full");
    else if (isWarm) this.startOver();
  }

  private differsFromFresh(): boolean {
    const { isUpdated, level, chain } = this.method;
    return (
      isUpdated ||
      (level === "reusable" && Chain.apply(chain.statement, "full", this.run.checkpoint).form.size !== chain.form.size)
    );
  }

  /** Solves a problem from nothing. Its answers are judged as those of the user's. */
  restart(problem: Problem, level: PresolveLevel): void {
    this.adopt(prepareAfresh(problem, level, this.run));
    if (!this.presolveSettles()) this.startOver();
  }

  private startOver(): void {
    this.ending = undefined;
    this.followCold(this.method, STANDARD);
  }

  private adopt(method: InteriorPoint): void {
    if (this.method !== this.given) this.method.space.release();
    this.method = method;
  }

  private presolveSettles(): boolean {
    return this.method.chain.contradictions(MOST_RAYS, this.run).some(({ claim, candidate }) => {
      this.findings.offer(claim, candidate);
      return this.findings.isSettled;
    });
  }

  /** The best of one attempt on another problem. */
  solveOther(problem: Problem): Judged | undefined {
    const method = prepareAfresh(problem, "full", this.run);
    const inner = new Search(method, this.run);
    try {
      if (!inner.presolveSettles()) inner.followCold(method, STANDARD);
    } finally {
      method.space.release();
    }
    return inner.findings.best;
  }

  /** Looks for a ray in a simpler problem that has the same ones. */
  seekRay(claim: Claim, simpler: Problem): void {
    const best = this.solveOther(simpler);
    if (best?.verdict.claim !== claim) return;
    // It may have more rows, but only where the ray is one of x.
    const { statement } = this.findings;
    const u = best.verdict.u.slice(0, statement.form.size);
    this.findings.offer(claim, statement.carry({ u, v: u }));
  }

  /** Runs attempts on another form of the problem. */
  using(chain: Chain, rule: ScalingRule, attempt: (method: InteriorPoint) => void): void {
    const method = InteriorPoint.build(chain, this.method.level, this.run, rule);
    try {
      attempt(method);
    } finally {
      method.space.release();
    }
  }

  followCold(method: InteriorPoint, parameters: StepParameters): void {
    startCold(method, this.run);
    this.follow(method, parameters);
  }

  follow(method: InteriorPoint, parameters: StepParameters, stepper?: Stepper): void {
    const ending = new Attempt(method, this.findings, this.run).follow(parameters, stepper);
    const before = this.ending?.verdict.reason.error ?? Infinity;
    if (ending && (before > NEAR_ENDING || ending.cause === "inconsistent" || ending.verdict.reason.error < before))
      this.ending = ending;
  }
}

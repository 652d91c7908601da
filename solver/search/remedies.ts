// What is tried after an attempt has failed, by why it ended. docs/method.md explains each remedy.
import { withoutLeftovers } from "../acceptance/leftovers.js";
import { judge } from "../acceptance/rule.js";
import { canAffordExtended } from "../extended/layout.js";
import { ExtendedStepper } from "../extended/stepper.js";
import { EXTENDED, PRECISE, STANDARD, type StepParameters } from "../ipm/parameters.js";
import { resumeFrom } from "../ipm/warm-start.js";
import { Presolve } from "../presolve/presolve.js";
import { feasibilityProblem, recessionProblem, reconciledProblem } from "../problem/auxiliary.js";
import { isLinearProgram } from "../problem/problem.js";
import { alignCones, hasMatrixTooLargeToAlign } from "../transforms/align.js";
import { Chain } from "../transforms/chain.js";
import { scaleConesByIterate } from "../transforms/cone-scaling.js";
import { NoiseRemoval } from "../transforms/noise.js";
import type { Ending } from "./attempt.js";
import { farOrigin, movedProblem } from "./moved.js";
import { withoutRay } from "./rays.js";
import type { Remedies, Remedy, Search } from "./search.js";
import { allowanceOf, linearContradictions, pivotFromSlackBasis } from "./simplex-attempt.js";

/** The most contradictions that are reconciled at once. */
const MOST_RECONCILED = 100;
/** In tolerances: the least that b moves for a ray of the method's, which may understate its gain. */
const LEAST_MOVE = 0.2;

/** Each move of the origin gains at least four digits. */
const MOST_MOVES = 3;

/** In tolerances: the largest error that each of these is tried on, once a large block has lost its digits. */
const REACH = { refined: 100, aligned: 10 };

/** Whether it is clear that the answer will stay almost optimal: only aligning a block restores many of its digits. */
function isOutOfReach({ findings, run }: Search, { cause, chain, verdict }: Ending, reach: number): boolean {
  const isFar = cause === "inaccurate" && verdict.reason.error > reach * run.tolerance;
  return isFar && findings.isNearOptimum && hasMatrixTooLargeToAlign(chain.form);
}

/** Long steps reach a far solution, and careful ones the last digits of a near one. */
function parametersAfter({ cause }: Ending): StepParameters {
  return cause === "ranOff" || cause === "inexactRay" ? STANDARD : PRECISE;
}

/** Near the end the factors lose their digits, and many more rounds of refinement win them back. */
const refine: Remedy = {
  name: "refined",
  apply(search, ending) {
    const { chain, iterate } = ending;
    if (isOutOfReach(search, ending, REACH.refined)) return;
    if (chain === search.method.chain && resumeFrom(search.method, iterate)) search.follow(search.method, PRECISE);
  },
};

/** An iterate that stalls or runs off shows the units that the solution needs. */
const rescale: Remedy = {
  name: "rescaled",
  apply(search, ending) {
    const { cause, chain, iterate } = ending;
    // No units restore the digits that a Schur complement has lost.
    if (cause === "inaccurate" && search.method.system.matrix.squaresCondition) return;
    const scaled = chain.followedBy(scaleConesByIterate(chain.form, iterate));
    search.using(scaled, "kept", (method) => search.followCold(method, parametersAfter(ending)));
  },
};

/** Its eigenvectors show a face, or a lopsided direction that is no axis. */
const align: Remedy = {
  name: "aligned",
  apply(search, ending) {
    const aligned = !isOutOfReach(search, ending, REACH.aligned) && alignCones(ending.chain.form, ending.iterate);
    if (!aligned) return;
    const laidOut = new Presolve(aligned.form, "off");
    const iterate = laidOut.carry(aligned.carry(ending.iterate));
    const scaled = scaleConesByIterate(laidOut.form, iterate);
    search.using(ending.chain.followedBy(aligned).followedBy(laidOut).followedBy(scaled), "kept", (method) => {
      if (ending.cause === "inaccurate" && resumeFrom(method, scaled.carry(iterate))) search.follow(method, PRECISE);
      if (!search.findings.isSettled) search.followCold(method, parametersAfter(ending));
    });
  },
};

/** Twice the digits follow the central path much further. Where even they end, the iterate's units leave more of them. */
const extend: Remedy = {
  name: "extended",
  apply(search) {
    const follow = (chain: Chain, rule: "exact" | "kept"): void =>
      search.using(chain, rule, (method) => {
        if (canAffordExtended(method.reduced))
          search.follow(method, EXTENDED, new ExtendedStepper(method, search.run.checkpoint));
      });
    if (!canAffordExtended(search.method.reduced)) return;
    follow(search.method.chain, "exact");
    const { ending, findings } = search;
    if (ending && !findings.isSettled)
      follow(ending.chain.followedBy(scaleConesByIterate(ending.chain.form, ending.iterate)), "kept");
  },
};

/** Without the objective, nothing pulls the iterates away from a certificate of infeasibility. */
const dropObjective: Remedy = {
  name: "feasibility",
  apply(search) {
    const { isNearOptimum, least, statement } = search.findings;
    // A linear program that is nearly solved may still be barely infeasible.
    if (least.primal <= search.run.tolerance || (isNearOptimum && search.method.cones.boundary !== "polyhedral"))
      return;
    search.seekRay("Infeasible", feasibilityProblem(statement.problem));
  },
};

/** With Px = 0 as a constraint in place of P, nothing pulls the iterates away from an unbounded direction. */
const dropCurvature: Remedy = {
  name: "recession",
  apply(search) {
    const {
      isNearOptimum,
      statement: { problem },
    } = search.findings;
    if (!isNearOptimum && problem.P.values.length > 0) search.seekRay("Unbounded", recessionProblem(problem));
  },
};

/** Leftovers in place of zeros can make a ray. Without one, they may be small data, and they stay. */
const denoise: Remedy = {
  name: "denoised",
  apply(search) {
    const { inconsistency, leftoverShare } = search.findings;
    const { given, parts, problem } = search.method.chain.statement;
    const { q } = given.constants;
    const cleaned = inconsistency ? withoutLeftovers(given, parts, leftoverShare) : q;
    if (cleaned === q) return;
    const clean = (values: Float64Array, first: number): Float64Array =>
      values.map((value, i) => (cleaned[first + i] === q[first + i] ? value : 0));
    search.restart({ ...problem, c: clean(problem.c, 0), b: clean(problem.b, given.split) }, "full");
  },
};

/** The work that pivots may spend on looking for a ray. */
function allowanceForRay({ findings, method }: Search): number {
  // A linear program with a ray that is nearly exact is all but sure to have one, however many pivots away.
  if (isLinearProgram(findings.statement.problem) && findings.best?.verdict.claim === "Infeasible") return Infinity;
  return findings.isNearOptimum ? 0 : allowanceOf(method);
}

/** The rays of the linear constraints: by presolve, or else by pivots. */
function findLinearRays(search: Search, { cause }: Ending): Float64Array[] {
  const [{ run, findings }, { statement }] = [search, search.method.chain];
  const rays = Chain.contradictionsIn(statement, MOST_RECONCILED, run).map(({ u }) => u);
  // A first ray of the method's is nearly always all that there is.
  if (rays.length > 0 || (cause === "inconsistent" && statement === findings.statement)) return rays;
  const given = linearContradictions(statement.problem, MOST_RECONCILED, allowanceForRay(search), run);
  return given.map((u) => statement.carry({ u, v: u }).u);
}

/** Data that disagree in their last digits have a solution once b has moved by less than the tolerance. */
const reconcile: Remedy = {
  name: "reconciled",
  apply(search, ending) {
    const [{ run, findings }, { statement }, { verdict, cause }] = [search, search.method.chain, ending];
    const { problem } = statement;
    const rays = findLinearRays(search, ending);
    if (rays.length > 0) findings.offer("Infeasible", { u: rays[0] });
    const found = rays.map((u) => judge(statement, "Infeasible", u, run)).filter(({ grade }) => grade !== "rejected");
    if (findings.isSettled || (found.length === 0 && !(cause === "inconsistent" && verdict.claim === "Infeasible")))
      return;
    const duals = (found.length > 0 ? found : [verdict]).map(({ u }) => u.subarray(problem.c.length));
    search.restart(reconciledProblem(problem, duals, found.length > 0 ? 0 : LEAST_MOVE * run.tolerance), "thorough");
    if (findings.isSettled || !findings.solution) return;
    const { u } = findings.solution.candidate;
    findings.offer("Optimal", { u: rays.reduce((point, ray) => withoutRay(findings.statement.form, point, ray), u) });
  },
};

/** What looked like noise in A may be meant, if its variable is large enough. */
const keepNoise: Remedy = {
  name: "literal",
  apply(search) {
    const { transforms, statement } = search.method.chain;
    if (transforms[0] instanceof NoiseRemoval) search.restart(statement.problem, "literal");
  },
};

/** Far from the origin, the digits of an iterate go to saying where it is. From there, they go to what is left. */
const move: Remedy = {
  name: "moved",
  apply(search, { verdict }) {
    const { findings, run } = search;
    const { statement } = findings;
    let last = verdict;
    for (let round = 0; round < MOST_MOVES && !findings.isSettled; round++) {
      const origin = farOrigin(statement, last.u);
      const found = origin && run.movedTo(origin, () => search.solveOther(movedProblem(statement, origin)))?.verdict;
      if (!origin || !found) return;
      const u = found.claim === "Optimal" ? found.u.map((entry, i) => entry + origin[i]) : found.u;
      const next = findings.offer(found.claim, { u: statement.carry({ u, v: u }).u });
      if (next.claim !== "Optimal" || !(next.reason.error < last.reason.error)) return;
      last = next;
    }
  },
};

/** A vertex has the exact zeros that interior points only come near. */
const pivot: Remedy = {
  name: "simplex",
  apply({ findings, method, run }) {
    if (isLinearProgram(findings.statement.problem)) pivotFromSlackBasis(findings, allowanceOf(method), run);
  },
};

const times = (count: number, remedy: Remedy): Remedy[] => Array.from({ length: count }, () => remedy);

/** These suit any ending. Each is for one thing: noise, data that disagree, a linear program or a far origin. */
const FIRST = [denoise, reconcile, keepNoise, pivot, move];

export const REMEDIES: Remedies = {
  // Each round of rescaling reaches a solution some thousand times further off.
  ranOff: [...FIRST, ...times(8, rescale), dropObjective, dropCurvature, extend, ...times(3, align)],
  inexactRay: [...FIRST, rescale, dropObjective, dropCurvature, ...times(7, rescale), extend, ...times(3, align)],
  stalled: [...FIRST, rescale, dropObjective, dropCurvature, align, extend, align, align, rescale],
  inaccurate: [refine, ...FIRST, rescale, extend, ...times(3, align), dropObjective, rescale],
  inconsistent: [denoise, reconcile, denoise, reconcile, reconcile],
};

// From a model to the one that a tree searches. Nothing needs an undo: a continuous solve completes the whole values.
import { Domain } from "../domain.js";
import type { Effort } from "../effort.js";
import { countEntries, type Model, type Row } from "../model.js";
import { probe } from "../probing.js";
import { findAggregations, withoutColumns } from "./aggregate.js";
import { boundByNeeds, eliminateSingletons } from "./columns.js";
import { refactorQuadratics } from "./quadratics.js";
import { CoefficientLifting } from "./lifting.js";
import { mergeParallelRows, reduceRow, roundSides } from "./rows.js";
import { scale } from "./scale.js";
import { isSplit, orient, splitCones } from "./split.js";

const MOST_PASSES = 20;
/** Another pass, or another round of probing, follows one that has changed this share of the model. */
const LEAST_PROGRESS = { pass: 0.005, probing: 0.05 };
const MOST_PROBINGS = 4;
/** What a pass takes for each entry, row and column. */
const PASS_WORK = 100;

/** Lifts coefficients, and adds an equation for each column that a binary decides. Returns how many, or -1 if infeasible. */
function reduceByProbing(model: Model, domain: Domain, effort: Effort): number {
  const lifting = new CoefficientLifting(model, domain, effort);
  const [{ mark }, decided] = [domain, new Set<number>()];
  const isFeasible = probe(model, domain, effort, {
    countReductions: () => lifting.count + decided.size,
    atValue: (j, isUp) => lifting.atValue(j, isUp),
    atBinary(j, down, up) {
      for (const [k, [first, end]] of decided.has(j) || domain.lower[j] !== 0 ? [] : down) {
        const second = up.get(k);
        if (first !== end || !second || second[0] !== second[1] || second[0] === first || decided.has(k)) continue;
        model.rows.push({ columns: [k, j], values: [1, first - second[0]], lower: first, upper: first, leeway: 0 });
        decided.add(k);
      }
    },
  });
  lifting.shorten();
  return isFeasible ? lifting.count + decided.size + domain.changedSince(mark).length : -1;
}

function takeBounds({ columns }: Model, { lower, upper }: Domain): void {
  columns.forEach((column, j) => {
    column.lower = lower[j];
    column.upper = upper[j];
  });
}

function sizeOf({ rows, columns }: Model): number {
  return rows.length + columns.length;
}

/**
 * It changes the model that it is given. Undefined if no whole point is feasible.
 * @param probings The most rounds of probing, or -1 if rows of one entry are to become bounds and no more.
 */
export function reduce(given: Model, effort: Effort, probings: number): Model | undefined {
  let [model, isSettled] = [given, false];
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const [{ columns }, domain] = [model, new Domain(model, effort, probings >= 0)];
    effort.checkpoint();
    effort.add(PASS_WORK * (sizeOf(model) + countEntries(model.rows)));
    if (!domain.propagate()) return undefined;
    takeBounds(model, domain);
    const isProbed = isSettled && probings > 0;
    const changes = isProbed ? reduceByProbing(model, domain, effort) : 0;
    if (changes < 0) return undefined;
    if (isProbed) probings = changes > LEAST_PROGRESS.probing * sizeOf(model) ? probings - 1 : 0;
    takeBounds(model, domain);
    const rows = model.rows.filter((row) => row.columns.length > 1);
    if (probings < 0) return withoutColumns({ ...model, rows }, new Map(), effort.checkpoint);
    for (const row of rows) {
      roundSides(row, domain);
      if (row.lower > row.upper) return undefined;
      reduceRow(row, domain);
    }
    const isHeld = (row: Row): boolean => row.lower > -Infinity || row.upper < Infinity;
    if (effort.uses("parallel rows")) mergeParallelRows(rows.filter(isHeld), columns.length);
    const held = { ...model, rows: rows.filter(isHeld) };
    if (effort.uses("dual reductions")) {
      boundByNeeds(held, domain);
      held.constant += eliminateSingletons(held, domain);
    }
    const before = model;
    model = withoutColumns(held, findAggregations(held.rows, columns), effort.checkpoint);
    const isAltered = changes > 0 || model.columns.length < columns.length;
    isSettled = sizeOf(model) >= (1 - LEAST_PROGRESS.pass) * sizeOf(before) && !(isAltered && sizeOf(model) < 1000);
    if (isSettled && probings === 0 && !isProbed) break;
  }
  return model;
}

/** @param isWanted Without it, rows of one entry become bounds, and cones are split and scaled. */
export function presolve(given: Model, effort: Effort, isWanted: boolean): Model | undefined {
  let model = reduce(given, effort, !isWanted ? -1 : effort.uses("probing") ? MOST_PROBINGS : 0);
  if (model?.cones.some(isSplit)) {
    const split = splitCones(isWanted ? refactorQuadratics(model, effort) : model, effort);
    model = reduce(split, effort, isWanted ? 0 : -1);
  }
  return model && scale(orient(model), effort.checkpoint);
}

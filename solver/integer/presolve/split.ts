// 2pq ≥ Σ x² becomes 2 π q ≥ x² for each x, and Σ π ≤ p, where a few cuts do what exponentially many would (Vielma and
// others, 2017).
import { Kind } from "../../cones/kinds.js";
import type { Effort } from "../effort.js";
import {
  addColumn,
  type Column,
  columnTerm,
  isBinaryTerm,
  type Model,
  type ModelCone,
  NO_SOURCE,
  RowSum,
  type Term,
} from "../model.js";

/** So many binaries in a norm are worth a cone of their own. */
const FEWEST_BINARIES = 3;

/** Whether it is a second-order cone of more than three entries. */
export function isSplit({ kind, entries }: ModelCone): boolean {
  return (kind === Kind.SOC || kind === Kind.SOCRotated) && entries.length > 3;
}

/** The cuts are tangents of p as a function of the others, so q is the one that moves less. */
function oriented(cone: ModelCone, columns: readonly Column[]): ModelCone {
  const spanOf = ({ column, scale }: Term): number =>
    scale && Math.abs(scale) * (columns[column].upper - columns[column].lower);
  if (cone.kind !== Kind.SOCRotated || spanOf(cone.entries[0]) >= spanOf(cone.entries[1])) return cone;
  const swapped = <Item>([p, q, ...rest]: readonly Item[]): Item[] => [q, p, ...rest];
  return { ...cone, entries: swapped(cone.entries), sources: swapped(cone.sources) };
}

export function orient(model: Model): Model {
  return { ...model, cones: model.cones.map((cone) => oriented(cone, model.columns)) };
}

/** A second-order cone has p = t / 2 and q = t. */
export function asRotated(cone: ModelCone, columns: readonly Column[]): ModelCone {
  if (cone.kind === Kind.SOCRotated) return oriented(cone, columns);
  const [{ column, scale, shift }] = cone.entries;
  const entries = [{ column, scale: scale / 2, shift: shift / 2 }, ...cone.entries];
  return { ...cone, kind: Kind.SOCRotated, entries, sources: [cone.sources[0], ...cone.sources] };
}

/** t ≥ ‖binaries‖, which cuts/polymatroid.ts describes exactly. */
export function isOnBinaries({ kind, entries }: ModelCone, columns: readonly Column[]): boolean {
  return kind === Kind.SOC && entries.every((term, at) => at === 0 || term.scale === 0 || isBinaryTerm(term, columns));
}

/** With a constant q the squares are linear in the binaries, which says more than a norm of them. */
function hasBinaries({ entries: [, q, ...terms] }: ModelCone, columns: readonly Column[]): boolean {
  return q.scale !== 0 && terms.filter((term) => isBinaryTerm(term, columns)).length >= FEWEST_BINARIES;
}

/** The entries that are binary or constant go under one new column. If all do, and p follows q, that is √(2pq) itself. */
function gatherBinaries(cone: ModelCone, columns: Column[]): [norm: ModelCone, rest?: ModelCone] {
  const [p, q, ...terms] = cone.entries;
  const isGathered = (term: Term): boolean => term.scale === 0 || isBinaryTerm(term, columns);
  const normOf = (top: Term): ModelCone => {
    const entries = [top, ...terms.filter(isGathered)];
    return { kind: Kind.SOC, alpha: 0, entries, sources: entries.map(() => NO_SOURCE) };
  };
  const ratio = p.scale / q.scale;
  if (terms.every(isGathered) && p.column === q.column && ratio > 0 && p.shift === ratio * q.shift)
    return [normOf({ ...q, scale: q.scale * Math.sqrt(2 * ratio), shift: q.shift * Math.sqrt(2 * ratio) })];
  const [top, stays] = [
    columnTerm(addColumn({ columns }, 0)),
    cone.entries.map((term, at) => at < 2 || !isGathered(term)),
  ];
  const entries = [...cone.entries.filter((_, at) => stays[at]), top];
  return [normOf(top), { ...cone, entries, sources: [...cone.sources.filter((_, at) => stays[at]), NO_SOURCE] }];
}

export function splitCones(model: Model, effort: Effort): Model {
  const [columns, rows] = [model.columns.slice(), model.rows.slice()];
  const sum = new RowSum(model.cones.reduce((count, cone) => count + cone.entries.length, columns.length));
  const split = (cone: ModelCone): ModelCone[] => {
    const { entries, sources } = cone;
    const pieces = entries.flatMap((term, at) => {
      if (at < 2 || (term.scale === 0 && term.shift === 0)) return [];
      const square = columnTerm(addColumn({ columns }, 0));
      sum.addTerm(square, -1);
      return { ...cone, entries: [square, entries[1], term], sources: [sources[0], sources[1], sources[at]] };
    });
    sum.addTerm(entries[0], 1);
    rows.push(sum.take(0, Infinity));
    return pieces;
  };
  const cones = model.cones.flatMap((given) => {
    if (!isSplit(given)) return given;
    const cone = asRotated(given, columns);
    const isGathered = hasBinaries(cone, columns) && effort.uses("polymatroids");
    const [norm, rest] = isGathered ? gatherBinaries(cone, columns) : [undefined, cone];
    return [...(norm ? [norm] : []), ...(rest ? (isSplit(rest) ? split(rest) : [rest]) : [])];
  });
  return { ...model, columns, rows, cones };
}

// Where one value of a binary leaves a cone's entries e in p + K, the point e - p × [it has that value] is in K. Its
// tangents are perspective cuts (Frangioni and Gentile, 2006): t ≥ x² with x switched by z becomes tz ≥ x².
import { CONES } from "../../cones/table.js";
import { type Column, isBinaryTerm, type ModelCone, type Term } from "../model.js";
import type { VariableBounds } from "../variable-bounds.js";

/** The binaries that are tried for one cone, and those that it keeps. */
const MOST = { tried: 16, kept: 3 };

export interface Switch {
  /** 1 at that value of the binary, and 0 at the other. */
  readonly off: Term;
  readonly point: readonly number[];
}

/** The least and the most that a column can be, at a value of a binary. */
function rangeAt(
  j: number,
  control: number,
  value: number,
  columns: readonly Column[],
  bounds: VariableBounds,
): number[] {
  if (j === control) return [value, value];
  const range = [columns[j].lower, columns[j].upper];
  for (const bound of bounds[j]) {
    const end = bound.control === control ? bound.constant + bound.slope * value : Infinity;
    if (bound.sign > 0) range[1] = Math.min(range[1], end);
    else range[0] = Math.max(range[0], -end);
  }
  return range;
}

export function findSwitches(
  { kind, entries }: ModelCone,
  columns: readonly Column[],
  bounds: VariableBounds,
): Switch[] {
  const recession = entries.length === 3 && CONES[kind].cuts?.recession;
  if (!recession) return [];
  const controls = new Set(entries.flatMap(({ column }) => bounds[column]?.map(({ control }) => control) ?? []));
  const switches = [...controls].slice(0, MOST.tried).flatMap((control) =>
    [columns[control].lower, columns[control].upper].flatMap((value, isUp) => {
      const off = { column: control, scale: isUp ? 1 : -1, shift: 1 + (isUp ? -value : value) };
      let isFixed = false;
      const point = entries.map(({ column, scale, shift }, at) => {
        if (scale === 0) return shift;
        const [least, most] = rangeAt(column, control, value, columns, bounds);
        isFixed ||= least >= most;
        const way = recession[at] * scale;
        return scale * (least >= most || way > 0 ? least : way < 0 ? most : NaN) + shift;
      });
      const isUseful = isFixed && point.every(Number.isFinite) && point.some((entry) => entry !== 0);
      return isUseful && isBinaryTerm(off, columns) ? { off, point } : [];
    }),
  );
  return switches.slice(0, MOST.kept);
}

import { Kind } from "../../cones/kinds.js";
import { skewMatrix } from "../../form/form.js";
import { powerOfTwoNear } from "../../linalg/arrays.js";
import { transpose } from "../../linalg/sparse.js";
import { chooseUnits } from "../../simplex/units.js";
import { columnTerm, type Model, normalise, substitute, type Term, toSparse } from "../model.js";

/** Units for the rows and the continuous columns, in powers of two. A whole column keeps its own. */
export function scale(model: Model, checkpoint: () => void): Model {
  const [count, rows] = [model.columns.length, model.rows.length];
  const skew = skewMatrix(transpose(toSparse(model.rows), count), count + rows, 0);
  checkpoint();
  const continuous = [...model.columns.keys()].filter((j) => !model.columns[j].isWhole);
  const units = chooseUnits(
    skew,
    count,
    continuous,
    Array.from(model.rows, (_, i) => count + i),
  );
  const sizeOf = ({ column, scale, shift }: Term): number => Math.abs(scale && scale * units[column]) + Math.abs(shift);
  // No row says how large the p of 2pq ≥ z² is, where it only has a cost.
  for (const { kind, entries } of model.cones) {
    if (kind !== Kind.SOCRotated || entries.length < 3 || entries[0].scale === 0) continue;
    const [{ column, scale }, q, z] = entries;
    const unit = sizeOf(z) ** 2 / sizeOf(q) / Math.abs(scale);
    const isAlone = skew.starts[column] === skew.starts[column + 1] && !model.columns[column].isWhole;
    if (isAlone && unit > 0 && unit < Infinity) units[column] = powerOfTwoNear(unit);
  }
  const columns = model.columns.map((column, j) => ({
    ...column,
    lower: column.lower / units[j],
    upper: column.upper / units[j],
  }));
  const scaled = substitute(
    model,
    columns.map((_, j) => columnTerm(j, units[j])),
    columns,
    checkpoint,
  );
  scaled.rows.forEach(normalise);
  return scaled;
}

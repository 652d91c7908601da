// A model from a file keeps its names and its view by name as it grows.
import { applyGrowth, type Growth, type Sparse, withEmptyLines } from "../../solver/internal.js";
import type { FileMapping, MappedProblem, Names } from "../data/parts.js";
import { keepToFile } from "./changes.js";

/** A further line for each of these rows, with one entry there. */
function withLineEach({ starts, indices, values }: Sparse, rows: readonly number[], weight: number): Sparse {
  return {
    starts: Int32Array.from([...starts, ...rows.map((_, k) => values.length + k + 1)]),
    indices: Int32Array.from([...indices, ...rows]),
    values: Float64Array.from([...values, ...rows.map(() => weight)]),
  };
}

/** What the format's dual is times y: that of the first constraint which is one plain row. */
function dualWeightOf({ constants, onRows, duals, divisors, sign }: FileMapping): number {
  const has = ({ starts }: Sparse, k: number): boolean => starts[k] < starts[k + 1];
  const k = constants.findIndex((_, k) => has(onRows, k) && has(duals, k) && !has(divisors, k));
  return k < 0 ? -sign : Math.sign(duals.values[duals.starts[k]]);
}

/** Each new row is a constraint of the file's. New variables are too, unless the reader has put some of its own between. */
function growMapping(mapping: FileMapping, rows: readonly number[], variables: readonly number[]): FileMapping {
  const empty = (part: Sparse): Sparse => withEmptyLines(part, rows.length);
  const added = variables[0] === mapping.variables ? variables.length : 0;
  return {
    ...mapping,
    variables: mapping.variables + added,
    bounds: withEmptyLines(mapping.bounds, added),
    constants: Float64Array.from([...mapping.constants, ...rows.map(() => 0)]),
    onRows: withLineEach(mapping.onRows, rows, 1),
    duals: withLineEach(mapping.duals, rows, dualWeightOf(mapping)),
    onVariables: empty(mapping.onVariables),
    onSquares: empty(mapping.onSquares),
    onSlacks: mapping.onSlacks && empty(mapping.onSlacks),
    divisors: empty(mapping.divisors),
  };
}

export function growModel(
  before: MappedProblem,
  growth: Growth,
  names?: Names,
): { problem: MappedProblem; names?: Names } {
  const { extended } = growth;
  const from = (first: number, end: number): number[] => Array.from({ length: end - first }, (_, k) => first + k);
  const [rows, variables] = [from(before.b.length, extended.b.length), from(before.c.length, extended.c.length)];
  const mapping = before.mapping && growMapping(before.mapping, rows, variables);
  const { A = growth.A } = keepToFile({ ...extended, mapping }, { A: growth.A }, { A: "/A", b: "/b" });
  const rowNames = rows.map((row) => `row[${row}]`);
  return {
    problem: { ...applyGrowth({ extended, A }), mapping },
    names: names && {
      ...names,
      variables: [...names.variables, ...variables.map((j) => `x[${j}]`)],
      constraints: [...names.constraints, ...rowNames],
      own: names.own && [...names.own, ...rowNames],
    },
  };
}

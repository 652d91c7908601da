import { copyInts, copyReals, ints } from "../linalg/arrays.js";
import { compress, type Sparse, tidy, transpose } from "../linalg/sparse.js";
import { InvalidProblemError, type MatrixInput, type Numbers } from "./input.js";
import { type IndexRange, readIndices, readReals, requireLength } from "./read-numbers.js";

function readDense(lines: readonly Numbers[], pointer: string, rows: IndexRange, columns: IndexRange): Sparse {
  if (lines.length !== rows.count) {
    throw new InvalidProblemError(
      pointer,
      `${pointer} has ${lines.length} rows but needs ${rows.count}: one for each ${rows.noun}.`,
    );
  }
  const starts = ints(rows.count + 1);
  const indices: number[] = [];
  const values: number[] = [];
  lines.forEach((line, row) => {
    requireLength(line, `${pointer}/${row}`, columns.count, `one for each ${columns.noun}`);
    const entries = readReals(line, `${pointer}/${row}`);
    for (let column = 0; column < entries.length; column++) {
      if (entries[column] === 0) continue;
      indices.push(column);
      values.push(entries[column]);
    }
    starts[row + 1] = values.length;
  });
  return { starts, indices: copyInts(indices), values: copyReals(values) };
}

function readStarts(indptr: Numbers, pointer: string, lines: IndexRange, entries: number): Int32Array {
  requireLength(indptr, pointer, lines.count + 1, `one more than the ${lines.count} ${lines.noun}s`);
  const starts = ints(indptr.length);
  for (let i = 0; i < starts.length; i++) {
    const start = indptr[i] - lines.base;
    const least = i === lines.count ? entries : i === 0 ? 0 : starts[i - 1];
    if (!Number.isInteger(start) || start < least || start > (i === 0 ? 0 : entries)) {
      const rule = `It must rise from index_base (${lines.base}) to the number of values plus index_base (${entries + lines.base}).`;
      throw new InvalidProblemError(`${pointer}/${i}`, `${pointer}/${i} is ${indptr[i]}. ${rule}`);
    }
    starts[i] = start;
  }
  return starts;
}

function isSorted({ starts, indices }: Sparse): boolean {
  for (let line = 0; line + 1 < starts.length; line++) {
    for (let at = starts[line] + 1; at < starts[line + 1]; at++) if (indices[at] < indices[at - 1]) return false;
  }
  return true;
}

/** Reads a matrix in any of its formats into sorted columns. */
export function readMatrix(input: MatrixInput, pointer: string, rows: IndexRange, columns: IndexRange): Sparse {
  if (Array.isArray(input)) return transpose(readDense(input, pointer, rows, columns), columns.count);
  const matrix = input as Exclude<MatrixInput, readonly Numbers[]> | undefined;
  if (!matrix || !["coo", "csc", "csr"].includes(matrix.format)) {
    throw new InvalidProblemError(pointer, `${pointer} must be a list of rows, or have the format coo, csc or csr.`);
  }
  const values = readReals(matrix.values, `${pointer}/values`);
  const read = (list: Numbers, field: string, range: IndexRange): Int32Array => {
    requireLength(list, `${pointer}/${field}`, values.length, "one for each value");
    return readIndices(list, `${pointer}/${field}`, range);
  };
  if (matrix.format === "coo") {
    const byRows = compress(rows.count, read(matrix.rows, "rows", rows), read(matrix.cols, "cols", columns), values);
    return tidy(transpose(byRows, columns.count));
  }
  const [lines, across] = matrix.format === "csr" ? [rows, columns] : [columns, rows];
  const starts = readStarts(matrix.indptr, `${pointer}/indptr`, lines, values.length);
  const given = { starts, indices: read(matrix.indices, "indices", across), values };
  if (matrix.format === "csr") return tidy(transpose(given, columns.count));
  return tidy(isSorted(given) ? given : transpose(transpose(given, rows.count), columns.count));
}

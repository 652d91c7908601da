// Which variables must be whole.
import { ints } from "../linalg/arrays.js";
import type { IndicesInput, ProblemInput } from "./input.js";
import type { Problem } from "./problem.js";
import { forEachIndex } from "./read-cones.js";
import { readBase } from "./read-numbers.js";

export type VariableTypesInput = Pick<ProblemInput, "integers" | "binaries" | "index_base">;
export type VariableTypes = Pick<Problem, "integers" | "binaries">;

/** Lists in any order, with repeats. A variable that is in both is binary. */
export function readVariableTypes(input: VariableTypesInput, count: number, noun = "variable"): VariableTypes {
  if (input.integers === undefined && input.binaries === undefined) return {};
  const range = { noun, count, base: readBase(input) };
  const types = ints(range.count);
  const mark = (indices: IndicesInput | undefined, pointer: string, type: number): void =>
    forEachIndex(indices ?? [], pointer, range, (index) => (types[index] = type));
  mark(input.integers, "/integers", 1);
  mark(input.binaries, "/binaries", 2);
  const [integers, binaries] = [1, 2].map((type) => types.map((_, j) => j).filter((j) => types[j] === type));
  return { ...(integers.length > 0 && { integers }), ...(binaries.length > 0 && { binaries }) };
}

export function hasWholeVariables({ integers, binaries }: VariableTypes): boolean {
  return integers !== undefined || binaries !== undefined;
}

/** The integers and the binaries together, in order. */
export function wholeVariables({ integers, binaries }: VariableTypes): Int32Array {
  return Int32Array.from([...(integers ?? []), ...(binaries ?? [])]).sort();
}

export function withVariableTypes<Given extends VariableTypes>(given: Given, types: VariableTypes): Given {
  return { ...given, integers: types.integers, binaries: types.binaries };
}

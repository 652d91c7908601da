// What the service uses of the solver. Unlike index.ts, it is not public and may change.
export type { Conflict } from "./analysis/conflict.js";
export { relaxationOf } from "./integer/extension.js";
export { endThreads, withAddon } from "./linalg/addon.js";
export { reals } from "./linalg/arrays.js";
export { releaseBlas, useBlas } from "./linalg/blas.js";
export { compress, isSameList, multiplyColumns, multiplyLines, type Sparse, tidy, transpose } from "./linalg/sparse.js";
export { squareRoot } from "./linalg/square-root.js";
export { limitThreads } from "./linalg/team.js";
export { MemoryLimitError, takeAbandonedBytes } from "./linalg/workspace.js";
export {
  applyChanges,
  type Changes,
  type ChangesInput,
  changeVector,
  type Dimensions,
  dimensionsOf,
  readChanges,
} from "./problem/changes.js";
export { CONE_NAMES, type ConeList, type ConeName, isLinear, isPower, Kind, kindsByIndex } from "./cones/kinds.js";
export { forEachEntry, triangleIndex, triangleOrder, triangleSize } from "./linalg/triangle.js";
export { readConvex } from "./problem/convexity.js";
export { type ConeInput, InvalidProblemError, type ProblemInput } from "./problem/input.js";
export {
  applyGrowth,
  growStart,
  type Growth,
  growVectors,
  readConstraints,
  readVariables,
  withEmptyLines,
} from "./problem/growth.js";
export { isLinearProgram, NO_BOUND, type Problem } from "./problem/problem.js";
export { unboundedRows } from "./problem/free-rows.js";
export { readProblem } from "./problem/read.js";
export { completeStart, readVectors, type Start, type StartInput, type Vectors } from "./problem/start.js";
export { hasWholeVariables, readVariableTypes, wholeVariables, withVariableTypes } from "./problem/variable-types.js";
export { roughly, stoppedBy, type Warning } from "./problem/warning.js";
export { type Iteration, type Progress, type Result, type Status, STATUSES } from "./result.js";
export { type Hooks, Interruption } from "./run.js";
export { findRanges, type Ranges } from "./search/ranges.js";
export { completeSettings, DEFAULT_SETTINGS, type Settings, TOLERANCE_RANGE } from "./settings.js";
export { solveOnce, Solver } from "./solver.js";

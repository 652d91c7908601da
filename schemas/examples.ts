// The problems that Swagger UI offers.
import type { ProblemWithSettings } from "./problem.js";

export const PROBLEM_EXAMPLES: Record<string, { summary: string; value: ProblemWithSettings }> = {
  linear: {
    summary: "LP: minimise x + y with 2x + y ≥ 4 and x + 3y ≥ 6. The answer is 2.8",
    value: {
      c: [1, 1],
      A: [
        [2, 1],
        [1, 3],
      ],
      b: [4, 6],
      constr_cones: [{ cone: "NonPos", indices: [0, 1] }],
      var_cones: [{ cone: "NonNeg", indices: [0, 1] }],
    },
  },
  second_order: {
    summary: "SOCP: the length of (3, 4). The answer is 5",
    value: {
      c: [1],
      A: [[-1], [0], [0]],
      b: [0, 3, 4],
      constr_cones: [{ cone: "SOC", indices: [0, 1, 2] }],
      var_cones: [{ cone: "Free", indices: [0] }],
    },
  },
  semidefinite: {
    summary: "SDP: the largest eigenvalue of [2 1 0; 1 2 0; 0 0 1]. The answer is 3",
    value: {
      c: [1],
      A: [[-1], [0], [0], [-1], [0], [-1]],
      b: [-2, -Math.SQRT2, 0, -2, 0, -1],
      constr_cones: [{ cone: "SDP", indices: { start: 0, length: 6 } }],
      var_cones: [{ cone: "Free", indices: [0] }],
    },
  },
  exponential: {
    summary: "Exponential: the least z with exp(1) ≤ z. The answer is 2.71828",
    value: {
      c: [1],
      A: [[0], [0], [-1]],
      b: [1, 1, 0],
      constr_cones: [{ cone: "ExpPrimal", indices: [0, 1, 2] }],
      var_cones: [{ cone: "Free", indices: [0] }],
    },
  },
  integer: {
    summary: "Integers: the whole point nearest to (1.4, 2.7) with x + y ≤ 3. The answer is 0.8062258, at (1, 2)",
    value: {
      c: [0, 0, 1],
      A: [
        [1, 1, 0],
        [0, 0, -1],
        [1, 0, 0],
        [0, 1, 0],
      ],
      b: [3, 0, 1.4, 2.7],
      constr_cones: [
        { cone: "NonNeg", indices: [0] },
        { cone: "SOC", indices: [1, 2, 3] },
      ],
      var_cones: [{ cone: "Free", indices: [0, 1, 2] }],
      integers: [0, 1],
    },
  },
  infeasible: {
    summary: "Infeasible: x ≤ 1 and x ≥ 2",
    value: {
      c: [1],
      A: [[1], [1]],
      b: [1, 2],
      constr_cones: [
        { cone: "NonNeg", indices: [0] },
        { cone: "NonPos", indices: [1] },
      ],
      var_cones: [{ cone: "Free", indices: [0] }],
    },
  },
};

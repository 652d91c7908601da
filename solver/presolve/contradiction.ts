import { addLine } from "../linalg/sparse.js";
import { type Candidate, zeroPoint } from "../problem/problem.js";
import { commonSign, requiredSign } from "./implied.js";
import type { Presolve } from "./presolve.js";
import { type Combination, marginOf, Role } from "./state.js";

/**
 * The rays of the rows, or variables, that presolve has left violated whatever the others do: alone, or in a
 * combination that cancels. Rows come first, since infeasibility outranks unboundedness.
 */
export function findContradictions(presolve: Presolve, most: number): { isOfRows: boolean; ray: Candidate }[] {
  const { state } = presolve;
  const { q } = presolve.changed;
  const found: { combination: Combination; margin: number; isOfRows: boolean }[] = [];
  const consider = (combination: Combination): void => {
    const margin = marginOf(combination, presolve.changed);
    const [first] = combination.keys();
    if (Math.abs(margin) > 0) found.push({ combination, margin, isOfRows: first >= state.split });
  };
  for (let index = 0; index < state.size; index++) {
    const sign = Math.sign(q[index]);
    if (sign === 0 || !state.isPlain(index) || requiredSign(state, index) === sign) continue;
    if ([0, sign].includes(commonSign(state, index))) consider(new Map([[index, 1]]));
  }
  state.inconsistent.forEach(consider);
  found.sort((a, b) => Number(b.isOfRows) - Number(a.isOfRows) || Math.abs(b.margin) - Math.abs(a.margin));
  return found.slice(0, most).map(({ combination, margin, isOfRows }) => {
    const ray = zeroPoint(state.size);
    for (const [index, weight] of combination) ray.u[index] = -Math.sign(margin) * weight;
    for (const [index] of combination.size === 1 ? combination : []) addLine(state.skew, index, -ray.u[index], ray.v);
    for (let other = 0; other < state.size; other++) if (state.roles[other] === Role.Gone) ray.v[other] = 0;
    return { isOfRows, ray: presolve.complete(ray, 0) };
  });
}

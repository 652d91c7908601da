import type { ModelBuilder } from "./builder.js";

/**
 * Constrains variables (x, z) to the product of x_i^weight_i ≥ ‖z‖, or to its dual cone, where x_i is divided by
 * its weight's share. New variables and rows chain three-dimensional power cones to that effect.
 */
export function addGeneralPower(
  model: ModelBuilder,
  variables: readonly number[],
  weights: readonly number[],
  dual: boolean,
): void {
  const addVariable = (): number => {
    const index = model.variables.extend(1);
    model.variables.assign("Free", index);
    return index;
  };
  const addCone = (
    cone: string,
    terms: readonly (readonly [variable: number, factor: number])[],
    alpha?: number,
  ): void => {
    const start = model.rows.extend(terms.length);
    terms.forEach(([variable, factor], k) => model.A.add(start + k, variable, -factor));
    model.rows.cones.push({ cone, indices: { start, length: terms.length }, alpha });
  };
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const base = (k: number): [number, number] => [variables[k], dual ? total / weights[k] : 1];
  let [mean, covered] = [base(0), weights[0]];
  for (let k = 1; k < weights.length; k++) {
    const next: [number, number] = [addVariable(), 1];
    addCone("PowPrimal", [mean, base(k), next], covered / (covered + weights[k]));
    [mean, covered] = [next, covered + weights[k]];
  }
  addCone("SOC", [mean, ...variables.slice(weights.length).map((variable) => [variable, 1] as const)]);
}

// The solver's inner parts, for the tests that drive them by hand.
import { Statement } from "#dist/solver/form/statement.js";
import { readProblem } from "#dist/solver/problem/read.js";
import { Run } from "#dist/solver/run.js";
import { prepareAfresh, Search } from "#dist/solver/search/search.js";
import { DEFAULT_SETTINGS } from "#dist/solver/settings.js";
import { Chain } from "#dist/solver/transforms/chain.js";

export const statementOf = (input) => new Statement(readProblem(input));
export const chainOf = (input, level) => Chain.apply(statementOf(input), level, () => undefined);

export function searchOf(input, level) {
  const problem = readProblem(input);
  const run = new Run(problem, DEFAULT_SETTINGS, {});
  return new Search(prepareAfresh(problem, level, run), run);
}

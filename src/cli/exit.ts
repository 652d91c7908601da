export const EXIT = { optimal: 0, failure: 1, badInput: 2, infeasible: 3, unbounded: 4, inexact: 5, unsolved: 6 };

export const EXIT_HELP = `
Exit codes:
  0  Optimal             3  Infeasible    5  an Almost status
  1  the service failed  4  Unbounded     6  a limit was reached, or NumericalError
  2  bad input`;

export function exitCodeOf(status: string): number {
  const firm = { Optimal: EXIT.optimal, Infeasible: EXIT.infeasible, Unbounded: EXIT.unbounded }[status];
  return firm ?? (status.startsWith("Almost") ? EXIT.inexact : EXIT.unsolved);
}

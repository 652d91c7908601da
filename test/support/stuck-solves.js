// Loaded into a service's threads. A search whose objective has one of these constants fails after its first point.
import { Standing } from "#dist/solver/integer/standing.js";

export const FAULTS = { spins: 1001, throws: 1002, dies: 1003 };

const { offer } = Standing.prototype;
Standing.prototype.offer = function (point) {
  offer.call(this, point);
  const fault = point && this.problem.offset;
  // The bound only keeps a broken test from leaving a thread behind.
  for (const end = Date.now() + 120_000; fault === FAULTS.spins && Date.now() < end;);
  if (fault === FAULTS.throws) throw new RangeError("A planted fault.");
  if (fault === FAULTS.dies) process.exit(1);
};

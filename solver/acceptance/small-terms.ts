// A floor under a constraint's scale lets the iterations' leftovers of zeros pass. It must not let small data pass too,
// such as a cost of 1e-9. This finds the constraints, and the entries of u, that are small because the data are.
import { Kind } from "../cones/kinds.js";
import { forEachInRow } from "../form/form.js";
import { ints } from "../linalg/arrays.js";
import type { Evaluation, Sided, Units } from "./evaluation.js";
import { NEGLIGIBLE_TERM, SIGNIFICANT_SHARE, SMALL_TERMS } from "./limits.js";

/** The largest entry of each index's cone, or -1. */
function findLeaders({ form, u }: Evaluation): Int32Array {
  const leaders = ints(form.size).fill(-1);
  for (const { indices } of form.blocks) {
    const leader = indices.reduce((best, index) => (Math.abs(u[index]) > Math.abs(u[best]) ? index : best));
    for (const index of indices) leaders[index] = leader;
  }
  return leaders;
}

/** Whether a constraint has a term that is no leftover: its constant, or that of an entry near its unit. */
function hasSolidTerm({ form, u }: Evaluation, units: Units, i: number): boolean {
  const least = NEGLIGIBLE_TERM * units.w(i);
  let isFound = Math.abs(units.data[i]) > least;
  forEachInRow(form, i, (j, value) => {
    isFound ||= Math.abs(value * u[j]) > least && Math.abs(u[j]) >= SIGNIFICANT_SHARE * units.u(j);
  });
  return isFound;
}

/** From each small constraint with a solid term, it goes to the entries that carry it, and on to their constraints. */
export function findSmallData(at: Evaluation, units: Units): Sided<Uint8Array> {
  const { form, u, terms } = at;
  const isSmall = (i: number, term: number): boolean =>
    term > NEGLIGIBLE_TERM * units.w(i) && terms[i] < SMALL_TERMS * units.w(i) && form.kinds[i] !== Kind.Zero;
  const sources: number[] = [];
  for (let i = 0; i < form.size; i++)
    if (terms[i] < SMALL_TERMS && terms[i] > 0 && isSmall(i, terms[i]) && hasSolidTerm(at, units, i)) sources.push(i);
  const flags = new Uint8Array(2 * form.size);
  const found = { u: flags.subarray(0, form.size), w: flags.subarray(form.size) };
  for (const source of sources) found.w[source] = 1;
  const leaders = sources.length > 0 ? findLeaders(at) : [];
  // The smallest go furthest, so what they have found needs no second visit.
  for (const source of sources.sort((a, b) => terms[a] - terms[b])) {
    const pending = [source];
    const addEntry = (j: number): void => {
      if (j < 0 || found.u[j]) return;
      found.u[j] = 1;
      addEntry(leaders[j]);
      forEachInRow(form, j, (i, value) => {
        const term = Math.abs(value * u[j]);
        if (found.w[i] || !isSmall(i, term) || term < SIGNIFICANT_SHARE * terms[source]) return;
        found.w[i] = 1;
        pending.push(i);
      });
    };
    for (const i of pending)
      forEachInRow(form, i, (j, value) => Math.abs(value * u[j]) >= SIGNIFICANT_SHARE * terms[i] && addEntry(j));
  }
  return found;
}

// Rows with one entry: an equation fixes its neighbour, and a cone passes to a free neighbour that only copies it.
import { Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import type { Block, Constants } from "../form/form.js";
import { ints } from "../linalg/arrays.js";
import type { Candidate } from "../problem/problem.js";
import { Role, ROUNDING, type State, type Step } from "./state.js";

/** A far bound, once moved into the other constants, would drown their digits. */
const LARGEST_GROWTH = 1e5;

class Fixed implements Step {
  private value = 0;
  private constant = 0;

  /** @param sign The sign that the fixed value must have, or 0 for any. */
  constructor(
    private readonly equation: number,
    private readonly fixed: number,
    private readonly entry: number,
    private readonly sign: number,
  ) {}

  apply(state: State, constants: Constants): boolean {
    const { q, magnitudes } = constants;
    this.value =
      Math.abs(q[this.equation]) <= ROUNDING * magnitudes[this.equation] ? 0 : -q[this.equation] / this.entry;
    if (this.sign * this.value < 0) return false;
    state.shift(this.fixed, this.value, constants);
    this.constant = q[this.fixed];
    return true;
  }

  undo(state: State, { u }: Candidate, weight: number): void {
    u[this.equation] = (weight * this.constant + state.rowProduct(this.fixed, u)) / this.entry;
    u[this.fixed] = weight * this.value;
  }
}

/** v at `source` is entry times u at `copy` plus a constant, so `copy` takes over the cone with u and v exchanged. */
class Copied implements Step {
  private origin = 0;

  constructor(
    private readonly source: number,
    private readonly copy: number,
    private readonly entry: number,
  ) {}

  apply(state: State, constants: Constants): boolean {
    this.origin = -constants.q[this.source] / this.entry;
    if (!isHarmless(state, this.copy, this.origin, constants, 10 * LARGEST_GROWTH)) return false;
    state.shift(this.copy, this.origin, constants);
    return true;
  }

  undo(_state: State, { u, v }: Candidate, weight: number): void {
    u[this.source] = v[this.copy] / this.entry;
    v[this.source] = u[this.copy] * this.entry;
    u[this.copy] += weight * this.origin;
    v[this.copy] = 0;
  }

  carry(_state: State, { u, v }: Candidate): void {
    u[this.copy] = v[this.source] / this.entry;
    v[this.copy] = u[this.source] * this.entry;
  }
}

function isHarmless(
  { skew, roles }: State,
  index: number,
  origin: number,
  { magnitudes }: Constants,
  growth: number,
): boolean {
  if (!(Math.abs(origin) <= growth)) return false;
  for (let at = skew.starts[index]; origin !== 0 && at < skew.starts[index + 1]; at++) {
    const neighbour = skew.indices[at];
    if (roles[neighbour] !== Role.Gone && Math.abs(origin * skew.values[at]) > growth * (1 + magnitudes[neighbour]))
      return false;
  }
  return true;
}

/** The free index that a row copies, or -1. */
function findCopy(state: State, source: number): number {
  if (state.degrees[source] !== 1 || state.isQuadratic(source)) return -1;
  const at = state.firstEntry(source);
  const copy = state.skew.indices[at];
  const origin = state.constants.q[source] / state.skew.values[at];
  return state.roles[copy] === Role.Free && isHarmless(state, copy, origin, state.constants, LARGEST_GROWTH)
    ? copy
    : -1;
}

function passCone(state: State, source: number): void {
  const at = state.firstEntry(source);
  const copy = state.skew.indices[at];
  const entry = state.skew.values[at];
  state.take(new Copied(source, copy, entry), [source]);
  state.roles[copy] = state.roles[source];
  state.factors[copy] = 1 / (state.factors[source] * entry);
  state.remove(source);
}

export function removeSingleton(state: State, index: number): void {
  if (state.roles[index] === Role.NonNeg) {
    if (findCopy(state, index) >= 0) passCone(state, index);
    return;
  }
  const at = state.firstEntry(index);
  const fixed = state.skew.indices[at];
  if (state.roles[fixed] === Role.InBlock) return;
  const sign = state.roles[fixed] === Role.Free ? 0 : Math.sign(state.factors[fixed]);
  if (!state.take(new Fixed(index, fixed, state.skew.values[at], sign), [index])) return;
  state.remove(index);
  state.remove(fixed);
}

/** Moves a whole cone to the other side, if each of its entries copies a free index of its own. */
export function passBlock(state: State, block: Block): Block {
  const { indices } = block;
  const claimed = ints(indices.length);
  let count = 0;
  // A claimed index is no longer free, so two entries cannot both have it.
  for (let copy; count < indices.length && (copy = findCopy(state, indices[count])) >= 0; count++) {
    claimed[count] = copy;
    state.roles[copy] = Role.InBlock;
  }
  if (count < indices.length) {
    for (let at = 0; at < count; at++) state.roles[claimed[at]] = Role.Free;
    return block;
  }
  for (let at = 0; at < indices.length; at++) passCone(state, indices[at]);
  return { kind: CONES[block.kind].dual, indices: claimed, alpha: block.alpha };
}

/** Fixes the free indices that keep an entry of a semidefinite block from being a copy. */
export function clearWayForBlock(state: State, { kind, indices }: Block): void {
  const { skew, roles, degrees } = state;
  const visited = new Set<number>();
  for (let k = 0; kind === Kind.SDP && k < indices.length && degrees[indices[k]] <= 2; k++) {
    for (let at = skew.starts[indices[k]]; degrees[indices[k]] === 2 && at < skew.starts[indices[k] + 1]; at++) {
      const free = skew.indices[at];
      if (visited.has(free)) continue;
      visited.add(free);
      for (let own = skew.starts[free]; roles[free] === Role.Free && own < skew.starts[free + 1]; own++) {
        const equation = skew.indices[own];
        if (roles[equation] === Role.Free && degrees[equation] === 1 && state.isPlain(equation))
          removeSingleton(state, equation);
      }
    }
  }
}

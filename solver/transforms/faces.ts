// Facial reduction. A cone with no interior point leaves the dual optimum unattained; on the face that holds all
// feasible points, the trouble is gone. Adding a multiple of the face's certificate brings a point back inside the cone.
import { OBJECTIVE_ALLOWANCE, ROUNDING } from "../acceptance/limits.js";
import type { Member } from "../cones/cone.js";
import { CONES } from "../cones/table.js";
import { type Accuracy, type Block, type Constants, type Form, gather, type Reformulation } from "../form/form.js";
import { ChangeOfVariables } from "../form/variables.js";
import { dot, largest, powerOfTwoNear } from "../linalg/arrays.js";
import { type Candidate, zeroPoint } from "../problem/problem.js";
import { costsNothing, type Face, FaceSearch } from "./face-search.js";

/** The share of the tolerance by which a point may stay outside. */
const LEFT_OUTSIDE = 0.4;
const MOST_DOUBLINGS = 200;

class FacialReduction implements Reformulation {
  readonly form: Form;

  constructor(
    private given: Form,
    private readonly change: ChangeOfVariables,
    private readonly faces: readonly Face[],
  ) {
    this.form = change.form;
  }

  update(constants: Constants): Constants | undefined {
    this.given = { ...this.given, constants };
    const holds = this.faces.every(({ certificate }) => costsNothing(certificate, constants.q));
    return holds ? this.change.update(constants) : undefined;
  }

  carry(point: Candidate): Candidate {
    return this.change.carry(point);
  }

  undo(reduced: Candidate, _weight: number, accuracy: Accuracy): Candidate {
    const point = this.change.undo(reduced);
    if (accuracy.tolerance === Infinity) return point;
    const { size, split, constants } = this.given;
    const objective = 1 + Math.abs(constants.offset + dot(point.u.subarray(0, split), constants.q));
    const direction = zeroPoint(size);
    for (const { certificate, row, cones } of this.faces) {
      const move = (multiple: number, { u, v }: Candidate): void => {
        for (const [index, weight] of certificate) u[index] += multiple * weight;
        for (const [column, value] of row) v[column] -= multiple * value;
      };
      move(1, direction);
      const multiples = cones.map(([cone, member]) =>
        this.leastMultiple(cone, member, point, direction, objective, accuracy),
      );
      move(
        multiples.reduce((most, multiple) => Math.max(most, multiple), 0),
        point,
      );
      move(-1, direction);
    }
    return point;
  }

  /** The least power of two times the direction that leaves one member as nearly inside a cone as the rule will ask. */
  private leastMultiple(
    { kind, indices, alpha }: Block,
    member: Member,
    point: Candidate,
    direction: Candidate,
    objective: number,
    { tolerance, checkpoint }: Accuracy,
  ): number {
    const { geometry } = CONES[member === "u" ? kind : CONES[kind].dual];
    const [start, step] = [gather(point[member], indices), gather(direction[member], indices)];
    const other = gather(point[member === "u" ? "v" : "u"], indices);
    const isMultiplier = (member === "u") === indices[0] >= this.given.split;
    const hasFreeAxis = isMultiplier && geometry.axes(start.length).some((axis) => other[axis] === 0);
    const unit = powerOfTwoNear((largest(start) || 1) / largest(step));
    const isEnough = (doublings: number): boolean => {
      const moved = start.map((entry, at) => entry + unit * 2 ** doublings * step[at]);
      const most = largest(moved);
      const scaleOf = (entry: number, at: number): number =>
        hasFreeAxis ? most : Math.min(1 + Math.abs(entry), (OBJECTIVE_ALLOWANCE * objective) / Math.abs(other[at]));
      const slack = moved.map(
        (entry, at) => LEFT_OUTSIDE * (tolerance * scaleOf(entry, at) + ROUNDING * Math.abs(entry)),
      );
      return geometry.contains(moved, slack, alpha, checkpoint);
    };
    let [low, high] = [-1, 1];
    while (high < MOST_DOUBLINGS && !isEnough(high)) [low, high] = [high, high + 8];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (isEnough(middle)) high = middle;
      else low = middle;
    }
    return unit * 2 ** high;
  }
}

/** For a form that presolve has laid out. */
export function reduceFaces(form: Form): Reformulation | undefined {
  if (form.blocks.length === 0) return undefined;
  const { faces, map, kinds, blocks } = new FaceSearch(form);
  if (faces.length === 0) return undefined;
  const cones = { kinds, blocks: blocks.filter((block) => block !== undefined) };
  return new FacialReduction(form, new ChangeOfVariables(form, map, cones), faces);
}

// Facial reduction from the data, after Zhu, Pataki and Tran-Dinh (2019). A cone with no interior point leaves the
// dual optimum unattained; on the face that holds all feasible points, the trouble is gone.
//
// Each face has a certificate: an index k with q_k = 0, along which u can grow for ever at no cost. Either its row is
// in the dual of its neighbours' cones, which confines their u to a face; or it is empty and k is an axis of a cone,
// which confines that cone's v. Adding a multiple of the certificate brings a point back inside the whole cones.
import { Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import {
  type Accuracy,
  type Block,
  type Constants,
  forEachInRow,
  type Form,
  gather,
  isConstant,
  isQuadratic,
  type Reformulation,
} from "../form/form.js";
import { ChangeOfVariables, LinearMap } from "../form/variables.js";
import { copyInts, ints, largest } from "../linalg/arrays.js";
import { addLine } from "../linalg/sparse.js";
import { type Candidate, zeroPoint } from "../problem/problem.js";
import { exposedFace, type ExposedFace } from "./exposed.js";

/** The share of the tolerance by which a point may stay outside, beside the multiple that is added to it. */
const LEFT_OUTSIDE = 0.4;
const MULTIPLE_GROWTH = 2;
const MOST_GROWTHS = 80;

interface Face {
  /** Indices and signs. */
  readonly certificate: readonly (readonly [number, number])[];
  /** The member that the face lets out of its cones, and those cones. */
  readonly member: "u" | "v";
  readonly cones: readonly Block[];
}

class FacialReduction implements Reformulation {
  readonly form: Form;

  constructor(
    private readonly given: Form,
    private readonly change: ChangeOfVariables,
    private readonly faces: readonly Face[],
  ) {
    this.form = change.form;
  }

  update(constants: Constants): Constants | undefined {
    const holds = this.faces.every(({ certificate }) => certificate.every(([index]) => constants.q[index] === 0));
    return holds ? this.change.update(constants) : undefined;
  }

  carry(point: Candidate): Candidate {
    return this.change.carry(point);
  }

  undo(reduced: Candidate, _weight: number, accuracy: Accuracy): Candidate {
    const point = this.change.undo(reduced);
    if (accuracy.tolerance === Infinity) return point;
    const direction = zeroPoint(this.given.size);
    for (const face of this.faces) {
      const move = (weight: number, { u, v }: Candidate): void => {
        for (const [index, sign] of face.certificate) {
          u[index] += weight * sign;
          addLine(this.given.skew, index, -weight * sign, v);
        }
      };
      move(1, direction);
      const multiples = face.cones.map((cone) => leastMultiple(cone, face.member, point, direction, accuracy));
      move(
        multiples.reduce((most, multiple) => Math.max(most, multiple), 0),
        point,
      );
      move(-1, direction);
    }
    return point;
  }
}

/** The least multiple of the direction, to within a few times, that leaves one member nearly inside a cone. */
function leastMultiple(
  cone: Block,
  member: "u" | "v",
  point: Candidate,
  direction: Candidate,
  { tolerance, checkpoint }: Accuracy,
): number {
  const { geometry } = CONES[member === "u" ? cone.kind : CONES[cone.kind].dual];
  const [start, step] = [gather(point[member], cone.indices), gather(direction[member], cone.indices)];
  const unit = largest(start) / largest(step);
  const isEnough = (growths: number): boolean => {
    const moved = start.map((entry, at) => entry + unit * MULTIPLE_GROWTH ** growths * step[at]);
    const allowed = LEFT_OUTSIDE * tolerance * largest(moved);
    return geometry.violation(moved, cone.alpha, { known: allowed, resolution: allowed, checkpoint }) <= allowed;
  };
  let [low, high] = [-1, 1];
  while (high < MOST_GROWTHS && !isEnough(high)) [low, high] = [high, high + 8];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (isEnough(middle)) high = middle;
    else low = middle;
  }
  return unit * MULTIPLE_GROWTH ** high;
}

class FaceSearch {
  readonly faces: Face[] = [];
  readonly map = new LinearMap();
  readonly kinds: Int32Array;
  readonly blocks: (Block | undefined)[];
  /** The block that each index is in, or -1. */
  private readonly owners: Int32Array;
  /** The blocks that this round has changed, and so must leave alone. */
  private readonly changed = new Set<number>();

  constructor(private readonly form: Form) {
    this.kinds = copyInts(form.kinds);
    this.blocks = [...form.blocks];
    this.owners = ints(form.size).fill(-1);
    form.blocks.forEach(({ indices }, k) => this.owners.fill(k, indices[0], indices[0] + indices.length));
  }

  private replace(k: number, kinds: readonly (number | undefined)[]): void {
    const block = this.form.blocks[k];
    block.indices.forEach((index, at) => (this.kinds[index] = kinds[at] ?? block.kind));
    const indices = block.indices.filter((_, at) => kinds[at] === undefined);
    this.blocks[k] = indices.length > 0 ? { ...block, indices } : undefined;
    this.changed.add(k);
  }

  /** Looks for axes at which v is always 0. */
  relaxBlock(k: number): void {
    const { form } = this;
    const block = form.blocks[k];
    const { indices } = block;
    const { geometry } = CONES[block.kind];
    const isZero = (index: number): boolean => form.constants.q[index] === 0 && isConstant(form, index);
    if (!indices.some(isZero)) return;
    const axes = geometry.axes(indices.length).filter((axis) => isZero(indices[axis]));
    if (axes.length === 0) return;
    const relaxations = axes.map((axis) => geometry.relax(axis, indices.length));
    const certificate = axes.map((axis, n) => [indices[axis], relaxations[n].sign] as const);
    const merge = (at: number): number | undefined =>
      relaxations.some(({ kinds }) => kinds[at] === Kind.Free) ? Kind.Free : relaxations[0].kinds[at];
    this.replace(
      k,
      Array.from(indices, (_, at) => merge(at)),
    );
    this.faces.push({ certificate, member: "u", cones: [block] });
  }

  /** Whether a row could lie in the dual of its neighbours' cones, by a glance at the signs of the linear ones. */
  private mayExpose(index: number, sign: number): boolean {
    const { starts, indices, values } = this.form.skew;
    let touchesBlock = false;
    for (let at = starts[index]; at < starts[index + 1]; at++) {
      const owner = this.owners[indices[at]];
      if (owner < 0 ? this.kinds[indices[at]] !== Kind.NonNeg || sign * values[at] > 0 : this.changed.has(owner))
        return false;
      touchesBlock ||= owner >= 0;
    }
    return touchesBlock;
  }

  /** Tries the row of an index, times minus the sign, as a vector that all feasible u are orthogonal to. */
  expose(index: number, sign: number): boolean {
    if (!this.mayExpose(index, sign)) return false;
    const parts = new Map<number, [number, number][]>();
    forEachInRow(this.form, index, (column, value) => {
      const owner = this.owners[column];
      if (!parts.has(owner)) parts.set(owner, []);
      parts.get(owner)?.push([column - (owner < 0 ? 0 : this.form.blocks[owner].indices[0]), -sign * value]);
    });
    const linear = (parts.get(-1) ?? []).map(([column]) => column);
    parts.delete(-1);
    const found: [number, ExposedFace][] = [];
    for (const [k, entries] of parts) {
      const face = exposedFace(this.form.blocks[k], entries);
      if (!face) return false;
      found.push([k, face]);
    }
    for (const [k, face] of found) {
      face.writeBasis(this.map.on(this.form.blocks[k].indices));
      this.replace(k, face.kinds);
    }
    for (const column of linear) this.kinds[column] = Kind.Zero;
    // What is left of the row is rounding, so its condition is dropped.
    this.kinds[index] = Kind.Zero;
    const orthants = linear.map((column) => ({ kind: Kind.NonNeg, indices: Int32Array.of(column), alpha: 0 }));
    const cones = [...found.map(([k]) => this.form.blocks[k]), ...orthants];
    this.faces.push({ certificate: [[index, sign]], member: "v", cones });
    return true;
  }
}

/** For a form that presolve has laid out. */
export function reduceFaces(form: Form): Reformulation | undefined {
  if (form.blocks.length === 0) return undefined;
  const search = new FaceSearch(form);
  for (let k = 0; k < form.blocks.length; k++) search.relaxBlock(k);
  for (let index = 0; index < form.size; index++) {
    const kind = search.kinds[index] === form.kinds[index] ? form.kinds[index] : Kind.Zero;
    if (form.constants.q[index] !== 0 || (kind !== Kind.Free && kind !== Kind.NonNeg) || isQuadratic(form, index))
      continue;
    if (!search.expose(index, 1) && kind === Kind.Free) search.expose(index, -1);
  }
  if (search.faces.length === 0) return undefined;
  const cones = { kinds: search.kinds, blocks: search.blocks.filter((block) => block !== undefined) };
  return new FacialReduction(form, new ChangeOfVariables(form, search.map, cones), search.faces);
}

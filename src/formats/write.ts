// A model as a file again.
import {
  CONE_NAMES,
  type ConeList,
  isLinear,
  isPower,
  Kind,
  type Problem,
  relaxationOf,
  type Sparse,
  triangleOrder,
  unboundedRows,
  wholeVariables,
} from "../../solver/internal.js";
import { Refusal } from "../refusal.js";
import { CBF_CONES } from "./readers/cbf.js";
import { toJson } from "./wire/to-json.js";

function conesToJson({ kinds, starts, indices, alphas }: ConeList): object[] {
  return Array.from(kinds, (kind, k) => ({
    cone: CONE_NAMES[kind],
    indices: Array.from(indices.subarray(starts[k], starts[k + 1])),
    alpha: alphas[k] || undefined,
  }));
}

function toCompressed({ starts, indices, values }: Sparse): object {
  return { format: "csc", indptr: starts, indices, values };
}

/** The problem as a body that would load it. */
export function toInput(problem: Problem): object {
  const { c, A, b, P, constraintCones, variableCones, offset, sense, integers, binaries } = problem;
  return {
    ...{ c, A: toCompressed(A), b, constr_cones: conesToJson(constraintCones), var_cones: conesToJson(variableCones) },
    ...{
      P: P.values.length > 0 ? toCompressed(P) : undefined,
      integers,
      binaries,
      objective_offset: offset,
      sense: sense > 0 ? "min" : "max",
    },
  };
}

export function writeJson(problem: Problem): string {
  return toJson(toInput(problem));
}

const CBF_NAMES = new Map([...CBF_CONES].map(([word, name]) => [CONE_NAMES.indexOf(name), word]));

/** Where an index goes in CBF: a scalar's number, or an entry of a matrix, whose value sheds its √2. */
interface Placement {
  readonly number: number;
  readonly entry?: string;
  readonly factor: number;
}

/** One side's cones in CBF, where each is contiguous: it stands where its least index stood. */
class CbfSide {
  readonly places: Placement[] = [];
  readonly cones: [name: string, size: number][] = [];
  readonly orders: number[] = [];
  scalars = 0;

  constructor(
    list: ConeList,
    free: ReadonlySet<number>,
    private readonly weights: Record<string, string[]>,
  ) {
    const owners = new Int32Array(list.indices.length);
    list.kinds.forEach((_, k) =>
      list.indices.subarray(list.starts[k], list.starts[k + 1]).forEach((index) => (owners[index] = k)),
    );
    this.places.length = owners.length;
    owners.forEach((k, index) => {
      if (this.places[index]) return;
      const kind = free.has(index) ? Kind.Free : list.kinds[k];
      const members = isLinear(kind) ? [index] : [...list.indices.subarray(list.starts[k], list.starts[k + 1])];
      if (kind === Kind.SDP) this.addMatrix(members);
      else this.addScalars(kind, list.alphas[k], members);
    });
  }

  private addMatrix(members: number[]): void {
    const order = triangleOrder(members.length);
    const number = this.orders.push(order) - 1;
    for (let j = 0, at = 0; j < order; j++) {
      for (let i = j; i < order; i++)
        this.places[members[at++]] = { number, entry: `${i} ${j}`, factor: i === j ? 1 : Math.SQRT1_2 };
    }
  }

  private addScalars(kind: number, alpha: number, members: number[]): void {
    const family = kind === Kind.PowPrimal ? "POW" : "POW*";
    const name = isPower(kind)
      ? `@${this.weights[family].push(`2\n${alpha}\n${1 - alpha}`) - 1}:${family}`
      : (CBF_NAMES.get(kind) ?? "");
    const last = this.cones.at(-1);
    if (isLinear(kind) && last?.[0] === name) last[1]++;
    else this.cones.push([name, members.length]);
    for (const index of name.startsWith("EXP") ? members.reverse() : members)
      this.places[index] = { number: this.scalars++, factor: 1 };
  }
}

/** CBF has no binaries, so their bounds become rows. */
export function writeCbf(given: Problem, checkpoint?: () => void): string {
  const problem = relaxationOf(given);
  const { A, P, b, c } = problem;
  const refuse = (what: string): never => {
    throw new Refusal("not_representable", `CBF cannot hold ${what}. Download the model as JSON.`);
  };
  if (P.values.length > 0) refuse("a quadratic objective");
  const weights: Record<string, string[]> = { POW: [], "POW*": [] };
  const free = new Set(unboundedRows(problem));
  const [variables, rows] = [
    new CbfSide(problem.variableCones, new Set(), weights),
    new CbfSide(problem.constraintCones, free, weights),
  ];
  const whole = Array.from(wholeVariables(given), (j) => variables.places[j]);
  if (whole.some(({ entry }) => entry)) refuse("an integer entry of a matrix variable");
  const data: Record<string, string[]> = {
    OBJFCOORD: [],
    OBJACOORD: [],
    FCOORD: [],
    ACOORD: [],
    BCOORD: [],
    HCOORD: [],
    DCOORD: [],
  };
  const add = (section: string, ...fields: (string | number | undefined)[]): unknown =>
    data[section].push(fields.filter((field) => field !== undefined).join(" "));
  variables.places.forEach((column, j) => {
    checkpoint?.();
    if (c[j] !== 0) add(column.entry ? "OBJFCOORD" : "OBJACOORD", column.number, column.entry, c[j] * column.factor);
    for (let at = A.starts[j]; at < A.starts[j + 1]; at++) {
      const row = rows.places[A.indices[at]];
      if (row.entry && column.entry) refuse("a matrix variable inside a matrix constraint");
      const section = row.entry ? "HCOORD" : column.entry ? "FCOORD" : "ACOORD";
      add(section, row.number, column.number, row.entry ?? column.entry, -A.values[at] * row.factor * column.factor);
    }
  });
  rows.places.forEach(
    (row, i) =>
      b[i] !== 0 && !free.has(i) && add(row.entry ? "DCOORD" : "BCOORD", row.number, row.entry, b[i] * row.factor),
  );
  const section = (name: string, lines: readonly (string | number)[], head: string | number = lines.length): string =>
    lines.length > 0 || name === "VAR" ? `${name}\n${head}\n${lines.join("\n")}\n\n` : "";
  const cones = (name: string, side: CbfSide): string =>
    section(
      name,
      side.cones.map((cone) => cone.join(" ")),
      `${side.scalars} ${side.cones.length}`,
    );
  return [
    "VER\n3\n\n",
    ...Object.entries(weights).map(([family, list]) =>
      section(`${family}CONES`, list, `${list.length} ${2 * list.length}`),
    ),
    `OBJSENSE\n${problem.sense > 0 ? "MIN" : "MAX"}\n\n`,
    section("PSDVAR", variables.orders) + cones("VAR", variables),
    section(
      "INT",
      whole.map(({ number }) => number),
    ),
    section("PSDCON", rows.orders) + cones("CON", rows),
    problem.offset === 0 ? "" : `OBJBCOORD\n${problem.offset}\n\n`,
    ...Object.entries(data).map(([name, lines]) => section(name, lines)),
  ].join("");
}

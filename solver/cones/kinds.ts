export const CONE_NAMES = [
  "Free",
  "Zero",
  "NonNeg",
  "NonPos",
  "SOC",
  "SOCRotated",
  "SDP",
  "ExpPrimal",
  "ExpDual",
  "PowPrimal",
  "PowDual",
] as const;

export type ConeName = (typeof CONE_NAMES)[number];

/** A cone's place in `CONE_NAMES`. Stored models hold these numbers, so they never change. */
export const Kind = {
  Free: 0,
  Zero: 1,
  NonNeg: 2,
  NonPos: 3,
  SOC: 4,
  SOCRotated: 5,
  SDP: 6,
  ExpPrimal: 7,
  ExpDual: 8,
  PowPrimal: 9,
  PowDual: 10,
} as const;

/** Cone k is of kinds[k] and covers indices[starts[k]] up to indices[starts[k + 1]], in that order. */
export interface ConeList {
  readonly kinds: Int32Array;
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  /** The exponent of a power cone, else 0. */
  readonly alphas: Float64Array;
}

/** Whether the cone constrains each entry by itself. */
export function isLinear(kind: number): boolean {
  return kind <= Kind.NonPos;
}

export function isPower(kind: number): boolean {
  return kind === Kind.PowPrimal || kind === Kind.PowDual;
}

/** The kind of the cone that each index is in. */
export function kindsByIndex({ kinds, starts, indices }: ConeList): Uint8Array {
  const byIndex = new Uint8Array(indices.length);
  kinds.forEach((kind, k) => indices.subarray(starts[k], starts[k + 1]).forEach((index) => (byIndex[index] = kind)));
  return byIndex;
}

/** The same cones, but that some members of the linear ones leave for a new linear cone, which comes last. */
export function withKind(cones: ConeList, kind: number, leaves: (index: number) => boolean): ConeList {
  const [indices, starts] = [cones.indices.filter((index) => !leaves(index)), [0]];
  const left = cones.indices.filter(leaves);
  cones.kinds.forEach((_, k) => {
    const members = cones.indices.subarray(cones.starts[k], cones.starts[k + 1]);
    starts.push(members.reduce((end, index) => end + Number(!leaves(index)), starts[k]));
  });
  const all = new Int32Array(cones.indices.length);
  all.set(indices);
  all.set(left, indices.length);
  return {
    kinds: Int32Array.from([...cones.kinds, kind]),
    starts: Int32Array.from([...starts, all.length]),
    indices: all,
    alphas: Float64Array.from([...cones.alphas, 0]),
  };
}

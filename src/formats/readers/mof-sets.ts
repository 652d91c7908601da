// The convex sets of MathOptFormat, as MathOptInterface's manual defines them.
import Type from "typebox";
import { type ConeName, forEachEntry, triangleOrder, triangleSize } from "../../../solver/internal.js";
import { checkAt, failAt, type Tagged } from "./mof-functions.js";
import { constantOf, type Expression, type Rewriter, times } from "./rewritings/expression.js";
import {
  addHermitian,
  addLogDeterminant,
  addNuclearNorm,
  addRootDeterminant,
  addSpectralNorm,
  addSymmetry,
  type MatrixOf,
} from "./rewritings/matrices.js";
import {
  addBox,
  addDualGeometricMean,
  addDualRelativeEntropy,
  addGeometricMean,
  addNorm,
  addRelativeEntropy,
} from "./rewritings/vectors.js";

/** A set as the file gives it. */
export interface SetFields {
  whole(field: string, least?: number): number;
  real(field: string): number;
  reals(field: string): number[];
  fail(cause: string): never;
}

export interface VectorSet {
  readonly dimension: number;
  /** The entries that stand for two of a matrix, and count twice in the inner product that defines the duals. */
  readonly isPaired?: (entry: number) => boolean;
  add(rewriter: Rewriter, entries: readonly Expression[]): unknown;
}

const [Whole, Real] = [Type.Integer({ minimum: 0 }), Type.Number()];
/** JSON has no infinity, so writers put null for no bound. */
const Bounds = Type.Array(Type.Union([Type.Number(), Type.Null()]));

export function fieldsOf(set: Tagged, pointer: string): SetFields {
  const fail = (cause: string): never => failAt(pointer, cause);
  return {
    fail,
    whole(field, least = 0) {
      const value = checkAt(Whole, set[field], `${pointer}/${field}`);
      return value >= least ? value : fail(`${field} must be at least ${least}`);
    },
    real: (field) => checkAt(Real, set[field], `${pointer}/${field}`),
    reals: (field) => checkAt(Bounds, set[field], `${pointer}/${field}`).map((value) => value ?? NaN),
  };
}

/** The file has the upper triangle by columns. */
function upperIndex(i: number, j: number): number {
  return triangleSize(Math.max(i, j)) + Math.min(i, j);
}

function isOffDiagonal(entry: number): boolean {
  return entry >= 0 && triangleSize(triangleOrder(entry + 1)) !== entry + 1;
}

type Define = (fields: SetFields) => VectorSet;

const plain =
  (cone: ConeName, least = 0): Define =>
  (fields) => ({
    dimension: fields.whole("dimension", least),
    add: (rewriter, entries) => rewriter.addCone(cone, entries),
  });

const triple =
  (cone: ConeName): Define =>
  (fields) => {
    const alpha = cone.startsWith("Pow") ? fields.real("exponent") : undefined;
    if (alpha !== undefined && !(alpha > 0 && alpha < 1)) fields.fail("the exponent must be strictly between 0 and 1");
    return { dimension: 3, add: (rewriter, entries) => rewriter.addCone(cone, entries, alpha) };
  };

const rewritten =
  (add: VectorSet["add"], least: number, isOdd = false): Define =>
  (fields) => {
    const dimension = fields.whole("dimension", least);
    return isOdd && dimension % 2 === 0 ? fields.fail("the dimension must be odd") : { dimension, add };
  };

const norm = (p: number): Define => rewritten((rewriter, entries) => addNorm(rewriter, entries, p), 1);

const matrixNorm =
  (add: typeof addSpectralNorm): Define =>
  (fields) => {
    const [rows, columns] = [fields.whole("row_dim", 1), fields.whole("column_dim", 1)];
    return {
      dimension: 1 + rows * columns,
      add: (rewriter, [t, ...X]) => add(rewriter, t, { rows, columns, at: (i, j) => X[i + j * rows] }),
    };
  };

/** Some scalars, and then a symmetric matrix as its triangle or whole. */
const withMatrix =
  (scalars: number, isSquare: boolean, add: (rewriter: Rewriter, head: Expression[], X: MatrixOf) => void): Define =>
  (fields) => {
    const order = fields.whole("side_dimension", 1);
    return {
      dimension: scalars + (isSquare ? order * order : triangleSize(order)),
      isPaired: (entry) => !isSquare && isOffDiagonal(entry - scalars),
      add(rewriter, entries) {
        const at = (i: number, j: number): Expression =>
          entries[scalars + (isSquare ? i + j * order : upperIndex(i, j))];
        const X = { rows: order, columns: order, at };
        add(rewriter, entries.slice(0, scalars), isSquare ? addSymmetry(rewriter, X) : X);
      },
    };
  };

/** Its rows keep the file's order. */
const semidefiniteTriangle: Define = (fields) => {
  const order = fields.whole("side_dimension", 1);
  const add: VectorSet["add"] = (rewriter, entries) => {
    const start = rewriter.addRows(entries.map((entry, k) => times(isOffDiagonal(k) ? Math.SQRT2 : 1, entry)));
    const indices: number[] = [];
    forEachEntry(order, (i, j) => indices.push(start + upperIndex(i, j)));
    rewriter.model.rows.cones.push({ cone: "SDP", indices });
  };
  return { dimension: triangleSize(order), isPaired: isOffDiagonal, add };
};

/** The real part's upper triangle, and then the imaginary part's above the diagonal. */
const hermitian: Define = (fields) => {
  const order = fields.whole("side_dimension", 1);
  const reals = triangleSize(order);
  const add: VectorSet["add"] = (rewriter, entries) =>
    addHermitian(rewriter, { rows: order, columns: order, at: (i, j) => entries[upperIndex(i, j)] }, (i, j) =>
      i === j ? constantOf(0) : times(Math.sign(j - i), entries[reals + upperIndex(i, j) - Math.max(i, j)]),
    );
  return { dimension: order * order, isPaired: (entry) => entry >= reals || isOffDiagonal(entry), add };
};

const logDeterminant = (isSquare: boolean): Define =>
  withMatrix(2, isSquare, (rewriter, [t, u], X) => addLogDeterminant(rewriter, t, u, X));
const rootDeterminant = (isSquare: boolean): Define =>
  withMatrix(1, isSquare, (rewriter, [t], X) => addRootDeterminant(rewriter, t, X));

export const VECTOR_SETS = new Map<string, Define>(
  Object.entries<Define>({
    Reals: plain("Free"),
    Zeros: plain("Zero"),
    Nonnegatives: plain("NonNeg"),
    Nonpositives: plain("NonPos"),
    SecondOrderCone: plain("SOC", 1),
    RotatedSecondOrderCone: plain("SOCRotated", 2),
    ExponentialCone: triple("ExpPrimal"),
    DualExponentialCone: triple("ExpDual"),
    PowerCone: triple("PowPrimal"),
    DualPowerCone: triple("PowDual"),
    NormOneCone: norm(1),
    NormInfinityCone: norm(Infinity),
    NormCone: (fields) =>
      fields.real("p") >= 1
        ? norm(fields.real("p"))(fields)
        : fields.fail("p must be at least 1, or the set is not convex"),
    GeometricMeanCone: rewritten(addGeometricMean, 2),
    DualGeometricMeanCone: rewritten(addDualGeometricMean, 2),
    RelativeEntropyCone: rewritten(addRelativeEntropy, 1, true),
    DualRelativeEntropyCone: rewritten(addDualRelativeEntropy, 1, true),
    NormSpectralCone: matrixNorm(addSpectralNorm),
    NormNuclearCone: matrixNorm(addNuclearNorm),
    PositiveSemidefiniteConeTriangle: semidefiniteTriangle,
    PositiveSemidefiniteConeSquare: withMatrix(0, true, (rewriter, _head, X) => rewriter.addSemidefinite(X.rows, X.at)),
    HermitianPositiveSemidefiniteConeTriangle: hermitian,
    LogDetConeTriangle: logDeterminant(false),
    LogDetConeSquare: logDeterminant(true),
    RootDetConeTriangle: rootDeterminant(false),
    RootDetConeSquare: rootDeterminant(true),
    HyperRectangle(fields) {
      const [lower, upper] = [fields.reals("lower"), fields.reals("upper")];
      if (lower.length !== upper.length) fields.fail("lower and upper must have one length");
      return { dimension: lower.length, add: (rewriter, entries) => addBox(rewriter, entries, lower, upper) };
    },
  }),
);

type Bound = [field: string, cone: ConeName, suffix: string];

/** The rows that each scalar set makes: the field with the bound, the cone, and what the row's name ends in. */
export const SCALAR_SETS = new Map<string, Bound[]>([
  ["LessThan", [["upper", "NonNeg", ""]]],
  ["GreaterThan", [["lower", "NonPos", ""]]],
  ["EqualTo", [["value", "Zero", ""]]],
  ["Parameter", [["value", "Zero", ""]]],
  [
    "Interval",
    [
      ["lower", "NonPos", ":lower"],
      ["upper", "NonNeg", ":upper"],
    ],
  ],
]);

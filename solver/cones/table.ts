// What each kind of cone is. Everything else asks this table.
import type { Reals, Workspace } from "../linalg/workspace.js";
import type { Batch, Cone } from "./cone.js";
import type { ConeCuts } from "./cuts/cuts.js";
import { LORENTZ_CUTS, ROTATED_CUTS } from "./cuts/lorentz.js";
import { DUAL_EXPONENTIAL_CUTS, DUAL_POWER_CUTS, EXPONENTIAL_CUTS, POWER_CUTS } from "./cuts/nonsymmetric.js";
import { SEMIDEFINITE_CUTS } from "./cuts/semidefinite.js";
import type { ExtendedCone } from "./extended/cone.js";
import { exponentialCone } from "./extended/exponential.js";
import { symmetricCone } from "./extended/symmetric.js";
import type { ConeGeometry } from "./geometry.js";
import { CONE_NAMES, type ConeName, Kind } from "./kinds.js";
import { Lorentz, LORENTZ_GEOMETRY, ROTATED_GEOMETRY } from "./lorentz.js";
import { DUAL_EXPONENTIAL_GEOMETRY, EXPONENTIAL_GEOMETRY, Nonsymmetric, powerGeometry } from "./nonsymmetric.js";
import { linearGeometry, Orthant } from "./orthant.js";
import { Semidefinite, SEMIDEFINITE_GEOMETRY } from "./semidefinite.js";

export interface ConeDefinition {
  readonly dual: number;
  readonly geometry: ConeGeometry;
  /** Its outer approximation, for integer variables. A linear cone needs none. */
  readonly cuts?: ConeCuts;
  /** Its part in the iterations. Null for the kinds that presolve leaves no cone of. */
  readonly createBatch: ((space: Workspace, batch: Batch, eliminated: boolean, scratch: Reals) => Cone) | null;
  /** Its form in extended precision, and how many times the cheapest a visit to it costs. Null where it has none. */
  readonly extended: { readonly create: (size: number) => ExtendedCone; readonly cost: number } | null;
}

const orthant = (space: Workspace, batch: Batch): Cone => new Orthant(space, batch);
const lorentz = (space: Workspace, batch: Batch): Cone => new Lorentz(space, batch);
const nonsymmetric = (space: Workspace, batch: Batch): Cone => new Nonsymmetric(space, batch);
const semidefinite: ConeDefinition["createBatch"] = (...parts) => new Semidefinite(...parts);
const symmetric = (kind: number): ConeDefinition["extended"] => ({
  create: (size) => symmetricCone(kind, size),
  cost: 1,
});
const exponential = (isDual: boolean): ConeDefinition["extended"] => ({
  create: () => exponentialCone(isDual),
  cost: 20,
});

const BY_NAME: Record<ConeName, ConeDefinition> = {
  Free: { dual: Kind.Zero, geometry: linearGeometry(-Infinity, Infinity), createBatch: null, extended: null },
  Zero: { dual: Kind.Free, geometry: linearGeometry(0, 0), createBatch: null, extended: null },
  NonNeg: {
    dual: Kind.NonNeg,
    geometry: linearGeometry(0, Infinity),
    createBatch: orthant,
    extended: symmetric(Kind.NonNeg),
  },
  NonPos: { dual: Kind.NonPos, geometry: linearGeometry(-Infinity, 0), createBatch: null, extended: null },
  SOC: {
    dual: Kind.SOC,
    geometry: LORENTZ_GEOMETRY,
    cuts: LORENTZ_CUTS,
    createBatch: lorentz,
    extended: symmetric(Kind.SOC),
  },
  SOCRotated: {
    dual: Kind.SOCRotated,
    geometry: ROTATED_GEOMETRY,
    cuts: ROTATED_CUTS,
    createBatch: lorentz,
    extended: symmetric(Kind.SOCRotated),
  },
  SDP: {
    dual: Kind.SDP,
    geometry: SEMIDEFINITE_GEOMETRY,
    cuts: SEMIDEFINITE_CUTS,
    createBatch: semidefinite,
    extended: symmetric(Kind.SDP),
  },
  ExpPrimal: {
    dual: Kind.ExpDual,
    geometry: EXPONENTIAL_GEOMETRY,
    cuts: EXPONENTIAL_CUTS,
    createBatch: nonsymmetric,
    extended: exponential(false),
  },
  ExpDual: {
    dual: Kind.ExpPrimal,
    geometry: DUAL_EXPONENTIAL_GEOMETRY,
    cuts: DUAL_EXPONENTIAL_CUTS,
    createBatch: nonsymmetric,
    extended: exponential(true),
  },
  PowPrimal: {
    dual: Kind.PowDual,
    geometry: powerGeometry(false),
    cuts: POWER_CUTS,
    createBatch: nonsymmetric,
    extended: null,
  },
  PowDual: {
    dual: Kind.PowPrimal,
    geometry: powerGeometry(true),
    cuts: DUAL_POWER_CUTS,
    createBatch: nonsymmetric,
    extended: null,
  },
};

/** By `Kind`. */
export const CONES: readonly ConeDefinition[] = CONE_NAMES.map((name) => BY_NAME[name]);

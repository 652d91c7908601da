// What each kind of cone is. Everything else asks this table.
import type { Reals, Workspace } from "../linalg/workspace.js";
import type { Batch, Cone } from "./cone.js";
import type { ConeGeometry } from "./geometry.js";
import { CONE_NAMES, type ConeName, Kind } from "./kinds.js";
import { Lorentz, LORENTZ_GEOMETRY, ROTATED_GEOMETRY } from "./lorentz.js";
import { DUAL_EXPONENTIAL_GEOMETRY, EXPONENTIAL_GEOMETRY, Nonsymmetric, powerGeometry } from "./nonsymmetric.js";
import { linearGeometry, Orthant } from "./orthant.js";
import { Semidefinite, SEMIDEFINITE_GEOMETRY } from "./semidefinite.js";

export interface ConeDefinition {
  readonly dual: number;
  readonly geometry: ConeGeometry;
  /** Its part in the iterations. Null for the kinds that presolve leaves no cone of. */
  readonly createBatch: ((space: Workspace, batch: Batch, eliminated: boolean, scratch: Reals) => Cone) | null;
}

const orthant = (space: Workspace, batch: Batch): Cone => new Orthant(space, batch);
const lorentz = (space: Workspace, batch: Batch): Cone => new Lorentz(space, batch);
const nonsymmetric = (space: Workspace, batch: Batch): Cone => new Nonsymmetric(space, batch);
const semidefinite: ConeDefinition["createBatch"] = (...parts) => new Semidefinite(...parts);

const BY_NAME: Record<ConeName, ConeDefinition> = {
  Free: { dual: Kind.Zero, geometry: linearGeometry(-Infinity, Infinity), createBatch: null },
  Zero: { dual: Kind.Free, geometry: linearGeometry(0, 0), createBatch: null },
  NonNeg: { dual: Kind.NonNeg, geometry: linearGeometry(0, Infinity), createBatch: orthant },
  NonPos: { dual: Kind.NonPos, geometry: linearGeometry(-Infinity, 0), createBatch: null },
  SOC: { dual: Kind.SOC, geometry: LORENTZ_GEOMETRY, createBatch: lorentz },
  SOCRotated: { dual: Kind.SOCRotated, geometry: ROTATED_GEOMETRY, createBatch: lorentz },
  SDP: { dual: Kind.SDP, geometry: SEMIDEFINITE_GEOMETRY, createBatch: semidefinite },
  ExpPrimal: { dual: Kind.ExpDual, geometry: EXPONENTIAL_GEOMETRY, createBatch: nonsymmetric },
  ExpDual: { dual: Kind.ExpPrimal, geometry: DUAL_EXPONENTIAL_GEOMETRY, createBatch: nonsymmetric },
  PowPrimal: { dual: Kind.PowDual, geometry: powerGeometry(false), createBatch: nonsymmetric },
  PowDual: { dual: Kind.PowPrimal, geometry: powerGeometry(true), createBatch: nonsymmetric },
};

/** By `Kind`. */
export const CONES: readonly ConeDefinition[] = CONE_NAMES.map((name) => BY_NAME[name]);

// What is asked of one cone outside the iterations: by the rule of acceptance, and by the transforms.

/** Receives the entries of a map u = D u' of one cone's entries, and those of its inverse. */
export interface MapSink {
  readonly forward: (row: number, column: number, value: number) => void;
  readonly inverse: (row: number, column: number, value: number) => void;
}

export interface ConeGeometry {
  /**
   * Whether x comes inside when each entry may move by its own slack. The n entries under a norm have 1/√n of theirs,
   * and a matrix moves only its diagonal, so that no cone moves further than its largest slack, however long it is.
   */
  contains(x: Float64Array, slack: Float64Array, alpha: number, checkpoint: () => void): boolean;
  /** The entries whose units a symmetry can set apart from each other, and whose vanishing exposes a face. */
  axes(size: number): number[];
  /** A map of the cone onto itself that gives the axes these units. The other entries of `units` are hints. */
  symmetry(units: Float64Array, alpha: number, sink: MapSink): void;
  /** The sign in which the cone goes on for ever along an axis. */
  signAlong(axis: number): number;
  /**
   * What is left of a cone of u when v is always 0 on an axis: the linear kind that each entry takes, or undefined
   * where it stays in a smaller cone of the same kind.
   */
  relax(axis: number, size: number): (number | undefined)[];
}

export function scaleEntry(sink: MapSink, entry: number, unit: number): void {
  sink.forward(entry, entry, unit);
  sink.inverse(entry, entry, 1 / unit);
}

/** |x| less its slack, and no less than 0. */
export function shrunk(x: number, slack: number): number {
  return Math.max(0, Math.abs(x) - slack);
}

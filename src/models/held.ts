// One copy of each part of a model, however many solves wait for it.
import { LRUCache } from "lru-cache";
import { share } from "../data/binary.js";
import type { ModelMeta, ModelParts } from "../data/parts.js";
import type { Caller, PendingBytes } from "../sharing.js";

export const INPUT_PARTS = ["structure", "b", "c", "names", "warm", "start"] as const;
export type InputName = (typeof INPUT_PARTS)[number];
export type Inputs = Pick<ModelParts, InputName>;

/** Parts that no request holds are kept up to this, so that a loop of re-solves does not read its model each time. */
const RECENT = { max: 4096, maxSize: 64 * 2 ** 20 };

/** A key that stands for the part's content. */
function keyOf(
  { structureId, loadId = structureId, version, warmId, startId, usedAt, shape }: ModelMeta,
  name: InputName,
): string {
  const stamp = {
    structure: structureId,
    b: version,
    c: version,
    names: shape.rows + shape.variables,
    warm: warmId ?? usedAt,
    start: startId,
  }[name];
  return `${loadId}/${name}/${stamp}`;
}

interface Held {
  readonly bytes: Uint8Array | undefined;
  holders: number;
  release?: () => void;
}

export class HeldParts {
  private readonly held = new Map<string, Held>();
  private readonly recent = new LRUCache<string, Held>({
    ...RECENT,
    sizeCalculation: ({ bytes }) => (bytes?.length ?? 0) + 1,
  });

  constructor(private readonly pending: PendingBytes) {}

  missing(meta: ModelMeta): InputName[] {
    return INPUT_PARTS.filter((name) => !this.held.has(keyOf(meta, name)) && !this.recent.has(keyOf(meta, name)));
  }

  /** Notes parts that have just been stored. */
  remember(meta: ModelMeta, parts: Partial<Inputs>): void {
    for (const name of INPUT_PARTS) {
      const bytes = parts[name];
      if (name in parts && !this.held.has(keyOf(meta, name)))
        this.recent.set(keyOf(meta, name), { bytes: bytes && share(bytes), holders: 0 });
    }
  }

  /** The parts, held until the caller's request ends. Undefined if one is neither here nor among the fresh ones. */
  hold(meta: ModelMeta, fresh: Partial<Inputs>, caller: Caller): Inputs | undefined {
    if (this.missing(meta).some((name) => !(name in fresh))) return undefined;
    const found = INPUT_PARTS.map((name): [string, Held] => {
      const [key, bytes] = [keyOf(meta, name), fresh[name]];
      return [key, this.held.get(key) ?? this.recent.get(key) ?? { bytes: bytes && share(bytes), holders: 0 }];
    });
    const unheld = found.reduce((sum, [, { bytes, holders }]) => sum + (holders === 0 ? (bytes?.length ?? 0) : 0), 0);
    if (unheld > 0) this.pending.admit(caller, unheld);
    for (const [key, part] of found) this.take(key, part, caller);
    return Object.fromEntries(INPUT_PARTS.map((name, k) => [name, found[k][1].bytes])) as Inputs;
  }

  private take(key: string, part: Held, caller: Caller): void {
    if (part.holders++ === 0) part.release = this.pending.count(caller.owner, part.bytes?.length ?? 0);
    this.held.set(key, part);
    caller.defer(() => {
      if (--part.holders > 0) return;
      part.release?.();
      this.held.delete(key);
      this.recent.set(key, part);
    });
  }
}

// Linear cuts are expensive to find, so they wait here while the relaxation has no use for them.
import type { Effort } from "../effort.js";
import { activityOf, type Row } from "../model.js";

/** A cut goes once the point has had room in it so many times in a row. */
const OLDEST = 100;
/** In a cut's largest coefficient: a smaller slack is none, and a smaller miss is not worth a pivot. */
const LEAST = { slack: 1e-6, miss: 1e-2 };

/** Its entries, and as many as its upkeep is worth. */
function sizeOf({ columns }: Row): number {
  return 10 + columns.length;
}

export class Pool {
  private held: { readonly cut: Row; age: number }[] = [];
  private entries = 0;

  /** @param room The most entries that it takes. */
  constructor(
    private readonly effort: Effort,
    private readonly room: number,
  ) {}

  get cuts(): Row[] {
    return this.held.map(({ cut }) => cut);
  }

  add(cuts: readonly Row[]): void {
    for (const cut of cuts) if ((this.entries += sizeOf(cut)) <= this.room) this.held.push({ cut, age: 0 });
  }

  /** Those that x breaks. */
  separate(x: Float64Array): Row[] {
    const found: Row[] = [];
    let [entries, kept] = [0, 0];
    for (const own of this.held) {
      const slack = activityOf(own.cut, x) - own.cut.lower;
      if (slack < -LEAST.miss) found.push(own.cut);
      own.age = slack < LEAST.slack ? 0 : own.age + 1;
      if (own.age < OLDEST) this.held[kept++] = own;
      entries += sizeOf(own.cut);
    }
    this.held.length = kept;
    this.effort.add((this.entries = entries));
    return found;
  }
}

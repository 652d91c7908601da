/** In allowances: the error of a direction that is worth computing again, and of one that is wrong in every digit. */
const BAD_DIRECTION = 30;
const RUINED_DIRECTION = 1e4;
const MOST_RETRIES = 4;

/** A factor on the regularisation. Too little spoils the factors and too much hides the direction, so it tries both. */
export class Damping {
  factor = 1;
  /** The factor by which it last changed for the better. */
  private turn = 100;
  private searches = 0;
  private ruins = 0;
  private search: { readonly usual: number; readonly error: number; readonly untried: number[] } | undefined;

  /** @param isRuinable Whether rounding can ruin the factors, which only more damping mends. */
  constructor(private readonly isRuinable: boolean) {}

  /** Takes the error of a direction. After false, `factor` is the next one to try at the same point. */
  accepts(error: number): boolean {
    if (!this.search && this.isRuinable && !(error < RUINED_DIRECTION) && this.ruins++ < MOST_RETRIES) {
      this.factor *= 100;
      return false;
    }
    this.ruins = 0;
    if (!this.search) {
      if (error <= BAD_DIRECTION || this.searches++ >= MOST_RETRIES) return true;
      const usual = this.factor;
      this.search = { usual, error, untried: [usual, usual / this.turn, usual * this.turn] };
    }
    const { usual, untried } = this.search;
    const isBetter = error < this.search.error / 2;
    if (isBetter && untried.length > 0) this.turn = this.factor / usual;
    const next = isBetter ? undefined : untried.pop();
    if (next === undefined) this.search = undefined;
    else this.factor = next;
    return next === undefined;
  }
}

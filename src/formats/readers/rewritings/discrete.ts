// Choices that a file states directly, as binary variables and linear rows. That is exact only within finite bounds.
import { NO_BOUND } from "../../../../solver/internal.js";
import { quote } from "../../../refusal.js";
import type { ModelBuilder } from "../builder.js";
import { constantOf, type Expression, minus, Rewriter, sumOf, type Terms, times, variableOf } from "./expression.js";
import type { ImpliedBounds } from "./implied-bounds.js";

export interface Indicator {
  readonly binary: number;
  /** The binary's value at which lower ≤ terms ≤ upper must hold. */
  readonly value: number;
  readonly terms: Terms;
  readonly lower: number;
  readonly upper: number;
}

export interface OrderedSet {
  /** So many neighbours may be nonzero: 1 or 2. */
  readonly width: number;
  readonly members: readonly { readonly variable: number; readonly weight: number }[];
}

/** The rewriting of one such constraint. */
export class Choice {
  private readonly rewriter: Rewriter;

  constructor(
    private readonly model: ModelBuilder,
    private readonly name: string,
    private readonly bounds: ImpliedBounds,
    private readonly fail: (cause: string) => never,
  ) {
    this.rewriter = new Rewriter(model, name);
  }

  /** The variable is 0 or from `lower` to `upper`. Its own bounds must already be the least that hold both. */
  addSemicontinuous(variable: number, lower: number, upper: number): void {
    if (lower <= 0 && upper >= 0) return;
    const [x, isOn, sign] = [variableOf(variable), this.addBinary(), lower > 0 ? 1 : -1];
    const far = this.endOf(variable, -sign, "the semi-continuous variable");
    const rows = [minus(x, times(sign > 0 ? lower : upper, isOn)), minus(times(far, isOn), x)];
    this.rewriter.addCone(
      "NonNeg",
      rows.map((row) => times(sign, row)),
    );
  }

  /** While it is off, each side gives way by as much as the bounds could need. */
  addIndicator({ binary, value, terms, lower, upper }: Indicator): void {
    const kind = "the indicator constraint";
    const [least = -Infinity, largest = Infinity] = [1, -1].map((sign) => this.bounds.relyOn(binary, sign));
    // CPLEX writes a fixed binary as a continuous variable.
    const isWhole = this.model.integers.has(binary) || (least === largest && Number.isInteger(least));
    const isBinary = isWhole && least > -1 && largest < 2;
    if (!isBinary) this.fail(`${kind} ${quote(this.name)} is switched by ${this.nameOf(binary)}, which is not binary`);
    const isOff = value === 1 ? minus(constantOf(1), variableOf(binary)) : variableOf(binary);
    for (const sign of [1, -1]) {
      const side = sign > 0 ? upper : -lower;
      if (side >= NO_BOUND) continue;
      const most = terms.reduce(
        (sum, [j, weight]) => sum + (weight && sign * weight * this.endOf(j, -Math.sign(sign * weight), kind)),
        0,
      );
      const activity = times(sign, { constant: 0, terms, sources: [] });
      this.rewriter.addCone("NonNeg", [minus(sumOf([constantOf(side), times(most - side, isOff)]), activity)]);
    }
  }

  /** One binary for each run of neighbours, of which at most one is on. */
  addOrderedSet({ width, members }: OrderedSet): void {
    const kind = "the special ordered set";
    const ordered = members.toSorted((a, b) => a.weight - b.weight);
    if (new Set(members.map(({ variable }) => variable)).size < members.length)
      this.fail(`${kind} ${quote(this.name)} has a member twice`);
    if (width > 1 && new Set(members.map(({ weight }) => weight)).size < members.length)
      this.fail(`${kind} ${quote(this.name)} has two members of one weight, so their order is not known`);
    if (members.length <= width) return;
    const runs = ordered.slice(width - 1).map(() => this.addBinary());
    this.rewriter.addCone("NonNeg", [minus(constantOf(1), sumOf(runs))]);
    ordered.forEach(({ variable }, k) => {
      const [x, isOn] = [variableOf(variable), sumOf(runs.slice(Math.max(0, k - width + 1), k + 1))];
      const [lower, upper] = [Math.min(0, this.endOf(variable, 1, kind)), Math.max(0, this.endOf(variable, -1, kind))];
      this.rewriter.addCone("NonNeg", [minus(x, times(lower, isOn)), minus(times(upper, isOn), x)]);
    });
  }

  private addBinary(): Expression {
    const binary = this.rewriter.addVariable();
    this.model.integers.add(binary.terms[0][0]);
    this.rewriter.addCone("NonNeg", [binary, minus(constantOf(1), binary)]);
    return binary;
  }

  /** The lower bound for a sign of 1, and else the upper one. */
  private endOf(variable: number, sign: number, kind: string): number {
    const end = sign > 0 ? "lower" : "upper";
    return (
      this.bounds.relyOn(variable, sign) ??
      this.fail(`${kind} ${quote(this.name)} needs a finite ${end} bound on ${this.nameOf(variable)}; give it one`)
    );
  }

  private nameOf(variable: number): string {
    return quote(this.model.variables.names[variable]);
  }
}

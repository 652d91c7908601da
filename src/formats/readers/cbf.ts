// The Conic Benchmark Format, versions 1 to 3 (Friberg, 2016). It holds Ax + b in a cone, so A changes sign.
import { type ConeName, triangleIndex, triangleSize } from "../../../solver/internal.js";
import { quote } from "../../refusal.js";
import { type FileModel, ModelBuilder, type ReadOptions, type Side } from "./builder.js";
import { Lines, words } from "./lines.js";
import { Rewriter, variableOf } from "./rewritings/expression.js";
import { addGeneralPower } from "./rewritings/vectors.js";
import { type AddEntry, TriangleEntries } from "./triangles.js";

export const CBF_CONES = new Map<string, ConeName>([
  ["F", "Free"],
  ["L=", "Zero"],
  ["L+", "NonNeg"],
  ["L-", "NonPos"],
  ["Q", "SOC"],
  ["QR", "SOCRotated"],
  ["EXP", "ExpPrimal"],
  ["EXP*", "ExpDual"],
]);

/** The variables or the constraints: the scalar ones come first, and then the triangles of the matrices. */
interface Part {
  readonly side: Side;
  readonly noun: string;
  scalars: number;
  readonly orders: number[];
  /** Set once the structure is complete. */
  starts?: number[];
}

class CbfReader {
  private readonly lines: Lines;
  private readonly model: ModelBuilder;
  private readonly variables: Part;
  private readonly constraints: Part;
  private readonly weights: Record<string, number[][]> = { POW: [], "POW*": [] };
  /** Work that adds variables and rows, and so waits until the file's own are numbered. */
  private readonly deferred: (() => void)[] = [];
  private keyword = "";

  constructor(text: string, options: ReadOptions) {
    this.model = new ModelBuilder(options);
    this.lines = new Lines(text, "CBF", this.model.checkpoint);
    this.variables = { side: this.model.variables, noun: "variable", scalars: 0, orders: [] };
    this.constraints = { side: this.model.rows, noun: "constraint", scalars: 0, orders: [] };
  }

  private advance(): string[] | undefined {
    while (this.lines.advance()) if (!/^\s*#/.test(this.lines.text)) return words(this.lines.text);
    return undefined;
  }

  private next(count: number): string[] {
    const line = this.advance() ?? this.lines.fail(`the file ends inside ${this.keyword}`);
    if (line.length !== count)
      this.lines.fail(`${this.keyword} needs ${count} fields here, not ${line.length}; check its count of lines`);
    return line;
  }

  /** Reads a count, and then that many lines of `fields` words. */
  private each(fields: number, read: (line: string[]) => void): void {
    for (let left = this.lines.whole(this.next(1)[0], "count"); left > 0; left--) read(this.next(fields));
  }

  private readWeights(cones: number[][]): void {
    for (let left = this.lines.whole(this.next(2)[0], "count"); left > 0; left--) {
      const weights: number[] = [];
      this.each(1, ([word]) => weights.push(this.lines.real(word)));
      if (weights.length === 0 || weights.some((weight) => weight <= 0))
        this.lines.fail("a power cone needs positive weights");
      cones.push(weights);
    }
  }

  private readPower(part: Part, [, number, family]: RegExpExecArray, start: number, length: number): void {
    const { model } = this;
    const weights = this.weights[family][this.lines.whole(number, "power cone", 0, this.weights[family].length - 1)];
    if (length < weights.length)
      this.lines.fail(`this power cone has ${weights.length} weights but only ${length} entries`);
    if (weights.length === 2 && length === 3) {
      part.side.cones.push({
        cone: family === "POW" ? "PowPrimal" : "PowDual",
        indices: { start, length },
        alpha: weights[0] / (weights[0] + weights[1]),
      });
      return;
    }
    part.side.cones.push({ cone: part === this.variables ? "Free" : "Zero", indices: { start, length } });
    this.deferred.push(() => {
      const first = part === this.variables ? start : model.variables.extend(length);
      const members = Array.from({ length }, (_, k) => first + k);
      for (let k = 0; part !== this.variables && k < length; k++) {
        model.variables.assign("Free", first + k);
        model.A.add(start + k, first + k, 1);
      }
      addGeneralPower(new Rewriter(model), members.map(variableOf), weights, family !== "POW");
    });
  }

  private readCones(part: Part): void {
    const { lines } = this;
    if (part.starts) lines.fail(`${this.keyword} must come before the coordinates`);
    const [total, count] = this.next(2).map((word) => lines.whole(word, "count"));
    part.side.extend((part.scalars = total));
    // Empty cones take room too.
    this.model.requireRoom(Math.max(0, count - total));
    let start = 0;
    for (let left = count; left > 0; left--) {
      const [name, size] = this.next(2);
      const length = lines.whole(size, "cone's size", 0, total - start);
      const power = /^@(\d+):(POW\*?)$/.exec(name.toUpperCase());
      if (power) {
        this.readPower(part, power, start, length);
      } else {
        const cone =
          CBF_CONES.get(name.toUpperCase()) ?? lines.fail(`there is no cone ${quote(name)} in versions 1 to 3`);
        const isExponential = cone.startsWith("Exp");
        if (isExponential ? length !== 3 : length < (cone === "SOC" ? 1 : cone === "SOCRotated" ? 2 : 0))
          lines.fail(`a cone ${name} cannot have ${length} entries`);
        part.side.cones.push({ cone, indices: isExponential ? [start + 2, start + 1, start] : { start, length } });
      }
      start += length;
    }
    if (start !== total) lines.fail(`the cones cover ${start} of the ${total} ${part.noun}s`);
  }

  private readOrders(part: Part): void {
    if (part.starts) this.lines.fail(`${this.keyword} must come before the coordinates`);
    this.each(1, ([word]) => part.orders.push(this.lines.whole(word, "matrix's order", 1)));
  }

  private matrixStarts(part: Part): number[] {
    return (part.starts ??= part.orders.map((order) => {
      const start = part.side.extend(triangleSize(order));
      part.side.cones.push({ cone: "SDP", indices: { start, length: triangleSize(order) } });
      return start;
    }));
  }

  private scalar(part: Part, word: string): number {
    return this.lines.whole(word, part.noun, 0, part.scalars - 1);
  }

  /** Reads a section of matrices' entries. Each line's first `keys` words give the matrix's number and its owner. */
  private readMatrices(part: Part, keys: number, locate: (line: string[]) => [string, number], add: AddEntry): void {
    const { lines } = this;
    const entries = new TriangleEntries(lines, this.model, add);
    this.each(keys + 3, (line) => {
      const [matrix, owner] = locate(line);
      const k = lines.whole(matrix, `matrix ${part.noun}`, 0, part.orders.length - 1);
      const i = lines.whole(line[keys], "row", 0, part.orders[k] - 1);
      const j = lines.whole(line[keys + 1], "column", 0, part.orders[k] - 1);
      const place = this.matrixStarts(part)[k] + triangleIndex(part.orders[k], i, j);
      entries.add(owner, place, Math.sign(i - j), lines.real(line[keys + 2]) * (i === j ? 1 : Math.SQRT2));
    });
    entries.finish();
  }

  /** SCIP-SDP's sections. */
  private refuseRankOne(): void {
    const mend = "remove that section to solve the relaxation";
    this.each(1, ([k]) =>
      this.lines.fail(`${this.keyword} requires matrix ${quote(k)} to have rank one, which is not convex; ${mend}`),
    );
  }

  private sections(): Record<string, (() => unknown) | undefined> {
    const { lines, model, variables, constraints } = this;
    return {
      VER: () => lines.whole(this.next(1)[0], "version", 1, 4),
      OBJSENSE: () =>
        (model.sense =
          (["min", "max"] as const).find(isSameWord(this.next(1)[0])) ?? lines.fail("OBJSENSE must be MIN or MAX")),
      POWCONES: () => this.readWeights(this.weights.POW),
      "POW*CONES": () => this.readWeights(this.weights["POW*"]),
      PSDVAR: () => this.readOrders(variables),
      VAR: () => this.readCones(variables),
      INT: () => this.each(1, ([j]) => model.integers.add(this.scalar(variables, j))),
      PSDCON: () => this.readOrders(constraints),
      CON: () => this.readCones(constraints),
      OBJFCOORD: () =>
        this.readMatrices(
          variables,
          1,
          ([k]) => [k, 0],
          (_, column, value) => model.variables.addConstant(column, value),
        ),
      OBJACOORD: () =>
        this.each(2, ([j, value]) => model.variables.addConstant(this.scalar(variables, j), lines.real(value))),
      OBJBCOORD: () => (model.offset = lines.real(this.next(1)[0])),
      FCOORD: () =>
        this.readMatrices(
          variables,
          2,
          ([i, k]) => [k, this.scalar(constraints, i)],
          (row, column, value) => model.A.add(row, column, -value),
        ),
      ACOORD: () =>
        this.each(3, ([i, j, value]) =>
          model.A.add(this.scalar(constraints, i), this.scalar(variables, j), -lines.real(value)),
        ),
      BCOORD: () =>
        this.each(2, ([i, value]) => model.rows.addConstant(this.scalar(constraints, i), lines.real(value))),
      HCOORD: () =>
        this.readMatrices(
          constraints,
          2,
          ([k, j]) => [k, this.scalar(variables, j)],
          (column, row, value) => model.A.add(row, column, -value),
        ),
      DCOORD: () =>
        this.readMatrices(
          constraints,
          1,
          ([k]) => [k, 0],
          (_, row, value) => model.rows.addConstant(row, value),
        ),
      PSDVARRANK1: () => this.refuseRankOne(),
      PSDCONRANK1: () => this.refuseRankOne(),
      CHANGE: () => lines.fail("CHANGE starts a second problem; send one at a time"),
    };
  }

  read(): FileModel {
    const sections = this.sections();
    const seen = new Set<string>();
    for (let line = this.advance(); line; line = this.advance()) {
      this.keyword = line.join(" ").toUpperCase();
      const read =
        sections[this.keyword] ??
        this.lines.fail(`${quote(line.join(" "))} is no keyword; check the count of the section before`);
      if (seen.size === 0 && this.keyword !== "VER") this.lines.fail("the file must start with VER");
      if (seen.has(this.keyword)) this.lines.fail(`${this.keyword} comes twice`);
      seen.add(this.keyword);
      read();
    }
    if (!seen.has("OBJSENSE") || !(seen.has("VAR") || seen.has("PSDVAR")))
      this.lines.fail("the file ends without OBJSENSE and variables");
    this.matrixStarts(this.variables);
    this.matrixStarts(this.constraints);
    this.model.warnOfRepeats();
    for (const work of this.deferred) work();
    return this.model.finish((j) => `x${j}`);
  }
}

function isSameWord(given: string): (word: string) => boolean {
  return (word) => word === given.toLowerCase();
}

export function readCbf(text: string, options: ReadOptions): FileModel {
  return new CbfReader(text, options).read();
}

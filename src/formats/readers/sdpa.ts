// SDPA's sparse format: minimise c'x such that the sum of x_i F_i, less F_0, is semidefinite.
import { triangleIndex, triangleSize } from "../../../solver/internal.js";
import { setOf } from "../text.js";
import { type FileModel, ModelBuilder, type ReadOptions } from "./builder.js";
import { isBlank, Lines, words } from "./lines.js";
import { TriangleEntries } from "./triangles.js";

const SEPARATORS = setOf(",(){}");
/** Those of an entry, and one that shows whether a remark follows. */
const ENTRY_WORDS = 6;

const separates = (code: number): boolean => isBlank(code) || (code < 128 && SEPARATORS[code] === 1);

class SdpaReader {
  private readonly lines: Lines;
  private readonly model: ModelBuilder;
  /** SCIP-SDP's sections, which are written as comments after the header. */
  private extension: string | undefined;
  private isPastHeader = false;

  constructor(text: string, options: ReadOptions) {
    this.model = new ModelBuilder(options);
    this.lines = new Lines(text, "SDPA", this.model.checkpoint);
  }

  /** The words of the next line that is no comment. Brackets and commas only separate. */
  private next(most: number): string[] | undefined {
    while (this.lines.advance()) {
      const text = this.lines.text.trimStart();
      if (this.isPastHeader && text.startsWith("*")) this.readExtension(text.slice(1).trimStart());
      else if (!/^["*]/.test(text) && /[^\s,(){}]/.test(text)) return words(text.replace("=", " ="), most, separates);
    }
    return undefined;
  }

  private readExtension(text: string): void {
    const member = /^\d+(?![\w.])/.exec(text)?.[0];
    this.extension = /^(INTEGER|RANK1(?!\d))/i.exec(text)?.[1].toUpperCase() ?? this.extension;
    if (!member) return;
    if (this.extension === "RANK1")
      this.lines.fail(
        `*RANK1 requires block ${member} to have rank one, which is not convex; remove that section to solve the relaxation`,
      );
    if (this.extension !== "INTEGER") return;
    const { integers, variables, options } = this.model;
    integers.add(
      (options.relax ? Number(member) : this.lines.whole(member, "integer variable", 1, variables.count)) - 1,
    );
  }

  /** `count` numbers, on as many lines as they take. A remark may follow the last. */
  private list(count: number, what: string, read: (word: string) => number): number[] {
    const values: number[] = [];
    while (values.length < count) {
      const line = this.next(count - values.length + 1) ?? this.lines.fail(`the file ends before all of ${what}`);
      const taken = line.splice(0, count - values.length);
      for (const word of taken) values.push(read(word));
      if (/^[+-]?\.?\d/.test(line[0] ?? "")) this.lines.fail(`there are more than the ${count} numbers of ${what}`);
    }
    return values;
  }

  read(): FileModel {
    const { lines, model } = this;
    const [count] = this.list(1, "the number of variables", (word) => lines.whole(word, "number of variables"));
    model.variables.cones.push({ cone: "Free", indices: { start: model.variables.extend(count), length: count } });
    const [blocks] = this.list(1, "the number of blocks", (word) => lines.whole(word, "number of blocks"));
    model.requireRoom(blocks);
    const orders = this.list(blocks, "the block sizes", (word) =>
      lines.whole(word, "block size", -Number.MAX_SAFE_INTEGER),
    );
    const starts = orders.map((order) => {
      const length = order < 0 ? -order : triangleSize(order);
      const start = model.rows.extend(length);
      model.rows.cones.push({ cone: order > 0 ? "SDP" : "NonNeg", indices: { start, length } });
      return start;
    });
    this.list(count, "the objective", (word) => lines.real(word)).forEach((cost, index) =>
      model.variables.addConstant(index, cost),
    );
    const entries = new TriangleEntries(lines, model, (matrix, row, value) =>
      matrix === 0 ? model.rows.addConstant(row, value) : model.A.add(row, matrix - 1, value),
    );
    this.isPastHeader = true;
    for (let line = this.next(ENTRY_WORDS); line; line = this.next(ENTRY_WORDS)) {
      if (line.length < 5 || /^[+-]?\.?\d/.test(line[5] ?? ""))
        lines.fail("an entry has five numbers: matrix, block, row, column and value");
      const matrix = lines.whole(line[0], "matrix", 0, count);
      const block = lines.whole(line[1], "block", 1, blocks) - 1;
      const order = orders[block];
      const [i, j] = [
        lines.whole(line[2], "row", 1, Math.abs(order)) - 1,
        lines.whole(line[3], "column", 1, Math.abs(order)) - 1,
      ];
      if (order < 0 && i !== j) lines.fail(`block ${block + 1} is diagonal, but this entry is off its diagonal`);
      const row = starts[block] + (order < 0 ? i : triangleIndex(order, i, j));
      const value = -lines.real(line[4]) * (i === j ? 1 : Math.SQRT2);
      entries.add(matrix, row, Math.sign(i - j), value);
    }
    entries.finish();
    model.warnOfRepeats();
    return model.finish((j) => `x${j + 1}`);
  }
}

export function readSdpa(text: string, options: ReadOptions): FileModel {
  return new SdpaReader(text, options).read();
}

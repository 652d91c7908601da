// MPS and QPS, free or fixed.
import type { ConeName } from "../../../solver/internal.js";
import { isRefusal, quote, type Refusal } from "../../refusal.js";
import { type FileModel, ModelBuilder, type ReadOptions } from "./builder.js";
import { type FileColumn, type FileCone, type FileRow, finishLinearModel } from "./linear-model.js";
import { faultOfName, isBlank, isNumber, Lines, words } from "./lines.js";
import { MpsBounds } from "./mps-bounds.js";
import { MpsSets } from "./mps-sets.js";
import { TriangleEntries } from "./triangles.js";
import { Triplets } from "./triplets.js";

const FIXED_FIELDS = [
  [1, 4],
  [4, 12],
  [14, 22],
  [22, 38],
  [39, 47],
  [47, 80],
];
/** What cannot be solved. Writers emit these headings also with nothing under them. */
const UNSOLVABLE = new Map([
  ["GENCONS", "general constraints"],
  ["PWLOBJ", "a piecewise-linear objective"],
]);
const SECTIONS = new Set([
  ..."NAME OBJSENSE OBJSENS OBJNAME ROWS LAZYCONS USERCUTS COLUMNS RHS RANGES BOUNDS".split(" "),
  ..."QUADOBJ QMATRIX QSECTION QCMATRIX CSECTION SOS SETS INDICATORS ENDATA".split(" "),
  ...UNSOLVABLE.keys(),
]);
/** MOSEK's cones. It lists an exponential cone's entries in the reverse of our order. */
const CONE_TYPES = new Map<string, ConeName>([
  ["ZERO", "Zero"],
  ["QUAD", "SOC"],
  ["RQUAD", "SOCRotated"],
  ["PEXP", "ExpPrimal"],
  ["DEXP", "ExpDual"],
  ["PPOW", "PowPrimal"],
  ["DPOW", "PowDual"],
]);
/** The sections whose heading may carry a value. */
const WITH_VALUE = /^(NAME|OBJSENSE|OBJSENS|OBJNAME|QSECTION|QCMATRIX|CSECTION)$/;
/** Gurobi says how eagerly it enforces them. */
const LAZY = /^LAZYCONS \d$/i;
const STARTS_AS_NUMBER = /^[\d+.-]/;
const OBJECTIVE = -1;

class MpsReader {
  private readonly lines: Lines;
  private readonly model: ModelBuilder;
  private readonly rows: FileRow[] = [];
  private readonly columns: FileColumn[] = [];
  private readonly rowNumbers = new Map<string, number>();
  private readonly columnNumbers = new Map<string, number>();
  private readonly firstSets = new Map<string, string>();
  private objective: string | undefined;
  private section = "";
  private inIntegers = false;
  private hasSense = false;
  private isByGlpk = false;
  private readonly cones: FileCone[] = [];
  private readonly sets: MpsSets;
  private readonly bounds: MpsBounds;
  /** Where the entries of the present quadratic section go. */
  private addProduct: (i: number, j: number, value: number) => void = () => undefined;
  private readonly triangles: TriangleEntries[] = [];

  constructor(
    text: string,
    options: ReadOptions,
    private readonly fixed: boolean,
    private readonly named?: { name: string; line: number },
  ) {
    this.model = new ModelBuilder(options);
    this.lines = new Lines(text, "MPS", this.model.checkpoint);
    this.sets = new MpsSets(this.lines, this.columnNumbers, (name) => this.column(name));
    this.bounds = new MpsBounds(this.lines, this.model, this.columnNumbers, (set, name) =>
      this.isFirstSet(set) ? this.columns[this.columnNumbers.get(name) ?? this.addBoundedColumn(name)] : undefined,
    );
  }

  read(): FileModel {
    const { lines, model } = this;
    while (this.section !== "ENDATA") {
      if (!lines.advance()) lines.fail("the file ends without ENDATA, so it may be cut short");
      const fields = words(lines.text);
      const cut = this.fixed
        ? FIXED_FIELDS.map(([start, end]) => lines.text.slice(start, end).trim()).filter(Boolean)
        : fields;
      const data = lines.text.includes("$") || lines.text.includes("*", 1) ? this.withoutRemark(cut) : cut;
      if (data.length === 0) continue;
      if (fields[0].startsWith("*") && !this.isStarredName(data)) this.readComment();
      else if (!this.startSection(this.fixed ? fields : data)) this.readData(data);
    }
    // Some programs write the quadratic part after an ENDATA; dropping it would solve another problem.
    while (lines.advance()) {
      const keyword = words(lines.text)[0].toUpperCase();
      if (keyword === "ENDATA" || keyword.startsWith("*")) continue;
      if (SECTIONS.has(keyword)) lines.fail("the model goes on after ENDATA");
      model.warn("text_ignored", `Line ${lines.number} comes after ENDATA, and is not read.`);
    }
    if (this.named && this.rowNumbers.get(this.named.name) !== OBJECTIVE)
      lines.fail(`OBJNAME names ${quote(this.named.name)}, which is not an N row of ROWS`, this.named.line);
    if (this.isByGlpk && model.offset !== 0)
      model.warn(
        "glpk_constant",
        `The objective's constant is read as ${model.offset}. GLPK, whose header this file has, means ${-model.offset}.`,
      );
    for (const entries of this.triangles) entries.finish();
    model.warnOfRepeats();
    const { rows, columns } = this;
    for (const column of columns) this.bounds.complete(column);
    const cones = this.cones.map((cone) => this.completeCone(cone));
    return finishLinearModel(model, {
      rows,
      columns,
      cones,
      sets: this.sets.sets,
      fail: (cause, line) => lines.fail(cause, line),
    });
  }

  private completeCone(given: FileCone): FileCone {
    const { name, cone, members, line } = given;
    const isExponential = cone.startsWith("Exp");
    if (isExponential ? members.length !== 3 : members.length < (cone === "SOC" || cone === "Zero" ? 1 : 2))
      this.lines.fail(`the cone ${quote(name)} cannot have ${members.length} members`, line);
    return isExponential ? { ...given, members: members.toReversed() } : given;
  }

  /**
   * A dollar starts a remark where a row's name could stand, or after a line's last field, where a star does too.
   * Either may also start a name.
   */
  private withoutRemark(fields: string[]): string[] {
    const { section } = this;
    const isName = (word: string, at: number): boolean =>
      this.rowNumbers.has(word) ||
      this.columnNumbers.has(word) ||
      (/ROWS|CONS|CUTS/.test(section) ? at === 1 : word.length > 1 && at <= Number(section === "BOUNDS"));
    const isMark = (word: string, at: number): boolean =>
      word.startsWith("$") || (word.startsWith("*") && at >= (word === "*" || /ROWS/.test(section) ? 2 : 3));
    const start = fields.findIndex((word, at) => isMark(word, at) && !isName(word, at));
    return start < 0 ? fields : fields.slice(0, start);
  }

  /** A star marks a comment in column 1. Further right it may begin a name, if the line reads as data. */
  private isStarredName([first = "", second, third]: string[]): boolean {
    if (this.lines.text.startsWith("*") || !/^\*+[^*]/.test(first)) return false;
    if (this.section.startsWith("Q")) return this.columnNumbers.has(first) && isNumber(third);
    if (this.section === "OBJNAME") return first === this.named?.name;
    const hasPair = this.rowNumbers.has(second) && isNumber(third);
    if (this.section === "COLUMNS" ? hasPair : /^(RHS|RANGES)$/.test(this.section) && hasPair) {
      const plain = first.replace(/^\*+/, "");
      if (this.section === "COLUMNS" ? this.columnNumbers.has(plain) : this.firstSets.get(this.section) === plain)
        this.lines.fail(`${quote(first)} may be a name or a comment; move a comment's star to column 1`);
      this.model.warn(
        "starred_name",
        `Line ${this.lines.number}: ${quote(first)} is read as a name. A comment has its star in column 1.`,
      );
      return true;
    }
    return /^(RHS|RANGES)$/.test(this.section) && this.rowNumbers.has(first) && isNumber(second);
  }

  /** PuLP gives the sense in a comment alone. GLPK's header ends in the format. */
  private readComment(): void {
    this.isByGlpk ||= this.section === "" && /^\*\s*Format:\s+(Free|Fixed) MPS$/.test(this.lines.text);
    if (this.hasSense || !/^\s*\*\s*SENSE\s*:\s*MAX/i.test(this.lines.text)) return;
    this.model.sense = "max";
    this.model.warn(
      "sense_from_comment",
      `The objective is maximised, as the comment on line ${this.lines.number} says.`,
    );
  }

  private startSection(fields: string[]): boolean {
    if (fields.length > 1 && this.section !== "" && isBlank(this.lines.text.charCodeAt(0))) return false;
    const [first, ...rest] = fields;
    const keyword = first.toUpperCase();
    if (!SECTIONS.has(keyword) || (rest.length > 0 && !WITH_VALUE.test(keyword) && !LAZY.test(fields.join(" "))))
      return false;
    this.section = keyword;
    if (keyword.startsWith("Q")) this.startQuadratic(rest.join(" "));
    if (keyword === "CSECTION") this.startCone(rest);
    if (keyword.startsWith("OBJ") && rest.length > 0) this.readData(rest);
    return true;
  }

  /** QMATRIX and QCMATRIX list both triangles, and the others one. All but QCMATRIX stand for x'Qx / 2. */
  private startQuadratic(name: string): void {
    const { section, lines, model } = this;
    if (section === "QCMATRIX" && name === "") lines.fail("QCMATRIX needs the name of its row");
    const row = name === "" ? OBJECTIVE : this.row(name);
    const products =
      row === OBJECTIVE
        ? model.P
        : (this.rows[row].quadratic ??= { products: new Triplets(), line: lines.number }).products;
    const weight = (section === "QCMATRIX" ? 1 : 0.5) * (row === OBJECTIVE ? 2 : 1);
    if (section.endsWith("MATRIX")) return void (this.addProduct = (i, j, value) => products.add(i, j, weight * value));
    const entries = new TriangleEntries(lines, model, (i, j, value) => products.addMirrored(i, j, weight * value));
    this.triangles.push(entries);
    this.addProduct = (i, j, value) => entries.add(Math.min(i, j), Math.max(i, j), Math.sign(i - j), value);
  }

  private startCone([name, ...rest]: string[]): void {
    const { lines } = this;
    const cone =
      CONE_TYPES.get(rest.at(-1)?.toUpperCase() ?? "") ??
      lines.fail(`CSECTION needs a name, a number and one of ${[...CONE_TYPES.keys()].join(", ")}`);
    const alpha = cone.startsWith("Pow") ? lines.real(rest[0]) : undefined;
    if (alpha !== undefined && !(alpha > 0 && alpha < 1))
      lines.fail("a power cone's exponent must be strictly between 0 and 1");
    this.cones.push({ name, cone, alpha, members: [], line: lines.number });
  }

  private readData(fields: string[]): void {
    const { section, lines } = this;
    if (section === "COLUMNS") this.readColumn(fields);
    else if (section === "ROWS" || section === "LAZYCONS" || section === "USERCUTS") this.readRow(fields);
    else if (section === "RHS" || section === "RANGES") this.readConstants(fields);
    else if (section === "BOUNDS") this.bounds.readLine(fields);
    else if (section.startsWith("Q")) this.readQuadratic(fields);
    else if (section === "CSECTION") this.cones.at(-1)?.members.push(this.column(fields.join(" ")));
    else if (section === "SOS" || section === "SETS") this.sets.readLine(fields);
    else if (section === "INDICATORS") this.readIndicator(fields);
    else if (UNSOLVABLE.has(section))
      lines.fail(`the model has ${UNSOLVABLE.get(section)} (${section}), which cannot be solved`);
    else if (section === "OBJNAME") {
      if (fields.join(" ") !== this.named?.name) lines.fail("OBJNAME names one row");
    } else if (!section.startsWith("OBJSENS")) lines.fail(`${quote(fields[0] ?? "")} is no section; ROWS is expected`);
    else if (/^(MAX|MIN)(IMI[SZ]E)?$/i.test(fields.join(" "))) {
      this.model.sense = /^MAX/i.test(fields[0]) ? "max" : "min";
      this.hasSense = true;
    } else lines.fail("OBJSENSE must be MIN or MAX");
  }

  private row(name: string): number {
    return this.rowNumbers.get(name) ?? this.lines.fail(`the row ${quote(name)} is not in ROWS`);
  }

  private column(name: string): number {
    return this.columnNumbers.get(name) ?? this.lines.fail(`the column ${quote(name)} is not in COLUMNS`);
  }

  /** The one or two (name, number) pairs that end a line. */
  private eachPair(fields: string[], start: number, read: (name: string, value: string) => void): void {
    if (fields.length !== start + 2 && fields.length !== start + 4)
      this.lines.fail(`a line of ${this.section} ends in one or two pairs of a name and a number`);
    for (let at = start; at < fields.length; at += 2) read(fields[at], fields[at + 1]);
  }

  /** A section's later sets are alternatives to its first, which is the one that the format says to use. */
  private isFirstSet(set: string): boolean {
    if (set !== "" && !this.firstSets.has(this.section)) this.firstSets.set(this.section, set);
    if (set === "" || set === this.firstSets.get(this.section)) return true;
    this.model.warn(
      "set_ignored",
      `Line ${this.lines.number} is of the set ${quote(set)}. Only the first set of ${this.section} is used.`,
    );
    return false;
  }

  private newName(name: string): string {
    const fault = faultOfName(name);
    return fault ? this.lines.fail(fault) : name;
  }

  private readRow(fields: string[]): void {
    const [type, name] = [fields[0]?.toUpperCase(), fields[1]];
    // Gurobi and CPLEX put a priority, a weight and two tolerances after each.
    if (type === "N" && fields.length === 6 && fields.slice(2).every(isNumber))
      this.lines.fail(`${quote(name)} is one of several objectives; give one`);
    if (fields.length !== 2 || !/^[NELG]$/.test(type))
      this.lines.fail("a line of ROWS is N, E, L or G, and then a name");
    if (this.rowNumbers.has(this.newName(name))) this.lines.fail(`the row ${quote(name)} comes twice`);
    if (type === "N" && name === (this.named?.name ?? name)) this.objective ??= name;
    if (type === "N" && !this.named && name !== this.objective)
      this.model.warn("free_row", `The N row ${quote(name)} constrains nothing: the first N row is the objective.`);
    this.model.requireRoom(this.rows.length);
    const isCut = this.section === "USERCUTS";
    if (isCut)
      this.model.warn("cuts_ignored", `The user cut ${quote(name)} is no part of the model, and constrains nothing.`);
    this.rowNumbers.set(
      name,
      name === this.objective ? OBJECTIVE : this.rows.push({ name, type: isCut ? "N" : type }) - 1,
    );
  }

  /** Whether the line is a marker, such as the one that starts the integer columns. */
  private readMarker(fields: string[]): boolean {
    const [, ...pairs] = fields;
    if (this.sets.readMarker(fields)) return true;
    if (!/^'?MARKER'?$/i.test(pairs[0] ?? "") || !/^'?INT(ORG|END)'?$/i.test(pairs[1] ?? "")) return false;
    this.inIntegers = /ORG/i.test(pairs[1]);
    return true;
  }

  private readColumn(fields: string[]): void {
    const { columns, model } = this;
    if (!STARTS_AS_NUMBER.test(fields[2] ?? "") && this.readMarker(fields)) return;
    const name = fields[0];
    // A column's lines are nearly always together, which saves looking it up.
    const column =
      columns.at(-1)?.name === name ? columns.length - 1 : (this.columnNumbers.get(name) ?? this.addColumn(name));
    this.eachPair(fields, 1, (rowName, word) => {
      const row = this.row(rowName);
      if (row === OBJECTIVE) model.variables.addConstant(column, this.lines.real(word));
      else model.A.add(row, column, this.lines.real(word));
    });
  }

  private addColumn(name: string): number {
    this.columnNumbers.set(this.newName(name), this.model.variables.extend(1));
    this.sets.noteColumn(this.columns.length);
    return this.columns.push({ name, integer: this.inIntegers }) - 1;
  }

  private readConstants(fields: string[]): void {
    const set = fields.length % 2 === 1 ? fields[0] : "";
    this.eachPair(fields, fields.length % 2, (name, word) => {
      const row = this.row(name);
      if (!this.isFirstSet(set)) return;
      const field = this.section === "RHS" ? "rhs" : "range";
      if (field === "range" && (row === OBJECTIVE || this.rows[row].type === "N"))
        this.model.warn("text_ignored", `Line ${this.lines.number} gives a range to an N row, where it means nothing.`);
      else if (row === OBJECTIVE) this.model.offset = -this.lines.real(word);
      else
        this.rows[row][field] = this.model.replace(
          this.rows[row][field],
          this.lines.real(word, true),
          this.lines.number,
        );
    });
  }

  private readIndicator(fields: string[]): void {
    const [{ lines }, [word, name, column, value]] = [this, fields];
    if (fields.length !== 4 || word.toUpperCase() !== "IF")
      lines.fail("a line of INDICATORS is IF, a row, a column and 0 or 1");
    const row = this.rows[this.row(name)] ?? lines.fail("the objective cannot have an indicator");
    if (row.indicator) lines.fail(`the row ${quote(name)} has two indicators`);
    row.indicator = {
      binary: this.column(column),
      value: lines.whole(value, "indicator's value", 0, 1),
      line: lines.number,
    };
  }

  /** Pyomo leaves a column with no linear coefficient out of COLUMNS. */
  private addBoundedColumn(name: string): number {
    this.model.warn(
      "column_only_in_bounds",
      `Line ${this.lines.number} bounds ${quote(name)}, which is not in COLUMNS. It is taken as a new column.`,
    );
    this.inIntegers = false;
    return this.addColumn(name);
  }

  private readQuadratic(fields: string[]): void {
    this.eachPair(fields, 1, (other, word) =>
      this.addProduct(this.column(fields[0]), this.column(other), this.lines.real(word)),
    );
  }
}

/** OBJNAME may come after ROWS, so it is looked for first. */
function findObjectiveName(text: string, checkpoint: () => void): { name: string; line: number } | undefined {
  if (!/OBJNAME/i.test(text)) return undefined;
  const lines = new Lines(text, "MPS", checkpoint);
  for (let isNext = false; lines.advance();) {
    const [first, ...rest] = words(lines.text);
    const isHeading = first.toUpperCase() === "OBJNAME" && (rest.length === 0 || lines.text.startsWith(first));
    const name = isNext && first !== "*" && !lines.text.startsWith("*") ? [first, ...rest] : isHeading ? rest : [];
    if (name.length > 0) return { name: name.join(" "), line: lines.number };
    isNext ||= isHeading;
  }
  return undefined;
}

/** Fixed columns are needed only for names with spaces in them, which free reading stumbles on. */
export function readMps(text: string, options: ReadOptions): FileModel {
  const named = findObjectiveName(text, options.checkpoint);
  const faults: Refusal[] = [];
  for (const fixed of [false, true]) {
    try {
      return new MpsReader(text, options, fixed, named).read();
    } catch (error) {
      if (!isRefusal(error, "malformed_file")) throw error;
      faults.push(error);
    }
    if (!keepsToColumns(text)) break;
  }
  throw faults.reduce((first, second) => ((second.place.line ?? 0) > (first.place.line ?? 0) ? second : first));
}

/** Whether every data line leaves blank the gaps between the fixed fields, so that cutting there loses nothing. */
function keepsToColumns(text: string): boolean {
  return !/^ (.{11}.?[^ \r\n]|.{37}[^ \r\n]|.*\t)/m.test(text);
}

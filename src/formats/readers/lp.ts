// The CPLEX LP format, with the habits of Gurobi, HiGHS, SCIP, PuLP and Pyomo.
import { NO_BOUND } from "../../../solver/internal.js";
import { quote } from "../../refusal.js";
import { type FileModel, ModelBuilder, type ReadOptions } from "./builder.js";
import { type FileColumn, type FileRow, type FileSet, finishLinearModel } from "./linear-model.js";
import { LpTokens, type Section } from "./lp-tokens.js";
import { Triplets } from "./triplets.js";

const INFINITY = /^inf(inity)?$/i;
/** What follows the relation of an empty row, such as "0 >= -3". */
const LAST_NUMBER = /[+-]?\s*([\d.]+(e[+-]?\d+)?|inf(inity)?)[ \t]*([\r\n\\]|$)/iy;
/** In the section of special ordered sets: "S1::", and "x:5". */
const [SET_TYPE, SET_MEMBER] = [/S[12]\s*::/iy, /[^\s:]+\s*:\s*[+-]?[\d.]/y];
const INDICATOR = /[^\s=]+\s*==?\s*[01](\.0*)?\s*->/y;
const SIGN = /[ \t]*[+-]/y;
/** Only blanks and comments are left. A comment is tied to its line's end, or the search would be exponential. */
const NOTHING_MORE = /\s*(?:\\.*(?:[\r\n]\s*|$))*$/y;
const CONSTRAINTS = /\s*(subject\s+to|such\s+that|s\.t\.|st)\s/iy;
/** The sections that are lists of variables. */
const LISTS = new Set<string>(["generals", "integers", "binaries", "semi-continuous", "semi-integers"]);
const ROW_TYPES: Record<string, string> = { "<": "L", ">": "G", "=": "E" };
const REVERSED: Record<string, string> = { "<": ">", ">": "<", "=": "=" };

/** The parts of a sum besides its linear terms. */
interface Sum {
  constant: number;
  hasVariables: boolean;
  products?: Triplets;
}

class LpReader {
  private readonly tokens: LpTokens;
  private readonly model: ModelBuilder;
  private readonly rows: FileRow[] = [];
  private readonly columns: FileColumn[] = [];
  private readonly sets: FileSet[] = [];
  private readonly numbers = new Map<string, number>();
  /** Those under the heading that CPLEX gives other bounds. */
  private readonly integers: FileColumn[] = [];
  /** The indent of the last heading, and whether the last constraint or listed name was further in than its own. */
  private readonly layout = { heading: 0, isIndented: false };

  constructor(text: string, options: ReadOptions) {
    this.model = new ModelBuilder(options);
    this.tokens = new LpTokens(text, this.model.checkpoint);
    if (isLpSolve(text))
      this.tokens.fail("this is lp_solve's format, and not CPLEX's; convert it with lp_solve FILE -wfmps OUT.mps");
  }

  read(): FileModel {
    const { tokens, model, rows, columns, sets } = this;
    if (!tokens.is("section", "min") && !tokens.is("section", "max"))
      tokens.fail(`it must start with Minimize or Maximize, not ${tokens.found}`);
    this.readObjective();
    while (!tokens.is("section", "end")) {
      if (tokens.is("end")) tokens.fail("the file ends without End, so it may be cut short");
      if (!tokens.is("section")) tokens.fail(`a sign or a section is expected before ${tokens.found}`);
      const section = tokens.text as Section;
      if (section === "min" || section === "max") tokens.fail("there is a second objective; give one");
      for (this.passHeading(); !this.isHeading(section) && !tokens.is("end");) this.readItem(section);
    }
    tokens.advance();
    if (!tokens.is("end")) tokens.fail("the file goes on after End");
    if (tokens.remarkedConstant)
      model.warn(
        "glpk_constant",
        `GLPK has put the objective's constant, ${quote(tokens.remarkedConstant)}, in a comment. It is not added.`,
      );
    for (const { name } of this.integers.filter(({ upper, binary }) => upper === undefined && !binary))
      model.warn("default_bounds", `The integer ${quote(name)} has no upper bound. Under that heading, CPLEX takes 1.`);
    for (const { name, lower, upper = 0 } of columns) {
      if (lower === undefined && upper < 0)
        model.warn(
          "negative_upper_bound",
          `The variable ${quote(name)} has only a negative upper bound. In an LP file its lower one stays 0.`,
        );
    }
    return finishLinearModel(model, {
      rows,
      columns,
      sets,
      cones: [],
      fail: (cause, line) => tokens.fail(cause, line),
    });
  }

  private passHeading(): void {
    this.layout.heading = this.tokens.indent;
    this.tokens.advance();
  }

  /** Where a term may start, a keyword is a variable if no section could start so, or by its indent. */
  private expectName(): void {
    const { tokens } = this;
    if (!tokens.is("section") || /\s/.test(tokens.word)) return;
    const [isList, isIndented] = [LISTS.has(tokens.text), tokens.indent > this.layout.heading];
    const isSummed = tokens.isBefore(SIGN) && (isList || (isIndented && tokens.text !== "constraints"));
    const isLikely = isList || this.numbers.has(tokens.word) || tokens.isBefore(CONSTRAINTS);
    if (isSummed || (isIndented && isLikely)) tokens.takeAsName();
  }

  /** A variable may be called as a keyword is, such as gen. What follows it, or else its indent, tells them apart. */
  private isHeading(section: Section): boolean {
    const { tokens, layout } = this;
    if (!tokens.is("section")) return false;
    const isIndented = tokens.indent > layout.heading;
    const isKnown = this.numbers.has(tokens.word) && !tokens.isBefore(NOTHING_MORE);
    const isListed = LISTS.has(section) && isKnown && (isIndented || !layout.isIndented);
    const isTerm = section === "constraints" && (isKnown || LISTS.has(tokens.text)) && tokens.isBefore(SIGN);
    if (isListed && !isIndented)
      this.model.warn(
        "keyword_as_name",
        `Line ${tokens.line}: ${quote(tokens.word)} is read as the variable of that name, and not as a heading.`,
      );
    if (isListed || isTerm) tokens.takeAsName();
    return tokens.is("section");
  }

  private readItem(section: Section): void {
    const { tokens, layout } = this;
    if (section === "bounds") return this.readBound();
    if (section === "sets") return this.readSet();
    const wasIndented = layout.isIndented;
    if (tokens.startsLine) layout.isIndented = tokens.indent > layout.heading;
    if (section === "constraints" || section === "cuts") return this.readConstraint(section === "cuts");
    if (!LISTS.has(section)) tokens.fail(`the model has ${section}, such as ${tokens.found}, which cannot be solved`);
    if (tokens.is("name") && !this.numbers.has(tokens.text)) {
      if (wasIndented && !layout.isIndented) tokens.fail(`${tokens.found} is neither a section nor a variable`);
      this.model.warn(
        "column_only_in_list",
        `Line ${tokens.line} lists ${tokens.found}, which has not come before. It is taken as a new variable.`,
      );
    }
    const { line } = tokens;
    const column = this.columns[this.variable()];
    if (section.startsWith("semi")) column.semicontinuous = line;
    column.integer ||= section !== "semi-continuous";
    if (section === "binaries") column.binary = true;
    if (section === "integers") this.integers.push(column);
  }

  private readSet(): void {
    const { tokens, sets } = this;
    const { line } = tokens;
    const name = (!tokens.isFollowedBy(SET_TYPE) && this.label()) || `sos${sets.length + 1}`;
    if (!tokens.isFollowedBy(SET_TYPE))
      tokens.fail(`the special ordered set ${quote(name)} must begin with S1:: or S2::`);
    const set: FileSet = { name, width: Number(tokens.text[1]), members: [], line };
    do tokens.advance();
    while (tokens.is("mark", ":"));
    while (tokens.is("name") && tokens.isFollowedBy(SET_MEMBER)) {
      const variable = this.variable();
      tokens.skip(":");
      set.members.push({ variable, weight: this.number() });
    }
    sets.push(set);
  }

  private variable(): number {
    const { tokens } = this;
    if (!tokens.is("name")) tokens.fail(`a variable's name is expected, not ${tokens.found}`);
    const name = tokens.text;
    let index = this.numbers.get(name);
    if (index === undefined) {
      if (/^[,.]|^(nan|inf|infinity)$/i.test(name))
        tokens.fail(`${quote(name)} is no name, and no finite number with a decimal point`);
      this.numbers.set(name, (index = this.model.variables.extend(1)));
      this.columns.push({ name: tokens.newName, integer: false });
    }
    tokens.advance();
    return index;
  }

  private label(): string | undefined {
    const { tokens } = this;
    if (!tokens.isLabel) return undefined;
    const text = tokens.newName;
    tokens.advance();
    tokens.advance();
    return text;
  }

  private sign(): number {
    let sign = 1;
    for (; this.tokens.is("sign"); this.tokens.advance()) if (this.tokens.text === "-") sign = -sign;
    return sign;
  }

  private get isInfinity(): boolean {
    return this.tokens.is("name") && this.tokens.text.length <= 8 && INFINITY.test(this.tokens.text);
  }

  /** With its sign. It may be infinite. */
  private number(): number {
    const { tokens } = this;
    const sign = this.sign();
    if (!tokens.is("number") && !this.isInfinity) tokens.fail(`a number is expected, not ${tokens.found}`);
    const value = tokens.is("number") ? Number(tokens.text) : Infinity;
    tokens.advance();
    return sign * value;
  }

  /** 1 if there is none. */
  private coefficient(): number {
    const value = this.tokens.is("number") ? this.number() : 1;
    return value < 1e150 ? value : this.tokens.fail("a coefficient is too large");
  }

  private relation(): string {
    const { tokens } = this;
    if (!tokens.is("relation")) tokens.fail(`a sign, <=, >= or = is expected, not ${tokens.found}`);
    const { text } = tokens;
    tokens.advance();
    return text;
  }

  private readSum(addTerm: (variable: number, weight: number) => void): Sum {
    const { tokens } = this;
    const sum: Sum = { constant: 0, hasVariables: false };
    this.expectName();
    for (
      let isFirst = true;
      tokens.is("sign") || (isFirst && (tokens.is("name") || tokens.is("number") || tokens.is("mark", "[")));
      isFirst = false
    ) {
      const sign = this.sign();
      const hasNumber = tokens.is("number");
      if (!hasNumber && this.isInfinity && !sum.hasVariables) {
        sum.constant = sign * this.number();
        continue;
      }
      const weight = sign * this.coefficient();
      if (hasNumber) tokens.skip("*");
      if (hasNumber) this.expectName();
      const isConstant = hasNumber && !tokens.is("mark", "[") && !(tokens.is("name") && !tokens.isLabel);
      if (isConstant) sum.constant += weight;
      else if (tokens.skip("[")) this.readProducts(weight, (sum.products ??= new Triplets()));
      else addTerm(this.variable(), weight);
      sum.hasVariables ||= !isConstant;
      if (tokens.is("mark", "*") || tokens.is("mark", "^")) tokens.fail("a product or a square belongs inside [ ]");
    }
    return sum;
  }

  private readProducts(factor: number, products: Triplets): void {
    const { tokens } = this;
    const first = products.values.length;
    for (let isFirst = true; !tokens.skip("]"); isFirst = false) {
      if (!isFirst && !tokens.is("sign")) tokens.fail(`a sign or ] is expected, not ${tokens.found}`);
      const [weight, i] = [this.sign() * this.coefficient(), this.variable()];
      // SCIP leaves the star out.
      if (tokens.skip("*") || tokens.is("name")) products.add(i, this.variable(), weight);
      else if (tokens.skip("^") && this.number() === 2) products.add(i, i, weight);
      else tokens.fail("a term inside [ ] is x * y or x ^ 2");
    }
    const divisor = tokens.skip("/") ? this.number() : 1;
    if (divisor !== 1 && divisor !== 2) tokens.fail("only 2 may divide a [ ]");
    for (let at = first; at < products.values.length; at++) products.values[at] *= factor / divisor;
  }

  private readObjective(): void {
    const { tokens, model } = this;
    model.sense = tokens.text as "min" | "max";
    this.passHeading();
    if (/^multi$/i.test(tokens.text)) tokens.fail("there are several objectives; give one");
    this.label();
    const { constant, products } = this.readSum((variable, weight) => model.variables.addConstant(variable, weight));
    if (!Number.isFinite(constant)) tokens.fail("the objective's constant is not finite");
    if (tokens.isLabel)
      tokens.fail(`${tokens.found} starts a second objective, or Subject To is missing; give one objective`);
    model.offset = constant;
    if (products) model.addProducts(products);
  }

  /** "z = 1 ->", if a constraint begins so. */
  private readIndicator(): FileRow["indicator"] {
    const { tokens } = this;
    if (!tokens.is("name") || !tokens.isFollowedBy(INDICATOR)) return undefined;
    const [line, binary] = [tokens.line, this.variable()];
    this.relation();
    const value = this.number();
    tokens.skip("->");
    return { binary, value, line };
  }

  /** "sum ≤ number", "number ≤ sum" or "number ≤ sum ≤ number". */
  private readConstraint(isCut: boolean): void {
    const { tokens, model, rows } = this;
    const [line, name] = [tokens.line, this.label() ?? `c${rows.length + 1}`];
    const indicator = this.readIndicator();
    const readSum = (): Sum => this.readSum((variable, weight) => model.A.add(rows.length, variable, weight));
    let [sum, relation] = [readSum(), this.relation()];
    let [bound, otherEnd]: [number, number | undefined] = [sum.constant, undefined];
    if (!sum.hasVariables && !tokens.isFollowedBy(LAST_NUMBER)) {
      sum = readSum();
      relation = REVERSED[relation];
      if (tokens.is("relation")) {
        if (relation === "=" || this.relation() !== REVERSED[relation])
          tokens.fail(`both ends of the range ${quote(name)} must face the same way`, line);
        [otherEnd, relation, bound] = [bound - sum.constant, REVERSED[relation], this.number()];
      }
    } else bound = this.number();
    if (tokens.is("mark", "->") || (tokens.is("relation") && !tokens.startsLine))
      tokens.fail(`the constraint ${quote(name)} has too many relations; an indicator is written z = 1 -> x <= 5`);
    if (!tokens.startsLine && !tokens.isLabel && !tokens.is("end"))
      tokens.fail(`the constraint ${quote(name)} must end in one number, but ${tokens.found} follows`);
    if (!Number.isFinite(sum.constant))
      tokens.fail(`the constraint ${quote(name)} has a constant that is not finite`, line);
    if (isCut)
      model.warn("cuts_ignored", `The user cut ${quote(name)} is no part of the model, and constrains nothing.`);
    const quadratic = sum.products && { products: sum.products, line };
    rows.push({
      name,
      type: isCut ? "N" : ROW_TYPES[relation],
      rhs: bound - sum.constant,
      shift: -sum.constant,
      otherEnd,
      quadratic,
      indicator,
    });
  }

  private readBound(): void {
    const { tokens, model } = this;
    const { line } = tokens;
    const set = (column: FileColumn, relation: string, value: number): void => {
      if (relation !== "<") column.lower = model.replace(column.lower, value, line);
      if (relation !== ">") column.upper = model.replace(column.upper, value, line);
    };
    const left =
      tokens.is("name") && !this.isInfinity ? undefined : { value: this.number(), relation: this.relation() };
    const column = this.columns[this.variable()];
    if (left) set(column, REVERSED[left.relation], left.value);
    if (!left && tokens.is("name") && /^free$/i.test(tokens.text)) {
      set(column, ">", -Infinity);
      // That is how CBC and python-mip write a variable with only an upper bound.
      if ((column.upper ?? Infinity) < NO_BOUND)
        model.warn(
          "upper_bound_kept",
          `Line ${line} frees ${quote(column.name)}. Its upper bound of ${column.upper} stays, as CBC reads it.`,
        );
      tokens.advance();
    } else if (!left || tokens.is("relation")) set(column, this.relation(), this.number());
  }
}

/** lp_solve has the sense as a label, often after comments in the manner of C. */
export function isLpSolve(text: string): boolean {
  return /^\s*(\/[*/][^]*?)?\b(min|max)(imi[sz]e)?\s*:/i.test(text.slice(0, 1 << 14));
}

export function readLp(text: string, options: ReadOptions): FileModel {
  return new LpReader(text, options).read();
}

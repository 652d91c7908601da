// The words of a CPLEX LP file. Line ends mean nothing there, except that a section's keyword starts a line.
import { quote, Refusal } from "../../refusal.js";
import { CHECKED_LINES, faultOfName, isBlank } from "./lines.js";

export type TokenKind = "name" | "number" | "sign" | "relation" | "mark" | "section" | "end";

const SECTIONS = {
  min: "minimi[sz]e|minimum|min",
  max: "maximi[sz]e|maximum|max",
  constraints:
    "subject[ \\t]+to|such[ \\t]+that|s\\.t\\.|st\\.?|lazy[ \\t]+constraints(?:[ \\t]+\\d(?=[ \\t]*[\\r\\n]))?",
  cuts: "user[ \\t]+cuts",
  "general constraints": "general[ \\t]+constraints?|gen(?:eral[ \\t]+)?cons(?:trs?)?",
  "piecewise-linear functions": "pwlobj|pwl",
  sets: "sos[12]?",
  "semi-integers": "semi(?:-|[ \\t]+)integers?",
  "semi-continuous": "semi-continuous|semi[ \\t]+continuous|semis?",
  scenarios: "scenario",
  bounds: "bounds?",
  generals: "generals?|gens?",
  integers: "integers?|ints?",
  binaries: "binary|binaries|bins?",
  end: "end",
};
export type Section = keyof typeof SECTIONS;

const SECTION_NAMES = Object.keys(SECTIONS) as Section[];
/** What follows must not make a name of it: a label's colon, an operator, or the word "free". */
const KEYWORD = new RegExp(
  `(?:${Object.values(SECTIONS)
    .map((words) => `(${words})`)
    .join("|")})(?=\\s|\\\\|$)(?![ \\t]*(?:[:<>=*^]|free\\b))`,
  "iy",
);
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
/** Gurobi's names may have subscripts in square brackets. */
const NAME = /[^\s\\:<>=+\-*^[\]]+(?:\[[^\s[\]]*\][^\s\\:<>=+\-*^[\]]*){0,64}/y;
const RELATION = /<=?|>=?|=[<>=]?/y;
const [FULL_STOP, NINE] = [".", "9"].map((mark) => mark.charCodeAt(0));
const GLPK_CONSTANT = /\\\* constant term = (\S+) \*\\/y;

export class LpTokens {
  kind: TokenKind = "mark";
  /** A relation is "<", ">" or "=", and a section its key above. */
  text = "";
  line = 1;
  startsLine = true;
  /** The blanks before the present line's first token. */
  indent = 0;
  /** A section's keyword as it is written. */
  word = "";
  /** The objective's constant, which GLPK writes as a comment. */
  remarkedConstant: string | undefined;
  private at = 0;
  private count = 0;

  constructor(
    private readonly source: string,
    private readonly checkpoint: () => void,
  ) {
    this.advance();
  }

  fail(cause: string, line = this.line): never {
    throw new Refusal("malformed_file", `Line ${line} of the LP file: ${cause}.`, { line });
  }

  /** The present token, for a message. */
  get found(): string {
    return this.kind === "end"
      ? "the end of the file, which may be cut short"
      : this.kind === "section"
        ? "a new section"
        : quote(this.text);
  }

  is(kind: TokenKind, text?: string): boolean {
    return this.kind === kind && (text === undefined || this.text === text);
  }

  /** Whether a colon follows, which makes the present token a label. */
  get isLabel(): boolean {
    let at = this.at;
    while (this.source[at] === " " || this.source[at] === "\t") at++;
    return this.source[at] === ":" && (this.kind === "name" || this.kind === "number");
  }

  /** Whether the text after the present token starts with a sticky pattern. */
  isBefore(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.source);
  }

  /** Whether the text from the present token on starts with a sticky pattern. */
  isFollowedBy(pattern: RegExp): boolean {
    pattern.lastIndex = this.at - this.text.length;
    return pattern.test(this.source);
  }

  /** The present token, as the name of something new. */
  get newName(): string {
    const fault = faultOfName(this.text);
    return fault ? this.fail(fault) : this.text;
  }

  /** Takes a section's keyword for the name that it also is. */
  takeAsName(): void {
    this.at -= this.word.length;
    this.match("name", NAME);
  }

  /** Passes the token if it is that mark. */
  skip(mark: string): boolean {
    if (!this.is("mark", mark)) return false;
    this.advance();
    return true;
  }

  advance(): void {
    if (++this.count % CHECKED_LINES === 0) this.checkpoint();
    const isAfterOperator = this.kind === "sign" || this.kind === "relation";
    const isAfterBracket = this.text === "]";
    this.startsLine = this.at === 0;
    this.skipBlanks();
    const first = this.source[this.at];
    if (first === undefined) return this.take("end", 0);
    if (first === "+" || first === "-")
      return this.take(this.source[this.at + 1] === ">" ? "mark" : "sign", this.source[this.at + 1] === ">" ? 2 : 1);
    const code = this.source.charCodeAt(this.at);
    if (code >= FULL_STOP && code <= NINE && this.match("number", NUMBER)) return;
    if (
      first === ":" ||
      first === "*" ||
      first === "^" ||
      first === "[" ||
      first === "]" ||
      (first === "/" && isAfterBracket)
    )
      return this.take("mark", 1);
    if ((first === "<" || first === "=" || first === ">") && this.match("relation", RELATION))
      return void (this.text = /[<>]/.exec(this.text)?.[0] ?? "=");
    if (!(this.startsLine && !isAfterOperator && this.matchSection())) this.match("name", NAME);
  }

  private take(kind: TokenKind, length: number): void {
    this.kind = kind;
    this.text = this.source.slice(this.at, (this.at += length));
  }

  private match(kind: TokenKind, pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.source)) return false;
    this.take(kind, pattern.lastIndex - this.at);
    return true;
  }

  private matchSection(): boolean {
    KEYWORD.lastIndex = this.at;
    const found = KEYWORD.exec(this.source);
    if (!found) return false;
    this.take("section", found[0].length);
    this.word = found[0];
    this.text = SECTION_NAMES[found.slice(1).findIndex(Boolean)];
    return true;
  }

  private skipBlanks(): void {
    const { source } = this;
    let lineStart = this.at;
    for (let inComment = false; this.at < source.length; this.at++) {
      const mark = source[this.at];
      if (mark === "\n" || (mark === "\r" && source[this.at + 1] !== "\n")) {
        if (++this.line % CHECKED_LINES === 0) this.checkpoint();
        [this.startsLine, lineStart, inComment] = [true, this.at + 1, false];
      } else if (mark === "\\" && !inComment) {
        inComment = true;
        GLPK_CONSTANT.lastIndex = this.at;
        this.remarkedConstant ??= GLPK_CONSTANT.exec(source)?.[1];
      } else if (!inComment && !isBlank(source.charCodeAt(this.at))) break;
    }
    if (this.startsLine) this.indent = this.at - lineStart;
  }
}

// The special ordered sets of an MPS file, as CPLEX, Gurobi, SCIP, Xpress and lp_solve write them.
import type { FileSet } from "./linear-model.js";
import { isNumber, type Lines } from "./lines.js";

const TYPE = /^S\d+$/i;

export class MpsSets {
  readonly sets: FileSet[] = [];
  /** Whether the columns that come now are between a set's markers. */
  private isMarked = false;

  constructor(
    private readonly lines: Lines,
    private readonly columns: ReadonlyMap<string, number>,
    private readonly column: (name: string) => number,
  ) {}

  /** A heading is "S1 name" or "S1 SOS name priority". A member is "x 5" or "x:5", perhaps after the set's name. */
  readLine(given: string[]): void {
    const [{ columns }, set] = [this, this.sets.at(-1)];
    const [, head, weight] =
      (!columns.has(given[given.length - 1]) && /^(.*):(.+)$/.exec(given[given.length - 1])) || [];
    const fields = head === undefined ? given : [...given.slice(0, -1), ...(head ? [head] : []), weight];
    const isMember = (at: number): boolean => columns.has(fields[at]) && isNumber(fields[at + 1]);
    const rest = fields.length === 3 && fields[0] === set?.name && isMember(1) ? fields.slice(1) : fields;
    if (rest === fields && TYPE.test(fields[0]) && !(set && fields.length === 2 && isMember(0)))
      return this.start(fields[0], fields[/^SOS$/i.test(fields[1] ?? "") && fields.length > 2 ? 2 : 1]);
    if (!set || rest.length > 2)
      this.lines.fail("a special ordered set is S1 or S2, and then a column and a weight on each line");
    set.members.push({
      variable: this.column(rest[0]),
      weight: rest.length > 1 ? this.lines.real(rest[1]) : set.members.length,
    });
  }

  /** Whether a line of COLUMNS is a set's marker. */
  readMarker(fields: string[]): boolean {
    const end = /^'SOS(ORG|END)'$/i.exec(fields[fields.length - 1])?.[1];
    if (!end || fields.length < 3) return false;
    this.isMarked = end.toUpperCase() === "ORG";
    if (this.isMarked) this.start(fields.length > 3 ? fields[0] : "S1", fields[fields.length - 3]);
    return true;
  }

  noteColumn(variable: number): void {
    if (this.isMarked) this.sets.at(-1)?.members.push({ variable, weight: variable });
  }

  private start(type: string, name = `sos${this.sets.length + 1}`): void {
    if (!/^S[12]$/i.test(type)) this.lines.fail("a special ordered set must be of the type S1 or S2");
    this.sets.push({ name, width: Number(type[1]), members: [], line: this.lines.number });
  }
}

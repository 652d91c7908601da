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

  /** A heading is "S1 name" or "S1 SOS name priority". A member is "x 5" or "x:5", and some may follow the set's name. */
  readLine(given: string[]): void {
    const [{ columns, lines }, set] = [this, this.sets.at(-1)];
    const fields = given.flatMap((word) => (columns.has(word) ? word : word.split(/:(?=[^:]*$)/).filter(Boolean)));
    const areMembers = (from: number): boolean =>
      (fields.length - from) % 2 === 0 && columns.has(fields[from]) && isNumber(fields[from + 1]);
    const isNamed = fields[0] === set?.name && areMembers(1);
    if (TYPE.test(fields[0]) && !isNamed && !(set && areMembers(0)))
      return this.start(fields[0], given[/^SOS$/i.test(given[1] ?? "") && given.length > 2 ? 2 : 1]);
    if (!set || (!isNamed && fields.length > 2))
      return lines.fail("a special ordered set is S1 or S2, and then a column and a weight on each line");
    for (let at = Number(isNamed); at < fields.length; at += 2) {
      const weight = at + 1 < fields.length ? lines.real(fields[at + 1]) : set.members.length;
      set.members.push({ variable: this.column(fields[at]), weight });
    }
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

// Finds the extensions of queries, wherever in a statement those stand.

import type { Node } from "libpg-query";
import { nodeAs } from "../ast.ts";
import { FILE_READERS } from "../from/file-readers.ts";
import { atAsOfWord, atTimestampClause, isExtensionAfter } from "./ambiguity.ts";
import { atLaterClause, atLatestOn, readSpan, writeLatestOn, writeSampleBy } from "./clauses.ts";
import type { Cursor } from "./cursor.ts";
import type { Draft } from "./draft.ts";
import { writeFileArguments } from "./file-arguments.ts";
import { atPeriod, writePeriod } from "./period.ts";
import type { AsOfClause, Timed } from "./syntax.ts";
import { type Group, type Item, isGroup, nameOf } from "./tokens.ts";

/** `FROM 'pattern'` calls this function. */
const FILE_READER = "read_files";

const JOIN_STARTS = [
  ...["join", "inner join", "cross join", "natural"],
  ...["left", "right", "full"].flatMap((side) => [`${side} join`, `${side} outer`]),
];

function atTolerance(cursor: Cursor): boolean {
  return cursor.at("tolerance") && ["span", "number"].includes(cursor.peek(1)?.kind ?? "");
}

/** In `ON a.x = lt JOIN b` the word is a column. */
function atAsOfJoin(cursor: Cursor): boolean {
  const before = cursor.peek(-1);
  if (before === undefined || !atAsOfWord(cursor)) return false;
  if (before.kind === "reserved") return ["true", "false", "null", "end"].includes(before.word);
  return before.kind !== "symbol" || isGroup(before);
}

function endsJoinCondition(cursor: Cursor): boolean {
  return cursor.atAny([",", ...JOIN_STARTS]) || atAsOfJoin(cursor) || atTolerance(cursor) || atLaterClause(cursor);
}

function startsQuery({ items: [first] }: Group): boolean {
  return ["select", "with", "values", "table"].includes(first?.word);
}

function hasSeriesClause(cursor: Cursor): boolean {
  while (!cursor.done) {
    if (atLatestOn(cursor) || cursor.at("sample by")) return true;
    const item = cursor.next();
    if (isGroup(item) && hasSeriesClause(cursor.inside(item))) return true;
  }
  return false;
}

/** `trades LATEST ON …` and `(SELECT … LATEST ON …) WHERE …` leave out `SELECT * FROM`. */
function omitsSelect(cursor: Cursor): boolean {
  const ahead = cursor.fork();
  if (ahead.done || !(ahead.here.kind === "name" || ahead.here.kind === "string" || ahead.at("("))) return false;
  ahead.next();
  const goesOn = ahead.at("where") || atLatestOn(ahead) || atTimestampClause(ahead);
  return goesOn && hasSeriesClause(cursor.fork());
}

export class QueryWriter {
  private readonly draft: Draft;
  private readonly qualifiers: ReadonlySet<string>;

  constructor(draft: Draft, qualifiers: ReadonlySet<string>) {
    this.draft = draft;
    this.qualifiers = qualifiers;
  }

  /** Writes the rest of the cursor's items, which may be anything. */
  readonly write = (cursor: Cursor): void => {
    // FROM also stands in COPY, and in functions such as extract.
    let inQuery = omitsSelect(cursor);
    if (inQuery) {
      this.draft.write("SELECT * FROM", cursor.here);
      this.fromList(cursor);
    }
    while (!cursor.done) {
      if (inQuery && (atLatestOn(cursor) || cursor.at("sample by"))) {
        this.seriesClauses(cursor);
        continue;
      }
      const startsFrom = inQuery && cursor.at("from") && cursor.peek(-1)?.word !== "distinct";
      inQuery ||= cursor.atAny(["select", "update", "delete"]);
      this.item(cursor);
      if (startsFrom) this.fromList(cursor);
    }
  };

  private item(cursor: Cursor): Item {
    const item = cursor.here;
    if (atPeriod(cursor)) {
      writePeriod(cursor, this.draft);
      return item;
    }
    // The IN of `position(a IN b)` is another one.
    const isPosition = cursor.peek(-1)?.word === "position";
    cursor.next();
    if (isGroup(item) && !isPosition) this.draft.enclose(item, () => this.write(cursor.inside(item)));
    else this.draft.copy(item);
    return item;
  }

  private seriesClauses(cursor: Cursor): void {
    const { draft } = this;
    draft.write("GROUP BY", cursor.here);
    if (atLatestOn(cursor)) {
      writeLatestOn(cursor, draft, this.write);
      if (cursor.at("sample by") || cursor.accept("group by")) draft.write(",", cursor.here);
    }
    if (cursor.at("sample by")) writeSampleBy(cursor, draft, this.write);
  }

  private fromList(cursor: Cursor): void {
    this.fromItem(cursor);
    while (!cursor.done && !atLaterClause(cursor)) {
      if (atAsOfJoin(cursor)) this.asOfJoin(cursor);
      else if ([",", "join"].includes(this.item(cursor).word)) this.fromItem(cursor);
    }
  }

  private fromItem(cursor: Cursor): void {
    while (cursor.atAny(["lateral", "only", "rows from", "from ("])) this.item(cursor);
    if (cursor.done || cursor.here.kind === "reserved") return;
    const source = this.source(cursor);
    if (cursor.at("with ordinality")) for (const _ of ["with", "ordinality"]) this.item(cursor);
    const isExtension = isExtensionAfter(source, cursor, this.qualifiers, endsJoinCondition);
    const early = isExtension ? this.timestampClause(cursor) : undefined;
    const hasAlias = cursor.at("as") || (this.atAlias(cursor) && !((isExtension || early) && atAsOfWord(cursor)));
    if (hasAlias) this.alias(cursor, early);
    else if (early) this.draft.write(`AS ${early}`, source);
  }

  /** Returns the last of its items. */
  private source(cursor: Cursor): Item {
    const { draft } = this;
    const first = cursor.here;
    if (first.kind === "string") {
      draft.write(`${FILE_READER}(`, first);
      draft.copy(cursor.next());
      draft.write(")", first);
      return first;
    }
    if (isGroup(first) && !startsQuery(first) && !omitsSelect(cursor.inside(first))) {
      const inner = cursor.inside(first);
      draft.enclose(first, () => {
        this.fromList(inner);
        this.write(inner);
      });
      return cursor.next();
    }
    let last = this.item(cursor);
    while (!cursor.done && (last.word === "." || cursor.at("."))) last = this.item(cursor);
    if (!cursor.at("(") || isGroup(last)) return last;
    if (!FILE_READERS.has(last.word)) return this.item(cursor);
    const args = cursor.next() as Group;
    draft.enclose(args, () => writeFileArguments(cursor.inside(args), draft));
    return args;
  }

  private atAlias(cursor: Cursor): boolean {
    return !cursor.done && cursor.here.kind === "name" && !atTolerance(cursor) && !atLaterClause(cursor);
  }

  /** The marker for `timestamp(name)`, if that comes next. */
  private timestampClause(cursor: Cursor): string | undefined {
    if (!atTimestampClause(cursor)) return undefined;
    cursor.next();
    const [column] = cursor.expectGroup().items;
    return this.draft.marker((): Timed => ({ timestamp: { name: nameOf(column), location: column.start } }));
  }

  /** The marker of a `timestamp(name)` before or after the alias becomes the last of its columns. */
  private alias(cursor: Cursor, early: string | undefined): void {
    const { draft } = this;
    if (cursor.at("as")) this.item(cursor);
    if (cursor.done) return;
    const name = this.item(cursor);
    const columns = cursor.at("(") ? (cursor.next() as Group) : undefined;
    const marker = early ?? this.timestampClause(cursor);
    if (columns === undefined) {
      if (marker) draft.write(`(${marker})`, name);
      return;
    }
    draft.enclose(columns, () => {
      this.write(cursor.inside(columns));
      if (marker) draft.write(`, ${marker}`, name);
    });
  }

  /** It becomes a left join on a marker. */
  private asOfJoin(cursor: Cursor): void {
    const { draft } = this;
    const keyword = cursor.next();
    if (cursor.accept("left")) cursor.accept("outer");
    cursor.expect("join");
    draft.write("LEFT JOIN", keyword);
    this.fromItem(cursor);
    const condition = cursor.accept("on") || cursor.accept("using") ? [cursor.until(endsJoinCondition)] : [];
    const tolerance = cursor.accept("tolerance") ? readSpan(cursor) : undefined;
    if (!cursor.done && !endsJoinCondition(cursor)) throw cursor.unexpected();
    const lift = ([on]: readonly Node[]): { asOf: AsOfClause } => {
      const conditions = nodeAs(on, "RowExpr")?.args ?? (on ? [on] : []);
      return { asOf: { strict: keyword.word === "lt", conditions, tolerance, location: keyword.start } };
    };
    draft.write("ON", keyword);
    draft.call(cursor.here, condition, this.write, lift);
  }
}

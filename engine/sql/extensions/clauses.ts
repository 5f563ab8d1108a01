// LATEST ON and SAMPLE BY. Each becomes a marker in GROUP BY, which is where it stands in a query.
import type { Node } from "libpg-query";
import type { Cursor } from "./cursor.ts";
import type { Draft, WriteItems } from "./draft.ts";
import type { LatestOn, SampleBy, Span } from "./syntax.ts";

const LATER_CLAUSES = [
  ...["where", "group by", "having", "window", "order by", "limit", "offset", "fetch", "for", "sample by"],
  ...["union", "intersect", "except", "returning", "on conflict", "with data", "with no data", "with check"],
];

export function atLatestOn(cursor: Cursor): boolean {
  if (!cursor.at("latest on")) return false;
  // In `JOIN latest ON …` it is a name, and no PARTITION BY follows.
  const distance = cursor.peek(3)?.word === "." ? 5 : 3;
  return cursor.peek(distance)?.word === "partition";
}

/** Whether a clause that comes after FROM starts here. */
export function atLaterClause(cursor: Cursor): boolean {
  return cursor.peek(-1)?.word !== "." && (cursor.atAny(LATER_CLAUSES) || atLatestOn(cursor));
}

/** `15m`, or `15 m`. */
export function readSpan(cursor: Cursor): Span {
  const { kind, start } = cursor.here;
  const isSplit = kind === "number" && /^[a-z]$/.test(cursor.peek(1)?.word ?? "");
  if (kind !== "span" && !isSplit) throw cursor.unexpected("Write a number and a unit, such as 15m or 1d.");
  return { text: cursor.next().text + (isSplit ? cursor.next().text : ""), location: start };
}

export function writeLatestOn(cursor: Cursor, draft: Draft, write: WriteItems): void {
  cursor.expect("latest on");
  const time = cursor.until((ahead) => ahead.at("partition by"));
  cursor.expect("partition by");
  const keys = cursor.until(atLaterClause);
  const lift = ([first, ...rest]: readonly Node[]): { latestOn: LatestOn } => ({
    latestOn: { time: first, keys: rest },
  });
  draft.call(cursor.here, [time, keys], write, lift);
}

type Operand = "from" | "to" | "zone" | "offset";

function endsOperand(cursor: Cursor): boolean {
  return cursor.atAny([",", "to", "fill (", "align to", "with offset"]) || atLaterClause(cursor);
}

export function writeSampleBy(cursor: Cursor, draft: Draft, write: WriteItems): void {
  cursor.expect("sample by");
  const stride = readSpan(cursor);
  const operands = new Map<Operand, Cursor>();
  const readOperand = (name: Operand, words: string): void => {
    if (cursor.accept(words)) operands.set(name, cursor.until(endsOperand));
  };
  readOperand("from", "from");
  readOperand("to", "to");
  const fills = cursor.accept("fill") ? [cursor.inside(cursor.expectGroup())] : [];
  const fromFirstRow = cursor.accept("align to first observation");
  if (!fromFirstRow && cursor.at("align")) {
    cursor.expect("align to calendar");
    readOperand("zone", "time zone");
    readOperand("offset", "with offset");
  }
  if (!cursor.done && (!atLaterClause(cursor) || cursor.atAny(["group by", "sample by"]))) throw cursor.unexpected();

  const lift = (args: readonly Node[]): { sampleBy: SampleBy } => {
    const named = Object.fromEntries([...operands.keys()].map((name, index) => [name, args[index]]));
    return { sampleBy: { stride, fromFirstRow, fills: args.slice(operands.size), ...named } };
  };
  draft.call(cursor.here, [...operands.values(), ...fills], write, lift);
}

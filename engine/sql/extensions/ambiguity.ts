// `a ASOF JOIN b`, `a LT JOIN b` and `a timestamp(ts)` are also Postgres's way to give `a` an alias.
// They are extensions only after no AS, and where the statement makes no use of such an alias.
import type { Cursor } from "./cursor.ts";
import { type Item, isGroup, nameOf, type Token } from "./tokens.ts";

/** Spares a statement that Postgres's grammar accepts a second look, unless it may hold one of the three. */
export const MAY_BE_AMBIGUOUS = /\b(?:asof|lt)\s*(?:\s(?:left|join)\b|\/\*|--)|\btimestamp\s*\(\s*[^\d\s]/i;

/** The names that stand before a dot. */
export function qualifiersIn(tokens: readonly Token[]): Set<string> {
  return new Set(tokens.filter(({ kind }, at) => kind === "name" && tokens[at + 1]?.word === ".").map(nameOf));
}

export function atAsOfWord(cursor: Cursor): boolean {
  return cursor.atAny(["asof join", "asof left", "lt join", "lt left"]);
}

export function atTimestampClause(cursor: Cursor): boolean {
  const group = cursor.peek(1);
  return cursor.at("timestamp (") && isGroup(group) && group.items.length === 1 && group.items[0].kind === "name";
}

/** Whether the join that starts here has no condition, or just `ON (a, b)`: neither is of use in a plain join. */
function lacksPlainCondition(join: Cursor, endsOperand: (cursor: Cursor) => boolean): boolean {
  while (!join.done && join.next().word !== "join");
  if (!join.done) join.next();
  while (!join.done && !join.atAny(["on", "using"]) && !endsOperand(join)) join.next();
  if (!join.accept("on")) return !join.at("using");
  const operand = join.until(endsOperand);
  const first = operand.next();
  const isName = ({ kind, word }: Item): boolean => kind === "name" || word === ",";
  return join.at("tolerance") || (operand.done && (isGroup(first) ? first.items.every(isName) : isName(first)));
}

/**
 * Whether the word that follows an item of FROM, which has no other alias, starts an extension. `lt` is a likely alias,
 * so it takes more: a join that Postgres would refuse, for its condition or for the use of a name that the alias hides.
 */
export function isExtensionAfter(
  item: Item,
  cursor: Cursor,
  qualifiers: ReadonlySet<string>,
  endsOperand: (cursor: Cursor) => boolean,
): boolean {
  if (qualifiers.has(cursor.here.word)) return false;
  if (!atAsOfWord(cursor)) return atTimestampClause(cursor);
  if (cursor.at("asof") || (item.kind === "name" && qualifiers.has(nameOf(item)))) return true;
  return lacksPlainCondition(cursor.fork(), endsOperand);
}

// Defaults, checks and index expressions are kept as text, which outlasts any release's syntax trees.
import type { ColumnRef, Node } from "libpg-query";
import { memoize } from "../../memoize.ts";
import { fingerprint, listOf, namesOf, nodeAs, required } from "../../sql/ast.ts";
import { type Token, tokenize } from "../../sql/extensions/tokens.ts";
import { parseSqlSync } from "../../sql/parse.ts";
import { decodeUtf8, encodeUtf8 } from "../../types/bytes.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { type Expression, type RelationName, TEMP_SCHEMA } from "../description.ts";
import { DOTTED_NAME } from "./view.ts";

const PREFIX = "SELECT ";

/** Undefined if the text is no expression. */
export function parseExpression(sql: string): Node | undefined {
  try {
    const select = nodeAs(parseSqlSync(PREFIX + sql)[0].node, "SelectStmt");
    return listOf(select?.targetList, "ResTarget")[0].val;
  } catch {
    return undefined;
  }
}

export const syntaxOf = memoize(({ sql }: Expression): Node => required(parseExpression(sql)));

function partsOf(tree: object): [key: string, part: unknown][] {
  return Object.entries(tree).flatMap((entry) => [entry, ...(entry[1] instanceof Object ? partsOf(entry[1]) : [])]);
}

/** The least span around `first` to `last` in which every bracket has its partner. */
function balanced(tokens: readonly Token[], first: number, last: number): readonly Token[] {
  const step = ({ text }: Token): number => Number("([".includes(text)) - Number(")]".includes(text));
  let [depth, least, start, end] = [0, 0, first, last];
  for (const token of tokens.slice(first, last + 1)) {
    depth += step(token);
    least = Math.min(least, depth);
  }
  for (let open = depth - least; open > 0 && end + 1 < tokens.length; ) open += step(tokens[++end]);
  for (let closed = -least; closed > 0 && start > 0; ) closed -= step(tokens[--start]);
  return tokens.slice(start, end + 1);
}

/** What the expression was written as. The tree tells where its parts start, but only parsing tells where it ends. */
export function writtenText(node: Node, source: string): string {
  const locations = partsOf(node).flatMap(([key, at]) => (key === "location" && Number(at) >= 0 ? [Number(at)] : []));
  const [tokens, bytes, wanted] = [tokenize(source), encodeUtf8(source), fingerprint(node)];
  const tokenAt = (location: number): number => tokens.findIndex(({ start }) => start >= location);
  const first = tokenAt(Math.min(...locations));
  for (let last = tokenAt(Math.max(...locations)); last < tokens.length; last++) {
    const span = balanced(tokens, first, last);
    const text = decodeUtf8(bytes.subarray(span[0].start, span[span.length - 1].end));
    if (fingerprint(parseExpression(text)) === wanted) return text;
  }
  throw new Error("the text of an expression was not found");
}

/** Spells each reference to a column as the bare name that `rename` gives it. */
export function withColumnsNamed(sql: string, rename: (name: string) => string): string {
  const references = partsOf(required(parseExpression(sql))).flatMap(([key, part]) =>
    key === "ColumnRef" ? [part as ColumnRef] : [],
  );
  const bytes = encodeUtf8(PREFIX + sql);
  return references
    .sort((a, b) => required(b.location) - required(a.location))
    .reduce((text, { location, fields }) => {
      const start = decodeUtf8(bytes.subarray(PREFIX.length, location)).length;
      const name = quoteIdentifier(rename(required(namesOf(fields).at(-1))));
      return text.slice(0, start) + text.slice(start).replace(DOTTED_NAME, () => name);
    }, sql);
}

export function withTexts(expression: Expression, edit: (sql: string) => string): Expression {
  return { ...expression, sql: edit(expression.sql), pretty: expression.pretty && edit(expression.pretty) };
}

export function renamingColumn(expression: Expression, rename: (name: string) => string): Expression {
  const columns = expression.columns.map(rename);
  if (columns.every((column, at) => column === expression.columns[at])) return expression;
  return { ...withTexts(expression, (sql) => withColumnsNamed(sql, rename)), columns };
}

function regclassOf({ schema, name }: RelationName): string {
  const path = (schema === TEMP_SCHEMA ? [name] : [schema, name]).map(quoteIdentifier).join(".");
  return `'${path.replaceAll("'", "''")}'::regclass`;
}

/** The default of a serial column. */
export function nextValueExpression(sequence: RelationName): Expression {
  return { sql: `nextval(${regclassOf(sequence)})`, columns: [], sequences: [sequence] };
}

export function movingSequences(expression: Expression, move: (name: RelationName) => RelationName): Expression {
  const { sequences = [] } = expression;
  const moved = sequences.map(move);
  if (moved.every((name, at) => name === sequences[at])) return expression;
  const edit = (sql: string): string =>
    sequences.reduce((text, old, at) => text.replaceAll(regclassOf(old), () => regclassOf(moved[at])), sql);
  return { ...withTexts(expression, edit), sequences: moved };
}

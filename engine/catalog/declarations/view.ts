// A view's query is kept as text, which outlasts any release's syntax trees.
import type { RangeVar, SelectStmt } from "libpg-query";
import type { Environment } from "../../environment.ts";
import { memoize } from "../../memoize.ts";
import { nodeAs, required } from "../../sql/ast.ts";
import { tokenize } from "../../sql/extensions/tokens.ts";
import { parseSqlSync } from "../../sql/parse.ts";
import { freeRelations } from "../../sql/relations.ts";
import { decodeUtf8, encodeUtf8 } from "../../types/bytes.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import type { MadeIn, ViewText } from "../description.ts";
import type { View } from "../relation.ts";
import { findSource, type ViewBody, type ViewSource } from "./declarations.ts";
import type { DeclaredView } from "./dependencies.ts";

const WORD = String.raw`(?:"(?:[^"]|"")+"|[\w$\P{ASCII}]+)`;
export const DOTTED_NAME = new RegExp(String.raw`^${WORD}(?:\s*\.\s*${WORD})*`, "u");

/** The parser is loaded by now, since some statement has asked for the view. */
const queryOf = memoize((body: ViewBody): SelectStmt => {
  return required(nodeAs(parseSqlSync(body.sql)[0].node, "SelectStmt"));
});

export const viewOf = memoize(({ schema, name, view }: DeclaredView): View => {
  return { kind: "view", schema, name, columns: view.columns, query: queryOf(view), body: view };
});

export function madeIn({ timeZone, database, searchPath, settings, transactionStart }: Environment): MadeIn {
  const { datestyle, intervalstyle } = settings;
  return { timeZone, database, searchPath, settings: { datestyle, intervalstyle }, instant: String(transactionStart) };
}

/** For binding text as it was bound when it was written. */
export function environmentOf({ instant, ...then }: MadeIn, now: Environment): Environment {
  return { ...now, ...then, settings: { ...now.settings, ...then.settings }, transactionStart: BigInt(instant) };
}

/** What follows AS in the text of a CREATE VIEW. */
export function queryText(statement: string): string {
  const tokens = tokenize(statement);
  const as = tokens.findIndex(({ word }, i) => word === "as" && tokens[i - 1].text !== ".");
  return decodeUtf8(encodeUtf8(statement).subarray(tokens[as + 1].start, required(tokens.at(-1)).end));
}

/** What stands in place of the name that was written. */
function presentName({ schema, name, written }: ViewSource, { alias }: RangeVar): ViewText {
  const spelled = written.schema === undefined ? { schema, name } : [schema, name].map(quoteIdentifier).join(".");
  return alias || name === written.name ? [spelled] : [spelled, ` ${quoteIdentifier(written.name)}`];
}

/** The query as it was written, but with each relation under the name that it has today. */
export const definitionOf = memoize((body: ViewBody): ViewText => {
  const located = freeRelations(queryOf(body)).filter(({ location }) => location !== undefined);
  const bytes = encodeUtf8(body.sql);
  const parts: ViewText[number][] = [];
  let copied = 0;
  for (const name of located.sort((a, b) => required(a.location) - required(b.location))) {
    const source = findSource(body, name);
    if (source === undefined) continue;
    const start = decodeUtf8(bytes.subarray(0, name.location)).length;
    parts.push(body.sql.slice(copied, start), ...presentName(source, name));
    copied = body.sql.length - body.sql.slice(start).replace(DOTTED_NAME, "").length;
  }
  return [...parts, body.sql.slice(copied)];
});

// Writing text as SQL literals and identifiers, and reading identifiers back.
import { SqlError, SqlState } from "../../errors.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { SqlArray } from "../../types/value.ts";
import { nonStrict, scalar } from "../scalar.ts";
import { castToText } from "./compose.ts";

/** The keywords that cannot stand everywhere that an identifier can. */
const RESERVED = new Set(
  `all analyse analyze and any array as asc asymmetric authorization between bigint binary bit boolean both case cast
  char character check coalesce collate collation column concurrently constraint create cross current_catalog
  current_date current_role current_schema current_time current_timestamp current_user dec decimal default deferrable
  desc distinct do else end except exists extract false fetch float for foreign freeze from full grant greatest group
  grouping having ilike in initially inner inout int integer intersect interval into is isnull join json json_array
  json_arrayagg json_exists json_object json_objectagg json_query json_scalar json_serialize json_table json_value
  lateral leading least left like limit localtime localtimestamp merge_action national natural nchar none normalize not
  notnull null nullif numeric offset on only or order out outer overlaps overlay placing position precision primary real
  references returning right row select session_user setof similar smallint some substring symmetric system_user table
  tablesample then time timestamp to trailing treat trim true union unique user using values varchar variadic verbose
  when where window with xmlattributes xmlconcat xmlelement xmlexists xmlforest xmlnamespaces xmlparse xmlpi xmlroot
  xmlserialize xmltable`.split(/\s+/),
);

export function quoteIdentifier(name: string): string {
  return /^[a-z_][a-z0-9_]*$/.test(name) && !RESERVED.has(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

export function quoteLiteral(text: string | null): string {
  if (text === null) return "NULL";
  return `${text.includes("\\") ? "E" : ""}'${text.replace(/['\\]/g, "$&$&")}'`;
}

const QUOTED_NAME = /^"((?:[^"]|"")*)"(?!")/;
const BARE_NAME = /^[A-Za-z_\x80-\uffff][\w$\x80-\uffff]*/;
const SPACES = /^[ \t-\r]*/;

/** Unless `strict`, whatever follows the last name is ignored. */
function parseIdentifier(text: string, strict: boolean): SqlArray {
  function fail(detail?: string): never {
    throw new SqlError(SqlState.invalidParameterValue, `string is not a valid identifier: "${text}"`, { detail });
  }
  let rest = text;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    const match = pattern.exec(rest);
    if (match !== null) rest = rest.slice(match[0].length).replace(SPACES, "");
    return match;
  };
  const names: string[] = [];
  take(SPACES);
  do {
    if (rest.startsWith(".")) fail('No valid identifier before ".".');
    if (rest.startsWith('"')) {
      const [, quoted] = take(QUOTED_NAME) ?? fail("String has unclosed double quotes.");
      names.push(quoted.replaceAll('""', '"') || fail("Quoted identifier must not be empty."));
    } else {
      const [bare] = take(BARE_NAME) ?? fail(names.length > 0 ? 'No valid identifier after ".".' : undefined);
      names.push(bare.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()));
    }
  } while (take(/^\./));
  return strict && rest !== "" ? fail() : listOf(names);
}

export const QUOTE_FUNCTIONS = [
  scalar("quote_ident", ["text"], "text", quoteIdentifier),
  scalar("quote_literal", ["text"], "text", quoteLiteral),
  scalar("quote_literal", ["anyelement"], "text", (value, context) => quoteLiteral(castToText(value, 0, context)), {
    volatility: "stable",
  }),
  nonStrict("quote_nullable", ["text"], "text", quoteLiteral),
  nonStrict(
    "quote_nullable",
    ["anyelement"],
    "text",
    (value, context) => quoteLiteral(value === null ? null : castToText(value, 0, context)),
    {
      volatility: "stable",
    },
  ),
  scalar("parse_ident", ["text", "bool"], "text[]", parseIdentifier, {
    argumentNames: ["str", "strict"],
    defaults: ["true"],
  }),
];

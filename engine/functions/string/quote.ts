// Writing text as SQL literals and identifiers, and reading identifiers back.

import { SqlError, SqlState } from "../../errors.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { SqlArray } from "../../types/value.ts";
import { nonStrict, scalar } from "../scalar.ts";
import { castToText } from "./compose.ts";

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

// Names as SQL writes them.
import { FACTS, once } from "../../catalog/system/facts.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { toName } from "./text.ts";

/** The keywords that cannot stand everywhere that an identifier can. */
const reserved = once(() => new Set(FACTS.keywords().flatMap(({ word, catcode }) => (catcode === "U" ? [] : [word]))));

export function quoteIdentifier(name: string): string {
  return /^[a-z_][a-z0-9_]*$/.test(name) && !reserved().has(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

/** The parts of a dotted name in a string. Unlike in a statement, a bare part may hold anything but a space. */
export function splitQualifiedName(text: string): string[] {
  return splitNames(text, /\s*(?:"((?:[^"]|"")*)"|([^\s."][^\s.]*))\s*(\.|$)/y);
}

/** The same for names between commas. */
export function splitNameList(text: string): string[] {
  return splitNames(text, /\s*(?:"((?:[^"]|"")*)"|([^\s,"][^\s,]*))\s*(,|$)/y);
}

function splitNames(text: string, part: RegExp): string[] {
  const parts: string[] = [];
  for (let match = part.exec(text); match !== null; match = part.exec(text)) {
    const [, quoted, bare, separator] = match;
    parts.push(toName(quoted?.replaceAll('""', '"') ?? bare.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())));
    if (separator === "") return parts;
  }
  throw new SqlError(SqlState.invalidName, "invalid name syntax");
}
